#include "diagnosis/progress.h"

#include "markers/markers.h"

namespace signalbox::diagnosis {
namespace {

constexpr size_t most_suspects = 64;

bool is_for_submits(const Lane* lane) {
    return lane == &lane->queue->submits;
}

bool is_orphan(const Operation& operation) {
    return std::ranges::any_of(operation.waits,
                               [](const Use& wait) { return wait.unsignalled && !(wait.d3d12 && wait.value == 0); });
}

}  // namespace

Progress::Progress(WatchedDevice& watched)
    : device(watched), model(watched.model), reality(model, watched.driver), lock_(model), pause_(model.catalogue) {
    model_lock.assume_held();
    reality.catch_up_with_outside();
}

// A lane remembers only its newest operations, but fences and command buffers keep older ones.
std::vector<const Operation*> Progress::on_record(const Lane& lane) const {
    std::vector<const Operation*> operations;
    const auto keep_if_older = [&](const Operation* operation) {
        if (operation && operation->lane == &lane && operation->number < lane.recent.front()->number &&
            !model.observed.finished(*operation)) {
            operations.push_back(operation);
        }
        return false;
    };
    if (lane.recent.size() == remembered_operations) {
        model.fences.for_each([&](const Fence& fence) { keep_if_older(fence.operation()); });
        model.command_buffers.for_each([&](const CommandBuffer& buffer) {
            model_lock.assume_held();
            buffer.newest_submit([&](const Operation& submit) { return keep_if_older(&submit); });
        });
        std::ranges::sort(operations, {}, &Operation::number);
        operations.erase(std::unique(operations.begin(), operations.end()), operations.end());
    }
    for (size_t i = 0; i < lane.recent.size(); ++i) operations.push_back(lane.recent[i].get());
    return operations;
}

std::optional<bool> Progress::has_finished(const Operation& operation) {
    std::optional<bool> finished;
    for (const Use& signal : operation.signals) {
        if (!signal.timeline || signal.semaphore->object.is_destroyed()) continue;
        if (reality.counter(*signal.semaphore) < signal.value) return false;
        if (signal.promised && !signal.semaphore->sharing().opened) finished = true;
    }
    const Fence* fence = operation.fence.get();
    return fence && fence->operation() == &operation && reality.may_ask(*fence) ? reality.signalled(*fence) : finished;
}

// Submits up to the number `finished` have. The newest are kept, as a program may never prove the older ones.
void Progress::find_doubtful(const Lane& lane, Unfinished& found, uint64_t finished) {
    std::vector<Unfinished::Doubtful>& doubtful = found.doubtful;
    for (size_t i = lane.presumed.size(); i > 0 && doubtful.size() < most_suspects; --i) {
        const Operation& operation = *lane.presumed[i - 1];
        const bool in_order = !operation.is_sparse();
        if (model.observed.proven(operation) || (in_order && operation.number <= finished)) continue;
        const std::optional<bool> has = has_finished(operation);
        // An outsider may have signalled the value instead, but then the model's presumption is all there is.
        if (has.value_or(std::ranges::any_of(operation.signals, &Use::timeline))) {
            if (in_order) finished = operation.number;
            continue;
        }
        doubtful.push_back({&operation, has.has_value()});
        if (has && in_order) found.first_unfinished = operation.position();
    }
    std::ranges::reverse(doubtful);
}

const Unfinished& Progress::unfinished(const Lane& lane) {
    const auto [entry, is_new] = lanes_.try_emplace(&lane);
    Unfinished& found = entry->second;
    if (!is_new) return found;
    const ProgressFences::Reading reading =
        is_for_submits(&lane) ? device.progress_fences.read(lane.queue->index) : ProgressFences::Reading();
    found.finished = std::max(reading.finished, model.observed.finished_count(lane));
    model_lock.assume_held();
    markers::Markers* markers = is_for_submits(&lane) ? device.markers : nullptr;
    const uint64_t marked = markers ? markers->finished(*lane.queue) : 0;
    uint64_t shown = std::max(reading.finished, marked);  // As `finished`, by the device's own evidence alone.
    for (const Operation* operation : on_record(lane)) {
        if (operation->withdrawn || (operation->number <= found.finished && !operation->is_sparse())) continue;
        const std::optional<bool> finished = has_finished(*operation);
        if (finished.value_or(operation->number <= marked && !operation->is_sparse())) {
            // A sparse bind says nothing of the submits before it.
            if (operation->is_sparse()) continue;
            found.suspects.clear();
            shown = found.finished = operation->number;
            continue;
        }
        // Those that show a cause are always kept.
        if (found.suspects.size() < most_suspects || finished || is_orphan(*operation) || unmet_command(*operation))
            found.suspects.push_back(operation);
        found.by_progress_fence = !finished && reading.unfinished != 0 && operation->number >= reading.unfinished;
        found.ends_unfinished = finished || found.by_progress_fence;
        if (found.ends_unfinished) break;
    }
    if (found.ends_unfinished && !found.suspects.empty()) found.first_unfinished = found.suspects.back()->position();
    find_doubtful(lane, found, shown);
    if (markers) markers->note_finished(*lane.queue, found.finished);
    return found;
}

// Work that an outsider can see counts as observed as soon as it is ready, which says nothing here.
bool Progress::is_finished(const Operation& operation) {
    if (operation.lane->idled >= operation.position()) return true;
    if (!operation.ready) return false;
    if (operation.excused) return has_finished(operation).value_or(false);
    if (model.observed.finished(operation)) return !is_doubtful(operation) || !seems_stuck(operation);
    return !front(*operation.lane, operation.position());
}

bool Progress::is_doubtful(const Operation& operation) {
    return std::ranges::count(unfinished(*operation.lane).doubtful, &operation, &Unfinished::Doubtful::operation) > 0;
}

bool Progress::seems_stuck(const Operation& operation) {
    if (!operation.ready) return true;
    if (const std::optional<bool> finished = has_finished(operation)) return !*finished;
    return holdup(operation) || overlooked_front(*operation.lane, operation) ||
           std::ranges::any_of(model.lanes(), [&](const Lane* lane) { return !orphans(*lane, operation).empty(); });
}

// A sparse bind may outlast the submits behind it.
const Operation* Progress::last_unfinished(const Lane& lane) {
    if (!lane.last() || !is_finished(*lane.last())) return lane.last();
    for (const Unfinished::Doubtful& doubtful : unfinished(lane).doubtful) {
        if (!is_finished(*doubtful.operation)) return doubtful.operation;
    }
    return nullptr;
}

std::vector<const Operation*> Progress::orphans(const Lane& lane, const Operation& operation) {
    std::vector<const Operation*> found;
    const auto add_if_before = [&](const Operation* other) {
        if (!other || !is_orphan(*other)) return;
        const bool is_before = other == &operation || (model.observed.finished(*other)
                                                           ? operation.surely_follows(*other) && is_doubtful(*other)
                                                           : operation.clock[lane.index] >= other->position() &&
                                                                 front(lane, other->position()));
        if (is_before) found.push_back(other);
    };
    add_if_before(lane.last_unsignalled_wait.get());
    if (operation.lane == &lane) add_if_before(&operation);
    for (const Operation* suspect : unfinished(lane).suspects) add_if_before(suspect);
    for (const Unfinished::Doubtful& doubtful : unfinished(lane).doubtful) add_if_before(doubtful.operation);
    std::ranges::sort(found, std::greater<>(), &Operation::number);
    return found;
}

const Operation* Progress::front(const Lane& lane, uint64_t position) {
    const Operation* oldest = nullptr;
    for (const Operation* suspect : unfinished(lane).suspects) {
        if (suspect->position() > position) break;
        if (holdup(*suspect)) return suspect;
        if (!oldest) oldest = suspect;
    }
    return oldest;
}

const Operation* Progress::overlooked_front(const Lane& lane, const Operation& operation) {
    for (const auto [earlier, is_unfinished] : unfinished(lane).doubtful) {
        if (earlier != &operation && operation.surely_follows(*earlier) && (is_unfinished || holdup(*earlier)))
            return earlier;
    }
    return nullptr;
}

bool Progress::is_pending(const Operation& acquire) {
    bool pending = device.progress_fences.shows_pending(acquire);
    model.fences.for_each([&](const Fence& fence) {
        pending |= fence.operation() == &acquire && reality.may_ask(fence) && !reality.signalled(fence);
    });
    return pending;
}

void Progress::find_unmet_commands() {
    auto& unmet = unmet_commands_.emplace();
    const auto add = [&](const SubmittedCommand& command, const Holdup& holdup) {
        if (!command.operation) return;
        const auto [entry, is_new] = unmet.try_emplace(command.operation.get(), command.index, holdup);
        if (command.index < entry->second.first) entry->second = {command.index, holdup};
    };
    model.events.for_each([&](const Event& event) {
        add(event.wait_without_set().command, {.event = &event});
        // The host has reset it under a wait that was already submitted.
        if (event.last_change().sets || event.last_change().command.operation) return;
        event.waits().newest([&](const Event::Wait& wait) {
            if (!wait.set_by_own_batch) add(wait, {.event = &event});
            return false;
        });
    });
    model.query_pools.for_each([&](const QueryPool& pool) {
        if (!pool.has_unseen_writes() && !model.traits.multiview)
            add(pool.wait_without_write().command, {.queries = &pool});
    });
}

Holdup Progress::find_holdup(const Operation& operation) {
    for (const Use& wait : operation.waits) {
        // Work that is presumed to have finished may have been taken to be ready for that reason alone.
        const bool counts = model.observed.finished(operation) ? !wait.semaphore->object.is_destroyed()
                                                               : wait.semaphore->promised() >= wait.value;
        const bool is_unmet = wait.timeline ? counts && reality.counter(*wait.semaphore) < wait.value
                                            : wait.source && wait.source->is_acquire() && is_pending(*wait.source);
        if (is_unmet) return {.wait = &wait};
    }
    for (const Lane* lane : model.lanes()) {
        if (lane == operation.lane || !is_for_submits(lane)) continue;
        if (const Operation* overlooked = overlooked_front(*lane, operation)) return {.work = overlooked};
        const uint64_t position = operation.clock[lane->index];
        const Operation* first = position == 0 ? nullptr : front(*lane, position);
        if (!first) continue;
        const Unfinished& rest = unfinished(*lane);
        if (holdup(*first) || (rest.ends_unfinished && rest.suspects.back()->position() <= position))
            return {.work = first};
    }
    return unmet_command(operation);
}

Holdup Progress::unmet_command(const Operation& operation) {
    if (!unmet_commands_) find_unmet_commands();
    const auto command = unmet_commands_->find(&operation);
    return command == unmet_commands_->end() ? Holdup() : command->second.second;
}

Holdup Progress::holdup(const Operation& operation) {
    const auto [entry, is_new] = holdups_.try_emplace(&operation);
    if (is_new) entry->second = find_holdup(operation);
    return entry->second;
}

const Operation* Progress::unseen_dependency(const Operation& operation) {
    for (const Lane* lane : model.lanes()) {
        if (lane == operation.lane || !is_for_submits(lane) || operation.clock[lane->index] == 0) continue;
        if (const Operation* first = front(*lane, operation.clock[lane->index])) return first;
    }
    return nullptr;
}

bool Progress::is_shaken(const Operation& operation) {
    return std::ranges::any_of(model.lanes(), [&](const Lane* lane) {
        return is_for_submits(lane) && device.driver.is_delaying(lane->queue->index) &&
               front(*lane, operation.clock[lane->index]);
    });
}

}  // namespace signalbox::diagnosis
