// The steps that the hooks of a tracked device share: judge a call, deliver the findings, let the watchdog
// know of a call that blocks, record the answer. It knows no particular call; each *_hooks.cpp takes its own through
// these steps.
//
// The model's lock is never held across a driver call that can block, nor while findings are delivered.
#pragma once

#include <memory>

#include "diagnosis/reality.h"
#include "diagnosis/watched_device.h"
#include "entry/device_loss.h"
#include "entry/host_trace.h"
#include "entry/judge.h"
#include "os/compiler.h"
#include "os/threads.h"

namespace signalbox {

using rules::Verdict;

enum class Blocks {
    never,
    not_this_time,    // A wait with a timeout of zero.
    in_some_drivers,  // A query that is not meant to.
    for_a_time,
    unexpectedly,  // No wait by the specification, such as most submits. The trace has it only if it is long.
    maybe,
};

inline Blocks blocks_for(uint64_t timeout) {
    return timeout == 0 ? Blocks::not_this_time : (timeout == UINT64_MAX ? Blocks::maybe : Blocks::for_a_time);
}

class Tracker {
public:
    Tracker(Instance& instance, const DeviceTraits& traits, Driver& device_driver);

    // Reports leaks. From here on the watchdog asks the driver nothing, but still sees a thread that blocks.
    void shut_down();
    // For a tracker that will never be destroyed.
    void stop_watching() {
        if (watch_) watch_->stop();
    }

    // From here until it is given null, the diagnosis and the report of a loss ask these markers where the GPU is.
    void use_markers(markers::Markers* used) SIGNALBOX_MODEL_LOCKED;
    markers::Markers* used_markers() const SIGNALBOX_MODEL_LOCKED { return markers_; }

    // Runs `check` under the model's lock, before the driver has the call.
    template <class Check>
    void with_model(Check check) {
        const ModelLock lock(model);
        if (model.observed.has_shared_timelines()) diagnosis::Reality(model, driver).catch_up_with_outside();
        check();
        note_in_flight();
    }
    // Sends the findings to the callbacks. False if the call must not go on.
    bool deliver(Verdict& verdict) { return verdict.clean() || deliver_findings(verdict); }
    bool deliver(const HangReport& deadlock);
    // Both of those. `check` gets the verdict.
    template <class Check>
    bool judge_and_deliver(const char* call, Check check) {
        note_work();
        Verdict verdict(call);
        with_model([&]() SIGNALBOX_MODEL_LOCKED { check(verdict); });
        return deliver(verdict);
    }
    // The same, and if the call goes on, `update` changes the model before the driver has it.
    template <class Check, class Update>
    bool judge_and_deliver(const char* call, Check check, Update update) {
        bool updated = false;
        const bool goes_on = judge_and_deliver(call, [&](Verdict& verdict) SIGNALBOX_MODEL_LOCKED {
            check(verdict);
            updated = verdict.clean();
            if (updated) update();
        });
        if (updated || !goes_on) return goes_on;
        const ModelLock lock(model);
        update();
        return true;
    }
    // Updates the model after the driver has answered, when the call's result can no longer change. Work that this
    // releases is judged, and the findings are delivered.
    template <class Update>
    void record(const char* call, Update update) noexcept {
        Verdict verdict(call);
        {
            const ModelLock lock(model);
            try {
                update(verdict);
            } catch (const std::bad_alloc&) {
                // A message is lost. The model's own steps do not throw.
            }
            if (model.order.release_is_due()) judge.release_work(verdict);
            note_in_flight();
        }
        deliver(verdict);
    }

    // Runs `block`. If that may wait, the watchdog and the trace are told. `conclude` gets its result.
    template <class Block, class Conclude>
    VkResult call_driver(const diagnosis::Blockage& blockage, Blocks blocks, Block block, Conclude conclude) {
        const bool watched = begin_blocking(blockage, blocks);
        VkResult result = VK_ERROR_OUT_OF_HOST_MEMORY;
        try {
            result = block();
        } catch (const std::bad_alloc&) {
            // The watchdog must still hear that the call is over.
        }
        if (watched) diagnosis::ThreadRecord::own().leave();
        conclude(loss.note_result(result));
        end_blocking(blockage, blocks, result);
        return result;
    }
    // The two halves of that. If the first returns true, the caller leaves its thread's record when the driver returns.
    bool begin_blocking(const diagnosis::Blockage& blockage, Blocks blocks) noexcept {
        if (is_traced(blocks)) trace_wait_began(model, blockage, blocks == Blocks::unexpectedly);
        return blocks > Blocks::not_this_time && watch_ &&
               diagnosis::ThreadRecord::own().enter(*watch_, blockage, blocks >= Blocks::unexpectedly);
    }
    void end_blocking(const diagnosis::Blockage& blockage, Blocks blocks, VkResult result) noexcept {
        if (is_traced(blocks)) trace_wait_ended(model, result);
        if (trace_) instance_.report_trace_failure();
        if (blocks != Blocks::never && watch_) watch_->note_return(blockage, result, blocks != Blocks::in_some_drivers);
    }

    Origin origin() const { return {remembered_thread_id(), settings.backtraces ? Stack::here() : Stack()}; }
    Creator creator() const;

    // For the watchdog, without the model's lock. judge_and_deliver() and creator() count as work already.
    void note_work() const {
        if (watch_) watch_->note_work();
    }
    void note_query(const diagnosis::Blockage& blockage, bool is_ready) const {
        if (watch_) watch_->note_query(blockage, is_ready);
    }
    // Null unless the watchdog is on.
    diagnosis::ProgressFences* progress_fences() const {
        return watch_ && settings.stall_ms != 0 ? &watch_->progress_fences : nullptr;
    }

    const Settings& settings;
    Driver& driver;

private:
    bool is_traced(Blocks blocks) const {
        return trace_ && blocks != Blocks::never && blocks != Blocks::in_some_drivers;
    }
    // For `signalbox run`, which says so if the program crashes with work in flight.
    void note_in_flight() noexcept SIGNALBOX_MODEL_LOCKED {
        if (!in_flight_) return;
        uint64_t batches = 0;
        for (const Queue& queue : model.queues.all())
            batches += queue.submits.count - model.observed.finished_count(queue.submits);
        in_flight_.set(batches);
    }
    SIGNALBOX_COLD bool deliver_findings(Verdict& verdict) noexcept;
    bool report(Finding& finding, const char* call) noexcept;

    Instance& instance_;
    Reporter& reporter_;
    InFlight in_flight_ SIGNALBOX_MODEL_GUARDED{reporter_.tally()};
    const std::unique_ptr<TraceSink> trace_;

public:
    Model model;
    Judge judge;
    DeviceLoss loss;

private:
    markers::Markers* markers_ SIGNALBOX_MODEL_GUARDED = nullptr;
    std::unique_ptr<diagnosis::WatchedDevice> watch_;
};

}  // namespace signalbox
