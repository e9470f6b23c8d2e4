#include "diagnosis/progress.h"

#include "markers/markers.h"

namespace signalbox::diagnosis {
namespace {

constexpr size_t most_suspects = 64;

bool is_for_submits(const Lane* lane) {
    return lane == &lane->queue->submits;
}

}  // namespace

Progress::Progress(WatchedDevice& watched)
    : device(watched), model(watched.model), reality(model, watched.driver), lock_(model) {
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
            buffer.submits().newest([&](const Step& step) { return keep_if_older(step.operation.get()); });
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
        if (!signal.timeline || signal.semaphore->object.destroyed) continue;
        if (reality.counter(*signal.semaphore) < signal.value) return false;
        if (signal.promised && !signal.semaphore->sharing().opened) finished = true;
    }
    const Fence* fence = operation.fence.get();
    return fence && fence->operation() == &operation && reality.may_ask(*fence) ? reality.signalled(*fence) : finished;
}

const Unfinished& Progress::unfinished(const Lane& lane) {
    const auto [entry, is_new] = lanes_.try_emplace(&lane);
    Unfinished& found = entry->second;
    if (!is_new) return found;
    const Probes::Reading probed = is_for_submits(&lane) ? device.probes.read(lane.queue->index) : Probes::Reading();
    found.finished = std::max(probed.finished, model.observed.finished_count(lane));
    markers::Markers* markers = is_for_submits(&lane) ? model.markers : nullptr;
    const uint64_t marked = markers ? markers->finished(*lane.queue) : 0;
    for (const Operation* operation : on_record(lane)) {
        if (operation->withdrawn || (operation->number <= found.finished && !operation->is_sparse())) continue;
        const std::optional<bool> finished = has_finished(*operation);
        if (finished.value_or(operation->number <= marked && !operation->is_sparse())) {
            // A sparse bind says nothing of the submits before it.
            if (operation->is_sparse()) continue;
            found.suspects.clear();
            found.finished = operation->number;
            continue;
        }
        if (found.suspects.size() < most_suspects || finished) found.suspects.push_back(operation);
        found.by_probe = !finished && probed.unfinished != 0 && operation->number >= probed.unfinished;
        found.ends_unfinished = finished || found.by_probe;
        if (found.ends_unfinished) break;
    }
    if (markers) markers->note_finished(*lane.queue, found.finished);
    return found;
}

// Work that an outsider can see counts as observed as soon as it is ready, which says nothing here.
bool Progress::is_finished(const Operation& operation) {
    if (operation.lane->idled >= operation.position()) return true;
    if (!operation.ready) return false;
    if (operation.excused) return has_finished(operation).value_or(false);
    return model.observed.finished(operation) || !front(*operation.lane, operation.position());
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

const Operation* Progress::overlooked_front(const Operation& operation) const {
    const Operation* first = &operation;
    model.events.for_each([&](const Event& event) {
        const Operation* waiter = event.unmet_wait().step.operation.get();
        if (waiter && !waiter->withdrawn && waiter->lane == operation.lane && waiter->number < first->number &&
            waiter->position() > waiter->lane->idled) {
            first = waiter;
        }
    });
    return first;
}

bool Progress::is_pending(const Operation& acquire) {
    bool pending = device.probes.shows_pending(acquire);
    model.fences.for_each([&](const Fence& fence) {
        pending |= fence.operation() == &acquire && reality.may_ask(fence) && !reality.signalled(fence);
    });
    return pending;
}

void Progress::find_unmet_commands() {
    auto& unmet = unmet_commands_.emplace();
    const auto add = [&](const Step& step, const Holdup& holdup) {
        if (!step.operation) return;
        const auto [entry, is_new] = unmet.try_emplace(step.operation.get(), step.index, holdup);
        if (step.index < entry->second.first) entry->second = {step.index, holdup};
    };
    model.events.for_each([&](const Event& event) {
        add(event.unmet_wait().step, {.event = &event});
        // The host has reset it under a wait that was already submitted.
        if (event.last_change().sets || event.last_change().step.operation) return;
        event.waits().newest([&](const Event::Wait& wait) {
            if (!wait.set_by_own_batch) add(wait, {.event = &event});
            return false;
        });
    });
    model.query_pools.for_each([&](const QueryPool& pool) {
        if (!pool.has_unseen_writes() && !model.traits.multiview) add(pool.unmet_wait().step, {.queries = &pool});
    });
}

Holdup Progress::find_holdup(const Operation& operation) {
    for (const Use& wait : operation.waits) {
        const bool is_unmet =
            wait.timeline ? wait.semaphore->promised() >= wait.value && reality.counter(*wait.semaphore) < wait.value
                          : wait.source && wait.source->is_acquire() && is_pending(*wait.source);
        if (is_unmet) return {.wait = &wait};
    }
    for (const Lane* lane : model.lanes()) {
        if (lane == operation.lane || !is_for_submits(lane)) continue;
        const uint64_t position = operation.clock[lane->index];
        const Operation* first = position == 0 ? nullptr : front(*lane, position);
        if (!first) continue;
        const Unfinished& rest = unfinished(*lane);
        if (holdup(*first) || (rest.ends_unfinished && rest.suspects.back()->position() <= position))
            return {.work = first};
    }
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
