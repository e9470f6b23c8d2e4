// Submits, presents, idles and labels.
#include "api/chain.h"
#include "entry/tracker.h"
#include "rules/binary_rules.h"
#include "rules/submit_rules.h"

namespace signalbox {

using diagnosis::Blockage;

VkResult Tracker::refuse_null_batches(Call call, uint32_t count) {
    Verdict verdict(call_name(call));
    const rules::QueueIds& ids = rules::ids_for(call);
    if (call == Call::present) {
        rules::require_pointer(verdict, ids.batches_pointer, ids.batches_path, nullptr);
    } else {
        rules::require_array(verdict, ids.batches_pointer, ids.batches_path, nullptr, count);
    }
    deliver(verdict);
    return refused;
}

// A striped render pass signals semaphores from inside its command buffer, which the model does not follow.
void Tracker::open_striped_semaphores(const Submission& submission) {
    for (const Batch& batch : submission.batches) {
        const auto& info = batch.as<VkSubmitInfo2>();
        for (const VkCommandBufferSubmitInfo& commands :
             std::span(info.pCommandBufferInfos, info.commandBufferInfoCount)) {
            const auto* stripes = find_in_chain<StripeSubmitInfo>(commands.pNext, stripe_submit_info_type);
            for (uint32_t i = 0; stripes && stripes->pStripeSemaphoreInfos && i < stripes->stripeSemaphoreInfoCount;
                 ++i) {
                if (Semaphore* binary = model_.semaphore(stripes->pStripeSemaphoreInfos[i].semaphore))
                    model_.open_to_outside(*binary);
            }
        }
    }
}

bool Tracker::loses_device_at(const Submission& submission) {
    if (submission.call == Call::present || ++instance_.submit_count != settings_.lose_device_after) return false;
    on_device_lost(Severity::warning, concat("The device is lost on purpose at submit ", settings_.lose_device_after,
                                             ", as lose_device_after asks."));
    lose_device();
    return true;
}

bool Tracker::allows_deadlock(const HangReport& deadlock) {
    return lost_ || !publish(deadlock, model_.traits().name, settings_.report_dir, instance_.reporter);
}

void Tracker::withdraw(Staging& staging) noexcept {
    const std::lock_guard lock(model_);
    deadlock_.reset();
    model_.withdraw(staging);
}

// False if the call must not go on; nothing is then left on record.
inline bool Tracker::stage(const Submission& submission, Verdict& verdict, Staging& staging, bool repeatable) {
    const Origin here = origin();
    std::unique_ptr<HangReport> deadlock;
    try {
        {
            const Judging judging(*this, verdict);
            catch_up_with_outside();
            if (submission.call == Call::submit2) open_striped_semaphores(submission);
            if (submission.call == Call::present && settings_.pedantic)
                rules::check_present_unhindered(verdict, model_);
            if (!submission.fences.empty()) rules::check_submitted_fences(verdict, model_, submission);
            model_.stage(submission, here, staging);
            deadlock.swap(deadlock_);
            if (repeatable && verdict.clean()) model_.open_run(submission, staging);
        }
        bool allowed = allows(verdict);
        if (deadlock) allowed &= allows_deadlock(*deadlock);
        if (!allowed) withdraw(staging);
        return allowed;
    } catch (const std::exception&) {
        withdraw(staging);
        throw;
    }
}

void Tracker::conclude(const Submission& submission, Staging& staging, VkResult result) noexcept {
    record(call_name(submission.call), [&](Verdict&) {
        if (!was_queued(submission.call, result)) {
            model_.withdraw(staging);
            return;
        }
        if (submission.call == Call::present)
            model_.record_present(*staging.operations[0], submission.batches[0].as<VkPresentInfoKHR>(), result);
        model_.commit(staging);
    });
}

[[gnu::noinline]] VkResult Tracker::submit_watched(const Submission& submission, Staging& staging) {
    const Blockage::Kind kind = submission.call == Call::present ? Blockage::Kind::present : Blockage::Kind::submit;
    return blocking(
        {call_name(submission.call), kind, submission.queue}, true, [&] { return driver_.submit(submission); },
        [&](VkResult result) { conclude(submission, staging, result); });
}

VkResult Tracker::submit(const Submission& submission, Arena& arena) {
    Verdict verdict(call_name(submission.call));
    rules::check_submission(verdict, model_, submission);
    const bool repeatable = opens_runs_ && verdict.clean();
    if (!allows(verdict)) return refused;
    if (settings_.lose_device_after != 0 && loses_device_at(submission)) return VK_ERROR_DEVICE_LOST;

    Staging staging{arena.array<Operation*>(submission.batches.size() + 1)};
    if (!stage(submission, verdict, staging, repeatable)) return refused;
    note_activity();
    if (submission.call == Call::present || staging.may_block) return submit_watched(submission, staging);

    VkResult result = VK_ERROR_OUT_OF_HOST_MEMORY;
    try {
        result = driver_.submit(submission);
    } catch (const std::bad_alloc&) {
        // The staged work must still be withdrawn.
    }
    if (result == VK_SUCCESS && staging.lazy) {
        model_.accept();
    } else {
        conclude(submission, staging, noting_loss(result));
    }
    return result;
}

void Tracker::withdraw_repeat(VkResult result) noexcept {
    noting_loss(result);
    const std::lock_guard lock(model_);
    model_.withdraw_repeat();
}

VkResult Tracker::wait_queue_idle(uint32_t queue) {
    constexpr const char* call = "vkQueueWaitIdle";
    return blocking(
        {call, Blockage::Kind::queue_idle, queue}, true, [&] { return driver_.wait_queue_idle(queue); },
        [&](VkResult result) {
            if (result != VK_SUCCESS) return;
            model_.skip_idle_repeats(queue);
            record(call, [&](Verdict&) { model_.observe_idle(model_.queue(queue)); });
        });
}

VkResult Tracker::wait_device_idle() {
    constexpr const char* call = "vkDeviceWaitIdle";
    return blocking(
        {call, Blockage::Kind::device_idle}, true, [&] { return driver_.wait_device_idle(); },
        [&](VkResult result) {
            if (result != VK_SUCCESS) return;
            model_.skip_idle_repeats(std::nullopt);
            record(call, [&](Verdict&) { model_.observe_device_idle(); });
        });
}

void Tracker::set_label(uint32_t index, const char* name, bool opens) {
    auto label = std::make_shared<const std::string>(name ? name : "");
    const std::lock_guard lock(model_);
    Queue& queue = model_.queue(index);
    // A program that never ends its labels must not make us keep them all.
    constexpr size_t most_open = 64;
    if (opens && queue.open_labels.size() == most_open) queue.open_labels.erase(queue.open_labels.begin());
    if (opens) queue.open_labels.push_back(label);
    if (opens || queue.open_labels.empty()) queue.label = std::move(label);
}

void Tracker::end_label(uint32_t index) {
    const std::lock_guard lock(model_);
    Queue& queue = model_.queue(index);
    if (!queue.open_labels.empty()) queue.open_labels.pop_back();
    queue.label = queue.open_labels.empty() ? nullptr : queue.open_labels.back();
}

}  // namespace signalbox
