#include "model/run.h"

namespace signalbox {

void Run::open(const Submission& submission, const Operation& pattern) {
    const Batch& batch = submission.batches[0];
    form_.call = submission.call;
    form_.queue = submission.queue;
    form_.thread = pattern.origin.thread;
    form_.wait_count = static_cast<uint32_t>(batch.waits.size());
    form_.signal_count = static_cast<uint32_t>(batch.signals.size());
    std::ranges::copy(batch.signals, std::ranges::copy(batch.waits, form_.ops.begin()).out);
    size_ = room_ = 0;
    first_kept_ = 1;
    open_.store(true, std::memory_order_relaxed);
}

void Run::begin_rows(const Operation& pattern) {
    for (size_t slot = 0; slot < width(); ++slot) rows_[slot] = form_.ops[slot].value;
    for (const Operation::Use& wait : pattern.waits) {
        Ceiling& ceiling = ceilings_[wait.index];
        ceiling = {wait.semaphore->promised()};
        for (const Operation::Use& signal : pattern.signals) {
            if (signal.semaphore == wait.semaphore.get()) ceiling = {0, form_.wait_count + signal.index, true};
        }
    }
}

void Run::add_spares(const Operation& pattern, Pool<Operation>& pool, size_t count) {
    if (pattern.waits.size() > spare_waits_ || pattern.signals.size() > spare_signals_) {
        spares_.clear();
        spare_waits_ = std::max(spare_waits_, pattern.waits.size());
        spare_signals_ = std::max(spare_signals_, pattern.signals.size());
    }
    while (spares_.size() < count) {
        Ref<Operation> spare = pool.take();
        spare->waits.reserve(spare_waits_);
        spare->signals.reserve(spare_signals_);
        spare->clock.assign(pattern.clock);
        spares_.push_back(std::move(spare));
    }
}

bool Run::make_room(const Operation& pattern, Pool<Operation>& pool) {
    if (room_ == most_repeats) return false;
    constexpr size_t growth = 4;
    const size_t room = std::max(room_, size_t{1}) * growth;
    static_assert(most_repeats == growth * growth * growth * growth);

    // One more, so that a run with no semaphores has a row to point to.
    rows_.resize(std::max(rows_.size(), (room + 1) * width() + 1));
    add_spares(pattern, pool, room);
    const auto reserve = [&](auto& ring) {
        ring.reserve(std::min(ring.size() + room + most_semaphores, remembered_operations));
    };
    reserve(pattern.lane->recent);
    for (const Operation::Use& signal : pattern.signals) reserve(signal.semaphore->ready_signals);
    if (room_ == 0) begin_rows(pattern);
    room_ = room;
    return true;
}

void Run::drop_before_value(VkSemaphore timeline, uint64_t value) {
    for (size_t slot = form_.wait_count; slot < width(); ++slot) {
        if (form_.ops[slot].handle != timeline) continue;
        // From the newest, which is what programs mostly wait for.
        size_t proof = size_;
        while (proof > first_kept_ && values(proof - 1)[slot] >= value) --proof;
        if (proof > first_kept_ && values(proof)[slot] >= value) first_kept_ = proof;
    }
}

Ref<Operation> Run::take_spare() {
    Ref<Operation> spare = std::move(spares_.back());
    spares_.pop_back();
    return spare;
}

}  // namespace signalbox
