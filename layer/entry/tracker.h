// Takes each call of one device through rules, model, driver and model again.
//
// The model's lock is never held across a driver call that can block, nor while findings are delivered.
// The definitions are split by subject: tracker.cpp, tracked_objects.cpp, tracked_host_calls.cpp,
// tracked_queues.cpp and tracked_swapchains.cpp.
#pragma once

#include <memory>

#include "api/newer_vulkan.h"
#include "diagnosis/deadlock.h"
#include "diagnosis/reality.h"
#include "diagnosis/watchdog.h"
#include "driver/driver.h"
#include "entry/instance.h"
#include "entry/repeats.h"
#include "model/model.h"
#include "os/threads.h"
#include "rules/verdict.h"
#include "support/arena.h"

namespace signalbox {

class Tracker final : private Referee {
public:
    Tracker(Instance& instance, const DeviceTraits& traits, Driver& driver);

    // Ends the watchdog and reports leaks.
    void shut_down();

    VkResult create_semaphore(const VkSemaphoreCreateInfo* info, const VkAllocationCallbacks* allocator,
                              VkSemaphore* handle);
    void destroy_semaphore(VkSemaphore handle, const VkAllocationCallbacks* allocator);
    VkResult export_semaphore(const VkSemaphoreGetFdInfoKHR* info, int* fd);
    VkResult import_semaphore(const VkImportSemaphoreFdInfoKHR* info);
    VkResult create_fence(const VkFenceCreateInfo* info, const VkAllocationCallbacks* allocator, VkFence* handle);
    bool may_register_event(const char* call, bool display, const void* info, const VkAllocationCallbacks* allocator,
                            const VkFence* handle);
    void adopt_event_fence(VkFence handle, const VkAllocationCallbacks* allocator);
    void destroy_fence(VkFence handle, const VkAllocationCallbacks* allocator);
    VkResult reset_fences(uint32_t count, const VkFence* handles);
    VkResult export_fence(const VkFenceGetFdInfoKHR* info, int* fd);
    VkResult import_fence(const VkImportFenceFdInfoKHR* info);
    void set_name(VkObjectType type, uint64_t handle, const char* name);

    VkResult counter(VkSemaphore handle, uint64_t* value);
    VkResult signal(const VkSemaphoreSignalInfo* info);
    VkResult wait_semaphores(const VkSemaphoreWaitInfo* info, uint64_t timeout);
    VkResult wait_for_fences(const WaitCondition& condition, uint64_t timeout);
    VkResult fence_status(VkFence handle);

    VkResult submit(const Submission& submission, Arena& arena);
    // Stages a lone batch with no fence as a repeat, if it is one. conclude_repeat() then takes the driver's answer.
    template <class Info>
    bool stage_repeat(Call call, uint32_t queue, const Info& info) {
        const auto read = [&](const Run::Form& form, Run::Values& values) { return read_repeat(form, info, values); };
        if (!model_.repeat(call, queue, current_thread_id(), read)) return false;
        note_activity();
        return true;
    }
    VkResult conclude_repeat(VkResult result) noexcept {
        if (result == VK_SUCCESS) {
            model_.accept();
        } else {
            withdraw_repeat(result);
        }
        return result;
    }
    VkResult refuse_null_batches(Call call, uint32_t count);
    VkResult wait_queue_idle(uint32_t queue);
    VkResult wait_device_idle();
    void set_label(uint32_t queue, const char* name, bool opens);
    void end_label(uint32_t queue);

    void add_swapchain(VkSwapchainKHR handle, const VkSwapchainCreateInfoKHR& info) noexcept;
    void remove_swapchain(VkSwapchainKHR handle);
    bool may_acquire(const VkAcquireNextImageInfoKHR* info);
    VkResult acquire(const Acquisition& acquisition, const TimedCall& call, uint64_t timeout, const uint32_t* image);
    VkResult wait_for_present(VkSwapchainKHR swapchain, uint64_t present_id, const TimedCall& call, uint64_t timeout);
    bool may_sleep_for_latency(const LatencySleepInfo* info);

private:
    using Verdict = rules::Verdict;
    static constexpr VkResult refused = VK_ERROR_VALIDATION_FAILED_EXT;

