// Import and export. Whoever else can reach a payload may signal it unseen, and may tell the application unseen
// that it was signalled; so work that signals a shared object counts as observed.
#include "model/model.h"

namespace signalbox {

void Model::open_to_outside(Semaphore& semaphore) noexcept {
    semaphore.sharing.opened = true;
    has_shared_objects_ = true;
    has_shared_timelines_ |= semaphore.timeline;
    if (semaphore.last_signal) excuse(*semaphore.last_signal);
    for (const auto& [value, operation] : semaphore.held_signals) operation->excused = true;
    if (!semaphore.ready_signals.empty()) excuse(*semaphore.ready_signals.back().operation);
}

void Model::record_export(Semaphore& semaphore, VkFlags type) noexcept {
    if (type != VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT) {
        open_to_outside(semaphore);
        return;
    }
    // Copying the payload out is a wait.
    if (std::exchange(semaphore.sharing.temporary, 0) != 0 || semaphore.unconsumed.empty()) return;
    const Ref<Operation> signal = semaphore.unconsumed.front();
    semaphore.unconsumed.erase(semaphore.unconsumed.begin());
    semaphore.exported_last = true;
    excuse(*signal);
}

void Model::record_import(Semaphore& semaphore, VkFlags type, bool temporary) noexcept {
    has_shared_objects_ = true;
    semaphore.sharing.temporary = temporary && !semaphore.timeline ? type : 0;
    if (semaphore.sharing.temporary != 0) return;
    semaphore.sharing.imported = type;
    open_to_outside(semaphore);
    // The old payload is gone, and with it the value.
    semaphore.unconsumed.clear();
    semaphore.ready_signals.clear();
    semaphore.inferred = semaphore.highest_ready = 0;
    semaphore.reached = 0;
}

void Model::record_export(Fence& fence, VkFlags type, const Origin& origin) noexcept {
    has_shared_objects_ = true;
    if (fence.operation) excuse(*fence.operation);
    if (type != VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT) {
        fence.sharing.opened = true;
        fence.seen = false;
    } else {
        reset(fence, origin);
    }
}

void Model::record_import(Fence& fence, VkFlags type, bool temporary) noexcept {
    has_shared_objects_ = true;
    fence.seen = false;
    fence.operation = nullptr;
    fence.sharing.temporary = temporary ? type : 0;
    if (temporary) return;
    fence.sharing.imported = type;
    fence.sharing.opened = true;
}

void Model::mark_event_fence(Fence& fence) noexcept {
    has_shared_objects_ = true;
    fence.event = true;
}

void Model::note_outside_value(Semaphore& timeline, uint64_t value) noexcept {
    if (value <= timeline.promised()) return;
    timeline.highest_ready = value;
    settle();
}

}  // namespace signalbox
