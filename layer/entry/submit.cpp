#include "entry/submit.h"

#include "api/chain.h"
#include "api/newer_vulkan.h"
#include "entry/claims.h"
#include "entry/hooks.h"
#include "markers/markers.h"
#include "model/execution.h"
#include "model/presentation.h"
#include "model/sharing.h"
#include "model/staging.h"
#include "rules/command_buffer_rules.h"
#include "rules/present_rules.h"
#include "rules/submit_rules.h"

namespace signalbox {
namespace {

using diagnosis::Blockage;

// In the order of Call.
constexpr ThreadedCall threaded_calls[] = {threaded_call("vkQueueSubmit"), threaded_call("vkQueueSubmit2"),
                                           threaded_call("vkQueueBindSparse"), threaded_call("vkQueuePresentKHR")};

void claim_objects(Claims& claims, const Submission& submission) {
    claims.add_queue(submission.queue);
    for (VkFence fence : submission.fences) claims.add(&Model::fences, fence);
    if (submission.call != Call::present) return;
    for (const SemaphoreOp& wait : submission.batches[0].waits) claims.add(&Model::semaphores, wait.handle);
    const auto& info = submission.batches[0].as<VkPresentInfoKHR>();
    for (uint32_t i = 0; info.pSwapchains && i < info.swapchainCount; ++i)
        claims.add(&Model::swapchains, info.pSwapchains[i]);
}

// What needs the staged operations: their command buffers, or a present's images.
void judge_contents(Verdict& verdict, Tracker& tracker, const Submission& submission,
                    Staging& staging) SIGNALBOX_MODEL_LOCKED {
    Model& model = tracker.model;
    for (size_t index = 0; index < submission.batches.size(); ++index) {
        const Batch& batch = submission.batches[index];
        Operation& operation = *staging.operations()[index];
        if (submission.call == Call::present) {
            note_presented_image(operation, batch.as<VkPresentInfoKHR>());
            rules::check_present_follows_drawing(verdict, model, tracker.judge.reported, operation,
                                                 batch.as<VkPresentInfoKHR>());
        }
        for (uint32_t i = 0; i < batch.command_buffer_count; ++i) {
            CommandBuffer* buffer = model.command_buffers.link(submission.command_buffer(batch, i));
            if (!buffer) continue;
            const std::span<const ResolvedCommand> commands = model.execution.resolve(*buffer);
            rules::check_submitted_buffer(verdict, model, operation, i, *buffer, commands);
            staging.add_command_buffer(operation, *buffer, commands);
        }
    }
}

// A striped render pass signals semaphores from inside its command buffer, which the model does not follow.
void open_striped_semaphores(Model& model, const Submission& submission) SIGNALBOX_MODEL_LOCKED {
    for (const Batch& batch : submission.batches) {
        const auto& info = batch.as<VkSubmitInfo2>();
        for (const VkCommandBufferSubmitInfo& commands :
             std::span(info.pCommandBufferInfos, info.commandBufferInfoCount)) {
            const auto* stripes = find_in_chain<StripeSubmitInfo>(commands.pNext, stripe_submit_info_type);
            for (uint32_t i = 0; stripes && stripes->pStripeSemaphoreInfos && i < stripes->stripeSemaphoreInfoCount;
                 ++i) {
                if (Semaphore* binary = model.semaphores.link(stripes->pStripeSemaphoreInfos[i].semaphore))
                    open_to_outside(model, *binary);
            }
        }
    }
}

// False if the call must not go on; nothing is then left on record. `fenced_number` gets the number of an operation
// that is due for a progress fence.
bool stage(Tracker& tracker, const Submission& submission, Verdict& verdict, Staging& staging,
           uint64_t& fenced_number) {
    Model& model = tracker.model;
    const Origin origin = tracker.origin();
    std::unique_ptr<HangReport> deadlock;
    tracker.with_model([&]() SIGNALBOX_MODEL_LOCKED {
        if (submission.call == Call::submit2) open_striped_semaphores(model, submission);
        if (submission.call == Call::present && model.pedantic) rules::check_present_unhindered(verdict, model);
        if (!submission.fences.empty()) rules::check_submitted_fences(verdict, model, submission);
        deadlock = tracker.judge.stage(verdict, staging, origin);
        try {
            judge_contents(verdict, tracker, submission, staging);
        } catch (const std::bad_alloc&) {
            // The rest goes unchecked, and does not count as in use.
        }
        if (markers::Markers* markers = tracker.used_markers()) markers->submitted(submission, staging.operations());
        const Operation* last = staging.operations().empty() ? nullptr : staging.operations().back();
        if (last && tracker.progress_fences() && tracker.progress_fences()->is_due_for(submission, *last))
            fenced_number = last->number;
    });
    bool allowed = tracker.deliver(verdict);
    try {
        if (deadlock) allowed &= tracker.deliver(*deadlock);
    } catch (const std::exception&) {
        // Only a message was lost.
    }
    if (!allowed)
        tracker.record(call_name(submission.call), [&](Verdict&) SIGNALBOX_MODEL_LOCKED { staging.withdraw(); });
    return allowed;
}

void conclude(Tracker& tracker, const Submission& submission, Staging& staging, VkResult result) noexcept {
    tracker.record(call_name(submission.call), [&](Verdict&) SIGNALBOX_MODEL_LOCKED {
        if (!was_queued(submission.call, result)) return staging.fail(result);
        if (submission.call == Call::present)
            record_present(tracker.model, *staging.operations()[0], submission.batches[0].as<VkPresentInfoKHR>(),
                           result);
        staging.accept();
    });
}

VkResult submit_with_progress_fence(Tracker& tracker, Submission submission, uint64_t number) {
    diagnosis::ProgressFences::Loan loan(tracker.progress_fences(), submission.queue);
    if (loan.fence()) submission.fences = {&loan.fence(), 1};
    const VkResult result = tracker.driver.submit(submission);
    if (result == VK_SUCCESS) loan.went_with(number);
    return result;
}

}  // namespace

VkResult submit_tracked(Tracker& tracker, const Submission& submission, Arena& arena) {
    const char* call = call_name(submission.call);
    const bool present = submission.call == Call::present;
    Verdict verdict(call);
    rules::check_submission(verdict, tracker.model, submission);
    if (!tracker.deliver(verdict)) return refused;
    Claims claims(&tracker, threaded_calls[static_cast<size_t>(submission.call)]);
    claim_objects(claims, submission);
    if (!claims.deliver()) return refused;
    if (tracker.settings.lose_device_after != 0 && !present && tracker.loss.loses_device_at_submit())
        return VK_ERROR_DEVICE_LOST;

    Staging staging(tracker.model, submission, arena);
    uint64_t fenced_number = 0;
    if (!stage(tracker, submission, verdict, staging, fenced_number)) return refused;
    tracker.note_work();
    return tracker.call_driver(
        {call, present ? Blockage::Kind::present : Blockage::Kind::submit, submission.queue},
        present || staging.may_block() ? Blocks::maybe : Blocks::unexpectedly,
        [&] {
            return fenced_number == 0 ? tracker.driver.submit(submission)
                                      : submit_with_progress_fence(tracker, submission, fenced_number);
        },
        [&](VkResult result) { conclude(tracker, submission, staging, result); });
}

}  // namespace signalbox
