// Learns whether vkGetFenceStatus blocks on this driver, and asks about fences in a way that does not.
//
// On Adreno a status query can last until the fence's work has ended, and so can any wait of under a millisecond. A
// longer wait keeps to its timeout. No property announces this, so the layer has to try:
//
// - Until it knows, it asks by waiting for two milliseconds. That is exact, and free if the fence is signalled.
// - When such a wait takes time, a thread of the layer makes the real query, where blocking does no harm.
// - One VK_NOT_READY shows that queries are prompt. If they have taken 100 ms in all without one, they block.
#pragma once

#include <atomic>
#include <chrono>
#include <optional>
#include <span>

#include "driver/dispatch.h"
#include "driver/helper_thread.h"
#include "support/deadline.h"

namespace signalbox {

class StatusHabit {
public:
    // The shortest timeout that every driver keeps to.
    static constexpr uint64_t brief_wait_ns = 2 * millisecond_ns;

    // `waits_are_unreliable` is DeviceTraits::unreliable_fences. That driver's queries are prompt.
    StatusHabit(const DeviceDispatch& vk, bool waits_are_unreliable)
        : vk_(vk), can_learn_(!waits_are_unreliable), habit_(can_learn_ ? Habit::unknown : Habit::prompt) {}

    // Starts the thread now. Otherwise it starts when it is first needed.
    bool start();
    void stop() { thread_.stop(); }

    // Relaxed: the habit guards no data, and an outdated one only chooses a slower way of asking.
    bool is_prompt() const { return habit_.load(std::memory_order_relaxed) == Habit::prompt; }
    bool blocks() const { return habit_.load(std::memory_order_relaxed) == Habit::blocks; }

    // The status of a fence that has been submitted. Once blocks() is true, this takes the whole brief wait if the
    // fence is unsignalled, so callers then leave the asking to a thread of the layer.
    VkResult ask(VkFence fence);

    // Call this before resetting, replacing or destroying fences that may have been asked about.
    void forget(std::span<const VkFence> fences) {
        if (tested_.load()) stop_testing(fences);
    }

private:
    enum class Habit { unknown, prompt, blocks };
    using Clock = std::chrono::steady_clock;

    VkResult ask_while_learning(VkFence fence);
    VkResult wait_briefly(VkFence fence) const;
    void test_with(VkFence fence);
    void stop_testing(std::span<const VkFence> fences);
    void run();

    const DeviceDispatch& vk_;
    const bool can_learn_;
    std::atomic<Habit> habit_;
    std::atomic<int> tests_due_{0};  // So many of the next fences go to the thread, since a recent one was unsignalled.
    std::atomic<VkFence> tested_{VK_NULL_HANDLE};  // The fence that the thread has been given. Written under the mutex.

    HelperThread thread_{"signalbox-query", [this] { run(); }};
    std::optional<Clock::time_point> query_began_
        SIGNALBOX_GUARDED_BY(thread_.mutex);  // While the thread is in the driver.
    Clock::duration time_blocked_ SIGNALBOX_GUARDED_BY(thread_.mutex){};
};

}  // namespace signalbox
