// The layer's side of tally_page.h. Outside `signalbox run`, all of this does nothing.
#pragma once

#include <atomic>
#include <cstdint>

#include "os/process.h"
#include "report/tally_page.h"
#include "settings/settings.h"

namespace signalbox {

using LiveTallyPage = TallyPage<std::atomic<uint64_t>>;

// An instance's way to the tally of its process. Any thread may call.
class Tally {
public:
    using Slot = LiveTallyPage::Slot;
    using Total = std::atomic<uint64_t> LiveTallyPage::*;

    Tally() = default;
    static Tally of_new_instance(const Settings& settings);

    // False also in a forked child, which must leave its parent's numbers alone.
    explicit operator bool() const { return first_page_ && generation_ == fork_generation(); }

    // It lasts as long as the process. Null if there is none to be had.
    Slot* slot(uint64_t key) const;

    // Relaxed: the numbers guard no data, and are read when the process has ended.
    void add(Total total, uint64_t amount) const noexcept {
        if (*this) (first_page_->*total).fetch_add(amount, std::memory_order_relaxed);
    }
    void count_finding(Slot* slot) const noexcept;
    void count_end(Slot* slot) const noexcept;

private:
    LiveTallyPage* first_page_ = nullptr;
    uint32_t generation_ = 0;
};

// One device's part of the submits in flight. For one thread at a time.
class InFlight {
public:
    explicit InFlight(Tally tally) : tally_(tally) {}
    InFlight(const InFlight&) = delete;
    InFlight& operator=(const InFlight&) = delete;
    ~InFlight() { set(0); }

    // False if nobody would read the number.
    explicit operator bool() const { return static_cast<bool>(tally_); }

    void set(uint64_t submits) noexcept {
        if (submits != submits_) tally_.add(&LiveTallyPage::in_flight, submits - submits_);  // Wraps for a fall.
        submits_ = submits;
    }

private:
    Tally tally_;
    uint64_t submits_ = 0;
};

}  // namespace signalbox
