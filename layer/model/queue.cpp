#include "model/queue.h"

#include "model/fence.h"
#include "model/semaphore.h"

namespace signalbox {

const Operation* Lane::unfinished_at(uint64_t position) const {
    const Ref<Operation>* ready =
        recent.first_not([&](const Ref<Operation>& one) { return one->position() < position; });
    if (ready) return (*ready)->position() == position ? ready->get() : nullptr;
    const bool is_held = !held.empty() && held.front()->position() <= position && position <= held.back()->position();
    return is_held ? held_number(position / 2) : nullptr;
}

Operation* Lane::last_answered_before(uint64_t moment) const {
    for (const Ring<Ref<Operation>>* operations : {&held, &recent}) {
        for (size_t i = operations->size(); i > 0; --i) {
            if (Operation& operation = *(*operations)[i - 1]; operation.answered < moment) return &operation;
        }
    }
    if (recent.size() == remembered_operations) return recent.front().get();
    return last_ready && last_ready->answered < moment ? last_ready.get() : nullptr;
}

void Queue::begin_label(std::shared_ptr<const std::string> label) {
    // A program that never ends its labels must not make us keep them all.
    constexpr size_t most_open = 64;
    if (open_labels_.size() == most_open) open_labels_.erase(open_labels_.begin());
    open_labels_.push_back(label);
    label_ = std::move(label);
}

void Queue::insert_label(std::shared_ptr<const std::string> label) {
    if (open_labels_.empty()) label_ = std::move(label);
}

void Queue::end_label() {
    if (!open_labels_.empty()) open_labels_.pop_back();
    label_ = open_labels_.empty() ? nullptr : open_labels_.back();
}

Queues::Queues(const DeviceTraits& traits) : queues_(traits.queues.size()) {
    for (uint32_t index = 0; index < queues_.size(); ++index) {
        Queue& queue = queues_[index];
        queue.traits = traits.queues[index];
        queue.index = index;
        queue.object.handle = handle_bits(queue.traits.handle);
        for (Lane* lane : {&queue.submits, &queue.presents}) {
            lane->queue = &queue;
            lane->index = static_cast<uint32_t>(lanes_.size());
            lanes_.push_back(lane);
        }
    }
}

void Queues::drop_links() noexcept {
    // Or a long chain of held work would be freed by recursion.
    for (Lane* lane : lanes_) {
        for (size_t i = 0; i < lane->held.size(); ++i) {
            lane->held[i]->waits.clear();
            lane->held[i]->signals.clear();
        }
    }
    for (Lane* lane : lanes_) *lane = {};
}

}  // namespace signalbox
