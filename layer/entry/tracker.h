// The steps that the hooks of a tracked device share: judge a call, deliver the findings, block in sight of the
// watchdog, record the answer. It knows no particular call; each *_hooks.cpp takes its own through these steps.
//
// The model's lock is never held across a driver call that can block, nor while findings are delivered.
#pragma once

#include <memory>

#include "diagnosis/reality.h"
#include "diagnosis/watched_device.h"
#include "entry/device_loss.h"
#include "entry/host_trace.h"
#include "entry/referee.h"
#include "os/compiler.h"
#include "os/threads.h"

namespace signalbox {

using rules::Verdict;

enum class Blocks {
    never,
    not_this_time,    // A wait with a timeout of zero.
    in_some_drivers,  // A query that is not meant to.
    for_a_time,
    maybe,
};

inline Blocks blocks_for(uint64_t timeout) {
    return timeout == 0 ? Blocks::not_this_time : (timeout == UINT64_MAX ? Blocks::maybe : Blocks::for_a_time);
}

class Tracker {
public:
    Tracker(Instance& instance, const DeviceTraits& traits, Driver& device_driver);

    // Ends the watchdog and reports leaks.
    void shut_down();

    // Runs `check` under the model's lock. Findings about work that becomes ready meanwhile join the verdict.
    template <class Check>
    void judge(Verdict& verdict, Check check) {
        const RuleReferee::Session session(referee, verdict);
        if (model.observed.has_shared_timelines()) diagnosis::Reality(model, driver).catch_up_with_outside();
        check();
    }

    // Delivers the findings. False if the call must not go on.
    bool allows(Verdict& verdict) { return verdict.clean() || deliver(verdict); }
    bool allows(const HangReport& deadlock);

    // Judges a call and delivers the findings.
    template <class Check>
    bool permits(const char* call, Check check) {
        note_work();
        Verdict verdict(call);
        judge(verdict, [&] { check(verdict); });
        return allows(verdict);
    }

    // The same, and if the call goes on, `update` changes the model before the driver has it.
    template <class Check, class Update>
    bool permits(const char* call, Check check, Update update) {
        note_work();
        Verdict verdict(call);
        judge(verdict, [&] {
            check(verdict);
            if (verdict.clean()) update();
        });
        if (verdict.clean()) return true;
        if (!deliver(verdict)) return false;
        const std::lock_guard lock(model);
        update();
        return true;
    }

    // Updates the model after the driver has answered, when the call's result can no longer change.
    template <class Update>
    void record(const char* call, Update update) noexcept {
        Verdict verdict(call);
        try {
            const RuleReferee::Session session(referee, verdict);
            update(verdict);
        } catch (const std::bad_alloc&) {
            // A message is lost. The model's own steps do not throw.
        }
        allows(verdict);
    }

    // Runs `block`, in sight of the watchdog and the trace if it is a wait. `conclude` gets its result.
    template <class Block, class Conclude>
    VkResult call_driver(const diagnosis::Blockage& blockage, Blocks blocks, Block block, Conclude conclude) {
        const bool traced = blocks != Blocks::never && blocks != Blocks::in_some_drivers && model.trace;
        if (traced) trace_wait_began(model, blockage);
        const bool watched = blocks > Blocks::not_this_time && watch_ &&
                             diagnosis::ThreadRecord::own().enter(*watch_, blockage, blocks == Blocks::maybe);
        VkResult result = VK_ERROR_OUT_OF_HOST_MEMORY;
        try {
            result = block();
        } catch (const std::bad_alloc&) {
            // The watchdog must still hear that the call is over.
        }
        if (watched) diagnosis::ThreadRecord::own().leave();
        conclude(loss.noting(result));
        if (traced) trace_wait_ended(model, result);
        if (blocks != Blocks::never && watch_) watch_->note_return(blockage, result, blocks != Blocks::in_some_drivers);
        return result;
    }

    Origin origin() const { return {remembered_thread_id(), settings.backtraces ? Stack::here() : Stack()}; }
    Creator creator() const;

    // For the watchdog, without the model's lock. permits() and creator() count as work already.
    void note_work() const {
        if (watch_) watch_->note_work();
    }
    void note_query(const diagnosis::Blockage& blockage, bool is_ready) const {
        if (watch_) watch_->note_query(blockage, is_ready);
    }
    // Null unless the watchdog is on.
    diagnosis::Probes* probes() const { return watch_ && settings.stall_ms != 0 ? &watch_->probes : nullptr; }

    const Settings& settings;
    Driver& driver;

private:
    SIGNALBOX_COLD bool deliver(Verdict& verdict) noexcept;
    bool report(Finding& finding, const char* call) noexcept;

    Reporter& reporter_;
    const std::unique_ptr<TraceSink> trace_;

public:
    RuleReferee referee;
    Model model;
    DeviceLoss loss;

private:
    std::unique_ptr<diagnosis::WatchedDevice> watch_;
};

}  // namespace signalbox
