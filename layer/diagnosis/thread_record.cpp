#include "diagnosis/thread_record.h"

#include <algorithm>
#include <utility>

#include "os/thread_state.h"

namespace signalbox::diagnosis {
namespace {

constexpr uint32_t asks_in_a_sample = 4 * inline_wait_objects;

std::atomic<ThreadTable*> table{nullptr};
std::atomic<uint32_t> table_generation{0};

void forget_table_in_child() {
    if (table_generation == fork_generation()) return;
    table = nullptr;
    own_thread_record = nullptr;
}

template <class Visit>
void for_each_target(const WatchedDevice& device, const Blockage& blockage, Visit visit) {
    const WaitCondition* condition = blockage.condition;
    if (!condition) return visit(Target{&device, blockage.kind, blockage.subject, blockage.value});
    const Blockage::Kind kind = condition->on_fences() ? Blockage::Kind::fence : Blockage::Kind::timeline;
    for (uint32_t i = 0; i < condition->count; ++i)
        visit(Target{&device, kind, (*condition)[i].handle, (*condition)[i].value});
}

}  // namespace

ThreadTable& ThreadTable::get() {
    if (ThreadTable* existing = table) return *existing;
    [[maybe_unused]] static const bool hears_of_forks = (on_fork(nullptr, forget_table_in_child), true);
    const std::lock_guard lock(fork_safe_mutex());
    table_generation = fork_generation();
    if (!table) table = new ThreadTable;
    return *table;
}

// The record of a thread that has ended is taken over only when there is no other.
ThreadRecord& ThreadTable::enrol(uint32_t thread) noexcept {
    const std::lock_guard lock(mutex_);
    const std::span<ThreadRecord> used = records();
    auto found = std::ranges::find(used, thread, &ThreadRecord::thread);
    if (found == used.end() && used.size() == capacity)
        found = std::ranges::find_if_not(used, is_thread_alive, &ThreadRecord::thread);
    const auto index = static_cast<size_t>(found - used.begin());
    if (index == capacity) return unwatched_;
    records_[index].become(thread, (*targets_)[index]);
    used_.store(std::max(used.size(), index + 1), std::memory_order_release);
    return records_[index];
}

void ThreadTable::wake() noexcept {
    if (!wake_at_next_wait.load() || !wake_at_next_wait.exchange(false)) return;
    const std::lock_guard lock(alarm_mutex);
    alarm.notify_one();
}

ThreadRecord& ThreadRecord::enrol() noexcept {
    // A forked child may be calling on a device that it inherited.
    static ThreadRecord nowhere;
    ThreadTable* threads = table;
    return threads ? *static_cast<ThreadRecord*>(own_thread_record = &threads->enrol(remembered_thread_id())) : nowhere;
}

void ThreadRecord::become(uint32_t thread, Targets& room) noexcept {
    const std::lock_guard lock(mutex_);
    bump(work_);
    device_ = nullptr;
    asked_ = &room;
    follow_up_ = nullptr;
    stalled_ = false;
    wanted_asks_ = asks_in_a_sample;
    thread_.store(thread, std::memory_order_release);
}

void ThreadRecord::note_call(const Blockage& blockage) noexcept {
    blockage_ = blockage;
    call_targets_ = blockage.condition ? blockage.condition->count : 1;
    any_ = blockage.condition && blockage.condition->any;
}

void ThreadRecord::write_down(const WatchedDevice& device, const Blockage& blockage) noexcept {
    {
        const std::lock_guard lock(mutex_);
        if (device_) return;
        wanted_asks_.store(wanted_asks_.load(std::memory_order_relaxed) - 1, std::memory_order_relaxed);
        note_call(blockage);
        if (std::exchange(asked_after_work_, work()) != work()) asked_count_ = 0;
        for_each_target(device, blockage, [&](const Target& target) {
            const auto end = asked_->begin() + static_cast<ptrdiff_t>(asked_count_);
            if (end != asked_->end() && std::find(asked_->begin(), end, target) == end)
                (*asked_)[asked_count_++] = target;
        });
        if (stack_ && stack_->size == 0) capture_call_stack(*stack_);
    }
    table.load()->wake();
}

bool ThreadRecord::enter(const WatchedDevice& device, const Blockage& blockage, bool forever) noexcept {
    if (thread() == 0) return false;
    {
        const std::lock_guard lock(mutex_);
        if (device_) return false;
        device_ = &device;
        note_call(blockage);
        forever_ = forever;
        call_site_ = take_call_site();
    }
    table.load()->wake();
    return true;
}

void ThreadRecord::leave() noexcept {
    const std::lock_guard lock(mutex_);
    device_ = nullptr;
}

void ThreadRecord::take_sample(Sample& sample) {
    const std::lock_guard lock(mutex_);
    sample.targets.clear();
    sample = {work(), asks_.load(std::memory_order_relaxed), std::move(sample.targets), blockage_.call, call_targets_,
              any_};
    sample.in_call = device_ != nullptr;
    sample.forever = sample.in_call && forever_;
    if (sample.in_call)
        for_each_target(*device_, blockage_, [&](const Target& target) { sample.targets.push_back(target); });
    if (!sample.forever && asked_after_work_ == sample.work)
        std::copy_n(asked_->begin(), asked_count_, std::back_inserter(sample.targets));
    asked_count_ = 0;
    wanted_asks_.store(asks_in_a_sample, std::memory_order_relaxed);
}

void ThreadRecord::begin_stall(std::shared_ptr<FollowUp> follow_up, const char* call) {
    const std::lock_guard lock(mutex_);
    follow_up_ = std::move(follow_up);
    stalled_call_ = call;
    stalled_ = true;
}

std::pair<std::shared_ptr<FollowUp>, const char*> ThreadRecord::end_stall() noexcept {
    const std::lock_guard lock(mutex_);
    stalled_ = false;
    return {std::move(follow_up_), stalled_call_};
}

std::optional<StackImage> ThreadRecord::copy_blocked_stack() {
    const std::lock_guard lock(mutex_);
    if (!device_) return std::nullopt;
    return call_site_.code ? copy_stack(call_site_) : copy_sleeping_stack(thread()).value_or(StackImage());
}

void ThreadRecord::request_stack() {
    const std::lock_guard lock(mutex_);
    stack_ = std::make_unique<CallStack>();
    wanted_asks_.store(asks_in_a_sample, std::memory_order_relaxed);
}

std::optional<CallStack> ThreadRecord::requested_stack() {
    const std::lock_guard lock(mutex_);
    return stack_ && stack_->size > 0 ? std::optional(*std::exchange(stack_, nullptr)) : std::nullopt;
}

}  // namespace signalbox::diagnosis
