// The order of operations. It owns them, puts each on its lane, and keeps it held until every signal that it depends
// on has been submitted or made. Then it makes it ready, which fixes what is ordered before it.
#pragma once

#include "model/observed.h"

namespace signalbox {

// Sees each operation at the two moments when rules can judge it. May throw std::bad_alloc.
class Referee {
public:
    virtual ~Referee() = default;
    // Its waits and signals are on record, and `was_held` is set.
    virtual void on_submitted(Operation& operation) = 0;
    // Its clock is final, and its timeline signals are about to take effect.
    virtual void on_ready(Operation& operation) = 0;
};

class Order {
public:
    Order(const Queues& queues, Observed& observed, Referee& referee, bool indexes_waits, TraceSink* trace);

    // Moments order the calls of all threads. Each is later than every one before.
    uint64_t next_moment() { return ++moment_; }

    size_t held_count() const { return held_count_; }
    // Whether each lane's held work is sure to run in the order in which it stands.
    bool keeps_order() const { return held_binds_ == 0 && held_overlapped_ == 0; }
    // Whether an operation that is held here could nevertheless have run.
    bool may_have_overtaken(const Operation& operation) const;
    uint64_t withdrawals() const { return withdrawals_; }

    // Queue work is begun, given its waits and signals, and placed, all before the driver sees it.
    Ref<Operation> begin(Call call, Lane& lane, const Origin& origin);
    void place(Operation& operation, bool waits_met);
    // The driver has answered. Either may let settle() release other work.
    void accept(Operation& operation) noexcept;
    void withdraw(Operation& operation) noexcept;

    // An acquire is on no lane, and is ready at once.
    Ref<Operation> begin_acquire(Call call, const Origin& origin);

    // Makes ready whatever can now be.
    void settle() noexcept {
        if (held_count_ > 0) release_held();
    }
    // The operation has been seen to run, so its waits were met: by other held work, or else from outside.
    void assume_ready(Operation& operation) noexcept;
    // The timeline gets this far by a signal that is not on record.
    void assume_value(Timeline& timeline, uint64_t value) noexcept;

private:
    void hold(Operation& operation);
    void unindex(Operation& operation) noexcept;
    void uncount(const Operation& operation) noexcept;
    void release_held() noexcept;
    void make_front_ready(Lane& lane) noexcept;
    void make_ready(Operation& operation) noexcept;
    void prepare_sure_clocks(Operation& operation);
    void set_sure_clock(Operation& operation) noexcept;
    void promise_signals(Operation& operation) noexcept;
    void close(Operation& operation) noexcept;
    void leave_lane(Operation& operation) noexcept;

    const std::vector<Lane*>& lanes_;
    Observed& observed_;
    Referee& referee_;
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
    bool has_binds_ = false;
};

}  // namespace signalbox
