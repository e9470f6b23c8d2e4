// Swapchains, acquires and the waits that belong to presentation.
#include "entry/tracker.h"
#include "rules/host_rules.h"
#include "rules/use_rules.h"

namespace signalbox {

using diagnosis::Blockage;

void Tracker::add_swapchain(VkSwapchainKHR handle, const VkSwapchainCreateInfoKHR& info) noexcept {
    // Without its record, presents to it need no proof.
    record("vkCreateSwapchainKHR", [&](Verdict&) { model_.add_swapchain(handle, info); });
}

void Tracker::remove_swapchain(VkSwapchainKHR handle) {
    const std::lock_guard lock(model_);
    model_.remove_swapchain(handle);
}

bool Tracker::may_acquire(const VkAcquireNextImageInfoKHR* info) {
    Verdict verdict(call_name(Call::acquire2));
    rules::check_acquire_info(verdict, info);
    return allows(verdict);
}

VkResult Tracker::acquire(const Acquisition& acquisition, const TimedCall& call, uint64_t timeout,
                          const uint32_t* image) {
    const char* name = call_name(acquisition.call);
    const Origin here = origin();
    Verdict verdict(name);
    Operation* prepared = nullptr;  // Holds a reference, which may be dropped only under the lock.
    {
        const Judging judging(*this, verdict);
        catch_up_with_outside();
        rules::check_acquire(verdict, model_, acquisition, settings_.present_reuse);
        prepared = model_.prepare_acquire(acquisition, here).release();
    }
    const auto conclude = [&](VkResult result) {
        record(name, [&](Verdict&) {
            const Ref<Operation> operation = Ref<Operation>::adopt(prepared);
            operation->result = result;
            if (was_acquired(result)) {
                model_.record_acquire(*operation, acquisition, *image);
            } else if (result != refused) {
                model_.record_failed_acquire(acquisition, result);
            }
        });
    };
    if (!allows(verdict)) {
        conclude(refused);
        return refused;
    }
    return blocking(
        {name, Blockage::Kind::swapchain, handle_bits(acquisition.swapchain)}, timeout != 0,
        [&] { return driver_.acquire(acquisition, call, timeout); }, conclude);
}

VkResult Tracker::wait_for_present(VkSwapchainKHR swapchain, uint64_t present_id, const TimedCall& call,
                                   uint64_t timeout) {
    constexpr const char* name = "vkWaitForPresentKHR";
    return blocking(
        {name, Blockage::Kind::swapchain, handle_bits(swapchain)}, timeout != 0,
        [&] { return driver_.block_in(call, timeout); },
        [&](VkResult result) {
            if (was_acquired(result)) record(name, [&](Verdict&) { model_.observe_present(swapchain, present_id); });
        });
}

bool Tracker::may_sleep_for_latency(const LatencySleepInfo* info) {
    constexpr const char* name = "vkLatencySleepNV";
    Verdict verdict(name);
    Semaphore* timeline = rules::check_latency_sleep(verdict, model_, info);
    if (!allows(verdict)) return false;
    // The driver signals it at a time of its own choosing.
    record(name, [&](Verdict&) { model_.open_to_outside(*timeline); });
    note_activity();
    return true;
}

}  // namespace signalbox
