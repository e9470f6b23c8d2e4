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
    const Lock lock(mutex_);
    if (habit_ != Habit::unknown) return;
    if (query_began_ && time_blocked_ + (Clock::now() - *query_began_) >= proof_of_blocking) habit_ = Habit::blocks;
    if (query_began_ || !start_thread()) return;
    tested_ = fence;
    changed_.notify_all();
}

void StatusHabit::stop_testing(std::span<const VkFence> fences) {
    const Lock lock(mutex_);
    const auto is_tested = [&] { return std::ranges::find(fences, tested_.load()) != fences.end(); };
    // The fence is signalled unless the program is wrong, so the query is about to return.
    const Clock::time_point end = Clock::now() + std::chrono::seconds(1);
    while (is_tested() && query_began_ && changed_.wait_until(mutex_, end)) continue;
    if (is_tested()) tested_ = VK_NULL_HANDLE;
}

void StatusHabit::run() {
    Lock lock(mutex_);
    while (!stopping_) {
        VkFence fence = tested_;
        if (!fence) {
            changed_.wait(mutex_);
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
        changed_.notify_all();
    }
}

bool StatusHabit::start_thread() {
    if (!thread_.joinable() && !stopping_) thread_ = start_layer_thread("signalbox-query", [this] { run(); });
    return thread_.joinable();
}

bool StatusHabit::start() {
    const Lock lock(mutex_);
    return !can_learn_ || start_thread();
}

void StatusHabit::stop() {
    Lock lock(mutex_);
    stopping_ = true;
    changed_.notify_all();
    LayerThread thread = std::move(thread_);
    lock.unlock();
    if (thread.joinable()) thread.join();
}

}  // namespace signalbox
