#include "diagnosis/watch.h"

#include "diagnosis/state.h"
#include "os/sandbox.h"

namespace signalbox::diagnosis {
namespace {

constexpr uint32_t longest_tick_ms = 500;
constexpr uint32_t ticks_to_a_look = 10;

thread_local bool is_watchdog = false;

Watch* process_watch SIGNALBOX_GUARDED_BY(fork_safe_mutex()) = nullptr;
uint32_t watch_generation SIGNALBOX_GUARDED_BY(fork_safe_mutex()) = 0;

}  // namespace

Watch& Watch::get() {
    ThreadTable::get();
    const Lock lock(fork_safe_mutex());
    if (!process_watch || watch_generation != fork_generation()) process_watch = new Watch;
    watch_generation = fork_generation();
    return *process_watch;
}

Watch* Watch::existing() {
    const Lock lock(fork_safe_mutex());
    return watch_generation == fork_generation() ? process_watch : nullptr;
}

void Watch::set_tick() {
    uint32_t tick_ms = longest_tick_ms;
    for (const WatchedDevice* device : devices_) {
        if (const uint32_t period = device->settings.stall_ms) tick_ms = std::clamp<uint32_t>(period / 10, 1, tick_ms);
    }
    const Lock lock(table_.alarm_mutex);
    tick_ms_ = tick_ms;
    table_.alarm.notify_all();
}

void Watch::open_port() noexcept try {
    EnquiryPort& port = port_.emplace();
    enquiry_thread_ = start_layer_thread("signalbox-ask", [this, &port] {
        port.serve([this](const EnquiryPort::SendReceipt& send_receipt) { return answer_enquiry(send_receipt); });
    });
    if (!enquiry_thread_.joinable()) port_.reset();
} catch (const std::bad_alloc&) {
    // The program cannot be inspected.
}

bool Watch::add(WatchedDevice& device) {
    const Lock threads_lock(threads_mutex_);
    {
        const Lock lock(mutex_);
        devices_.push_back(&device);
        set_tick();
    }
    if (!port_ && !is_sandboxed()) open_port();
    if (device.settings.stall_ms == 0) return true;
    if (!watchdog_thread_.joinable())
        watchdog_thread_ = start_layer_thread("signalbox-watch", [this] { run_watchdog(); });
    return watchdog_thread_.joinable();
}

void Watch::leave_driver_alone(WatchedDevice& device) {
    const Lock lock(mutex_);
    std::erase(devices_to_lose_, &device);
    // A callback may call exit(), whose handlers destroy the device. That never returns to the watchdog.
    while (!is_watchdog && std::ranges::count(devices_in_use_, &device) != 0) released_.wait(mutex_);
}

void Watch::remove(WatchedDevice& device) {
    {
        const Lock lock(mutex_);
        std::erase(devices_, &device);
        watchdog_.waiters.forget(device);
    }
    leave_driver_alone(device);
    if (!is_watchdog) stop_idle_threads();
}

void Watch::finish_with(const Reporter& reporter) {
    if (is_watchdog) return;
    {
        const Lock lock(mutex_);
        while (std::ranges::count(reporters_in_use_, &reporter) != 0) released_.wait(mutex_);
    }
    stop_idle_threads();
}

// While the watchdog may be inside a callback, this is left to finish_with().
void Watch::stop_idle_threads() {
    const Lock threads_lock(threads_mutex_);
    {
        const Lock lock(mutex_);
        set_tick();
        if (!devices_.empty() || !reporters_in_use_.empty()) return;
    }
    const auto set_stopping = [&](bool stopping) {
        const Lock lock(table_.alarm_mutex);
        stopping_ = stopping;
        ticks_owed_.reset();
        table_.alarm.notify_all();
    };
    set_stopping(true);
    if (port_) port_->close();
    if (watchdog_thread_.joinable()) watchdog_thread_.join();
    if (enquiry_thread_.joinable()) enquiry_thread_.join();
    port_.reset();
    set_stopping(false);
}

template <class Work>
void Watch::run_unlocked(Work work) noexcept {
    mutex_.unlock();
    try {
        work();
    } catch (const std::exception&) {
        // A message is lost.
    }
    mutex_.lock();
    devices_in_use_.clear();
    released_.notify_all();
}

void Watch::deliver(Alert& alert) noexcept {
    devices_to_lose_ = std::move(alert.to_lose);
    run_unlocked([&] { alert.describe_losses(); });
    run_unlocked([&] { alert.send(); });
    reporters_in_use_.clear();
    devices_in_use_.swap(devices_to_lose_);
    run_unlocked([losing = std::span(devices_in_use_)] {
        for (WatchedDevice* device : losing) {
            if (!device->loss.happened) device->loss.bring_about();
        }
    });
}

// False if nobody waits.
bool Watch::tick(uint64_t elapsed_ms, bool was_paused, bool has_slept) {
    const Lock lock(mutex_);
    if (was_paused) watchdog_.note_pause();
    Alert alert = watchdog_.tick(devices_, elapsed_ms);
    ticks_since_look_ = has_slept ? ticks_to_a_look : ticks_since_look_ + 1;
    if (ticks_since_look_ >= ticks_to_a_look && alert.is_empty()) {
        ticks_since_look_ = 0;
        watchdog_.look_for_mutex_deadlock(devices_, alert);
    }
    if (alert.is_empty()) return watchdog_.waiters.any();
    std::tie(reporters_in_use_, devices_in_use_) = std::pair(alert.reporters(), alert.lost);
    deliver(alert);
    return true;
}

void Watch::advance(uint32_t milliseconds) {
    {
        const Lock threads_lock(threads_mutex_);
        if (!watchdog_thread_.joinable()) return;
    }
    const Lock lock(table_.alarm_mutex);
    ticks_owed_ = ticks_owed_.value_or(0) + (uint64_t{milliseconds} + tick_ms_ - 1) / tick_ms_;
    table_.alarm.notify_all();
    while (ticks_owed_.value_or(0) > 0) table_.alarm.wait(table_.alarm_mutex);
}

Watch::Wake Watch::await_tick() {
    using Clock = std::chrono::steady_clock;
    const uint32_t tick_ms = tick_ms_;
    const Clock::time_point due = Clock::now() + std::chrono::milliseconds(tick_ms);
    while (!stopping_ && tick_ms_ >= tick_ms) {
        if (ticks_owed_.value_or(0) > 0) return Wake::on_time;
        if (ticks_owed_) {
            table_.alarm.wait(table_.alarm_mutex);
        } else if (!table_.alarm.wait_until(table_.alarm_mutex, due) && !ticks_owed_) {
            return Clock::now() - due > std::chrono::milliseconds(tick_ms + 250) ? Wake::after_pause : Wake::on_time;
        }
    }
    return Wake::early;
}

void Watch::run_watchdog() {
    is_watchdog = true;
    Lock lock(table_.alarm_mutex);
    for (bool has_slept = false; !stopping_;) {
        const Wake wake = await_tick();
        if (wake == Wake::early) continue;
        const uint32_t tick_ms = tick_ms_;
        const bool is_owed = ticks_owed_.has_value();
        lock.unlock();
        table_.wake_at_next_wait = true;
        try {
            const LeaveToCallDown leave;
            // During exit it sleeps on: a thread that ends unjoined is a leak to the application's sanitizer.
            if (leave && tick(tick_ms, wake == Wake::after_pause, has_slept)) table_.wake_at_next_wait = false;
        } catch (const std::exception&) {
            table_.wake_at_next_wait = false;  // Short of memory; the next tick tries again.
        }
        lock.lock();
        if (is_owed && ticks_owed_ && --*ticks_owed_ == 0) table_.alarm.notify_all();
        // While no thread waits in Vulkan, it wakes only to look for a deadlock of mutexes.
        const auto next_look = std::chrono::steady_clock::now() + std::chrono::milliseconds(ticks_to_a_look * tick_ms);
        has_slept = false;
        while (!stopping_ && !ticks_owed_ && table_.wake_at_next_wait && !has_slept)
            has_slept = !table_.alarm.wait_until(table_.alarm_mutex, next_look);
    }
    is_watchdog = false;
}

// Only several samples can show that a thread polls.
std::string Watch::answer_enquiry(const EnquiryPort::SendReceipt& send_receipt) {
    Lock lock(mutex_);
    watchdog_.waiters.update_threads(devices_, 0);
    std::map<uint32_t, std::pair<uint64_t, uint64_t>> work_and_asks;
    for (const User& user : watchdog_.waiters.users()) work_and_asks[user.thread] = {user.work, user.asks};
    lock.unlock();
    for (int sample = 0; sample < 2; ++sample) {
        std::this_thread::sleep_for(std::chrono::milliseconds(80));
        const Lock again(mutex_);
        watchdog_.waiters.update_threads(devices_, 0);
    }
    lock.lock();

    std::vector<Waiter*> waiters = watchdog_.waiters.all();
    const std::span<const User> users = watchdog_.waiters.users();
    std::set<uint32_t> working;
    std::set<uint32_t> asking;
    for (const User& user : users) {
        if (user.work != work_and_asks[user.thread].first) working.insert(user.thread);
        if (user.asks != work_and_asks[user.thread].second) asking.insert(user.thread);
    }
    std::erase_if(waiters, [&](const Waiter* waiter) {
        return !waiter->in_call && !waiter->reported && (!asking.contains(waiter->thread) || !waiter->polls());
    });
    ThreadSnapshot threads(waiters, watchdog_.waiters.users());
    std::optional<LeaveToCallDown> leave(std::in_place);
    if (!*leave || devices_.empty()) return {};
    HangReport report = describe_state(devices_, waiters, working, threads);
    const std::string device_name = devices_.front()->model.traits.name;
    lock.unlock();
    leave.reset();
    send_receipt();
    threads.add_stacks(report, SIZE_MAX);
    return to_json(report, device_name);
}

}  // namespace signalbox::diagnosis
