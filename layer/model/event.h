// An event. It owns its last uses by submitted commands, and the last change of its state.
#pragma once

#include <atomic>

#include "model/last_uses.h"

namespace signalbox {

class Event : public Pooled<Event> {
public:
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_EVENT;

    struct Wait : Step {
        bool second_version = false;  // vkCmdWaitEvents2
    };
    // The last set or reset that was made or submitted. With neither a step nor a thread, there has been none.
    struct Change {
        bool sets = false;
        Step step;
        Origin host;
    };

    const LastUses<>& uses() const { return uses_; }
    const LastUses<Wait>& waits() const { return waits_; }
    const Change& last_change() const { return last_change_; }

    void add_wait(const Step& step, bool second_version) {
        uses_.add(step);
        waits_.add({step, second_version});
    }
    void change_by_command(const Step& step, bool sets) {
        uses_.add(step);
        last_change_ = {sets, step, {}};
        awaited_.store(sets ? VK_EVENT_SET : VK_EVENT_RESET, std::memory_order_relaxed);
    }
    void change_by_host(const Origin& origin, bool sets) noexcept {
        last_change_ = {sets, {}, origin};
        stop_awaiting();
    }

    // Whether this status would show that the last change has run. Without the lock it is a hint, for programs that
    // poll.
    bool awaits(VkResult status) const { return awaited_.load(std::memory_order_relaxed) == status; }
    void stop_awaiting() noexcept { awaited_.store(VK_RESULT_MAX_ENUM, std::memory_order_relaxed); }

    void drop_links() noexcept {
        uses_.clear();
        waits_.clear();
        change_by_host({}, false);
    }
    void clear() noexcept {}

    Object object{object_type};

private:
    LastUses<> uses_;
    LastUses<Wait> waits_;
    Change last_change_;
    std::atomic<VkResult> awaited_{VK_RESULT_MAX_ENUM};
};

}  // namespace signalbox
