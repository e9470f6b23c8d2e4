// How messages name things. Describing an object needs no lock; describing an operation needs the model's.
#pragma once

#include <string>

#include "model/fence.h"
#include "model/semaphore.h"
#include "report/finding.h"
#include "report/object_types.h"

namespace signalbox {

ObjectRef reference(const Object& object);

std::string describe(const ObjectRef& object);              // "upload", or VkSemaphore 0x1f
std::string describe(const Object& object);                 // The same.
std::string describe(const Queue& queue);                   // queue "graphics"
std::string describe(const Operation& operation);           // queue "graphics" submit #2
std::string describe_on_queue(const Operation& operation);  // submit #2

// vkQueueSubmit from thread "render", label "shadows"
std::string describe_origin(const Operation& operation);
// The operation and, in brackets, its origin.
std::string history(const Operation& operation);

// "5.0 s"
std::string describe_duration(uint64_t milliseconds);

// For a finding that rests on what the layer has not seen: sentences that start with a space, or nothing.
std::string unknown_extensions(const DeviceTraits& traits);

// "upload" >= 5 (now 0)
std::string describe_point(const Semaphore& timeline, uint64_t value, uint64_t current);

}  // namespace signalbox
