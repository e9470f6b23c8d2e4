#include "model/staging.h"

#include <deque>

namespace signalbox {
namespace {

Lane& lane_of(Queue& queue, Call call) {
    return call == Call::present ? queue.presents : queue.submits;
}

}  // namespace

Staging::Staging(Model& model, const Submission& submission, Arena& arena)
    : model_(model),
      submission_(submission),
      lane_(lane_of(model.queues[submission.queue], submission.call)),
      room_(arena.array<Operation*>(submission.batches.size() + 1)) {}

Operation& Staging::stage_batch(const Batch& batch, std::span<const VkFence> fences, const Origin& origin) {
    Operation& operation = *model_.order.begin(submission_.call, lane_, origin).release();
    operation.batch_index = static_cast<uint32_t>(count_);
    room_[count_++] = &operation;

    const size_t lane_count = model_.lanes().size();
    bool met = true;
    for (uint32_t index = 0; index < batch.waits.size(); ++index) {
        Semaphore* semaphore = model_.semaphores.link(batch.waits[index].handle);
        if (!semaphore) continue;
        const Use& wait = semaphore->add_wait(operation, batch.waits[index], index, lane_count);
        const bool wait_met = is_met(wait);
        may_block_ |= !wait.timeline && (wait.unsignalled || !wait_met);
        met &= wait_met;
    }
    for (uint32_t index = 0; index < batch.signals.size(); ++index) {
        Semaphore* semaphore = model_.semaphores.link(batch.signals[index].handle);
        if (!semaphore) continue;
        semaphore->add_signal(operation, batch.signals[index], index, lane_count);
        releases_work_ |= semaphore->holds_work();
    }
    for (VkFence handle : fences) {
        Fence* fence = model_.fences.link(handle);
        if (!fence) continue;
        operation.fence = fence;
        operation.excused |= fence->sharing().outside_access();
        fence->signal_by(operation);
    }
    operation.acquires_keyed_mutex = batch.acquires_keyed_mutex;
    if (batch.releases_keyed_mutex) {
        operation.excused = true;
        model_.observed.note_shared(false);
    }
    if (model_.trace) trace(operation, batch, fences);
    model_.order.place(operation, met);
    return operation;
}

Operation* Staging::stage_next(const Origin& origin) {
    if (count_ == 0) ++lane_.open_calls;
    // A call with a fence and no batches is one empty operation.
    static constexpr Batch empty{};
    const bool fence_alone = submission_.batches.empty() && !submission_.fences.empty();
    const std::span<const Batch> batches = fence_alone ? std::span(&empty, 1) : submission_.batches;
    if (count_ == batches.size()) return nullptr;
    const bool is_last = count_ + 1 == batches.size();
    return &stage_batch(batches[count_], is_last ? submission_.fences : std::span<const VkFence>(), origin);
}

void Staging::add_command_buffer(Operation& operation, CommandBuffer& buffer,
                                 std::span<const ResolvedCommand> commands) {
    if (!undo_log_) undo_log_ = model_.execution.start_log();
    model_.execution.record(operation, buffer, commands, *undo_log_);
}

void Staging::accept() noexcept {
    --lane_.open_calls;
    for (Operation* operation : operations()) model_.order.accept(*Ref<Operation>::adopt(operation));
    count_ = 0;
    undo_log_ = nullptr;
    if (releases_work_) model_.order.ask_for_release();
}

void Staging::withdraw() noexcept {
    --lane_.open_calls;
    if (undo_log_) std::exchange(undo_log_, nullptr)->undo();
    const bool work_behind = count_ > 0 && room_[count_ - 1]->number != lane_.count;
    while (count_ > 0) {
        const Ref<Operation> operation = Ref<Operation>::adopt(room_[--count_]);
        for (VkFence handle : submission_.fences) {
            if (Fence* fence = model_.fences.link(handle)) fence->withdraw(*operation);
        }
        model_.order.withdraw(*operation);
    }
    if (work_behind) model_.order.ask_for_release();
}

void Staging::fail(VkResult result) noexcept {
    withdraw();
    for (VkFence handle : submission_.fences) {
        if (Fence* fence = model_.fences.link(handle)) fence->note_failed_call({submission_.call, result});
    }
}

void Staging::trace(const Operation& operation, const Batch& batch, std::span<const VkFence> fences) const {
    std::deque<std::string> names;
    const auto points = [&](const std::vector<Use>& uses) {
        std::vector<TracedPoint> traced;
        for (const Use& use : uses) {
            const Object& object = use.semaphore->object;
            traced.push_back({use.timeline ? TracedPoint::Kind::timeline : TracedPoint::Kind::binary, object.handle,
                              names.emplace_back(object.name()), use.timeline ? use.value : 0});
        }
        return traced;
    };
    const std::vector<TracedPoint> waits = points(operation.waits);
    std::vector<TracedPoint> signals = points(operation.signals);
    for (VkFence handle : fences) {
        if (const Fence* fence = model_.fences.find(handle))
            signals.push_back(
                {TracedPoint::Kind::fence, handle_bits(handle), names.emplace_back(fence->object.name())});
    }
    const Queue& queue = *lane_.queue;
    model_.trace->batch_submitted({queue.index, queue.object.name(), call_name(operation.call),
                                   operation.label ? std::string_view(*operation.label) : std::string_view(),
                                   operation.id, operation.number, waits, signals, batch.command_buffer_count});
}

}  // namespace signalbox
