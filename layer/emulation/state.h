// The emulation's data. docs/emulation.md explains the algorithm and its invariants.
//
// One mutex, State::mutex, guards all of it except the atomics. It is never held across a driver call that can
// block or submit; a queue is instead *claimed* for the length of such a call.
#pragma once

#include <atomic>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "api/device_traits.h"
#include "driver/fence_calls.h"
#include "emulation/barriers.h"
#include "emulation/held_batch.h"
#include "emulation/marker.h"
#include "emulation/plan.h"
#include "os/layer_thread.h"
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
    uint64_t additions = 0;       // Markers, and batches that rode on them.
    uint64_t watch_until = 0;     // The serial of the newest marker that somebody needs to hear of.
    uint64_t reported_until = 0;  // How far the watcher has told the scheduler.
    std::condition_variable demand;
    LayerThread watcher;
};

// Who is in a driver call on a queue.
enum class Claim {
    none,
    sending,  // The layer, with the queue's plan or with spares.
    lent,     // The application: a present, an idle, a label.
};

struct Queue {
    // The unfinished marker that is the last thing on the queue, so that an edge can still leave from it.
    Marker* exposed() const {
        return unmarked_work || submits.markers.empty() ? nullptr : submits.markers.back().get();
    }

    uint32_t index = 0;
    VkQueue handle = VK_NULL_HANDLE;
    bool internally_synchronized = false;
    Claim claim = Claim::none;

    Ring<Ref<HeldBatch>> held;
    uint64_t batch_count = 0;
    bool timed = false;     // The first held batch is only waiting for the driver or for the shaker.
    uint32_t refusals = 0;  // How often the driver has had no memory for it.
    Plan plan;

    Track submits;
    Track binds;
    bool unmarked_work = false;  // The driver has work that is newer than the last marker of `submits`.

    std::vector<Waited> waited;              // By producer queue, this one included.
    VkPipelineStageFlags2 barrier_owed = 0;  // The next command buffer must follow a barrier at these stages.
    Barriers barriers;
    Edges unwanted;  // Spares of finished markers. They are signalled, and the next offer waits for them.
    Edges spent;     // Those that it has waited for, until the next marker takes them over.
    Arena scratch;   // Belongs to whoever is sending.
};

struct State {
    State(const DeviceDispatch& dispatch, const DeviceTraits& device_traits, Reporter& device_reporter,
          std::unique_ptr<FenceCalls> calls);
    State(const State&) = delete;
    State& operator=(const State&) = delete;
    ~State();

    Semaphore* find_timeline(VkSemaphore handle) const {
        Semaphore* semaphore = semaphores.find(handle);
        return semaphore && semaphore->timeline.load(std::memory_order_relaxed) ? semaphore : nullptr;
    }

    // Call these under the mutex.
    void mark_lost();
    // Passes a driver's result through, remembering a lost device.
    VkResult noting_loss(VkResult result) {
        if (result == VK_ERROR_DEVICE_LOST) mark_lost();
        return result;
    }
    void announce_change() {
        if (change_waiters > 0) changed.notify_all();
    }
    void unpin(Fence& fence) {
        if (--fence.pins == 0) announce_change();
    }

    const DeviceDispatch& vk;
    const DeviceTraits& traits;
    Reporter& reporter;
    const std::unique_ptr<FenceCalls> fence_calls;
    const VkAllocationCallbacks* const allocator;  // For the layer's own objects.
    // Guards no data: whoever finds it set takes the lock, and one who misses it was not ordered after the loss.
    std::atomic<bool> lost{false};
    std::atomic<uint32_t> broad_interest{0};  // Counts `broad_sleepers`, for host signals to read.
    HandleTable<Semaphore> semaphores;
    HandleTable<Fence> fences;

    alignas(64) std::mutex mutex;
    std::condition_variable changed;  // A claim or a pin ended, or a held batch left or stopped moving.
    uint32_t change_waiters = 0;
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
