#include "emulation/shaker.h"

#include <algorithm>
#include <iterator>

#include "os/threads.h"

namespace signalbox::emulation {
namespace {

// SplitMix64's finaliser: the same seed must give the same delays on every platform.
uint64_t mix(uint64_t bits) {
    bits += 0x9E3779B97F4A7C15;
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
    return bits ^ (bits >> 31);
}

// With nothing to wait for, delays run side by side from now, so a long stream is not slowed by their sum.
void set_delay(QueuedBatch& batch, uint64_t delay_ns) {
    batch.delay_ns = delay_ns;
    if (delay_ns > 0 && batch.waits.empty()) batch.due.emplace(delay_ns);
}

}  // namespace

// Part 0 is a batch's work, which half the time starts up to 20 ms late; part 1 is its timeline signals and fence.
uint64_t Shaker::delay_ns(const Queue& queue, uint64_t number, uint64_t part) const {
    const uint64_t bits = mix(mix(mix(seed_) + queue.index) + number * 2 + part);
    const uint64_t one_in = part == 0 ? 2 : 4;
    return bits % one_in == 0 ? millisecond_ns + (bits >> 8) % ((part == 0 ? 19 : 4) * millisecond_ns) : 0;
}

Ref<QueuedBatch> Shaker::shake(const Queue& queue, QueuedBatch& batch) {
    set_delay(batch, delay_ns(queue, batch.number, 0));
    const uint64_t signal_delay = delay_ns(queue, batch.number, 1);
    const bool shows_its_end = batch.fence || batch.signals_timeline();
    if (signal_delay == 0 || !shows_its_end || batch.sparse() || !batch.borrowed.empty()) return nullptr;

    Ref<QueuedBatch> ending = state_.batch_pool.take();
    ending->call = batch.call;
    ending->number = batch.number;
    std::ranges::copy_if(batch.signals, std::back_inserter(ending->signals), &QueuedBatch::Use::timeline);
    std::erase_if(batch.signals, [](const QueuedBatch::Use& signal) { return signal.timeline(); });
    std::swap(ending->fence, batch.fence);
    std::swap(ending->needs_milestone, batch.needs_milestone);
    set_delay(*ending, signal_delay + (batch.waits.empty() ? batch.delay_ns : 0));
    return ending;
}

bool Shaker::delays(QueuedBatch& batch) {
    if (batch.delay_ns == 0) return false;
    if (!batch.due) batch.due.emplace(batch.delay_ns);
    if (batch.due->passed()) return false;
    if (!next_due_ || batch.due->remaining_ns() < next_due_->remaining_ns()) {
        next_due_ = batch.due;
        alarm_.notify_one();
    }
    return true;
}

void Shaker::run() {
    StateLock lock(state_.mutex);
    while (!state_.stopping) {
        if (!next_due_) {
            lock.wait(alarm_);
        } else if (!next_due_->passed()) {
            lock.sleep_on(alarm_, next_due_->remaining_ns());
        } else if (const LeaveToCallDown leave; leave) {
            next_due_.reset();
            on_due_(lock);
        } else {
            return;
        }
    }
}

VkResult Shaker::start() {
    thread_ = start_layer_thread("signalbox-shake", [this] { run(); });
    return thread_.joinable() ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

void Shaker::stop(StateLock& lock) {
    if (!thread_.joinable()) return;
    alarm_.notify_one();
    lock.unlocked([&] { thread_.join(); });
}

}  // namespace signalbox::emulation
