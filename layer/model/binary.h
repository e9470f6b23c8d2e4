// The state of a binary semaphore: which signals no wait has taken yet, and which wait came last.
#pragma once

#include "model/d3d12_signals.h"
#include "model/operation.h"

namespace signalbox {

class Binary {
public:
    // Signals with no wait yet. More than one only while the rest are held.
    const std::vector<Ref<Operation>>& unconsumed() const { return unconsumed_; }
    bool is_unconsumed(const Operation& signal) const {
        return std::ranges::count(unconsumed_, &signal, &Ref<Operation>::get) > 0;
    }
    const Operation* last_wait() const { return last_wait_.get(); }
    // A sync-fd export took the last signal.
    bool exported_last() const { return exported_last_; }
    // The last attempt to signal it was an acquire that failed so.
    VkResult failed_acquire() const { return failed_acquire_; }
    // Who made that export or that acquire.
    const Origin& emptied_by() const { return emptied_by_; }

    void note_failed_acquire(VkResult result, const Origin& origin) {
        failed_acquire_ = result;
        emptied_by_ = origin;
    }
    // So that an acquire's signal can be recorded without failing.
    void make_room_for_signal() { unconsumed_.reserve(1); }
    // Signalling twice, which has been reported, leaves a semaphore signalled once.
    void merge_ready_signals() noexcept {
        if (unconsumed_.size() > 1) drop_surplus_signals();
    }

    D3d12Signals d3d12_signals;  // Of the permanent payload.

protected:
    void add_binary_wait(Operation& operation, Use& wait, Sharing& sharing);
    void add_binary_signal(Operation& operation, Use& signal, const Sharing& sharing);
    void accept_binary_signal() {
        failed_acquire_ = VK_SUCCESS;
        exported_last_ = false;
    }
    void withdraw_binary_wait(const Operation& operation, Use& wait, Sharing& sharing) noexcept;
    void withdraw_binary_signal(const Operation& operation) noexcept { std::erase(unconsumed_, &operation); }

    // Makes `signal`, which may be null, the only one.
    void replace_signals(Operation* signal) noexcept;
    Ref<Operation> export_signal(const Origin& origin) noexcept;
    void drop_binary_links() noexcept;

private:
    void drop_surplus_signals() noexcept;

    std::vector<Ref<Operation>> unconsumed_;
    Ref<Operation> last_wait_;
    bool exported_last_ = false;
    VkResult failed_acquire_ = VK_SUCCESS;
    Origin emptied_by_;
};

}  // namespace signalbox
