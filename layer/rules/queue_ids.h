// For each rule about queue work, its VUID and parameter paths in each of the four calls.
// A rule that a call cannot break has no entry.
#pragma once

#include "api/calls.h"
#include "rules/parameters.h"

namespace signalbox::rules {

struct QueueIds {
    // Paths, with the batch's index and then the element's.
    const char* batches_path;
    const char* batch_path;
    const char* waits_path;
    const char* wait_path;
    const char* signals_path;
    const char* signal_path;

    const char* batches_pointer;
    const char* batch_type;
    VkStructureType batch_structure;
    ChainRule chain;
    const char* waits_pointer;
    const char* wait_handle;
    const char* signals_pointer;
    const char* signal_handle;
    const char* semaphore_parent;

    const char* fence_handle;
    const char* fence_parent;
    const char* fence_signalled;
    const char* fence_in_use;

    const char* values_missing;
    const char* wait_value_count;
    const char* signal_value_count;

    const char* binary_not_signalled;
    const char* binary_already_signalled;
    const char* binary_waited_elsewhere;
    const char* signal_not_above_wait;
    const char* signal_not_above_current;
    const char* wait_difference;
    const char* signal_difference;

    const char* command_buffer_path;
    const char* command_buffer_handle;
    const char* not_executable;
    const char* pending;
    const char* secondary_not_executable;
    const char* secondary_pending;
    const char* event_on_other_queue;
    const char* foreign_semaphore;
};

const QueueIds& ids_for(Call call);

// A present has one batch, which its paths do not number.
inline Path element_path(Call call, const char* pattern, size_t batch, size_t element) {
    return call == Call::present ? Path(pattern, element) : Path(pattern, batch, element);
}

inline Path wait_path(const Operation& operation, const Use& wait) {
    return element_path(operation.call, ids_for(operation.call).wait_path, operation.batch_index, wait.index);
}

inline Path signal_path(const Operation& operation, const Use& signal) {
    return element_path(operation.call, ids_for(operation.call).signal_path, operation.batch_index, signal.index);
}

// Begins a message about a wait or a signal. If the call that submitted it has returned, it says which that was.
std::string introduce(Verdict& verdict, const Operation& operation, const Path& path, const Use& use);

}  // namespace signalbox::rules
