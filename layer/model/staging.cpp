// Recording a call's batches before the driver sees them, and committing them once it has accepted them.
//
// The steps that every timeline takes are inline, and the rest are kept out of their way.
#include "model/model.h"

namespace signalbox {
namespace {

using Use = Operation::Use;

}  // namespace

inline void Model::begin_operation(Operation& operation, Call call, Lane& lane, const Origin& origin) {
    if (lane.last_ready) {
        operation.clock.assign(lane.last_ready->clock);
    } else {
        operation.clock.reset(lanes_.size());
    }
    operation.previous_ready = lane.last_ready;
    operation.call = call;
    operation.lane = &lane;
    operation.number = ++lane.count;
    operation.id = ++last_serial_;
    operation.origin.thread = origin.thread;
    if (origin.stack) operation.origin.stack = origin.stack;
    if (lane.queue->label) operation.label = lane.queue->label;
    operation.staged = true;
}

inline Use& Model::add_use(Operation& operation, std::vector<Use>& uses, Semaphore& used, uint64_t value,
                           uint32_t index) {
    Use& use = uses.emplace_back();
    use.semaphore = &used;
    use.index = index;
    use.timeline = used.timeline.load(std::memory_order_relaxed);
    use.value = use.timeline ? value : 0;
    if (use.timeline && !used.busy.load(std::memory_order_relaxed)) used.busy = true;
    Ref<Operation>& last_use = used.lanes[operation.lane->index].last_use;
    use.repeated = last_use == &operation;
    if (!use.repeated) use.previous_use = std::exchange(last_use, &operation);
    return use;
}

[[gnu::noinline]] void Model::link_binary_wait(Operation& operation, Use& wait) {
    Semaphore& semaphore = *wait.semaphore;
    operation.uses_binaries = true;
    if (semaphore.last_wait != &operation) wait.previous_wait = std::exchange(semaphore.last_wait, &operation);
    wait.ended_import = std::exchange(semaphore.sharing.temporary, 0);
    if (wait.ended_import == 0 && !semaphore.unconsumed.empty()) {
        // A held signal can only be meant for a later wait if a ready one is there for this one.
        auto source = std::ranges::find_if(semaphore.unconsumed, [](const auto& signal) { return signal->ready; });
        if (source == semaphore.unconsumed.end()) source = semaphore.unconsumed.begin();
        wait.source = std::move(*source);
        semaphore.unconsumed.erase(source);
        if (wait.source->is_acquire()) {
            wait.source->waiter_lane = operation.lane;
            wait.source->waiter_position = operation.position();
        }
    }
    wait.unsignalled = !wait.source;
    // An outsider may have taken our signal and made another.
    wait.met = !wait.source || (semaphore.sharing.opened && !wait.source->ready);
    if (wait.unsignalled) operation.lane->last_orphan = &operation;
}

[[gnu::noinline]] void Model::link_binary_signal(Operation& operation, Use& signal) {
    Semaphore& semaphore = *signal.semaphore;
    operation.uses_binaries = true;
    if (semaphore.last_wait != &operation) signal.previous_wait = semaphore.last_wait;
    if (semaphore.sharing.opened) semaphore.unconsumed.clear();
    if (semaphore.sharing.temporary == 0) semaphore.unconsumed.emplace_back(&operation);
}

inline Use& Model::add_wait(Operation& operation, Semaphore& semaphore, uint64_t value, uint32_t index) {
    Use& wait = add_use(operation, operation.waits, semaphore, value, index);
    if (wait.timeline) {
        semaphore.highest_wait = std::max(semaphore.highest_wait, value);
    } else {
        link_binary_wait(operation, wait);
    }
    return wait;
}

inline void Model::add_signal(Operation& operation, Semaphore& semaphore, uint64_t value, uint32_t index) {
    Use& signal = add_use(operation, operation.signals, semaphore, value, index);
    if (semaphore.last_signal != &operation) signal.previous_signal = std::exchange(semaphore.last_signal, &operation);
    if (semaphore.sharing.outside_access()) operation.excused = true;
    if (signal.timeline) {
        const size_t pending =
            semaphore.ready_signals.size() + semaphore.held_signals.size() + operation.signals.size();
        semaphore.ready_signals.reserve(std::min(pending, remembered_operations));
    } else {
        link_binary_signal(operation, signal);
    }
}

inline Semaphore* Model::semaphore_to_use(VkSemaphore handle) {
    Semaphore* used = semaphore(handle);
    if (used && used->lanes.empty()) used->lanes.resize(lanes_.size());
    return used;
}

// True if all of them are met.
inline bool Model::add_waits(Operation& operation, std::span<const SemaphoreOp> waits, Staging& staging) {
    bool met = true;
    for (uint32_t index = 0; index < waits.size(); ++index) {
        Semaphore* used = semaphore_to_use(waits[index].handle);
        if (!used) continue;
        const Use& wait = add_wait(operation, *used, waits[index].value, index);
        if (!wait.timeline && (wait.unsignalled || !is_met(wait))) staging.may_block = true;
        met &= is_met(wait);
    }
    return met;
}

inline void Model::add_signals(Operation& operation, std::span<const SemaphoreOp> signals, Staging& staging) {
    for (uint32_t index = 0; index < signals.size(); ++index) {
        Semaphore* used = semaphore_to_use(signals[index].handle);
        if (!used) continue;
        add_signal(operation, *used, signals[index].value, index);
        if (used->held_wait_count > 0) staging.releases_work = true;
    }
}

[[gnu::noinline]] void Model::add_fences(Operation& operation, std::span<const VkFence> fences) {
    for (VkFence handle : fences) {
        Fence* signalled = fence(handle);
        if (!signalled) continue;
        operation.fence = signalled;
        operation.excused |= signalled->sharing.outside_access();
        if (signalled->operation != &operation) signalled->displaced = std::exchange(signalled->operation, &operation);
    }
}

void Model::stage(const Submission& submission, const Origin& origin, Staging& staging) {
    Queue& queue = queues_[submission.queue];
    Lane& lane = submission.call == Call::present ? queue.presents : queue.submits;
    staging.fences = submission.fences;
    // A call with a fence and no batches is one empty operation.
    static constexpr Batch empty{};
    const bool fence_alone = submission.batches.empty() && !submission.fences.empty();
    const std::span<const Batch> batches = fence_alone ? std::span(&empty, 1) : submission.batches;
    for (const Batch& batch : batches) {
        // Making an operation ready happens inside waits too, which must not allocate.
        lane.recent.reserve(std::min(lane.recent.size() + lane.held.size() + 1, remembered_operations));
        Ref<Operation> taken = operation_pool_.take();
        Operation& operation = *taken;
        begin_operation(operation, submission.call, lane, origin);
        operation.batch_index = static_cast<uint32_t>(staging.count);
        staging.operations[staging.count++] = taken.release();
        const bool met = add_waits(operation, batch.waits, staging);
        add_signals(operation, batch.signals, staging);
        const bool last = &batch == &batches.back();
        if (last && !submission.fences.empty()) add_fences(operation, submission.fences);
        if (trace_) trace_submitted(operation, last ? submission.fences : std::span<const VkFence>());

        operation.was_held = !met || !lane.held.empty();
        if (operation.was_held) hold(operation);
        if (referee_) referee_->on_submitted(operation);
        if (!operation.was_held) make_ready(operation);
    }
    // These have more to do once the driver has answered: findings to deliver, a result or a time to keep.
    if (staging.releases_work || staging.may_block || submission.call == Call::present || trace_) return;
    if (staging.count != 1 || lazy_) return;
    staging.lazy = true;
    lazy_ = staging.operations[0];
}

// Run::make_room() has allocated all that this needs.
void Model::stage_repeat(Operation& operation, const Operation& pattern, const uint64_t* values) noexcept {
    begin_operation(operation, pattern.call, *pattern.lane, pattern.origin);
    operation.batch_index = 0;
    for (const Use& wait : pattern.waits) add_wait(operation, *wait.semaphore, *values++, wait.index);
    for (const Use& signal : pattern.signals) add_signal(operation, *signal.semaphore, *values++, signal.index);
    make_ready(operation);
}

void Model::commit(Operation& operation) noexcept {
    operation.staged = false;
    operation.previous_ready = nullptr;
    for (Use& wait : operation.waits) wait.previous_use = nullptr;
    for (Use& signal : operation.signals) {
        signal.previous_use = nullptr;
        signal.previous_signal = nullptr;
        signal.semaphore->failed_acquire = VK_SUCCESS;
        signal.semaphore->exported_last = false;
    }
    if (operation.ready && (operation.uses_binaries || operation.excused)) close(operation);
}

void Model::commit(Staging& staging) noexcept {
    for (Operation* staged : staging.operations.first(staging.count)) commit(*Ref<Operation>::adopt(staged));
    staging.count = 0;
    if (staging.lazy) lazy_ = nullptr;
    if (staging.releases_work) settle();
}

[[gnu::noinline]] void Model::trace_submitted(const Operation& operation, std::span<const VkFence> fences) const {
    std::deque<std::string> names;
    const auto points = [&](const std::vector<Use>& uses) {
        std::vector<TracedPoint> traced;
        for (const Use& use : uses) {
            const Object& object = use.semaphore->object;
            traced.push_back({use.timeline ? TracedPoint::Kind::timeline : TracedPoint::Kind::binary, object.handle,
                              names.emplace_back(object.name()), use.value});
        }
        return traced;
    };
    const std::vector<TracedPoint> waits = points(operation.waits);
    std::vector<TracedPoint> signals = points(operation.signals);
    for (VkFence handle : fences) {
        const Fence* signalled = fence(handle);
        if (!signalled) continue;
        signals.push_back(
            {TracedPoint::Kind::fence, handle_bits(handle), names.emplace_back(signalled->object.name())});
    }
    const Queue& queue = *operation.lane->queue;
    trace_->batch_submitted({queue.index, queue.object.name(), call_name(operation.call),
                             operation.label ? std::string_view(*operation.label) : std::string_view(), operation.id,
                             operation.number, waits, signals});
}

}  // namespace signalbox
