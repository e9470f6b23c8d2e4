#include "diagnosis/reality.h"

namespace signalbox::diagnosis {

uint64_t Reality::counter(const Semaphore& timeline) {
    if (timeline.object.destroyed) return timeline.known();
    uint64_t value = 0;
    const VkResult result = driver_.counter(handle_from_bits<VkSemaphore>(timeline.object.handle), &value);
    saw_loss_ |= result == VK_ERROR_DEVICE_LOST;
    return result == VK_SUCCESS ? value : timeline.reached();
}

// A fence that is being submitted, reset, imported or exported belongs to the thread that does so.
bool Reality::may_ask(const Model& model, const Fence& fence) {
    return !fence.changing && fence.operation() && !fence.operation()->staged() &&
           !model.observed.finished(*fence.operation()) && fence.sharing().exportable == 0;
}

bool Reality::signalled(const Fence& fence) {
    if (fence.seen()) return true;
    if (!may_ask(model_, fence)) return false;
    const VkResult result = driver_.fence_status(handle_from_bits<VkFence>(fence.object.handle));
    saw_loss_ |= result == VK_ERROR_DEVICE_LOST;
    return result == VK_SUCCESS;
}

const Operation* Reality::oldest_unfinished(const Lane& lane) {
    const auto unreached = [&](const Use& signal) {
        return signal.timeline && !signal.semaphore->object.destroyed && counter(*signal.semaphore) < signal.value;
    };
    for (size_t i = 0; i < lane.recent.size(); ++i) {
        const Operation& operation = *lane.recent[i];
        if (std::ranges::any_of(operation.signals, unreached)) return &operation;
        const Fence* fence = operation.fence.get();
        if (fence && fence->operation() == &operation && may_ask(model_, *fence) && !signalled(*fence))
            return &operation;
    }
    return nullptr;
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

Reality::Progress Reality::progress() {
    catch_up_with_outside();
    constexpr size_t sampled = 64;  // A lane, spread evenly back from its newest operation.
    Progress progress{model_.order.held_count()};
    for (const Lane* lane : model_.lanes()) {
        const size_t count = lane->recent.size();
        for (size_t age = 0; age < count; age += count / sampled + 1) {
            const Operation& operation = *lane->recent[count - 1 - age];
            for (const Use& signal : operation.signals) {
                if (!signal.timeline || signal.semaphore->object.destroyed) continue;
                const uint64_t value = counter(*signal.semaphore);
                progress.fingerprint = progress.fingerprint * 31 + value;
                progress.running |= value < signal.value;
            }
            const Fence* fence = operation.fence.get();
            if (!fence || fence->operation() != &operation || !may_ask(model_, *fence)) continue;
            const bool done = signalled(*fence);
            progress.fingerprint = progress.fingerprint * 31 + (done ? 1 : 0);
            // A driver may keep a present behind the held submits of its queue, and then it is not running.
            progress.running |= !done && (lane != &lane->queue->presents || lane->queue->submits.held.empty());
        }
    }
    return progress;
}

}  // namespace signalbox::diagnosis
