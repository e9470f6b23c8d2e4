// The process's watched devices, and the two threads that look at them while there are any: the watchdog, which sleeps
// unless a thread waits, and the one that answers `signalbox inspect`.
#pragma once

#include "diagnosis/watchdog.h"
#include "os/enquiry_port.h"
#include "os/layer_thread.h"

namespace signalbox::diagnosis {

class Watch {
public:
    // Never destroyed. A forked child gets its own.
    static Watch& get();

    // Null unless a device has been watched.
    static Watch* existing();

    // False if it needs the watchdog, and the system has refused the thread. If it throws, nothing has changed.
    bool add(WatchedDevice& device);
    // Returns once the watchdog is not using the device's driver, which must be closing so that it does not again.
    void leave_driver_alone(WatchedDevice& device);
    // Never waits for a callback. A message about the device may still be on its way afterwards.
    void remove(WatchedDevice& device);
    // Waits for such messages, before the reporter's instance goes.
    void finish_with(const Reporter& reporter);

    // For tests, which must not depend on how busy the machine is. After the first call, and until the last device has
    // gone, the watchdog's time passes only here. It returns when the ticks have been made.
    void advance(uint32_t milliseconds);

private:
    void open_port() noexcept SIGNALBOX_REQUIRES(threads_mutex_);
    void stop_idle_threads();
    void run_watchdog();
    enum class Wake { early, on_time, after_pause };
    Wake await_tick() SIGNALBOX_REQUIRES(table_.alarm_mutex);
    bool tick(uint64_t elapsed_ms, bool was_paused, bool has_slept);
    void deliver(Alert& alert) noexcept SIGNALBOX_REQUIRES(mutex_);
    template <class Work>
    void run_unlocked(Work work) noexcept SIGNALBOX_REQUIRES(mutex_);
    void set_tick() SIGNALBOX_REQUIRES(mutex_);
    std::string answer_enquiry(const EnquiryPort::SendReceipt& send_receipt);

    ThreadTable& table_ = ThreadTable::get();

    Mutex threads_mutex_;  // Held while devices come and go.
    LayerThread watchdog_thread_ SIGNALBOX_GUARDED_BY(threads_mutex_);
    LayerThread enquiry_thread_ SIGNALBOX_GUARDED_BY(threads_mutex_);
    std::optional<EnquiryPort> port_ SIGNALBOX_GUARDED_BY(threads_mutex_);

    bool stopping_ SIGNALBOX_GUARDED_BY(table_.alarm_mutex) = false;
    uint32_t tick_ms_ SIGNALBOX_GUARDED_BY(table_.alarm_mutex) = 0;
    std::optional<uint64_t> ticks_owed_ SIGNALBOX_GUARDED_BY(table_.alarm_mutex);  // Only once a test has the clock.

    Mutex mutex_;  // Before any model's lock, and never held across a callback.
    std::vector<WatchedDevice*> devices_ SIGNALBOX_GUARDED_BY(mutex_);
    Watchdog watchdog_ SIGNALBOX_GUARDED_BY(mutex_);
    uint32_t ticks_since_look_ SIGNALBOX_GUARDED_BY(mutex_) = 0;
    // What the delivery of an alert is using, and what it has yet to.
    Condition released_;
    std::vector<WatchedDevice*> devices_in_use_ SIGNALBOX_GUARDED_BY(mutex_);
    std::vector<WatchedDevice*> devices_to_lose_ SIGNALBOX_GUARDED_BY(mutex_);
    std::vector<const Reporter*> reporters_in_use_ SIGNALBOX_GUARDED_BY(mutex_);
};

}  // namespace signalbox::diagnosis
