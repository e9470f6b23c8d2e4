#include "diagnosis/blocked_calls.h"

#include <algorithm>
#include <utility>

#include "os/threads.h"

namespace signalbox::diagnosis {

bool BlockedCalls::is_retry(size_t slot, const Blockage& blockage) const {
    const Slot& kept = slots_[slot];
    if (kept.blockage.call != blockage.call || kept.blockage.subject != blockage.subject ||
        kept.blockage.present_id != blockage.present_id)
        return false;
    if (!blockage.condition) return true;
    const WaitCondition& condition = *blockage.condition;
    if (condition.count != kept.item_count || condition.any != kept.any) return false;
    for (uint32_t i = 0; i < std::min(condition.count, inline_wait_objects); ++i) {
        const WaitCondition::Item& item = (*items_)[slot][i];
        if (item.handle != condition[i].handle || item.value != condition[i].value) return false;
    }
    return true;
}

size_t BlockedCalls::enter(const Blockage& blockage) noexcept {
    const uint32_t thread = remembered_thread_id();
    const std::lock_guard lock(mutex);
    const auto slot_of = [&](uint32_t id) {
        return static_cast<size_t>(std::find(threads_.begin(), threads_.begin() + used_, id) - threads_.begin());
    };
    size_t slot = slot_of(thread);
    const bool retry = slot < used_ && is_retry(slot, blockage);
    if (slot < used_ && slots_[slot].in_call) return no_slot;  // A callback has re-entered the layer.
    if (slot == used_) slot = slot_of(0);
    if (slot == capacity) return no_slot;
    used_ = std::max(used_, slot + 1);
    threads_[slot] = thread;

    Slot& kept = slots_[slot];
    if (!retry) {
        kept = {};
        if (const WaitCondition* condition = blockage.condition) {
            kept.item_count = condition->count;
            kept.any = condition->any;
            kept.on_fences = condition->on_fences();
            for (uint32_t i = 0; i < std::min(condition->count, inline_wait_objects); ++i)
                (*items_)[slot][i] = (*condition)[i];
        }
    } else if (kept.stack && !std::exchange(kept.stack_taken, true)) {
        capture_call_stack(*kept.stack);
    }
    kept.blockage = blockage;
    kept.call_site = std::exchange(blocking_call_site, nullptr);
    kept.in_call = true;
    kept.retried = retry;
    kept.absent_ticks = 0;
    if (std::exchange(parked, false)) alarm.notify_one();
    return slot;
}

BlockedCalls::Recovery BlockedCalls::leave(size_t slot, VkResult result) noexcept {
    if (slot == no_slot) return {};
    const std::lock_guard lock(mutex);
    Slot& kept = slots_[slot];
    kept.in_call = false;
    if (result == VK_TIMEOUT) return {};
    const Recovery recovery{kept.reported && kept.follow_up && result >= VK_SUCCESS, kept.ticks};
    if (recovery.happened) for_each([](size_t, Slot& other) { other.follow_up = false; });
    finished = true;
    forget(slot);
    return recovery;
}

void BlockedCalls::forget(size_t slot) {
    threads_[slot] = 0;
    while (used_ > 0 && threads_[used_ - 1] == 0) --used_;
}

BlockedThread BlockedCalls::copy(size_t slot) const {
    const Slot& kept = slots_[slot];
    BlockedThread blocked{threads_[slot], kept.blockage, kept.any, kept.on_fences, {}, kept.ticks};
    blocked.blockage.condition = nullptr;
    if (kept.stack_taken) blocked.stack = kept.stack;
    if (kept.in_call && kept.blockage.condition) {
        for (uint32_t i = 0; i < kept.item_count; ++i) blocked.items.push_back((*kept.blockage.condition)[i]);
    } else {
        const Items& items = (*items_)[slot];
        blocked.items.assign(items.begin(), items.begin() + std::min(kept.item_count, inline_wait_objects));
    }
    return blocked;
}

}  // namespace signalbox::diagnosis
