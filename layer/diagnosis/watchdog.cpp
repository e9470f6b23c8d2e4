#include "diagnosis/watchdog.h"

#include <cstdlib>

#include "diagnosis/parking.h"
#include "diagnosis/stall.h"
#include "support/concat.h"

namespace signalbox::diagnosis {
namespace {

uint64_t period_of(const Waiter& waiter) {
    return waiter.device->settings.stall_ms;
}

// The application sees nothing of it move, but the probes do.
bool is_backlog(const Outlook& outlook) {
    const Waiter& waiter = *outlook.waiter;
    return !outlook.root.backlog.empty() && waiter.has_moved && waiter.quiet_ms <= waiter.device->driver_stall_ms() / 2;
}

// A thread that waits for long work may be the one to signal the others afterwards. One long wait after another is
// given the benefit of that doubt for the driver's period.
bool may_relay(const Outlook& outlook, const Waiter& other) {
    const Waiter& waiter = *outlook.waiter;
    const bool waits_for_work = outlook.root.cause >= Cause::running && waiter.is_waiting() &&
                                !waiter.is_for_swapchain() && (waiter.in_call || !outlook.trail.path.empty());
    const uint64_t span = other.age_ms < other.device->driver_stall_ms() ? period_of(other) : other.age_ms;
    return waits_for_work && waiter.thread != other.thread && waiter.age_ms >= std::min(span / 2, other.age_ms);
}

bool is_up_to_the_host(Cause cause) {
    return cause < Cause::swapchain && cause != Cause::cycle;
}

}  // namespace

void Watchdog::note_pause() {
    for (Waiter* waiter : waiters.all()) waiter->quiet_ms = 0;
}

// A wait of a moment, which is in one sample only, costs no look.
std::vector<Outlook> Watchdog::look(Devices devices, Alert& alert) {
    std::vector<Waiter*> lasting = waiters.all();
    std::erase_if(lasting, [](const Waiter* waiter) { return waiter->age_ms == 0; });
    if (lasting.empty()) return {};
    WaitGraph scratch;
    StallGraph graph(devices, scratch);
    std::vector<Outlook> outlooks = graph.follow(lasting);
    for (Progress& progress : graph.devices()) {
        if (progress.reality.saw_loss()) alert.lost_.push_back(&progress.device);
    }
    for (const Outlook& outlook : outlooks) {
        Waiter& waiter = *outlook.waiter;
        const bool moved = waiter.fingerprint.value_or(outlook.fingerprint) != outlook.fingerprint;
        const auto relays = [&](const Outlook& other) { return may_relay(other, waiter); };
        waiter.fingerprint = outlook.fingerprint;
        waiter.has_moved |= moved;
        if (moved || outlook.root.cause == Cause::none) waiter.quiet_ms = 0;
        const bool is_deferred = is_up_to_the_host(outlook.root.cause) && std::ranges::any_of(outlooks, relays);
        waiter.deferred_ms = is_deferred ? waiter.quiet_ms : std::min(waiter.deferred_ms, waiter.quiet_ms);
    }
    return outlooks;
}

bool Watchdog::is_due(const Outlook& outlook, std::span<const Outlook> all) const {
    const Waiter& waiter = *outlook.waiter;
    const Cause cause = outlook.root.cause;
    if (period_of(waiter) == 0 || !waiter.is_waiting() || cause == Cause::none) return false;
    const uint64_t driver_period = waiter.device->driver_stall_ms();
    if (is_backlog(outlook)) return !waiter.reported && waiter.age_ms >= driver_period;
    if (waiter.reported.value_or(Cause::backlog) != Cause::backlog) return false;
    if (waiter.quiet_ms - waiter.deferred_ms <
        (cause == Cause::running || outlook.root.may_be_work ? driver_period : period_of(waiter)))
        return false;
    // One more waiter on a cause that has been reported is no news.
    const auto has_told = [&](const Outlook& other) {
        return other.trail.end == outlook.trail.end && other.waiter->reported == cause;
    };
    if (std::ranges::any_of(all, has_told)) return false;
    return cause == Cause::running || !outlook.may_be_parked || !is_parked(outlook, all, waiters.users());
}

// The report has those that are due, and the others that have got nowhere for a good part of the period.
std::optional<Alert::Stall> Watchdog::write_up(Devices devices, std::vector<Waiter*> due,
                                               std::span<const Outlook> all) {
    std::vector<Waiter*> stalled = due;
    for (const Outlook& outlook : all) {
        Waiter* waiter = outlook.waiter;
        const auto shares_cause = [&](const Outlook& other) {
            return other.trail.end == outlook.trail.end && std::ranges::count(due, other.waiter) > 0;
        };
        if (std::ranges::count(due, waiter) > 0 || !waiter->is_waiting() || waiter->reported) continue;
        const bool is_stuck = outlook.root.cause < Cause::running &&
                              waiter->quiet_ms - waiter->deferred_ms >= period_of(*due[0]) / 2 &&
                              !(outlook.may_be_parked && is_parked(outlook, all, waiters.users()));
        if (is_stuck || std::ranges::any_of(all, shares_cause)) stalled.push_back(waiter);
    }

    Alert::Stall stall{{}, Crowd(stalled, waiters.users())};
    StallGraph graph(devices, stall.report.graph);
    std::vector<Outlook> outlooks = graph.follow(stalled);
    for (Outlook& outlook : outlooks) {
        const Waiter& waiter = *outlook.waiter;
        if (waiter.record && waiter.record->work() != waiter.work) return std::nullopt;
        if (is_backlog(outlook)) {
            outlook.root = {.cause = Cause::backlog,
                            .fact = outlook.root.backlog,
                            .advice = "It is moving. To wait less, keep fewer submits in flight.",
                            .objects = outlook.root.objects};
        } else if (waiter.fingerprint != outlook.fingerprint || outlook.root.cause == Cause::none) {
            return std::nullopt;
        }
    }
    tell_stall(graph, outlooks, due.size(), stall.crowd, stall.report);
    stall.crowd.join(outlooks, stall.report);

    const Outlook& lead = outlooks.front();
    stall.device = lead.waiter->device;
    stall.is_known_deadlock = std::ranges::any_of(outlooks, &Outlook::is_known_deadlock);
    stall.moves = lead.root.cause == Cause::backlog;
    if (!stall.is_known_deadlock) stall.follow_up = std::make_shared<FollowUp>(lead.waiter->age_ms);
    for (const Outlook& outlook : outlooks) {
        Waiter& waiter = *outlook.waiter;
        waiter.reported = outlook.root.cause;
        stall.affected.push_back(waiter.device);
        if (waiter.record) {
            waiter.record->begin_stall(stall.follow_up, waiter.call);
        } else {
            waiter.follow_up = stall.follow_up;
        }
    }
    return stall;
}

Alert Watchdog::tick(Devices devices, uint64_t elapsed_ms) {
    Alert alert;
    alert.fed_swapchains_ = waiters.update(devices, elapsed_ms);
    const std::vector<Outlook> outlooks = look(devices, alert);
    std::vector<Waiter*> due;
    for (const Outlook& outlook : outlooks) {
        if (alert.lost_.empty() && is_due(outlook, outlooks)) due.push_back(outlook.waiter);
    }
    if (!due.empty()) alert.stall_ = write_up(devices, std::move(due), outlooks);

    alert.devices_ = alert.lost_;
    for (const Waiter& fed : alert.fed_swapchains_) alert.devices_.push_back(fed.device);
    if (alert.stall_) std::ranges::copy(alert.stall_->affected, std::back_inserter(alert.devices_));
    return alert;
}

void Alert::deliver(Stall& stall) {
    constexpr size_t most_other_stacks = 3;
    WatchedDevice& device = *stall.device;
    if (!stall.is_known_deadlock) {
        if (device.reporter.wanted(stall.report.id)) stall.crowd.add_stacks(stall.report, most_other_stacks);
        publish(stall.report, device.model.traits.name, device.settings.report_dir, device.reporter);
        stall.follow_up->note_delivered(device.reporter);
    }
    if (stall.moves) return;
    if (device.settings.on_stall == OnStall::abort) std::abort();
    for (WatchedDevice* affected : stall.affected) {
        if (affected->settings.on_stall == OnStall::device_lost && !affected->loss.happened)
            affected->loss.bring_about();
    }
}

void Alert::deliver() {
    for (WatchedDevice* device : lost_) device->loss.announce();
    for (const Waiter& fed : fed_swapchains_)
        fed.follow_up->end(concat(describe_thread(fed.thread), " has gone on from ", fed.call), fed.device->reporter);
    if (stall_) deliver(*stall_);
}

}  // namespace signalbox::diagnosis
