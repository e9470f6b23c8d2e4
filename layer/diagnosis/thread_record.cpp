#include "diagnosis/thread_record.h"

#include <algorithm>
#include <set>
#include <utility>

#include "os/thread_state.h"

namespace signalbox::diagnosis {
namespace {

constexpr size_t largest_ask_room = 65536;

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
    const Lock lock(fork_safe_mutex());
    table_generation = fork_generation();
    if (!table) table = new ThreadTable;
    return *table;
}

ThreadRecord* ThreadTable::find_record_of_ended_thread() {
    ThreadRecord* found = nullptr;
    for_each([&](ThreadRecord& record) {
        if (!found && !is_thread_alive(record.thread())) found = &record;
    });
    return found;
}

// The record of a thread that has ended is taken over only when the table would otherwise grow.
ThreadRecord& ThreadTable::enrol(uint32_t thread) noexcept try {
    const Lock lock(mutex_);
    ThreadRecord* reused = nullptr;
    for_each([&](ThreadRecord& record) {
        if (record.thread() == thread) reused = &record;
    });
    const size_t used = used_.load(std::memory_order_relaxed);
    if (!reused && used == capacity_) reused = find_record_of_ended_thread();
    if (reused) {
        reused->become(thread, {});
        return *reused;
    }
    if (used == capacity_) {
        last_block_ = (last_block_->next = std::make_unique<Block>()).get();
        capacity_ += block_size;
    }
    ThreadRecord& record = last_block_->records[used % block_size];
    record.become(thread, (*last_block_->ask_rooms)[used % block_size]);
    used_.store(used + 1, std::memory_order_release);
    return record;
} catch (const std::bad_alloc&) {
    has_unwatched_threads_ = true;
    return unwatched_;
}

void ThreadTable::wake() noexcept {
    if (!wake_at_next_wait.load() || !wake_at_next_wait.exchange(false)) return;
    const Lock lock(alarm_mutex);
    alarm.notify_all();
}

ThreadRecord& ThreadRecord::enrol() noexcept {
    // A forked child may be calling on a device that it inherited.
    static ThreadRecord nowhere;
    ThreadTable* threads = table;
    return threads ? *static_cast<ThreadRecord*>(own_thread_record = &threads->enrol(remembered_thread_id())) : nowhere;
}

// A record that has been used before keeps its room.
void ThreadRecord::become(uint32_t thread, std::span<Target> room) noexcept {
    const Lock lock(mutex_);
    bump(work_);
    device_ = nullptr;
    if (!room.empty()) ask_room_ = room;
    follow_up_ = nullptr;
    stalled_ = false;
    want_asks();
    thread_.store(thread, std::memory_order_release);
}

void ThreadRecord::want_asks() noexcept {
    wanted_asks_.store(static_cast<uint32_t>(4 * ask_room_.size()), std::memory_order_relaxed);
}

void ThreadRecord::note_call(const Blockage& blockage) noexcept {
    blockage_ = blockage;
    call_targets_ = blockage.condition ? blockage.condition->count : 1;
    any_ = blockage.condition && blockage.condition->any;
}

void ThreadRecord::write_down(const WatchedDevice& device, const Blockage& blockage) noexcept {
    {
        const Lock lock(mutex_);
        if (device_) return;
        wanted_asks_.store(wanted_asks_.load(std::memory_order_relaxed) - 1, std::memory_order_relaxed);
        note_call(blockage);
        if (std::exchange(asked_after_work_, work()) != work())
            std::tie(asked_count_, has_asked_more_) = std::pair(0, false);
        for_each_target(device, blockage, [&](const Target& target) {
            mutex_.assume_held();
            // Beyond the first few, looking for repeats is left to the watchdog.
            const std::span<Target> first = ask_room_.first(std::min<size_t>(asked_count_, inline_wait_objects));
            if (has_asked_more_ || std::ranges::find(first, target) != first.end()) return;
            has_asked_more_ = asked_count_ == ask_room_.size();
            if (!has_asked_more_) ask_room_[asked_count_++] = target;
        });
        if (std::exchange(wants_stack_, false)) stack_ = Stack::here();
        if (has_asked_more_) wanted_asks_.store(0, std::memory_order_relaxed);
    }
    table.load()->wake();
}

bool ThreadRecord::enter(const WatchedDevice& device, const Blockage& blockage, bool forever) noexcept {
    if (thread() == 0) return false;
    {
        const Lock lock(mutex_);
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
    const Lock lock(mutex_);
    device_ = nullptr;
}

void ThreadRecord::take_sample(Sample& sample) {
    const Lock lock(mutex_);
    sample.targets.clear();
    sample = {work(), asks_.load(std::memory_order_relaxed), std::move(sample.targets), blockage_.call, call_targets_,
              any_};
    sample.in_call = device_ != nullptr;
    sample.forever = sample.in_call && forever_;
    if (sample.in_call)
        for_each_target(*device_, blockage_, [&](const Target& target) { sample.targets.push_back(target); });
    if (!sample.forever && asked_after_work_ == sample.work) sample.is_partial = !take_asks(sample);
    asked_count_ = 0;
    has_asked_more_ = false;
    want_asks();
}

// False if some may be missing. A full room is taken to have them all if it holds the thread's round of asks twice.
bool ThreadRecord::take_asks(Sample& sample) {
    const std::span<Target> asked = ask_room_.first(asked_count_);
    sample.targets.insert(sample.targets.end(), asked.begin(), asked.end());
    if (!has_asked_more_ || 2 * std::set<Target>(asked.begin(), asked.end()).size() <= asked.size()) return true;
    if (asked.size() < largest_ask_room) {
        larger_ask_room_.resize(std::min(std::max(4 * asked.size(), 4 * call_targets_), largest_ask_room));
        ask_room_ = larger_ask_room_;
    }
    return false;
}

void ThreadRecord::begin_stall(std::shared_ptr<FollowUp> follow_up, const char* call) {
    const Lock lock(mutex_);
    follow_up_ = std::move(follow_up);
    stalled_call_ = call;
    stalled_ = true;
}

std::pair<std::shared_ptr<FollowUp>, const char*> ThreadRecord::end_stall() noexcept {
    const Lock lock(mutex_);
    stalled_ = false;
    return {std::move(follow_up_), stalled_call_};
}

std::optional<Stack> ThreadRecord::blocked_stack() {
    const Lock lock(mutex_);
    if (!device_) return std::nullopt;
    return call_site_.code ? stack_from(call_site_) : stack_of_sleeper(thread());
}

void ThreadRecord::request_stack() {
    const Lock lock(mutex_);
    wants_stack_ = true;
    want_asks();
}

std::optional<Stack> ThreadRecord::requested_stack() {
    const Lock lock(mutex_);
    return wants_stack_ ? std::nullopt : std::optional(stack_);
}

}  // namespace signalbox::diagnosis
