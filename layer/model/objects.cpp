#include "model/objects.h"

namespace signalbox {

// Operations and the objects that they use refer to each other; this breaks the circle.
void Semaphore::drop_operations() {
    for (OnLane& lane : lanes) lane.last_use = nullptr;
    ready_signals.clear();
    unconsumed.clear();
    last_wait = nullptr;
    last_signal = nullptr;
    signalled_twice_by = nullptr;
}

void Semaphore::clear() {
    busy = false;
    host_signaller = 0;
    object.set_name(nullptr);
    sharing = {};
    lanes.clear();
    inferred = highest_ready = highest_wait = highest_withdrawn = 0;
    held_signals.clear();
    held_waits.clear();
    held_wait_count = 0;
    host_signal_stack.reset();
    exported_last = reported_once = read_by_host = false;
    failed_acquire = VK_SUCCESS;
}

void Fence::drop_operations() {
    operation = nullptr;
    use_before_reset = nullptr;
    displaced = nullptr;
}

void Fence::clear() {
    object.set_name(nullptr);
    sharing = {};
    event = false;
    reset_epoch = 0;
    reset_by = {};
    failed_acquire = VK_SUCCESS;
}

void Operation::clear() {
    lane = nullptr;
    origin.stack.reset();
    label.reset();
    waits.clear();
    signals.clear();
    fence = nullptr;
    previous_ready = nullptr;
    staged = ready = was_held = uses_binaries = overtook = excused = needs_no_proof = false;
    blamed_epoch = 0;
    swapchain = 0;
    result = VK_SUCCESS;
    waiter_lane = nullptr;
}

}  // namespace signalbox
