#include "diagnosis/watch.h"

#include "diagnosis/state.h"

namespace signalbox::diagnosis {
namespace {

using std::chrono::milliseconds;

constexpr uint32_t longest_tick_ms = 500;

thread_local bool is_watchdog = false;

}  // namespace

Watch& Watch::get() {
    static Watch* watch = nullptr;
    static uint32_t generation = 0;
    ThreadTable::get();
    const std::lock_guard lock(fork_safe_mutex());
    if (!watch || generation != fork_generation()) watch = new Watch;
    generation = fork_generation();
    return *watch;
}

void Watch::set_tick() {
    uint32_t tick_ms = longest_tick_ms;
    for (const WatchedDevice* device : devices_) {
        if (const uint32_t period = device->settings.stall_ms) tick_ms = std::clamp<uint32_t>(period / 10, 1, tick_ms);
    }
    ThreadTable& table = ThreadTable::get();
    const std::lock_guard lock(table.alarm_mutex);
    tick_ms_ = tick_ms;
    table.alarm.notify_one();
}

void Watch::open_port() noexcept try {
    port_.emplace();
    enquiry_thread_ = start_layer_thread("signalbox-ask", [this] {
        port_->serve([this](const EnquiryPort::SendReceipt& send_receipt) { return answer_enquiry(send_receipt); });
    });
    if (!enquiry_thread_.joinable()) port_.reset();
} catch (const std::bad_alloc&) {
    // The program cannot be inspected.
}

bool Watch::add(WatchedDevice& device) {
    const std::lock_guard threads_lock(threads_mutex_);
    {
        const std::lock_guard lock(mutex_);
        devices_.push_back(&device);
        set_tick();
    }
    if (!port_) open_port();
    if (device.settings.stall_ms == 0) return true;
    if (!watchdog_thread_.joinable())
        watchdog_thread_ = start_layer_thread("signalbox-watch", [this] { run_watchdog(); });
    return watchdog_thread_.joinable();
}

void Watch::remove(WatchedDevice& device) {
    {
        std::unique_lock lock(mutex_);
        std::erase(devices_, &device);
        watchdog_.waiters.forget(device);
        // A callback may call exit(), whose handlers destroy the device. That never returns to the watchdog.
        if (is_watchdog) return;
        delivered_.wait(lock, [&] { return std::ranges::count(in_delivery_, &device) == 0; });
    }
    const std::lock_guard threads_lock(threads_mutex_);
    std::unique_lock lock(mutex_);
    set_tick();
    if (!devices_.empty()) return;
    lock.unlock();
    stop_threads();
}

void Watch::stop_threads() {
    ThreadTable& table = ThreadTable::get();
    const auto set_stopping = [&](bool stopping) {
        const std::lock_guard lock(table.alarm_mutex);
        stopping_ = stopping;
        table.alarm.notify_one();
    };
    set_stopping(true);
    if (port_) port_->close();
    for (LayerThread* thread : {&watchdog_thread_, &enquiry_thread_}) {
        if (thread->joinable()) thread->join();
    }
    port_.reset();
    set_stopping(false);
}

// False if nobody waits.
bool Watch::tick(uint64_t elapsed_ms, bool was_paused) {
    std::unique_lock lock(mutex_);
    if (was_paused) watchdog_.note_pause();
    Alert alert = watchdog_.tick(devices_, elapsed_ms);
    const bool has_waiters = watchdog_.waiters.any();
    if (alert.devices().empty()) return has_waiters;

    in_delivery_.assign(alert.devices().begin(), alert.devices().end());
    lock.unlock();
    try {
        alert.deliver();
    } catch (const std::exception&) {
        // A message is lost.
    }
    lock.lock();
    in_delivery_.clear();
    delivered_.notify_all();
    return true;
}

void Watch::run_watchdog() {
    is_watchdog = true;
    ThreadTable& table = ThreadTable::get();
    std::unique_lock lock(table.alarm_mutex);
    while (!stopping_) {
        const uint32_t tick_ms = tick_ms_;
        const auto before = std::chrono::steady_clock::now();
        if (table.alarm.wait_for(lock, milliseconds(tick_ms), [&] { return stopping_ || tick_ms_ < tick_ms; }))
            continue;
        const bool was_paused = std::chrono::steady_clock::now() - before > milliseconds(2 * tick_ms + 250);
        lock.unlock();
        table.wake_at_next_wait = true;
        try {
            const LeaveToCallDown leave;
            // During exit it sleeps on: a thread that ends unjoined is a leak to the application's sanitizer.
            if (leave && tick(tick_ms, was_paused)) table.wake_at_next_wait = false;
        } catch (const std::exception&) {
            table.wake_at_next_wait = false;  // Short of memory; the next tick tries again.
        }
        lock.lock();
        table.alarm.wait(lock, [&] { return stopping_ || !table.wake_at_next_wait; });
    }
    is_watchdog = false;
}

// Only several samples can show that a thread polls.
std::string Watch::answer_enquiry(const EnquiryPort::SendReceipt& send_receipt) {
    std::unique_lock lock(mutex_);
    std::vector<std::pair<uint32_t, uint64_t>> asks_before;
    watchdog_.waiters.update_threads(devices_, 0);
    for (const User& user : watchdog_.waiters.users()) asks_before.emplace_back(user.thread, user.asks);
    lock.unlock();
    for (int sample = 0; sample < 2; ++sample) {
        std::this_thread::sleep_for(milliseconds(80));
        const std::lock_guard again(mutex_);
        watchdog_.waiters.update_threads(devices_, 0);
    }
    lock.lock();

    std::vector<Waiter*> waiters = watchdog_.waiters.all();
    std::erase_if(waiters, [&](const Waiter* waiter) {
        const std::span<const User> users = watchdog_.waiters.users();
        const auto user = std::ranges::find(users, waiter->thread, &User::thread);
        const bool is_silent =
            user == users.end() || std::ranges::count(asks_before, std::pair(user->thread, user->asks)) > 0;
        return !waiter->in_call && !waiter->reported && (is_silent || !waiter->polls());
    });
    Crowd crowd(waiters, watchdog_.waiters.users());
    std::optional<LeaveToCallDown> leave(std::in_place);
    if (!*leave || devices_.empty()) return {};
    HangReport report = describe_state(devices_, waiters, crowd);
    const std::string device_name = devices_.front()->model.traits.name;
    lock.unlock();
    leave.reset();
    send_receipt();
    crowd.add_stacks(report, SIZE_MAX);
    return to_json(report, device_name);
}

}  // namespace signalbox::diagnosis
