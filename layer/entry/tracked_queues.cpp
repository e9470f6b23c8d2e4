// Submits, presents, idles and labels.
#include "entry/tracker.h"
#include "rules/binary_rules.h"
#include "rules/submit_rules.h"
#include "support/chain.h"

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

// False if the call must not go on; nothing is then left on record.
bool Tracker::stage(const Submission& submission, Verdict& verdict, Staging& staging) {
    const Origin here = origin();
    std::optional<HangReport> deadlock;
    const auto withdraw = [&] {
        const std::lock_guard lock(model_.mutex());
        deadlock_.reset();
        model_.withdraw(staging);
    };
    try {
        {
            const Judging judging(*this, verdict);
            catch_up_with_outside();
            if (submission.call == Call::submit2) open_striped_semaphores(submission);
            if (submission.call == Call::present && settings_.pedantic)
                rules::check_present_unhindered(verdict, model_);
            rules::check_submission_state(verdict, model_, submission);
            model_.stage(submission, here, staging);
            if (deadlock_) deadlock = std::exchange(deadlock_, std::nullopt);
        }
        bool allowed = allows(verdict);
        if (deadlock && !lost_)
            allowed &= !publish(*deadlock, model_.traits().name, settings_.report_dir, instance_.reporter);
        if (!allowed) withdraw();
        return allowed;
    } catch (const std::exception&) {
        withdraw();
        throw;
    }
}

VkResult Tracker::submit(const Submission& submission, Arena& arena) {
    const char* call = call_name(submission.call);
    const bool present = submission.call == Call::present;
    Verdict verdict(call);
    rules::check_submission(verdict, model_, submission);
    if (!allows(verdict)) return refused;

    if (settings_.lose_device_after != 0 && !present && ++instance_.submit_count == settings_.lose_device_after) {
        on_device_lost(Severity::warning, concat("The device is lost on purpose at submit ",
                                                 settings_.lose_device_after, ", as lose_device_after asks."));
        lose_device();
        return VK_ERROR_DEVICE_LOST;
    }

    Staging staging{arena.array<Operation*>(submission.batches.size() + 1)};
    if (!stage(submission, verdict, staging)) return refused;
    note_activity();

    const auto conclude = [&](VkResult result) {
        record(call, [&](Verdict&) {
            if (!was_queued(submission.call, result)) {
                model_.withdraw(staging);
                return;
            }
            if (present)
                model_.record_present(*staging.operations[0], submission.batches[0].as<VkPresentInfoKHR>(), result);
            model_.commit(staging);
        });
    };
    if (present || staging.may_block) {
        return blocking(
            {call, present ? Blockage::Kind::present : Blockage::Kind::submit, submission.queue}, true,
            [&] { return driver_.submit(submission); }, conclude);
    }
    VkResult result = VK_ERROR_OUT_OF_HOST_MEMORY;
    try {
        result = driver_.submit(submission);
    } catch (const std::bad_alloc&) {
        // The staged work must still be withdrawn.
    }
    conclude(noting_loss(result));
    return result;
}

VkResult Tracker::wait_queue_idle(uint32_t queue) {
    constexpr const char* call = "vkQueueWaitIdle";
    return blocking(
        {call, Blockage::Kind::queue_idle, queue}, true, [&] { return driver_.wait_queue_idle(queue); },
        [&](VkResult result) {
            if (result == VK_SUCCESS) record(call, [&](Verdict&) { model_.observe_idle(model_.queue(queue)); });
        });
}

VkResult Tracker::wait_device_idle() {
    constexpr const char* call = "vkDeviceWaitIdle";
    return blocking(
        {call, Blockage::Kind::device_idle}, true, [&] { return driver_.wait_device_idle(); },
        [&](VkResult result) {
            if (result == VK_SUCCESS) record(call, [&](Verdict&) { model_.observe_device_idle(); });
        });
}

void Tracker::set_label(uint32_t index, const char* name, bool opens) {
    auto label = std::make_shared<const std::string>(name ? name : "");
    const std::lock_guard lock(model_.mutex());
    Queue& queue = model_.queue(index);
    // A program that never ends its labels must not make us keep them all.
    constexpr size_t most_open = 64;
    if (opens && queue.open_labels.size() == most_open) queue.open_labels.erase(queue.open_labels.begin());
    if (opens) queue.open_labels.push_back(label);
    if (opens || queue.open_labels.empty()) queue.label = std::move(label);
}

void Tracker::end_label(uint32_t index) {
    const std::lock_guard lock(model_.mutex());
    Queue& queue = model_.queue(index);
    if (!queue.open_labels.empty()) queue.open_labels.pop_back();
    queue.label = queue.open_labels.empty() ? nullptr : queue.open_labels.back();
}

}  // namespace signalbox
