#include "diagnosis/reality.h"

namespace signalbox::diagnosis {

uint64_t Reality::counter(const Semaphore& timeline) {
    if (timeline.object.is_destroyed()) return timeline.known();
    uint64_t value = 0;
    const VkResult result = driver_.counter(handle_from_bits<VkSemaphore>(timeline.object.handle), &value);
    saw_loss_ |= result == VK_ERROR_DEVICE_LOST;
    return result == VK_SUCCESS ? value : timeline.reached();
}

bool Reality::may_ask(const Fence& fence) const {
    const Operation* use = fence.operation();
    return !fence.changing && use && !use->staged() && (use->excused || !model_.observed.proven(*use)) &&
           fence.sharing().exportable == 0;
}

bool Reality::signalled(const Fence& fence) {
    if (fence.seen()) return true;
    if (!may_ask(fence)) return false;
    const Operation& use = *fence.operation();
    const FenceSource source =
        use.is_acquire() || use.call == Call::present ? FenceSource::presentation : FenceSource::submit;
    const VkResult result = driver_.peek_fence(handle_from_bits<VkFence>(fence.object.handle), source);
    saw_loss_ |= result == VK_ERROR_DEVICE_LOST;
    return result == VK_SUCCESS;
}

void Reality::catch_up_with_outside() {
    for (size_t held = 0; model_.observed.has_shared_timelines() && held != model_.order.held_count();) {
        held = model_.order.held_count();
        for (const Lane* lane : model_.lanes()) {
            if (lane->held.empty()) continue;
            const Ref<Operation> front = lane->held.front();
            for (const Use& wait : front->waits) {
                if (!wait.timeline || !wait.semaphore->sharing().opened || is_met(wait)) continue;
                model_.order.assume_value(*wait.semaphore, counter(*wait.semaphore));
            }
        }
    }
}

}  // namespace signalbox::diagnosis
