// The calls through which the host learns that work has finished: waits, fence queries and idles.
// One that tells the application nothing new takes no lock.
#include <array>

#include "entry/claims.h"
#include "entry/hooks.h"
#include "entry/registry.h"
#include "os/compiler.h"
#include "rules/host_rules.h"

namespace signalbox {
namespace {

using diagnosis::Blockage;

// A wait's arrays as they were on entry, so that another thread's write cannot change what is waited for.
class ConditionCopy {
public:
    explicit ConditionCopy(const WaitCondition& given) : condition(given) {
        if (given.count > inline_wait_objects) return;
        if (given.on_fences()) {
            std::copy_n(given.fences, given.count, fences_.begin());
            condition.fences = fences_.data();
            return;
        }
        std::copy_n(given.semaphores, given.count, semaphores_.begin());
        std::copy_n(given.values, given.count, values_.begin());
        condition.semaphores = semaphores_.data();
        condition.values = values_.data();
    }
    ConditionCopy(const ConditionCopy&) = delete;
    ConditionCopy& operator=(const ConditionCopy&) = delete;

    WaitCondition condition;

private:
    std::array<VkFence, inline_wait_objects> fences_;
    std::array<VkSemaphore, inline_wait_objects> semaphores_;
    std::array<uint64_t, inline_wait_objects> values_;
};

Blockage blockage_of(const ThreadedCall& call, const WaitCondition& condition) {
    return {call.name, Blockage::Kind::objects, condition[0].handle, &condition, condition[0].value};
}

bool is_met_by(const WaitCondition& condition, uint32_t met_items) {
    return met_items == condition.count || (condition.any && met_items > 0);
}

// `resets` is the count of fence resets from before the call. Its acquire keeps the driver's answer from being older
// than it, and a count that is too low only makes this ask the driver again.
void record_met(Verdict& verdict, Tracker& tracker, const WaitCondition& condition,
                uint64_t resets) SIGNALBOX_MODEL_LOCKED {
    Model& model = tracker.model;
    diagnosis::Reality reality(model, tracker.driver);
    if (model.observed.has_shared_timelines()) reality.catch_up_with_outside();
    const bool any = condition.any && condition.count > 1;
    if (any) {
        tracker.judge.release_work(verdict);
        model.evidence.any_signalled(condition);
    }
    // With shared objects in play, the application may know more than the model can work out.
    if (any && !model.observed.has_shared_objects()) return;
    for (uint32_t i = 0; i < condition.count; ++i) {
        const WaitCondition::Item item = condition[i];
        Fence* fence = condition.on_fences() ? model.fences.link(item.handle) : nullptr;
        Semaphore* timeline = condition.on_fences() ? nullptr : model.semaphores.link(item.handle);
        // If the fence was reset during the call, the call may have seen its earlier use.
        if (fence && ((!any && fence->last_reset() <= resets) || reality.signalled(*fence))) {
            if (!fence->is_shared()) tracker.judge.catch_up(verdict, fence->operation());
            model.evidence.fence_signalled(*fence);
        }
        if (!timeline || item.value <= timeline->reached() || (any && reality.counter(*timeline) < item.value))
            continue;
        tracker.judge.catch_up(verdict, *timeline, item.value);
        model.evidence.value_reached(*timeline, item.value);
        if (model.trace) trace_value(model, *timeline, item.value, false);
    }
}

void note_timeout(Tracker& tracker, const WaitCondition& condition, uint64_t timeout) noexcept {
    const Origin origin = tracker.origin();
    const auto note = [&](auto* record, uint64_t value) {
        if (record) record->timed_out.note(timeout, value, origin);
    };
    for (uint32_t i = 0; i < condition.count; ++i) {
        const WaitCondition::Item item = condition[i];
        condition.on_fences() ? note(tracker.model.fences.find(item.handle), 0)
                              : note(tracker.model.semaphores.find(item.handle), item.value);
    }
}

SIGNALBOX_NOINLINE VkResult wait_and_record(Tracker& tracker, const ThreadedCall& call, const WaitCondition& given,
                                            uint64_t timeout) {
    Model& model = tracker.model;
    const ConditionCopy copy(given);
    const WaitCondition& condition = copy.condition;
    const uint64_t resets = model.fence_resets.load(std::memory_order_acquire);
    Claims claims(&tracker, call);
    for (uint32_t i = 0; timeout != 0 && i < condition.count; ++i) {
        condition.on_fences() ? claims.add_awaited(&Model::fences, condition.fences[i])
                              : claims.add_awaited(&Model::semaphores, condition.semaphores[i]);
    }
    if (!claims.deliver()) return refused;
    return tracker.call_driver(
        blockage_of(call, condition), blocks_for(timeout), [&] { return tracker.driver.wait(condition, timeout); },
        [&](VkResult result) {
            claims.release();
            if (result == VK_TIMEOUT) note_timeout(tracker, condition, timeout);
            if (result != VK_SUCCESS && timeout == 0) return;
            tracker.record(call.name, [&](Verdict& verdict) SIGNALBOX_MODEL_LOCKED {
                if (result == VK_SUCCESS) record_met(verdict, tracker, condition, resets);
                for (uint32_t i = 0; !condition.on_fences() && i < condition.count; ++i) {
                    if (Semaphore* timeline = model.semaphores.find(condition.semaphores[i]))
                        Judge::check_first_read(verdict, *timeline);
                }
                rules::check_arguments_unchanged(verdict, model, condition, given);
            });
        });
}

// `known` counts the objects that the application has already seen signalled.
VkResult wait(Tracker& tracker, const ThreadedCall& call, const WaitCondition& condition, uint32_t known,
              uint64_t timeout) {
    if (condition.count == 0) return VK_SUCCESS;  // Drivers disagree, and some never return.
    if (tracker.model.trace || !is_met_by(condition, known)) return wait_and_record(tracker, call, condition, timeout);
    tracker.note_query(blockage_of(call, condition), true);
    return tracker.loss.note_result(tracker.driver.wait(condition, timeout));
}

// In the waits and queries, only writing the message for a wrong call can run out of memory.
VKAPI_ATTR VkResult VKAPI_CALL wait_semaphores(VkDevice handle, const VkSemaphoreWaitInfo* info, uint64_t timeout) {
    static constexpr ThreadedCall call = threaded_call("vkWaitSemaphores");
    note_call_site();
    const auto body = [&](Device& device) {
        if (!device.tracker) {
            if (!info || (info->semaphoreCount > 0 && (!info->pSemaphores || !info->pValues))) return refused;
            return device.driver->wait(WaitCondition::of(*info), timeout);
        }
        Tracker& tracker = *device.tracker;
        Verdict verdict(call.name);
        uint32_t known = 0;
        rules::check_wait_semaphores(verdict, tracker.model, info, [&](const Semaphore& timeline, uint64_t value) {
            known += timeline.reached() >= value ? 1 : 0;
        });
        return tracker.deliver(verdict) ? wait(tracker, call, WaitCondition::of(*info), known, timeout) : refused;
    };
    return with_device(call.name, handle, body, refused);
}

VKAPI_ATTR VkResult VKAPI_CALL wait_for_fences(VkDevice handle, uint32_t count, const VkFence* fences, VkBool32 all,
                                               uint64_t timeout) {
    static constexpr ThreadedCall call = threaded_call("vkWaitForFences");
    note_call_site();
    const auto body = [&](Device& device) {
        const WaitCondition condition{.count = count, .any = all == VK_FALSE, .fences = fences};
        if (!device.tracker) {
            if (count == 0) return VK_SUCCESS;
            return fences ? device.driver->wait(condition, timeout) : refused;
        }
        Tracker& tracker = *device.tracker;
        Verdict verdict(call.name);
        const uint32_t known = rules::check_wait_for_fences(verdict, tracker.model, count, fences);
        return tracker.deliver(verdict) ? wait(tracker, call, condition, known, timeout) : refused;
    };
    return with_device(call.name, handle, body, refused);
}

VKAPI_ATTR VkResult VKAPI_CALL get_fence_status(VkDevice handle, VkFence fence) {
    constexpr const char* call = "vkGetFenceStatus";
    const auto body = [&](Device& device) {
        if (!device.tracker) return device.driver->fence_status(fence);
        Tracker& tracker = *device.tracker;
        Verdict verdict(call);
        const Fence* record = rules::check_fence_status(verdict, tracker.model, fence);
        if (!tracker.deliver(verdict)) return refused;
        const uint64_t resets = tracker.model.fence_resets.load(std::memory_order_acquire);
        const VkResult result = device.driver->fence_status(fence);
        if (result == VK_SUCCESS && !record->seen()) {
            tracker.record(call, [&](Verdict& verdict) SIGNALBOX_MODEL_LOCKED {
                record_met(verdict, tracker, {.count = 1, .fences = &fence}, resets);
            });
            tracker.note_work();
        }
        tracker.note_query({call, Blockage::Kind::fence, handle_bits(fence)}, result == VK_SUCCESS);
        return tracker.loss.note_result(result);
    };
    return with_device(call, handle, body, refused);
}

// `record` gets the moment at which the idle began: what other threads submit after that is not covered.
template <class Idle, class RecordIdle>
VkResult wait_idle(Device& device, const ThreadedCall& call, std::optional<uint32_t> queue, Idle idle,
                   RecordIdle record) {
    if (!device.tracker) return idle();
    Tracker& tracker = *device.tracker;
    const Blockage blockage{call.name, queue ? Blockage::Kind::queue_idle : Blockage::Kind::device_idle,
                            queue.value_or(0)};
    Claims claims(&tracker, call);
    queue ? claims.add_queue(*queue) : claims.add_all_queues();
    if (!claims.deliver()) return refused;
    uint64_t began = 0;
    {
        const ModelLock lock(tracker.model);
        began = tracker.model.order.next_moment();
    }
    return tracker.call_driver(blockage, Blocks::maybe, idle, [&](VkResult result) {
        if (result != VK_SUCCESS) return;
        tracker.record(blockage.call, [&](Verdict& verdict) SIGNALBOX_MODEL_LOCKED {
            tracker.judge.release_work(verdict);
            record(tracker.model, began);
        });
    });
}

VKAPI_ATTR VkResult VKAPI_CALL wait_queue_idle(VkQueue handle) {
    static constexpr ThreadedCall call = threaded_call("vkQueueWaitIdle");
    note_call_site();
    return with_queue(call.name, handle, [&](Device& device, uint32_t queue) {
        return wait_idle(
            device, call, queue, [&] { return device.driver->wait_queue_idle(queue); },
            [&](Model& model, uint64_t began)
                SIGNALBOX_MODEL_LOCKED { model.evidence.queue_idle(model.queues[queue], began); });
    });
}

VKAPI_ATTR VkResult VKAPI_CALL wait_device_idle(VkDevice handle) {
    static constexpr ThreadedCall call = threaded_call("vkDeviceWaitIdle");
    note_call_site();
    return with_device(call.name, handle, [&](Device& device) {
        return wait_idle(
            device, call, std::nullopt, [&] { return device.driver->wait_device_idle(); },
            [&](Model& model, uint64_t began) SIGNALBOX_MODEL_LOCKED { model.evidence.device_idle(began); });
    });
}

}  // namespace

std::span<const Hook> wait_hooks() {
    static const std::array hooks{
        Hook("vkWaitSemaphores", wait_semaphores, Hook::Need::timeline),
        Hook("vkWaitSemaphoresKHR", wait_semaphores, Hook::Need::timeline),
        Hook("vkWaitForFences", wait_for_fences),
        Hook("vkGetFenceStatus", get_fence_status),
        Hook("vkQueueWaitIdle", wait_queue_idle),
        Hook("vkDeviceWaitIdle", wait_device_idle),
    };
    return hooks;
}

}  // namespace signalbox
