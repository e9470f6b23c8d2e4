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

    // False if it needs the watchdog, and the system has refused the thread. If it throws, nothing has changed.
    bool add(WatchedDevice& device);
    void remove(WatchedDevice& device);

private:
    void open_port() noexcept;
    void stop_threads();
    void run_watchdog();
    bool tick(uint64_t elapsed_ms, bool was_paused);
    void set_tick();
    std::string answer_enquiry(const EnquiryPort::SendReceipt& send_receipt);

    std::mutex threads_mutex_;  // Held while devices come and go.
    LayerThread watchdog_thread_;
    LayerThread enquiry_thread_;
    std::optional<EnquiryPort> port_;

    // Under the thread table's alarm mutex.
    bool stopping_ = false;
    uint32_t tick_ms_ = 0;

    std::mutex mutex_;  // Before any model's lock, and never held across a callback.
    std::condition_variable delivered_;
    std::vector<WatchedDevice*> devices_;
    std::vector<WatchedDevice*> in_delivery_;
    Watchdog watchdog_;
};

}  // namespace signalbox::diagnosis
