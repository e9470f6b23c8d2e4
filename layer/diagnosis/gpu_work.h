// The words for work that can run and has not finished: which it is, and whether it is a backlog.
#pragma once

#include "diagnosis/cause.h"
#include "diagnosis/progress.h"

namespace signalbox::diagnosis {

// For the front of a lane, where nothing is known to hold it up.
Root running_work(Progress& progress, const Operation& operation);

// Adds the region of the operation that has begun and not ended, if gpu_markers shows one, and what lies around it.
Root with_whereabouts(Root root, const WatchedDevice& device, const Operation& operation);
// Those sentences alone; empty if the marks say nothing of the operation.
std::string describe_whereabouts(const WatchedDevice& device, const Operation& operation);

// For a call that waits for nothing any more.
Root silent_driver();
// A call that is no wait by the specification.
Root unexplained_call(const char* call);

// 'command buffers "a" and "b"'; empty if it has none. Those that are named join `objects`.
std::string describe_command_buffers(const Model& model, const Operation& operation, std::vector<ObjectRef>& objects);

}  // namespace signalbox::diagnosis
