// Host waits, queries and signals. A call that tells the application nothing new takes no lock.
#include "entry/tracker.h"
#include "os/threads.h"
#include "rules/host_rules.h"
#include "rules/timeline_rules.h"

namespace signalbox {
namespace {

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

uint32_t count_seen_fences(const Model& model, const WaitCondition& condition) {
    uint32_t seen = 0;
    for (VkFence handle : std::span(condition.fences, condition.count)) {
        const Fence* fence = model.fence(handle);
        seen += fence && fence->seen.load(std::memory_order_relaxed) ? 1 : 0;
    }
    return seen;
}

bool is_met_by(const WaitCondition& condition, uint32_t met_items) {
    return met_items == condition.count || (condition.any && met_items > 0);
}

}  // namespace

[[gnu::noinline]] void Tracker::observe_counter(Semaphore& timeline, uint64_t value) {
    const auto handle = handle_from_bits<VkSemaphore>(timeline.object.handle);
    model_.skip_finished_repeats({.count = 1, .semaphores = &handle, .values = &value});
    record("vkGetSemaphoreCounterValue", [&](Verdict& verdict) {
        if (!model_.observe_value(timeline, value)) rules::report_unexplained_value(verdict, timeline, value);
        rules::check_first_read(verdict, timeline);
    });
    if (trace_) trace_value(timeline, value, false);
}

VkResult Tracker::counter(VkSemaphore handle, uint64_t* value) {
    Verdict verdict("vkGetSemaphoreCounterValue");
    Semaphore* timeline = rules::check_counter(verdict, model_, handle, value);
    if (!allows(verdict)) return refused;
    const VkResult result = driver_.counter(handle, value);
    if (result == VK_SUCCESS && *value > timeline->reached.load(std::memory_order_acquire))
        observe_counter(*timeline, *value);
    return noting_loss(result);
}

[[gnu::noinline]] bool Tracker::may_signal(Semaphore& timeline, uint64_t value) {
    Verdict verdict("vkSignalSemaphore");
    const Origin here = origin();
    {
        const Judging judging(*this, verdict);
        catch_up_with_outside();
        rules::check_signal_value(verdict, model_, timeline, value);
        timeline.host_signal_stack = here.stack;
    }
    if (!allows(verdict)) return false;
    if (trace_) trace_value(timeline, value, true);
    return true;
}

VkResult Tracker::signal(const VkSemaphoreSignalInfo* info) {
    Verdict verdict("vkSignalSemaphore");
    Semaphore* timeline = rules::check_signal_parameters(verdict, model_, info);
    if (!allows(verdict)) return refused;
    const uint64_t value = info->value;
    if ((thorough_ || !rules::is_plain_signal(model_, *timeline, value)) && !may_signal(*timeline, value))
        return refused;

    // Whoever the driver wakes must find the signal on record.
    const uint64_t before = timeline->reached.load(std::memory_order_relaxed);
    timeline->host_signaller.store(remembered_thread_id(), std::memory_order_relaxed);
    timeline->raise_reached(value);
    note_activity();
    const bool busy = timeline->busy;
    VkSemaphore handle = info->semaphore;
    const VkResult result = driver_.signal(*info);
    if (result != VK_SUCCESS) {
        uint64_t recorded = value;
        if (before < value) timeline->reached.compare_exchange_strong(recorded, before);
    } else if (busy) {
        record("vkSignalSemaphore", [&](Verdict&) { model_.after_host_signal(handle); });
    }
    return noting_loss(result);
}

void Tracker::observe(const WaitCondition& condition, uint64_t reset_epoch) {
    const bool any = condition.any && condition.count > 1;
    catch_up_with_outside();
    if (any) model_.observe_any(condition);
    // With shared objects in play, the application may know more than the model can work out.
    if (any && !model_.has_shared_objects()) return;
    diagnosis::Reality reality(model_, driver_);
    for (uint32_t i = 0; i < condition.count; ++i) {
        const WaitCondition::Item item = condition[i];
        Fence* fence = condition.on_fences() ? model_.fence(item.handle) : nullptr;
        Semaphore* timeline = condition.on_fences() ? nullptr : model_.semaphore(item.handle);
        // If the fence was reset during the call, the call may have seen its earlier use.
        if (fence && ((!any && fence->reset_epoch <= reset_epoch) || reality.signalled(*fence))) model_.observe(*fence);
        if (!timeline || item.value <= timeline->reached || (any && reality.counter(*timeline) < item.value)) continue;
        model_.observe_value(*timeline, item.value);
        if (trace_) trace_value(*timeline, item.value, false);
    }
}

[[gnu::noinline]] VkResult Tracker::wait(const char* call, const WaitCondition& given, uint64_t timeout) {
    const ConditionCopy copy(given);
    const WaitCondition& condition = copy.condition;
    const uint64_t reset_epoch = model_.reset_epoch();
    return blocking(
        {call, diagnosis::Blockage::Kind::objects, 0, &condition}, timeout != 0,
        [&] { return driver_.wait(condition, timeout); },
        [&](VkResult result) {
            if (result != VK_SUCCESS && timeout == 0) return;
            if (result == VK_SUCCESS) model_.skip_finished_repeats(condition);
            record(call, [&](Verdict& verdict) {
                if (result == VK_SUCCESS) observe(condition, reset_epoch);
                for (uint32_t i = 0; !condition.on_fences() && i < condition.count; ++i) {
                    if (Semaphore* timeline = model_.semaphore(condition.semaphores[i]))
                        rules::check_first_read(verdict, *timeline);
                }
                rules::check_arguments_unchanged(verdict, model_, condition, given);
            });
        });
}

VkResult Tracker::wait_semaphores(const VkSemaphoreWaitInfo* info, uint64_t timeout) {
    constexpr const char* call = "vkWaitSemaphores";
    Verdict verdict(call);
    uint32_t known = 0;
    rules::check_wait_semaphores(verdict, model_, info, [&](const Semaphore& timeline, uint64_t value) {
        known += timeline.reached.load(std::memory_order_acquire) >= value ? 1 : 0;
    });
    if (!allows(verdict)) return refused;
    if (info->semaphoreCount == 0) return VK_SUCCESS;  // Drivers disagree, and some never return.
    const WaitCondition condition = WaitCondition::of(*info);
    if (trace_ || !is_met_by(condition, known)) return wait(call, condition, timeout);
    return noting_loss(driver_.wait(condition, timeout));
}

VkResult Tracker::wait_for_fences(const WaitCondition& condition, uint64_t timeout) {
    constexpr const char* call = "vkWaitForFences";
    Verdict verdict(call);
    rules::check_wait_for_fences(verdict, model_, condition.count, condition.fences);
    if (!allows(verdict)) return refused;
    if (condition.count == 0) return VK_SUCCESS;
    if (trace_ || !is_met_by(condition, count_seen_fences(model_, condition))) return wait(call, condition, timeout);
    return noting_loss(driver_.wait(condition, timeout));
}

VkResult Tracker::fence_status(VkFence handle) {
    constexpr const char* call = "vkGetFenceStatus";
    Verdict verdict(call);
    const Fence* fence = rules::check_fence_status(verdict, model_, handle);
    if (!allows(verdict)) return refused;
    const uint64_t reset_epoch = model_.reset_epoch();
    const VkResult result = driver_.fence_status(handle);
    if (result == VK_SUCCESS && !fence->seen) {
        record(call, [&](Verdict&) { observe({.count = 1, .fences = &handle}, reset_epoch); });
    }
    return noting_loss(result);
}

}  // namespace signalbox
