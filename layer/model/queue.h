// A device's queues. A Queue owns its labels and two lanes; Order and Observed move operations along the lanes.
#pragma once

#include "api/device_traits.h"
#include "model/operation.h"
#include "support/ring.h"

namespace signalbox {

class Queue;

// Work that is ordered in itself. A queue has two lanes, since a present is not ordered with the submits around it.
struct Lane {
    Queue* queue = nullptr;
    uint32_t index = 0;
    uint32_t open_calls = 0;  // Those that the driver has not answered.
    uint64_t count = 0;
    uint64_t idled = 0;            // The position that the last idle covered.
    uint64_t fenced = 0;           // The position of the last operation that a fence or an idle has shown.
    uint64_t last_unmet_wait = 0;  // The position of the last operation that was held by a wait of its own.
    Ring<Ref<Operation>> held;
    Ring<Ref<Operation>> recent;    // The newest ready operations that are not known to have finished.
    Ring<Ref<Operation>> presumed;  // The newest that count as finished without proof; see Observed.
    Clock sure_clock;               // Of the last ready submit. Empty until the device has had a sparse bind.
    Ref<Operation> last_ready;
    Ref<Operation> last_unsignalled_wait;  // The last one with a binary wait for which no signal was submitted.
    Ref<Operation> deadlocked_by;          // The operation that closed a reported cycle through this lane.

    bool deadlocked() const { return deadlocked_by && !deadlocked_by->ready && !deadlocked_by->withdrawn; }
    Operation* last() const { return held.empty() ? last_ready.get() : held.back().get(); }
    // Held operations have consecutive numbers.
    Operation* held_number(uint64_t number) const { return held[number - held.front()->number].get(); }
    // Null unless it is held or recent.
    const Operation* unfinished_at(uint64_t position) const;
    // The newest operation whose call had returned by then. If that has been forgotten, the oldest that is remembered.
    Operation* last_answered_before(uint64_t moment) const;
};

inline void Operation::mark_use_of(Object& object) const {
    object.last_uses.add(lane->index, position());
}

class Queue {
public:
    // The label that work submitted now gets: the innermost open one, or else the last that was inserted.
    const std::shared_ptr<const std::string>& label() const { return label_; }
    void begin_label(std::shared_ptr<const std::string> label);
    void insert_label(std::shared_ptr<const std::string> label);
    void end_label();

    Object object{VK_OBJECT_TYPE_QUEUE};
    QueueTraits traits;
    uint32_t index = 0;
    Lane submits;
    Lane presents;

private:
    std::vector<std::shared_ptr<const std::string>> open_labels_;
    std::shared_ptr<const std::string> label_;
};

// Which queues and lanes there are is fixed, and may be read without the lock.
class Queues {
public:
    explicit Queues(const DeviceTraits& traits);

    Queue& operator[](size_t index) { return queues_[index]; }
    const Queue& operator[](size_t index) const { return queues_[index]; }
    std::span<Queue> all() { return queues_; }
    const std::vector<Lane*>& lanes() const { return lanes_; }

    void drop_links() noexcept;

private:
    std::vector<Queue> queues_;
    std::vector<Lane*> lanes_;
};

}  // namespace signalbox
