// A run is a submit that drew no finding, the *pattern*, and the submits that follow it and differ from it only in
// their command buffers and timeline values, the *repeats*. That is how an engine with a timeline a queue submits.
//
// The rules have judged the pattern's form. A repeat whose signals rise and whose waits are met can break no other
// rule, so only its values are noted. Locking the model ends the run and turns the repeats into operations, so nothing
// else ever sees one. Those that the application has seen finish by then never become operations at all.
#pragma once

#include <array>

#include "model/objects.h"

namespace signalbox {

class Run {
public:
    static constexpr size_t most_semaphores = 8;
    static constexpr size_t most_repeats = 256;  // Bounds the time that ending a run can take.

    // What a repeat has in common with the pattern.
    struct Form {
        Call call = Call::submit;
        uint32_t queue = 0;
        uint32_t thread = 0;
        uint32_t wait_count = 0;
        uint32_t signal_count = 0;
        std::array<SemaphoreOp, most_semaphores> ops;  // Waits, then signals.
    };
    using Values = std::array<uint64_t, most_semaphores>;

    // Without the lock, this is a hint.
    bool is_open() const { return open_.load(std::memory_order_relaxed); }
    const Form& form() const { return form_; }
    size_t size() const { return size_; }
    bool is_full() const { return size_ == room_; }

    void open(const Submission& submission, const Operation& pattern);
    void close() { open_.store(false, std::memory_order_relaxed); }

    // Allocates all that more repeats need to become operations, which can happen inside a wait.
    // False if the run may grow no longer.
    bool make_room(const Operation& pattern, Pool<Operation>& pool);

    // False if the values could break a rule. No wait may fall, so that a repeat can stand in for those before it.
    bool append(const Values& values) {
        uint64_t* const next = &rows_[(size_ + 1) * width()];
        const uint64_t* const last = next - width();
        size_t slot = 0;
        for (; slot < form_.wait_count; ++slot) {
            const Ceiling& ceiling = ceilings_[slot];
            const uint64_t highest = ceiling.follows_signal ? last[ceiling.signal_slot] : ceiling.value;
            if (values[slot] < last[slot] || values[slot] > highest) return false;
            next[slot] = values[slot];
        }
        for (; slot < width(); ++slot) {
            if (values[slot] <= last[slot]) return false;
            next[slot] = values[slot];
        }
        ++size_;
        return true;
    }

    // Repeats are numbered from 1. The one that proves the others finished stands in for them, and is kept.
    size_t first_kept() const { return first_kept_; }
    void drop_before_value(VkSemaphore timeline, uint64_t value);
    void drop_before_last() { first_kept_ = std::max(first_kept_, size_); }

    const uint64_t* values(size_t repeat) const { return rows_.data() + repeat * width(); }
    Ref<Operation> take_spare();

private:
    // The highest value that a wait may have.
    struct Ceiling {
        uint64_t value = 0;
        uint32_t signal_slot = 0;
        bool follows_signal = false;  // The run signals this timeline too.
    };

    size_t width() const { return size_t{form_.wait_count} + form_.signal_count; }
    void begin_rows(const Operation& pattern);
    void add_spares(const Operation& pattern, Pool<Operation>& pool, size_t count);

    std::atomic<bool> open_{false};
    size_t size_ = 0;
    size_t room_ = 0;
    size_t first_kept_ = 1;
    std::vector<uint64_t> rows_;  // The pattern's values, then each repeat's.
    Form form_;
    std::array<Ceiling, most_semaphores> ceilings_;

    std::vector<Ref<Operation>> spares_;
    size_t spare_waits_ = 0;  // What each spare has room for.
    size_t spare_signals_ = 0;
};

}  // namespace signalbox
