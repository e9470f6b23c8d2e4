// Delivering findings, tracing waits, and losing the device.
#include "entry/tracker.h"

#include "api/names.h"
#include "os/threads.h"
#include "rules/binary_rules.h"
#include "rules/lifetime_rules.h"
#include "rules/timeline_rules.h"

namespace signalbox {
namespace {

// A wait that the host can meet without making a held signal invalid, if there is one.
const Operation::Use* next_wait_to_meet(const Model& model) {
    const Operation::Use* fallback = nullptr;
    for (const Lane* lane : model.lanes()) {
        if (lane->held.empty()) continue;
        for (const Operation::Use& wait : lane->held.front()->waits) {
            if (!wait.timeline || Model::is_met(wait)) continue;
            const HeldValues& held = wait.semaphore->held_signals;
            if (held.empty() || held.begin()->first > wait.value) return &wait;
            if (!fallback || !Model::held_producer(wait)) fallback = &wait;
        }
    }
    return fallback;
}

}  // namespace

Tracker::Tracker(Instance& instance, const DeviceTraits& traits, Driver& driver)
    : instance_(instance),
      settings_(instance.settings),
      driver_(driver),
      trace_(instance.trace ? instance.trace->add_device(traits.name) : nullptr),
      thorough_(trace_ || settings_.backtraces),
      opens_runs_(settings_.validation && !thorough_ && settings_.lose_device_after == 0),
      model_(traits, settings_.pedantic, trace_.get()),
      deadlocks_(model_) {
    model_.set_referee(this);
    if (!settings_.validation || settings_.stall_ms == 0) return;
    // The stall's own report says all that a list of the pending work would.
    const auto lose_quietly = [this] {
        lost_ = true;
        lose_device();
    };
    watchdog_ = std::make_unique<diagnosis::Watchdog>(
        settings_, model_, driver_, instance.reporter,
        diagnosis::Watchdog::Actions{lose_quietly, [this] { noting_loss(VK_ERROR_DEVICE_LOST); }});
}

void Tracker::shut_down() {
    if (watchdog_) watchdog_->stop();
    if (!settings_.validation) return;
    Verdict verdict("vkDestroyDevice");
    {
        const Judging judging(*this, verdict);
        rules::check_destroy_device(verdict, model_);
    }
    for (const Finding& finding : verdict.take_findings()) instance_.reporter.report(finding);
}

void Tracker::on_submitted(Operation& operation) {
    if (!verdict_) return;
    rules::check_timelines_submitted(*verdict_, model_, operation);
    if (operation.uses_binaries) rules::check_binaries_submitted(*verdict_, model_, operation);
    if (!operation.was_held || deadlock_) return;
    deadlock_ = deadlocks_.examine(operation);
}

void Tracker::on_ready(Operation& operation) {
    // Work that another process released may have run long ago, so the present state says nothing about it.
    if (!verdict_ || (operation.was_held && model_.has_shared_timelines())) return;
    rules::check_timelines_ready(*verdict_, model_, operation);
    if (operation.uses_binaries) rules::check_binaries_ready(*verdict_, model_, operation, settings_.present_reuse);
}

bool Tracker::deliver(Verdict& verdict) noexcept {
    bool skip = verdict.refused();
    const std::vector<Finding> findings = verdict.take_findings();
    // After a loss nothing finishes, so tearing down cannot help but look wrong.
    if (!settings_.validation || (lost_ && !skip)) return !skip;
    for (const Finding& finding : findings) skip |= instance_.reporter.report(finding);
    return !skip;
}

std::shared_ptr<const CallStack> Tracker::call_stack() {
    auto stack = std::make_shared<CallStack>();
    capture_call_stack(*stack);
    return stack;
}

void Tracker::on_device_lost(Severity severity, std::string_view cause) noexcept {
    if (lost_.exchange(true)) return;
    if (watchdog_) watchdog_->stand_down();
    if (!settings_.validation) return;
    try {
        std::unique_lock lock(model_);
        const std::string text = concat(cause, diagnosis::describe_pending_work(model_));
        lock.unlock();
        instance_.reporter.report({"SIGNALBOX-device-lost", severity, text, {reference(model_.device())}});
    } catch (const std::bad_alloc&) {
        // The call's result still tells of the loss.
    }
}

void Tracker::lose_device() noexcept {
    if (watchdog_) watchdog_->stand_down();
    std::vector<UnmetWait> unmet;
    try {
        const std::lock_guard lock(model_);
        for (model_.settle(); const Operation::Use* wait = next_wait_to_meet(model_); model_.settle()) {
            Semaphore& timeline = *wait->semaphore;
            if (!timeline.object.destroyed) {
                unmet.push_back(
                    {handle_from_bits<VkSemaphore>(timeline.object.handle), timeline.promised(), wait->value});
            }
            timeline.highest_ready = wait->value;
        }
    } catch (const std::bad_alloc&) {
        // The blocked calls are released regardless.
    }
    driver_.lose(unmet);
}

void Tracker::trace_wait(const diagnosis::Blockage& blockage) noexcept {
    try {
        std::deque<std::string> names;
        std::vector<TracedPoint> points;
        const WaitCondition* condition = blockage.condition;
        for (uint32_t i = 0; condition && i < condition->count; ++i) {
            const WaitCondition::Item item = (*condition)[i];
            const Object* object = model_.find_object(
                condition->on_fences() ? VK_OBJECT_TYPE_FENCE : VK_OBJECT_TYPE_SEMAPHORE, item.handle);
            points.push_back({condition->on_fences() ? TracedPoint::Kind::fence : TracedPoint::Kind::timeline,
                              item.handle, names.emplace_back(object ? object->name() : ""), item.value});
        }
        std::string subject;
        if (blockage.kind == diagnosis::Blockage::Kind::swapchain) {
            const std::lock_guard lock(model_);
            if (const Swapchain* swapchain = model_.swapchain(blockage.subject)) subject = swapchain->object.name();
        } else if (blockage.kind != diagnosis::Blockage::Kind::objects &&
                   blockage.kind != diagnosis::Blockage::Kind::device_idle) {
            subject = model_.queue(static_cast<uint32_t>(blockage.subject)).object.name();
        }
        trace_->wait_began(blockage.call, subject, points, condition && condition->any);
    } catch (const std::bad_alloc&) {
        trace_->wait_began(blockage.call, {}, {}, false);
    }
}

void Tracker::trace_wait_end(VkResult result) noexcept {
    trace_->wait_ended(result_name(result));
}

void Tracker::trace_value(const Semaphore& timeline, uint64_t value, bool host_signal) noexcept {
    try {
        const std::string name = timeline.object.name();
        const TracedPoint point{TracedPoint::Kind::timeline, timeline.object.handle, name, value};
        host_signal ? trace_->host_signal(point) : trace_->value_seen(point);
    } catch (const std::bad_alloc&) {
        // The trace lacks one event.
    }
}

}  // namespace signalbox
