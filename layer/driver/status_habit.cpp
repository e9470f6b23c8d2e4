#include "driver/status_habit.h"

#include <algorithm>

#include "os/threads.h"

namespace signalbox {
namespace {

// An answer that needed no waiting comes much sooner than this.
constexpr std::chrono::microseconds slow_answer(100);
// A busy machine can hold up any call, but hardly this much before one has found a fence unsignalled.
constexpr std::chrono::milliseconds proof_of_blocking(100);
// A driver may be prompt about some fences only, such as those whose work it has not passed to the kernel yet.
constexpr std::chrono::milliseconds cause_to_learn_again(10);
constexpr int tests_after_slow_answer = 16;

}  // namespace

VkResult StatusHabit::ask(VkFence fence) {
    if (blocks()) return wait_briefly(fence);
    if (!is_prompt()) return ask_while_learning(fence);
    const Clock::time_point began = Clock::now();
    const VkResult status = vk_.GetFenceStatus(vk_.device, fence);
    if (status == VK_SUCCESS && can_learn_ && Clock::now() - began > cause_to_learn_again) habit_ = Habit::unknown;
    return status;
}

VkResult StatusHabit::ask_while_learning(VkFence fence) {
    if (tests_due_ > 0) {
        --tests_due_;
        test_with(fence);
    }
    const Clock::time_point began = Clock::now();
    const VkResult status = wait_briefly(fence);
    if (status == VK_NOT_READY) test_with(fence);
    if (Clock::now() - began > slow_answer) tests_due_ = tests_after_slow_answer;
    return status;
}

VkResult StatusHabit::wait_briefly(VkFence fence) const {
    const VkResult result = vk_.WaitForFences(vk_.device, 1, &fence, VK_TRUE, brief_wait_ns);
    return result == VK_TIMEOUT ? VK_NOT_READY : result;
}

void StatusHabit::test_with(VkFence fence) {
    const Lock lock(thread_.mutex);
    if (habit_ != Habit::unknown) return;
    if (query_began_ && time_blocked_ + (Clock::now() - *query_began_) >= proof_of_blocking) habit_ = Habit::blocks;
    if (query_began_ || !thread_.start_once()) return;
    tested_ = fence;
    thread_.changed.notify_all();
}

void StatusHabit::stop_testing(std::span<const VkFence> fences) {
    const Lock lock(thread_.mutex);
    const auto is_tested = [&] { return std::ranges::find(fences, tested_.load()) != fences.end(); };
    // The fence is signalled unless the program is wrong, so the query is about to return.
    const Clock::time_point end = Clock::now() + std::chrono::seconds(1);
    while (is_tested() && query_began_ && thread_.changed.wait_until(thread_.mutex, end)) continue;
    if (is_tested()) tested_ = VK_NULL_HANDLE;
}

void StatusHabit::run() {
    Lock lock(thread_.mutex);
    while (!thread_.stopping()) {
        VkFence fence = tested_;
        if (!fence) {
            thread_.changed.wait(thread_.mutex);
            continue;
        }
        const LeaveToCallDown leave;
        if (!leave) return;
        const Clock::time_point began = query_began_.emplace(Clock::now());
        lock.unlock();
        const VkResult status = vk_.GetFenceStatus(vk_.device, fence);
        const Clock::duration taken = Clock::now() - began;
        lock.lock();
        query_began_.reset();
        tested_ = VK_NULL_HANDLE;
        if (status == VK_NOT_READY) {
            habit_ = Habit::prompt;
            time_blocked_ = {};
        } else if (status == VK_SUCCESS && taken > slow_answer && (time_blocked_ += taken) >= proof_of_blocking) {
            habit_ = Habit::blocks;
        }
        thread_.changed.notify_all();
    }
}

bool StatusHabit::start() {
    const Lock lock(thread_.mutex);
    return !can_learn_ || thread_.start_once();
}

}  // namespace signalbox
