// The emulation's data. docs/emulation.md explains the algorithm and its invariants.
//
// One mutex, State::mutex, guards all of it except the atomics. It is never held across a driver call that can
// block or submit; a queue is instead *claimed* for the length of such a call.
#pragma once

#include <array>
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "api/device_traits.h"
#include "driver/dispatch.h"
#include "emulation/held_batch.h"
#include "emulation/objects.h"
#include "emulation/recycler.h"
#include "report/reporter.h"
#include "support/deadline.h"
#include "support/handle_table.h"

namespace signalbox::emulation {

using Lock = std::unique_lock<std::mutex>;

// No thread blocks for longer than this at a time. A driver announces a lost device only when asked, and its fence
// waits cannot be interrupted.
inline constexpr uint64_t longest_sleep_ns = second_ns;

// True if the time ran out.
inline bool sleep_on(std::condition_variable& condition, Lock& lock, uint64_t nanoseconds) {
    const std::chrono::nanoseconds pause(std::min(nanoseconds, longest_sleep_ns));
    return condition.wait_for(lock, pause) == std::cv_status::timeout;
}

// The markers that a queue has in the driver, oldest first, and the thread that waits for them on demand.
struct Track {
    Queue* queue = nullptr;
    bool in_order = true;  // Submits finish in order; sparse binds do not.
    Ring<Ref<Marker>> markers;
    uint64_t last_serial = 0;
    uint64_t watch_until = 0;     // The serial of the newest marker that somebody needs to hear of.
    uint64_t reported_until = 0;  // How far the watcher has told the scheduler.
    std::condition_variable demand;
    std::thread watcher;
};

struct Queue {
    uint32_t index = 0;
    VkQueue handle = VK_NULL_HANDLE;
    uint32_t family = 0;

    Ring<Ref<HeldBatch>> held;
    bool claimed = false;    // A thread is in a driver call on this queue.
    bool timed = false;      // The first held batch is only waiting for the driver or for a shake delay.
    bool unwatched = false;  // It is waiting for the driver, and no watcher thread could be started.
    uint64_t batch_count = 0;

    Track submits;
    Track binds;
    bool unmarked_work = false;  // The driver has work that is newer than the last marker of `submits`.

    // By producer queue: the newest of its markers that this queue has already waited for on the device.
    std::vector<uint64_t> ordered_after;
    bool barrier_owed = false;  // A wait relied on queue order, so the next command buffer needs a barrier first.
    Barrier barrier;
    std::vector<VkSemaphore> stray_edges;  // Signalled for a submit that then failed; the next one consumes them.
    Arena scratch;                         // Belongs to whoever has claimed the queue.
};

struct State {
    State(const DeviceDispatch& dispatch, const DeviceTraits& device_traits, Reporter& device_reporter);
    State(const State&) = delete;
    State& operator=(const State&) = delete;
    ~State();

    // Call these three under the mutex.
    void raise(Semaphore& timeline, uint64_t value);
    void set_status(Fence& fence, Fence::Status status);
    void mark_lost();

    // Wakes the sleepers that wait for at most `value`.
    void wake(Sleepers& sleepers, uint64_t value);

    // Passes a driver's result through, remembering a lost device.
    VkResult noting_loss(VkResult result) {
        if (result == VK_ERROR_DEVICE_LOST) mark_lost();
        return result;
    }

    const DeviceDispatch& vk;
    const DeviceTraits& traits;
    Reporter& reporter;
    std::atomic<bool> lost{false};
    std::atomic<uint32_t> broad_interest{0};  // Counts `broad_sleepers`, for host signals to read.
    HandleTable<Semaphore> semaphores;
    HandleTable<Fence> fences;

    alignas(64) std::mutex mutex;
    std::condition_variable queues_changed;  // A claim ended, or a held batch left or stopped moving.
    uint32_t queue_waiters = 0;
    bool stopping = false;
    bool shares_semaphores = false;
    std::optional<Deadline> loss_grace;  // Set when the layer itself lost the device and the driver lives on.
    Sleepers all_sleepers;
    Sleepers broad_sleepers;  // Waits on too many objects to subscribe to each.

    Recycler recycler;
    Pool<Semaphore> semaphore_pool{Pool<Semaphore>::keep_all};
    Pool<Fence> fence_pool{Pool<Fence>::keep_all};
    Pool<Marker> marker_pool{1024};
    Pool<HeldBatch> batch_pool{1024};
    std::vector<Queue> queues;
};

}  // namespace signalbox::emulation
