// One thing that the layer has to say. Rules, emulation and diagnosis make findings; the Reporter delivers them.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "os/stack.h"

namespace signalbox {

enum class Severity { info, warning, error };

// What tells an object with no name from the others.
struct Birth {
    uint64_t number = 0;  // Among the device's objects of its kind, from 1. Zero if it is not known.
    Stack stack;          // Of the call that created it.
};

struct ObjectRef {
    VkObjectType type = VK_OBJECT_TYPE_UNKNOWN;
    uint64_t handle = 0;
    std::string name;  // The application's debug name, byte for byte; may be empty.
    Birth birth;
};

struct EarlierCall {
    std::string heading;  // "submit #2 was made"
    Stack stack;
};

struct Finding {
    std::string id;  // A VUID, or SIGNALBOX-<kind>.
    Severity severity = Severity::error;
    std::string text;  // May span lines. Names inside it have been through quoted().
    std::vector<ObjectRef> objects;

    // For add_provenance().
    std::vector<ObjectRef> other_objects;
    std::vector<EarlierCall> earlier_calls;

    // Of the offending call. Left empty, it is the reporting thread's; but a stall has to bring its own.
    Stack stack;
};

}  // namespace signalbox
