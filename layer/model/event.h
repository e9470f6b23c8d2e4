// An event. It owns its last uses by submitted commands, the last change of its state, and the first submitted wait
// that no set meets.
#pragma once

#include <atomic>

#include "model/last_uses.h"
#include "model/observed.h"

namespace signalbox {

class Event : public Pooled<Event> {
public:
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_EVENT;

    struct Wait : Step {
        bool second_version = false;  // vkCmdWaitEvents2
        bool set_by_own_batch = false;
    };
    // The last set or reset that was made or submitted. With neither a step nor a thread, there has been none.
    struct Change {
        bool sets = false;
        Step step;
        Origin host;
    };

    // Its step has no operation if there is none. It may have finished after all.
    struct UnmetWait {
        Step step;
        Change after;
    };

    bool is_set_by_host() const { return last_change_.sets && !last_change_.step.operation; }
    const UnmetWait& unmet_wait() const { return unmet_wait_; }
    const LastUses<>& uses() const { return uses_; }
    const LastUses<Wait>& waits() const { return waits_; }
    const Change& last_change() const { return last_change_; }

    void add_wait(const Step& step, bool second_version, const Observed& observed) {
        const Operation* changer = last_change_.step.operation.get();
        uses_.add(step);
        waits_.add({step, second_version, last_change_.sets && changer == step.operation.get()});
        // A reset on another queue may come before the set, whichever was submitted first.
        const bool is_ordered = !changer || changer->lane == step.operation->lane || observed.finished(*changer);
        const bool is_unset = changer && changer->withdrawn ? last_change_.sets : !last_change_.sets && is_ordered;
        if (is_unset && (!unmet_wait_.step.operation || observed.finished(*unmet_wait_.step.operation)))
            unmet_wait_ = {step, last_change_};
    }
    void change_by_command(const Step& step, bool sets) {
        uses_.add(step);
        const Operation* waiter = unmet_wait_.step.operation.get();
        if (sets && waiter && waiter->lane != step.operation->lane) unmet_wait_ = {};
        last_change_ = {sets, step, {}};
        awaited_.store(sets ? VK_EVENT_SET : VK_EVENT_RESET, std::memory_order_relaxed);
    }
    void change_by_host(const Origin& origin, bool sets) noexcept {
        last_change_ = {sets, {}, origin};
        if (sets) unmet_wait_ = {};
        stop_awaiting();
    }

    // Whether this status would show that the last change has run. Without the lock it is a hint, for programs that
    // poll. Relaxed: a status that the driver gives for a change comes after that submit, and so after this store.
    bool awaits(VkResult status) const { return awaited_.load(std::memory_order_relaxed) == status; }
    void stop_awaiting() noexcept { awaited_.store(VK_RESULT_MAX_ENUM, std::memory_order_relaxed); }

    void drop_links() noexcept {
        uses_.clear();
        waits_.clear();
        unmet_wait_ = {};
        change_by_host({}, false);
    }
    void clear() noexcept {}

    Object object{object_type};

private:
    LastUses<> uses_;
    LastUses<Wait> waits_;
    Change last_change_;
    UnmetWait unmet_wait_;
    std::atomic<VkResult> awaited_{VK_RESULT_MAX_ENUM};
};

}  // namespace signalbox
