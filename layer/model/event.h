// An event: the submitted commands that last used it, its last set or reset, and the first submitted wait that no set
// will end. Under the model's lock, except where it says otherwise.
#pragma once

#include <atomic>
#include <optional>

#include "model/observed.h"
#include "model/submitted_command.h"

namespace signalbox {

class Event : public Record<Event> {
public:
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_EVENT;

    struct Wait : SubmittedCommand {
        bool second_version = false;  // vkCmdWaitEvents2
        bool set_by_own_batch = false;
    };
    // The last set or reset that was made or submitted. With neither a command nor a thread, there has been none.
    struct Change {
        bool sets = false;
        SubmittedCommand command;
        Origin host;
        Ref<Operation> failed_set;  // A later submit that was to set the event, and failed.
    };
    // The command has no operation if there is no such wait. It may have finished after all.
    struct WaitWithoutSet {
        SubmittedCommand command;
        Change after;
    };
    // What a submitted command has replaced, for undo().
    struct Replaced {
        SubmittedCommand use;
        std::optional<Wait> wait;  // Only for a wait.
        Change change;
        WaitWithoutSet wait_without_set;
        VkResult awaited = VK_RESULT_MAX_ENUM;
    };

    bool is_set_by_host() const { return last_change_.sets && !last_change_.command.operation; }
    const WaitWithoutSet& wait_without_set() const { return wait_without_set_; }
    const LastOnEachLane<>& uses() const { return uses_; }
    const LastOnEachLane<Wait>& waits() const { return waits_; }
    const Change& last_change() const { return last_change_; }

    void add_wait(const SubmittedCommand& command, bool second_version, const Observed& observed, Replaced& replaced);
    void change_by_command(const SubmittedCommand& command, bool sets, Replaced& replaced);
    // The operation's call has failed. Undo its commands last to first.
    void undo(Operation& operation, Replaced& replaced) noexcept;
    void change_by_host(const Origin& origin, bool sets) noexcept;

    // Whether this status would show that the last change has run. Without the lock it is a hint, for programs that
    // poll. Relaxed: a status that the driver gives for a change comes after that submit, and so after this store.
    bool awaits(VkResult status) const { return awaited_.load(std::memory_order_relaxed) == status; }
    void stop_awaiting() noexcept { awaited_.store(VK_RESULT_MAX_ENUM, std::memory_order_relaxed); }

    // Needs no lock.
    bool is_surely_unused(const ObservedClock& clock) const { return object.last_uses.all_observed(clock); }

    void drop_links() noexcept;
    void clear() noexcept {}

    Object object{object_type};
    bool is_device_only = false;

private:
    void add_use(const SubmittedCommand& command, Replaced& replaced);

    LastOnEachLane<> uses_;
    LastOnEachLane<Wait> waits_;
    Change last_change_;
    WaitWithoutSet wait_without_set_;
    std::atomic<VkResult> awaited_{VK_RESULT_MAX_ENUM};
};

}  // namespace signalbox
