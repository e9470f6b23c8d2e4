#include "model/evidence.h"

#include "model/model.h"

namespace signalbox {

Evidence::Evidence(Model& model) : model_(model), order_(model.order), observed_(model.observed) {
    common_.reset(model.lanes().size());
}

void Evidence::operation_finished(Operation& operation, bool wholly) noexcept {
    const Ref<Operation> alive = &operation;
    if (order_.may_have_overtaken(operation)) {
        // A sparse call's fence covers all of its batches.
        const Lane& lane = *operation.lane;
        const uint64_t first = std::max(operation.number - operation.batch_index, lane.held.front()->number);
        for (uint64_t number = wholly ? first : operation.number; number <= operation.number; ++number)
            finished_out_of_turn(*lane.held_number(number));
        if (wholly && first > operation.number - operation.batch_index) observed_.learn(*lane.last_ready);
        order_.ask_for_release();
        return;
    }
    order_.assume_ready(operation);
    operation.needs_no_proof |= operation.is_acquire();
    wholly && !operation.is_acquire() ? observed_.learn_wholly(operation) : observed_.learn(operation);
}

// It has passed held work of its lane, which says nothing of that work. But it proves the held operations that it
// cannot have passed and those that it waits for, however long that chain is. This makes nothing ready.
void Evidence::finished_out_of_turn(Operation& operation) noexcept {
    first_overtaker_ = last_overtaker_ = nullptr;
    list_with_predecessors(operation);
    for (const Operation* listed = first_overtaker_; listed; listed = listed->next_overtaker) follow_waits(*listed);

    for (Operation* listed = first_overtaker_; listed; listed = listed->next_overtaker) {
        for (Use& signal : listed->signals) {
            if (!signal.timeline) continue;
            observed_.learn_signals(*signal.semaphore, signal.value);
            signal.semaphore->retire_held_signal(signal);
            signal.reported = true;  // It has run, so it is not judged against later signals when its turn comes.
        }
    }
}

void Evidence::list_with_predecessors(Operation& operation) noexcept {
    if (operation.overtook) return;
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
            if (!operation.may_pass(before)) list_overtaker(before);
        }
    }
    list_overtaker(operation);
}

void Evidence::list_overtaker(Operation& operation) noexcept {
    if (std::exchange(operation.overtook, true)) return;
    operation.needs_no_proof = true;
    operation.next_overtaker = nullptr;
    (last_overtaker_ ? last_overtaker_->next_overtaker : first_overtaker_) = &operation;
    last_overtaker_ = &operation;
}

void Evidence::follow_waits(const Operation& overtaker) noexcept {
    for (const Use& wait : overtaker.waits) {
        if (Operation* producer = is_met(wait) ? nullptr : held_producer(wait)) {
            list_with_predecessors(*producer);
        } else if (wait.source) {
            observed_.learn(*wait.source);
            wait.source->needs_no_proof |= wait.source->is_acquire();
        }
        if (wait.timeline && is_met(wait)) observed_.learn_signals(*wait.semaphore, wait.value);
    }
}

bool Evidence::value_reached(Semaphore& timeline, uint64_t value) noexcept {
    timeline.note_host_read();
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
        if (Fence* fence = model_.fences.link(last.handle)) fence_signalled(*fence);
    } else if (Semaphore* timeline = model_.semaphores.link(last.handle)) {
        value_reached(*timeline, last.value);
    }
}

void Evidence::lane_idle(Lane& lane, uint64_t began) noexcept {
    const Ref<Operation> last = lane.last_answered_before(began);
    if (last) operation_finished(*last, true);
    // An idle covers binds and submits alike.
    const Operation* ready = last && !last->ready ? lane.last_ready.get() : last.get();
    if (ready && (ready == last.get() || ready->answered < began)) observed_.learn(ready->clock);
    // If the last is still held, it has passed some work, and so does not prove the rest.
    for (size_t i = 0; last && !last->ready && i < lane.held.size(); ++i) {
        if (lane.held[i]->answered < began) finished_out_of_turn(*lane.held[i]);
    }
    order_.ask_for_release();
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
    timeline.clear_busy_if_idle();
}

void Evidence::excuse(Operation& operation) noexcept {
    operation.excused = true;
    if (!operation.ready) return;
    operation.needs_no_proof |= operation.is_acquire();
    observed_.presume(operation.clock);
}

}  // namespace signalbox
