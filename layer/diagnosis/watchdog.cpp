#include "diagnosis/watchdog.h"

#include <cstdlib>

#include "model/describe.h"
#include "os/threads.h"
#include "support/concat.h"

namespace signalbox::diagnosis {
namespace {

uint32_t ticks_in(uint64_t milliseconds, uint32_t tick_ms) {
    return static_cast<uint32_t>((milliseconds + tick_ms - 1) / tick_ms);
}

}  // namespace

Watchdog::Watchdog(const Settings& settings, Model& model, Driver& driver, Reporter& reporter,
                   const std::atomic<bool>& lost, Actions actions)
    : settings_(settings),
      model_(model),
      driver_(driver),
      reporter_(reporter),
      lost_(lost),
      actions_(std::move(actions)),
      tick_ms_(std::clamp<uint32_t>(settings.stall_ms / 10, 1, 500)),
      stall_ticks_(ticks_in(settings.stall_ms, tick_ms_)),
      driver_ticks_(ticks_in(settings.driver_stall_ms != 0 ? settings.driver_stall_ms : uint64_t{6} * settings.stall_ms,
                             tick_ms_)) {
    thread_ = start_layer_thread("signalbox-watch", [this] { run(); });
    if (thread_.joinable()) return;
    reporter_.report({"SIGNALBOX-internal",
                      Severity::warning,
                      "vkCreateDevice: the system refused the watchdog its thread, so stalls will not be reported.",
                      {}});
}

void Watchdog::stop() {
    {
        const Lock lock(calls_.mutex);
        stopping_ = true;
    }
    calls_.alarm.notify_one();
    if (thread_.joinable()) thread_.join();
}

void Watchdog::leave(size_t slot, const char* call, VkResult result) noexcept {
    const BlockedCalls::Recovery recovery = calls_.leave(slot, result);
    if (!recovery.happened || lost_) return;
    try {
        reporter_.report({"SIGNALBOX-stall-ended",
                          Severity::warning,
                          concat(describe_thread(remembered_thread_id()), " has returned from ", call, " after ",
                                 describe_duration(uint64_t{recovery.ticks} * tick_ms_), ": that stall is over."),
                          {}});
    } catch (const std::bad_alloc&) {
        // The wait has succeeded, and must say so.
    }
}

void Watchdog::run() {
    const std::chrono::milliseconds period(tick_ms_);
    Lock lock(calls_.mutex);
    for (calls_.parked = true; !stopping_;) {
        if (calls_.parked && !calls_.any()) {
            calls_.alarm.wait(lock);
            continue;
        }
        calls_.parked = false;
        const auto before = std::chrono::steady_clock::now();
        if (calls_.alarm.wait_for(lock, period, [&] { return stopping_; })) return;
        const LeaveToCallDown leave;
        if (!leave) return;
        // Whoever is to signal was stopped too, and gets the whole period again.
        if (std::chrono::steady_clock::now() - before > 2 * period + std::chrono::milliseconds(250)) quiet_ticks_ = 0;
        try {
            tick(lock);
        } catch (const std::exception&) {
            if (!lock.owns_lock()) lock.lock();  // Short of memory; the next tick tries again.
        }
    }
}

void Watchdog::age_calls() {
    calls_.for_each([&](size_t index, BlockedCalls::Slot& slot) {
        if (!slot.in_call && ++slot.absent_ticks > stall_ticks_) {
            calls_.forget(index);
        } else if (std::exchange(slot.sighted, true)) {
            ++slot.ticks;
        }
    });
}

// A thread that timed out counts only once it has tried again, which it shows by leaving its stack.
bool Watchdog::is_due(uint32_t ticks) {
    bool due = false;
    calls_.for_each([&](size_t, BlockedCalls::Slot& slot) {
        if (slot.reported || slot.ticks < ticks || quiet_ticks_ < ticks) return;
        const bool asked = slot.stack != nullptr;
        if (!asked) slot.stack = std::make_shared<CallStack>();
        due |= slot.stack_taken || (slot.in_call && (asked || !slot.retried));
    });
    return due;
}

void Watchdog::take_stacks(Lock& lock) {
    std::vector<size_t> wanted;
    calls_.for_each([&](size_t index, const BlockedCalls::Slot&) { wanted.push_back(index); });
    for (const size_t index : wanted) {
        const uint32_t thread = calls_.thread(index);
        const BlockedCalls::Slot& before = calls_.slot(index);
        if (thread == 0 || !before.in_call || before.stack_taken || stopping_) continue;
        RemoteCapture capture(thread);  // Under the lock, so that the thread is still in the call when interrupted.
        lock.unlock();
        auto stack = std::make_shared<CallStack>(capture.collect());
        lock.lock();
        if (calls_.thread(index) != thread) continue;
        make_stack_reach(*stack, calls_.slot(index).call_site);
        calls_.slot(index).stack = std::move(stack);
        calls_.slot(index).stack_taken = true;
    }
}

std::vector<BlockedThread> Watchdog::blocked_threads() {
    std::vector<BlockedThread> threads;
    calls_.for_each([&](size_t index, const BlockedCalls::Slot& slot) {
        if (slot.ticks > 0 && (slot.in_call || slot.retried)) threads.push_back(calls_.copy(index));
    });
    std::ranges::stable_sort(threads, std::greater<>(), &BlockedThread::ticks);
    return threads;
}

Stall Watchdog::analyse(Lock& lock) {
    const std::vector<BlockedThread> threads = blocked_threads();
    if (threads.empty()) return {.passing = true};
    lock.unlock();
    Stall stall;
    {
        const std::lock_guard model_lock(model_);
        Reality reality(model_, driver_);
        stall = analyse_stall(model_, reality, threads, tick_ms_);
    }
    lock.lock();
    stall.passing |= calls_.finished || activity_ || stopping_;
    return stall;
}

void Watchdog::tick(Lock& lock) {
    age_calls();
    bool moved = std::exchange(calls_.finished, false);
    if (!calls_.any() && !moved) calls_.parked = true;
    moved |= activity_.exchange(false, std::memory_order_relaxed);
    if (lost_) return;

    Reality::Progress progress;
    moved |= !calls_.any();
    if (!moved) {
        lock.unlock();
        std::unique_lock model_lock(model_);
        Reality reality(model_, driver_);
        progress = reality.progress();
        model_lock.unlock();
        if (reality.saw_loss()) actions_.device_was_lost();
        lock.lock();
    }
    // The driver is not asked while the application is busy, so the first answer after that is only a baseline.
    moved |= quiet_ticks_ > 0 && fingerprint_ != progress.fingerprint;
    fingerprint_ = progress.fingerprint;
    quiet_ticks_ = moved ? 0 : quiet_ticks_ + 1;
    armed_ |= moved;
    if (!armed_ || lost_ || !is_due(std::min(stall_ticks_, driver_ticks_))) return;

    // Long work is no fault, and the thread that waits for it may be the one to signal the others.
    const Stall first_look = analyse(lock);
    const bool busy = first_look.device_may_be_busy || (progress.running && !first_look.explains_running_work);
    if (first_look.passing || !is_due(busy ? driver_ticks_ : stall_ticks_)) return;
    take_stacks(lock);
    const Stall stall = analyse(lock);
    if (!stall.passing) act(lock, stall);
}

void Watchdog::act(Lock& lock, const Stall& stall) {
    armed_ = false;
    calls_.for_each([&](size_t, BlockedCalls::Slot& slot) {
        slot.reported = true;
        slot.follow_up = !stall.already_reported;
    });
    lock.unlock();
    if (!stall.already_reported) publish(stall.report, model_.traits.name, settings_.report_dir, reporter_);
    if (settings_.on_stall == OnStall::abort) std::abort();
    if (settings_.on_stall == OnStall::device_lost) actions_.lose_device();
    lock.lock();
}

}  // namespace signalbox::diagnosis