    // Holds the model's lock, and collects what the rules find in operations that become ready meanwhile.
    class Judging {
    public:
        Judging(Tracker& tracker, Verdict& verdict) : tracker_(tracker), lock_(tracker.model_) {
            if (tracker.settings_.validation) tracker.verdict_ = &verdict;
        }
        Judging(const Judging&) = delete;
        Judging& operator=(const Judging&) = delete;
        ~Judging() { tracker_.verdict_ = nullptr; }

    private:
        Tracker& tracker_;
        std::lock_guard<Model> lock_;
    };

    void on_submitted(Operation& operation) override;
    void on_ready(Operation& operation) override;

    // Delivers the findings. False if the call must not go on.
    bool allows(Verdict& verdict) { return verdict.clean() || deliver(verdict); }
    [[gnu::cold]] bool deliver(Verdict& verdict) noexcept;

    // Updates the model after the driver has answered, when the call's result can no longer change.
    template <class Update>
    void record(const char* call, Update update) noexcept {
        Verdict verdict(call);
        try {
            const Judging judging(*this, verdict);
            update(verdict);
        } catch (const std::bad_alloc&) {
            // A message is lost. The model's own steps do not throw.
        }
        allows(verdict);
    }

    // Runs a call that may block, in sight of the watchdog and the trace. `observe` gets its result.
    template <class Block, class Observe>
    VkResult blocking(const diagnosis::Blockage& blockage, bool watched, Block block, Observe observe) {
        if (trace_) trace_wait(blockage);
        const size_t slot = watched && watchdog_ ? watchdog_->enter(blockage) : diagnosis::BlockedCalls::no_slot;
        VkResult result = VK_ERROR_OUT_OF_HOST_MEMORY;
        try {
            result = block();
        } catch (const std::bad_alloc&) {
            // The watchdog must still hear that the call is over.
        }
        if (watchdog_) watchdog_->leave(slot, blockage.call, result);
        observe(noting_loss(result));
        if (trace_) trace_wait_end(result);
        return result;
    }
    void trace_wait(const diagnosis::Blockage& blockage) noexcept;
    void trace_wait_end(VkResult result) noexcept;
    void trace_value(const Semaphore& timeline, uint64_t value, bool host_signal) noexcept;

    VkResult noting_loss(VkResult result) {
        if (result == VK_ERROR_DEVICE_LOST) on_device_lost(Severity::error, "The device is lost.");
        return result;
    }
    [[gnu::cold]] void on_device_lost(Severity severity, std::string_view cause) noexcept;
    void lose_device() noexcept;

    static std::shared_ptr<const CallStack> call_stack();
    Origin origin() const { return {remembered_thread_id(), settings_.backtraces ? call_stack() : nullptr}; }
    void note_activity() {
        if (watchdog_) watchdog_->note_activity();
    }
    void catch_up_with_outside() {
        if (model_.has_shared_timelines()) diagnosis::Reality(model_, driver_).catch_up_with_outside();
    }

    VkResult wait(const char* call, const WaitCondition& given, uint64_t timeout);
    void observe(const WaitCondition& condition, uint64_t reset_epoch);
    void observe_counter(Semaphore& timeline, uint64_t value);
    void set_changing(std::span<const VkFence> handles, bool changing);
    bool may_signal(Semaphore& timeline, uint64_t value);
    void add_fence(VkFence handle, const VkAllocationCallbacks* allocator, bool signalled, VkFlags exportable,
                   bool event);
    bool loses_device_at(const Submission& submission);
    bool stage(const Submission& submission, Verdict& verdict, Staging& staging, bool repeatable);
    [[gnu::cold]] void withdraw_repeat(VkResult result) noexcept;
    bool allows_deadlock(const HangReport& deadlock);
    void withdraw(Staging& staging) noexcept;
    void conclude(const Submission& submission, Staging& staging, VkResult result) noexcept;
    VkResult submit_watched(const Submission& submission, Staging& staging);
    void open_striped_semaphores(const Submission& submission);

    Instance& instance_;
    const Settings& settings_;
    Driver& driver_;
    const std::unique_ptr<TraceSink> trace_;
    const bool thorough_;  // Tracing or backtraces: no call may take its short cut.
    const bool opens_runs_;
    std::atomic<bool> lost_{false};
    Model model_;

    // Under the model's lock.
    Verdict* verdict_ = nullptr;
    diagnosis::DeadlockFinder deadlocks_;
    std::unique_ptr<HangReport> deadlock_;

    std::unique_ptr<diagnosis::Watchdog> watchdog_;
};

}  // namespace signalbox
