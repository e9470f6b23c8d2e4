#include "model/evidence.h"

#include "model/model.h"

namespace signalbox {

Evidence::Evidence(Model& model) : model_(model), order_(model.order), observed_(model.observed) {
    common_.reset(model.lanes().size());
}

void Evidence::operation_finished(Operation& operation, bool wholly) noexcept {
    const Ref<Operation> alive = &operation;
    if (!operation.ready) order_.settle();
    if (order_.may_have_overtaken(operation)) {
        // A sparse call's fence covers all of its batches.
        const Lane& lane = *operation.lane;
        const uint64_t first = std::max(operation.number - operation.batch_index, lane.held.front()->number);
        for (uint64_t number = wholly ? first : operation.number; number <= operation.number; ++number)
            finished_out_of_turn(*lane.held_number(number));
        if (wholly && first > operation.number - operation.batch_index) observed_.learn(*lane.last_ready);
        order_.settle();
        return;
    }
    order_.assume_ready(operation);
    operation.needs_no_proof |= operation.is_acquire();
    wholly && !operation.is_acquire() ? observed_.learn_wholly(operation) : observed_.learn(operation);
}

// It has passed held work of its lane, which says nothing of that work.
void Evidence::finished_out_of_turn(Operation& operation, int depth) noexcept {
    // Sources further back than this stay unproven, which keeps the recursion short.
    constexpr int deepest_source = 256;
    if (operation.overtook || depth > deepest_source) return;
    if (!operation.is_sparse()) {
        const Lane& lane = *operation.lane;
        observed_.learn_ready_submits(lane);
        uint64_t first = operation.number;
        for (; first > lane.held.front()->number; --first) {
            const Operation& before = *lane.held_number(first - 1);
            if (before.overtook && !before.is_sparse() && !before.overlapped) break;
        }
        for (; first < operation.number; ++first) {
            Operation& before = *lane.held_number(first);
            if (!operation.may_pass(before)) mark_overtaker(before, depth);
        }
    }
    mark_overtaker(operation, depth);
}

// Makes nothing ready, so the lanes stay as they are until the caller settles.
void Evidence::mark_overtaker(Operation& operation, int depth) noexcept {
    if (std::exchange(operation.overtook, true)) return;
    operation.needs_no_proof = true;
    for (const Use& wait : operation.waits) {
        if (Operation* producer = is_met(wait) ? nullptr : held_producer(wait)) {
            finished_out_of_turn(*producer, depth + 1);
        } else if (wait.source) {
            observed_.learn(*wait.source);
            wait.source->needs_no_proof |= wait.source->is_acquire();
        }
        if (wait.timeline && is_met(wait)) observed_.learn_signals(*wait.semaphore, wait.value);
    }
    for (Use& signal : operation.signals) {
        if (!signal.timeline) continue;
        observed_.learn_signals(*signal.semaphore, signal.value);
        signal.semaphore->retire_held_signal(signal);
        signal.reported = true;  // It has run, so it is not judged against later signals when its turn comes.
    }
}

bool Evidence::value_reached(Semaphore& timeline, uint64_t value) noexcept {
    timeline.note_host_read();
    if (value > timeline.promised()) order_.settle();
    if (timeline.sharing().opened) {
        order_.assume_value(timeline, value);
        const HeldValues& held = timeline.held_signals();
        while (!held.empty() && held.begin()->first <= value) operation_finished(*held.begin()->second, false);
    } else if (value > timeline.promised()) {
        Operation* producer = timeline.held_signal_reaching(value);
        if (!producer) return false;
        operation_finished(*producer, false);
    }
    observed_.learn_signals(timeline, value);
    timeline.raise_reached(value);
    return true;
}

void Evidence::fence_signalled(Fence& fence) noexcept {
    if (fence.is_shared()) return;  // Someone else may have signalled it, and may reset it.
    if (fence.operation()) operation_finished(*fence.operation(), true);
    fence.mark_seen();
}

void Evidence::any_signalled(const WaitCondition& condition) noexcept {
    order_.settle();
    uint32_t candidates = 0;
    uint32_t overtakers = 0;
    WaitCondition::Item last{};
    for (uint32_t i = 0; i < condition.count; ++i) {
        const WaitCondition::Item item = condition[i];
        const Operation* operation = nullptr;
        if (condition.on_fences()) {
            const Fence* fence = model_.fences.find(item.handle);
            if (!fence || fence->seen()) return;
            operation = fence->operation();
        } else {
            const Semaphore* timeline = model_.semaphores.find(item.handle);
            if (!timeline || timeline->known() >= item.value) return;
            const Timeline::ReadySignal* signal = timeline->ready_signal_reaching(item.value);
            operation = signal ? signal->operation.get() : timeline->held_signal_reaching(item.value);
        }
        if (operation && candidates == 0 && order_.may_have_overtaken(*operation)) {
            ++overtakers;
            last = item;
        }
        if (!operation || !operation->ready) continue;
        if (candidates++ == 0) common_.assign(operation->clock);
        common_.meet(operation->clock);
        last = item;
    }
    if (candidates > 1) observed_.learn(common_);
    if ((candidates > 0 ? candidates : overtakers) != 1 || observed_.has_shared_objects()) return;
    if (condition.on_fences()) {
        fence_signalled(*model_.fences.find(last.handle));
    } else {
        value_reached(*model_.semaphores.find(last.handle), last.value);
    }
}

void Evidence::lane_idle(Lane& lane, uint64_t began) noexcept {
    const Ref<Operation> last = lane.last_answered_before(began);
    if (last) operation_finished(*last, true);
    if (last && last->ready) observed_.learn(last->clock);  // An idle covers binds and submits alike.
    // If that is still held, it has passed some work, and may not have vouched for the rest.
    for (size_t i = 0; last && !last->ready && i < lane.held.size(); ++i) {
        if (lane.held[i]->answered < began) finished_out_of_turn(*lane.held[i]);
    }
    order_.settle();
    lane.idled = std::max({lane.idled, observed_.round_up(lane), last ? last->position() : 0});
}

void Evidence::queue_idle(Queue& queue, uint64_t began) noexcept {
    observed_.learn_queue_idle(began);
    lane_idle(queue.submits, began);
    // By the letter only a present fence proves a present, but without one an idle is the best there is.
    if (!model_.pedantic || !model_.traits.present_fences) lane_idle(queue.presents, began);
}

void Evidence::device_idle(uint64_t began) noexcept {
    for (Queue& queue : model_.queues.all()) queue_idle(queue, began);
    observed_.learn_device_idle(order_.next_moment());
}

void Evidence::host_signalled(Semaphore& timeline) noexcept {
    observed_.refresh(timeline);
    timeline.rest_if_idle();
}

void Evidence::excuse(Operation& operation) noexcept {
    operation.excused = true;
    if (!operation.ready) return;
    operation.needs_no_proof |= operation.is_acquire();
    observed_.presume(operation.clock);
}

}  // namespace signalbox
