// Taking staged batches back when their call fails.
//
// Staging releases no held work; committing does. So withdrawing has nothing to undo on other lanes, unless another
// thread has built on the staged signals meanwhile, and that work is left ready.
#include "model/model.h"

namespace signalbox {

using Use = Operation::Use;

void Model::withdraw(Operation& operation) noexcept {
    Lane& lane = *operation.lane;
    if (!lane.held.empty() && lane.held.back() == &operation) {
        unhold(operation);
        lane.held.pop_back();
    }
    if (!lane.recent.empty() && lane.recent.back() == &operation) lane.recent.pop_back();
    if (lane.last_ready == &operation) lane.last_ready = nullptr;
    if (lane.last_orphan == &operation) lane.last_orphan = nullptr;
    lane.count = operation.number - 1;

    const auto restore = [&](Ref<Operation>& current, Ref<Operation>& previous) {
        if (current == &operation) current = std::move(previous);
    };
    for (Use& signal : operation.signals) {
        Semaphore& semaphore = *signal.semaphore;
        restore(semaphore.last_signal, signal.previous_signal);
        std::erase(semaphore.unconsumed, &operation);
        Ring<Semaphore::ReadySignal>& ready = semaphore.ready_signals;
        if (ready.empty()) continue;
        if (ready.back().operation != &operation) {
            const Semaphore::ReadySignal* own = semaphore.ready_signal_reaching(signal.value);
            if (own && own->operation == &operation)
                semaphore.highest_withdrawn = std::max(semaphore.highest_withdrawn, signal.value);
            continue;
        }
        ready.pop_back();
        semaphore.highest_ready = ready.empty() ? semaphore.inferred : ready.back().value;
    }
    for (Use& wait : operation.waits) {
        Semaphore& semaphore = *wait.semaphore;
        if (wait.timeline || semaphore.object.destroyed) continue;
        restore(semaphore.last_wait, wait.previous_wait);
        if (wait.ended_import != 0) semaphore.sharing.temporary = wait.ended_import;
        if (!wait.source) continue;
        wait.source->waiter_lane = nullptr;
        semaphore.unconsumed.insert(semaphore.unconsumed.begin(), wait.source);  // It came out of this very vector.
    }
    for (std::vector<Use>* uses : {&operation.waits, &operation.signals}) {
        for (Use& use : *uses) restore(use.semaphore->lanes[lane.index].last_use, use.previous_use);
    }
    operation.ready = true;  // Should another thread have come to depend on it, that work must not stay held.
    operation.waits.clear();
    operation.signals.clear();
    if (trace_) trace_->batch_withdrawn(operation.id);
}

void Model::withdraw(Staging& staging) noexcept {
    ++withdrawals_;
    if (staging.lazy) lazy_ = nullptr;
    while (staging.count > 0) {
        const Ref<Operation> operation = Ref<Operation>::adopt(staging.operations[--staging.count]);
        Lane& lane = *operation->lane;
        for (VkFence handle : staging.fences) {
            Fence* signalled = fence(handle);
            if (signalled && signalled->operation == operation.get())
                signalled->operation = std::move(signalled->displaced);
        }
        const Ref<Operation> previous_ready = std::move(operation->previous_ready);
        withdraw(*operation);
        if (staging.count > 0 || lane.last_ready) continue;
        // Earlier held work may have become ready while the driver had the call.
        lane.last_ready = lane.recent.empty() ? previous_ready : lane.recent.back();
    }
}

}  // namespace signalbox
