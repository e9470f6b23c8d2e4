// What one of the application's threads is doing with Vulkan. The thread writes it, without allocating or reading a
// clock, and the watchdog samples it.
//
// A thread *works* when it changes something or learns something new. It *asks* when the answer is "not yet".
#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "diagnosis/blockage.h"
#include "os/call_stack.h"
#include "os/threads.h"
#include "support/mutex.h"

namespace signalbox::diagnosis {

class FollowUp;

// The counters are relaxed: one thread writes each, and a reader that is a step behind only samples a little earlier.
// So are the last ask, which only its thread reads, and the two hints, `wanted_asks_` and `stalled_`, which change
// under the mutex and only send the thread there.
class alignas(64) ThreadRecord {
public:
    struct Sample {
        uint64_t work = 0;
        uint64_t asks = 0;
        std::vector<Target> targets;  // Of the present call, and of the asks since the last sample and the last work.
        const char* call = "";
        size_t call_targets = 0;  // How many the newest call had, and whether one of those was enough.
        bool any = false;
        bool in_call = false;
        bool forever = false;
        bool is_partial = false;  // It has asked about more than there was room for.
    };

    static ThreadRecord& own() noexcept {
        return own_thread_record ? *static_cast<ThreadRecord*>(own_thread_record) : enrol();
    }

    // For the thread itself.

    void note_work() noexcept { bump(work_); }
    // Only the first few after each sample are written down, so that polling stays cheap.
    void note_ask(const WatchedDevice& device, const Blockage& blockage) noexcept {
        bump(asks_);
        last_subject_.store(blockage.subject, std::memory_order_relaxed);
        last_value_.store(blockage.value, std::memory_order_relaxed);
        if (wanted_asks_.load(std::memory_order_relaxed) > 0) write_down(device, blockage);
    }
    // Whether this answers its last ask, although the model may have known already.
    bool is_answered_by(const Blockage& blockage) noexcept {
        if (last_subject_.load(std::memory_order_relaxed) != blockage.subject) return false;
        const bool same_value = last_value_.load(std::memory_order_relaxed) == blockage.value;
        if (same_value == (blockage.kind == Blockage::Kind::counter)) return false;
        last_subject_.store(0, std::memory_order_relaxed);
        return true;
    }
    // False if the call is not watched, as when a callback has re-entered the layer.
    bool enter(const WatchedDevice& device, const Blockage& blockage, bool forever) noexcept;
    void leave() noexcept;
    bool is_stalled() const noexcept { return stalled_.load(std::memory_order_relaxed); }
    // Returns the follow-up of the report that it was in, and the call that it was stalled in.
    std::pair<std::shared_ptr<FollowUp>, const char*> end_stall() noexcept;

    // For other threads.

    // Acquire, as is the table's count: whoever finds the number, or the record, also sees what become() wrote.
    uint32_t thread() const { return thread_.load(std::memory_order_acquire); }
    uint64_t work() const { return work_.load(std::memory_order_relaxed); }
    // Reuses the room that the sample has, and makes more room for the thread's asks if they need it.
    void take_sample(Sample& sample);
    void begin_stall(std::shared_ptr<FollowUp> follow_up, const char* call);
    // Nothing unless it is in a watched call, which it cannot leave meanwhile.
    std::optional<Stack> blocked_stack();
    // It leaves its stack at its next ask.
    void request_stack();
    std::optional<Stack> requested_stack();

private:
    friend class ThreadTable;

