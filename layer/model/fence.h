// A fence. It owns its use since the last reset, and whether the application has seen it signalled.
#pragma once

#include <atomic>

#include "api/transfer.h"
#include "model/catalogue.h"
#include "model/operation.h"
#include "model/timed_out.h"

namespace signalbox {

struct FailedCall {
    Call call = Call::submit;
    VkResult result = VK_SUCCESS;  // With which there is none.
    uint32_t thread = 0;
    uint64_t moment = 0;
    uint64_t fence_resets = 0;  // How many the device had had by then.
};

class Fence : public Record<Fence> {
public:
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_FENCE;

    // Counts the resets of a device's fences, so that a wait can tell whether it may have seen an earlier use.
    // Written under the lock. A wait acquires it, so that its question to the driver follows every reset that it
    // counts.
    using Resets = std::atomic<uint64_t>;

    struct Creation {
        bool signalled = false;
        bool event = false;  // A display or device event signals it.
        ExportRequest exports;
    };
    void start(const Creation& creation) noexcept;

    // The application knows that it is signalled. Needs no lock; a thread that reads true finds the work observed.
    bool seen() const { return seen_.load(std::memory_order_acquire); }

    // Needs no lock either. Relaxed: the application orders its submit before the call that asks.
    bool is_surely_unused(const ObservedClock& /*clock*/) const {
        return seen() || !was_submitted_.load(std::memory_order_relaxed);
    }
    // The number of its last reset among the device's; zero if there has been none.
    uint64_t last_reset() const { return last_reset_; }
    Operation* operation() const { return operation_.get(); }
    const Operation* use_before_reset() const { return use_before_reset_.get(); }
    // Or who created it.
    const Origin& reset_by() const { return reset_by_; }
    // The last call since then that was to signal it, if that failed.
    const FailedCall& failed_call() const { return failed_call_; }
    bool is_event() const { return event_; }
    const Sharing& sharing() const { return sharing_; }
    // Whether others have its present payload itself, and not a copy.
    bool is_shared() const { return sharing_.opened || (sharing_.temporary & ~fence_types.sync_fd) != 0; }

    void signal_by(Operation& operation) noexcept {
        timed_out.forget();
        was_submitted_.store(true, std::memory_order_relaxed);
        if (operation_ != &operation) displaced_ = std::exchange(operation_, &operation);
    }
    void withdraw(const Operation& operation) noexcept { restore(operation_, operation, displaced_); }
    void note_failed_call(const FailedCall& call) { failed_call_ = call; }
    void mark_seen() { seen_.store(true, std::memory_order_release); }
    void reset(const Origin& origin, Resets& resets) noexcept;

    void open() noexcept;
    void note_export(VkFlags type) { sharing_.exported |= type; }
    void import(VkFlags type, bool temporary, bool signalled) noexcept;

    void drop_links() noexcept;
    void clear() noexcept { reset_by_ = {}; }

    Object object{object_type};
    TimedOut timed_out;     // For its present use.
    bool changing = false;  // A thread is resetting it in the driver.

private:
    std::atomic<bool> seen_{false};
    std::atomic<bool> was_submitted_{false};  // Since its last reset.
    bool event_ = false;
    Sharing sharing_;
    Ref<Operation> operation_;
    Ref<Operation> use_before_reset_;
    Ref<Operation> displaced_;  // What `operation_` was before the last submit, should that be withdrawn.
    uint64_t last_reset_ = 0;
    Origin reset_by_;
    FailedCall failed_call_;
};

}  // namespace signalbox
