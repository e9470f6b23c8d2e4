#include "model/operation.h"

#include "model/fence.h"
#include "model/semaphore.h"

namespace signalbox {

size_t Operation::sure_index() const {
    return lane->index + (is_sparse() ? clock.size() : 0);
}

void Operation::clear() {
    lane = nullptr;
    origin.stack = {};
    label.reset();
    waits.clear();
    signals.clear();
    command_buffers.clear();
    fence = nullptr;
    ready = was_held = uses_binaries = overlapped = withdrawn = overtook = excused = needs_no_proof = false;
    has_own_sure_clock = acquires_keyed_mutex = false;
    command_count = 0;
    swapchain = 0;
    result = VK_SUCCESS;
    waiter_lane = nullptr;
}

}  // namespace signalbox
