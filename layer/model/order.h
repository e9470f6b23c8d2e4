// The order of operations. It owns them, puts each on its lane, and keeps it held until every signal that it depends
// on has been submitted or made. Under the model's lock.
//
// An operation becomes ready in two steps. First place() or next_released() fixes what is ordered before it, and hands
// it to the caller. Then make_ready() lets its signals take effect. In between, the caller can have the rules judge it.
#pragma once

#include "model/observed.h"

namespace signalbox {

class Order {
public:
    Order(const Queues& queues, Observed& observed, bool indexes_waits, TraceSink* trace);

    // A moment is a number that orders the calls of all threads. Each is later than every one before.
    uint64_t next_moment() { return ++moment_; }

    size_t held_count() const { return held_count_; }
    // Whether each lane's held work is sure to run in the order in which it stands.
    bool keeps_order() const { return held_binds_ == 0 && held_overlapped_ == 0; }
    // Whether an operation that is held here could nevertheless have run.
    bool may_have_overtaken(const Operation& operation) const;
    uint64_t withdrawals() const { return withdrawals_; }

    // Queue work is begun, given its waits and signals, and placed, all before the driver sees it. Unless placing it
    // sets `was_held`, make_ready() must follow.
    Ref<Operation> begin(Call call, Lane& lane, const Origin& origin);
    void place(Operation& operation, bool waits_met);
    // The driver has answered.
    void accept(Operation& operation) noexcept;
    void withdraw(Operation& operation) noexcept;
    // An acquire is on no lane, and is ready at once.
    Ref<Operation> begin_acquire(Call call, const Origin& origin);

    // Something has happened that may release held work. It stays due until next_released() has returned null.
    void ask_for_release() noexcept { release_is_due_ = held_count_ > 0; }
    bool release_is_due() const { return release_is_due_; }
    // A held operation whose waits are now met, or null. make_ready() must follow.
    Ref<Operation> next_released() noexcept;
    void make_ready(Operation& operation) noexcept;
    // Makes ready whatever can be, for a caller that has no use for the operations.
    void release_all() noexcept;

    // These two release work without handing it to the caller. It may have run long ago, so it cannot be judged.
    // The operation has been seen to run, so its waits were met: by other held work, or else from outside.
    void assume_ready(Operation& operation) noexcept;
    // The timeline gets this far by a signal that is not on record.
    void assume_value(Timeline& timeline, uint64_t value) noexcept;

private:
    void hold(Operation& operation);
    void unindex(Operation& operation) noexcept;
    void uncount(const Operation& operation) noexcept;
    Ref<Operation> release_front(Lane& lane) noexcept;
    void set_clocks(Operation& operation) noexcept;
    void prepare_sure_clocks(Operation& operation);
    void set_sure_clock(Operation& operation) noexcept;
    void promise_signals(Operation& operation) noexcept;
    void close(Operation& operation) noexcept;
    void leave_lane(Operation& operation) noexcept;

    const std::vector<Lane*>& lanes_;
    Observed& observed_;
    const bool indexes_waits_;
    TraceSink* const trace_;

    Pool<Operation> operations_{1024};
    HeldEntries entries_;
    std::vector<Operation*> targets_;  // Of assume_ready(), which must not allocate.
    uint64_t moment_ = 0;
    uint64_t withdrawals_ = 0;
    size_t held_count_ = 0;
    size_t held_binds_ = 0;
    size_t held_overlapped_ = 0;
    size_t releasing_lane_ = 0;  // Where next_released() looks first.
    bool release_is_due_ = false;
    bool has_binds_ = false;
};

}  // namespace signalbox