    static void bump(std::atomic<uint64_t>& counter) {
        counter.store(counter.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
    }
    static ThreadRecord& enrol() noexcept;
    void become(uint32_t thread, std::span<Target> room) noexcept;
    void write_down(const WatchedDevice& device, const Blockage& blockage) noexcept;
    void note_call(const Blockage& blockage) noexcept SIGNALBOX_REQUIRES(mutex_);
    void want_asks() noexcept SIGNALBOX_REQUIRES(mutex_);
    bool take_asks(Sample& sample) SIGNALBOX_REQUIRES(mutex_);

    std::atomic<uint64_t> work_{0};
    std::atomic<uint64_t> asks_{0};
    std::atomic<uint64_t> last_subject_{0};
    std::atomic<uint64_t> last_value_{0};
    std::atomic<uint32_t> wanted_asks_{0};
    std::atomic<uint32_t> thread_{0};
    std::atomic<bool> stalled_{false};

    Mutex mutex_;
    const WatchedDevice* device_ SIGNALBOX_GUARDED_BY(mutex_) = nullptr;  // Of the call that it is in.
    Blockage blockage_ SIGNALBOX_GUARDED_BY(mutex_);  // Of its newest call. The condition lasts only as long as that.
    size_t call_targets_ SIGNALBOX_GUARDED_BY(mutex_) = 0;
    bool any_ SIGNALBOX_GUARDED_BY(mutex_) = false;
    bool forever_ SIGNALBOX_GUARDED_BY(mutex_) = false;
    StackTop call_site_ SIGNALBOX_GUARDED_BY(mutex_);

    std::span<Target> ask_room_ SIGNALBOX_GUARDED_BY(mutex_);  // In the table at first, and then in the vector.
    std::vector<Target> larger_ask_room_ SIGNALBOX_GUARDED_BY(mutex_);
    size_t asked_count_ SIGNALBOX_GUARDED_BY(mutex_) = 0;
    bool has_asked_more_ SIGNALBOX_GUARDED_BY(mutex_) = false;
    uint64_t asked_after_work_ SIGNALBOX_GUARDED_BY(mutex_) = 0;

    bool wants_stack_ SIGNALBOX_GUARDED_BY(mutex_) = false;
    Stack stack_ SIGNALBOX_GUARDED_BY(mutex_);
    std::shared_ptr<FollowUp> follow_up_ SIGNALBOX_GUARDED_BY(mutex_);
    const char* stalled_call_ SIGNALBOX_GUARDED_BY(mutex_) = "";
};

// The records of a process, and the alarm by which they wake the watchdog. Never destroyed; a forked child has its own.
// It grows with the number of threads that are alive at once.
class ThreadTable {
public:
    static constexpr size_t block_size = 256;

    // Call it before any record is used. After that it cannot fail.
    static ThreadTable& get();

    // Always in the same order, with new records at the end.
    template <class Visit>
    void for_each(Visit visit) {
        Block* block = &first_block_;
        for (size_t i = 0, used = used_.load(std::memory_order_acquire); i < used; ++i) {
            if (i > 0 && i % block_size == 0) block = block->next.get();
            visit(block->records[i % block_size]);
        }
    }
    // True if there was no memory for some thread's record. What that thread does is not known.
    bool has_unwatched_threads() const { return has_unwatched_threads_; }

    Mutex alarm_mutex;
    Condition alarm;
    // The watchdog sets it before it samples, and a thread reads it after it has written, both around the record's
    // mutex. So one of the two sees the other.
    std::atomic<bool> wake_at_next_wait{false};

private:
    friend class ThreadRecord;

    struct Block {
        using AskRooms = std::array<std::array<Target, inline_wait_objects>, block_size>;

        std::array<ThreadRecord, block_size> records;
        std::unique_ptr<AskRooms> ask_rooms{new AskRooms};  // Left uninitialised, so that unused pages cost nothing.
        std::unique_ptr<Block> next;
    };

    ThreadRecord& enrol(uint32_t thread) noexcept;
    ThreadRecord* find_record_of_ended_thread() SIGNALBOX_REQUIRES(mutex_);
    void wake() noexcept;

    Mutex mutex_;
    Block first_block_;
    Block* last_block_ SIGNALBOX_GUARDED_BY(mutex_) = &first_block_;
    size_t capacity_ SIGNALBOX_GUARDED_BY(mutex_) = block_size;
    std::atomic<size_t> used_{0};
    ThreadRecord unwatched_;  // Shared by the threads that have no record.
    std::atomic<bool> has_unwatched_threads_{false};
};

}  // namespace signalbox::diagnosis
