#include "diagnosis/watchdog.h"

#include <set>
#include "diagnosis/stall.h"
#include "support/concat.h"

namespace signalbox::diagnosis {
namespace {

constexpr size_t most_other_stacks = 3;

uint64_t period_of(const Waiter& waiter) {
    return waiter.device->settings.stall_ms;
}

// The application sees nothing of it move, but the progress fences do.
bool is_backlog(const WaitAnalysis& analysis) {
    const Waiter& waiter = *analysis.waiter;
    return !analysis.root.backlog.empty() && waiter.has_moved &&
           waiter.quiet_ms <= waiter.device->driver_stall_ms() / 2;
}

// A thread that waits for long work may be the one to signal the others afterwards. One long wait after another is
// given the benefit of that doubt for the driver's period.
bool may_relay(const WaitAnalysis& analysis, const Waiter& other) {
    const Waiter& waiter = *analysis.waiter;
    const bool waits_for_work =
        waiter.is_waiting() && !waiter.is_for_swapchain() && (waiter.in_call || !analysis.trail.path.empty());
    const uint64_t span = other.age_ms < other.device->driver_stall_ms() ? period_of(other) : other.age_ms;
    return waits_for_work && waiter.thread != other.thread && waiter.age_ms >= std::min(span / 2, other.age_ms);
}

bool is_up_to_the_host(Cause cause) {
    return cause < Cause::swapchain && cause != Cause::cycle;
}

// The roots and causes that have been reported.
using Told = std::set<std::pair<size_t, Cause>>;

bool is_due(const WaitAnalysis& analysis, const Told& told, Parking& parking) {
    const Waiter& waiter = *analysis.waiter;
    const Cause cause = analysis.root.cause;
    if (period_of(waiter) == 0 || !waiter.is_waiting() || cause == Cause::none) return false;
    const uint64_t driver_period = waiter.device->driver_stall_ms();
    if (is_backlog(analysis)) return !waiter.reported && waiter.age_ms >= driver_period;
    if (waiter.reported.value_or(Cause::backlog) != Cause::backlog) return false;
    if (waiter.quiet_ms - waiter.deferred_ms <
        (cause == Cause::running || analysis.root.may_be_work ? driver_period : period_of(waiter)))
        return false;
    // One more waiter on a cause that has been reported is no news.
    if (told.contains({analysis.trail.end, cause})) return false;
    return cause == Cause::running || !parking.is_parked(analysis);
}

// A report has those that are due, and then the others that have got nowhere for a good part of the period.
std::vector<Waiter*> with_fellow_waiters(std::span<const WaitAnalysis* const> due, std::span<const WaitAnalysis> all,
                                         Parking& parking) {
    std::vector<Waiter*> stalled;
    std::set<size_t> roots;
    for (const WaitAnalysis* analysis : due) {
        stalled.push_back(analysis->waiter);
        roots.insert(analysis->trail.end);
    }
    for (const WaitAnalysis& analysis : all) {
        Waiter* waiter = analysis.waiter;
        if (std::ranges::binary_search(due, &analysis) || !waiter->is_waiting() || waiter->reported) continue;
        const bool is_stuck = analysis.root.cause < Cause::running &&
                              waiter->quiet_ms - waiter->deferred_ms >= period_of(*stalled[0]) / 2 &&
                              !parking.is_parked(analysis);
        if (is_stuck || roots.contains(analysis.trail.end)) stalled.push_back(waiter);
    }
    return stalled;
}

}  // namespace

void Watchdog::note_pause() {
    for (Waiter* waiter : waiters.all()) waiter->quiet_ms = 0;
}

// A wait of a moment, which is in one sample only, costs no look.
std::vector<WaitAnalysis> Watchdog::look(Devices devices, Alert& alert) {
    std::vector<Waiter*> lasting = waiters.all();
    std::erase_if(lasting, [](const Waiter* waiter) { return waiter->age_ms == 0; });
    if (lasting.empty()) return {};
    const WithoutThreadNames quickly;  // Nobody reads this graph.
    WaitGraph scratch;
    StallGraph graph(devices, scratch);
    std::vector<WaitAnalysis> analyses = graph.follow(lasting);
    for (Progress& progress : graph.devices()) {
        if (progress.reality.saw_loss()) alert.lost.push_back(&progress.device);
    }
    std::vector<const WaitAnalysis*> behind_work;
    for (const WaitAnalysis& analysis : analyses) {
        if (analysis.root.cause >= Cause::running) behind_work.push_back(&analysis);
    }
    for (const WaitAnalysis& analysis : analyses) {
        Waiter& waiter = *analysis.waiter;
        const bool moved = waiter.fingerprint.value_or(analysis.fingerprint) != analysis.fingerprint;
        const auto relays = [&](const WaitAnalysis* other) { return may_relay(*other, waiter); };
        waiter.fingerprint = analysis.fingerprint;
        waiter.has_moved |= moved;
        if (moved || analysis.root.cause == Cause::none) waiter.quiet_ms = 0;
        const bool is_deferred = is_up_to_the_host(analysis.root.cause) && std::ranges::any_of(behind_work, relays);
        waiter.deferred_ms = is_deferred ? waiter.quiet_ms : std::min(waiter.deferred_ms, waiter.quiet_ms);
    }
    return analyses;
}

// Nothing comes of it if one of them has moved meanwhile.
void Watchdog::write_up(Devices devices, const std::vector<Waiter*>& stalled, size_t due, Alert& alert) {
    HangReport report;
    ThreadSnapshot threads(stalled, waiters.users());
    StallGraph graph(devices, report.graph);
    std::vector<WaitAnalysis> analyses = graph.follow(stalled);
    for (WaitAnalysis& analysis : analyses) {
        const Waiter& waiter = *analysis.waiter;
        if (waiter.record && waiter.record->work() != waiter.work) return;
        if (is_backlog(analysis)) {
            analysis.root = {.cause = Cause::backlog,
                             .fact = analysis.root.backlog,
                             .advice = "It is moving. To wait less, keep fewer submits in flight.",
                             .objects = analysis.root.objects};
        } else if (waiter.fingerprint != analysis.fingerprint || analysis.root.cause == Cause::none) {
            return;
        }
    }
    tell_stall(graph, analyses, due, threads, report);
    threads.join(analyses, report);
    threads.add_stacks(report, most_other_stacks);

    const WaitAnalysis& lead = analyses.front();
    report.stack = report.graph.nodes[lead.node].stack;
    std::shared_ptr<FollowUp> follow_up;
    // A deadlock has had its message at the submit.
    if (std::ranges::none_of(analyses, &WaitAnalysis::is_known_deadlock)) {
        follow_up = std::make_shared<FollowUp>(lead.waiter->age_ms);
        alert.messages.emplace_back(std::move(report), *lead.waiter->device).follow_up = follow_up;
    }
    const bool is_hang = lead.root.cause != Cause::backlog;
    alert.aborts = is_hang && lead.waiter->device->settings.on_stall == OnStall::abort;
    for (const WaitAnalysis& analysis : analyses) {
        Waiter& waiter = *analysis.waiter;
        waiter.reported = analysis.root.cause;
        if (is_hang && waiter.device->settings.on_stall == OnStall::device_lost && !waiter.device->is_closing())
            alert.to_lose.push_back(waiter.device);
        if (waiter.record) {
            waiter.record->begin_stall(follow_up, waiter.call);
        } else {
            waiter.follow_up = follow_up;
        }
    }
}

void Watchdog::look_for_mutex_deadlock(Devices devices, Alert& alert) {
    const auto device =
        std::ranges::find_if(devices, [](const WatchedDevice* one) { return one->settings.stall_ms != 0; });
    const std::optional<MutexChain> chain =
        device == devices.end() ? std::nullopt : mutex_deadlocks_.look(waiters.users());
    if (!chain) return;
    HangReport report{.id = "SIGNALBOX-stall-mutex", .cause = describe_deadlock(*chain)};
    report.lines = {report.cause,
                    "  Take these mutexes in the same order on every thread, and hold none while joining a thread."};
    ThreadSnapshot threads({}, waiters.users());
    threads.put_first(*chain);
    threads.join({}, report);
    threads.add_stacks(report, most_other_stacks);
    report.stack = report.graph.nodes.front().stack;
    alert.messages.emplace_back(std::move(report), **device);
    // Losing the device would release none of them.
    alert.aborts = (*device)->settings.on_stall == OnStall::abort;
}

Alert Watchdog::tick(Devices devices, uint64_t elapsed_ms) {
    Alert alert;
    for (const Waiter& fed : waiters.update(devices, elapsed_ms)) {
        alert.recoveries.push_back({fed.follow_up, concat(describe_thread(fed.thread), " has gone on from ", fed.call),
                                    &fed.device->reporter});
    }
    const std::vector<WaitAnalysis> analyses = look(devices, alert);
    if (!alert.lost.empty()) return alert;

    Told told;
    for (const WaitAnalysis& analysis : analyses) {
        if (analysis.waiter->reported) told.emplace(analysis.trail.end, *analysis.waiter->reported);
    }
    sleeps_.note_tick();
    Parking parking(analyses, waiters.users(), sleeps_);
    std::vector<const WaitAnalysis*> due;
    for (const WaitAnalysis& analysis : analyses) {
        if (is_due(analysis, told, parking)) due.push_back(&analysis);
    }
    if (!due.empty()) write_up(devices, with_fellow_waiters(due, analyses, parking), due.size(), alert);
    return alert;
}

}  // namespace signalbox::diagnosis
