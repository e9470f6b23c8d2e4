// The emulation's data. docs/emulation.md explains the algorithm, its words and its invariants.
#pragma once

#include <atomic>
#include <memory>
#include <optional>
#include <vector>

#include "api/device_traits.h"
#include "driver/fence_calls.h"
#include "driver/fence_peeker.h"
#include "emulation/barriers.h"
#include "emulation/milestone.h"
#include "emulation/plan.h"
#include "emulation/queued_batch.h"
#include "emulation/state_lock.h"
#include "os/layer_thread.h"
#include "report/reporter.h"
#include "support/handle_table.h"

namespace signalbox::emulation {

// The unfinished milestones of a queue's submits, or of its sparse binds, oldest first. Each list has a *watcher*: a
// thread that waits for them in the driver when somebody needs to hear of one.
struct MilestoneList {
    Queue* queue = nullptr;
    bool in_order = true;  // Submits finish in order; sparse binds do not.
    Ring<Ref<Milestone>> milestones SIGNALBOX_GUARDED_BY(state_mutex);
    uint64_t last_serial SIGNALBOX_GUARDED_BY(state_mutex) = 0;
    uint64_t additions SIGNALBOX_GUARDED_BY(state_mutex) =
        0;  // Counts milestones, and batches that added their signals to an earlier one.
    uint64_t watch_until SIGNALBOX_GUARDED_BY(state_mutex) =
        0;  // The serial of the newest milestone that somebody needs to hear of.
    uint64_t reported_until SIGNALBOX_GUARDED_BY(state_mutex) =
        0;             // The serial up to which the watcher has told the scheduler.
    Condition demand;  // Wakes the watcher.
    LayerThread watcher;
};

// Who is in a driver call with a queue. Vulkan allows one thread at a time, and the lock is not held meanwhile.
enum class QueueUser {
    none,
    layer,        // It is sending the queue's plan, or signalling relays.
    application,  // A present, an idle or a label.
};

struct Queue {
    // The newest unfinished milestone, if no work lies behind it. Only then can more relays be signalled for it.
    Milestone* milestone_at_end() const SIGNALBOX_REQUIRES(state_mutex) {
        return work_after_milestone || submits.milestones.empty() ? nullptr : submits.milestones.back().get();
    }

    uint32_t index = 0;
    VkQueue handle = VK_NULL_HANDLE;
    bool internally_synchronized = false;
    QueueUser user SIGNALBOX_GUARDED_BY(state_mutex) = QueueUser::none;

    Ring<Ref<QueuedBatch>> backlog SIGNALBOX_GUARDED_BY(state_mutex);  // The batches that the driver does not have yet.
    uint64_t batch_count SIGNALBOX_GUARDED_BY(state_mutex) = 0;
    bool deferred SIGNALBOX_GUARDED_BY(state_mutex) =
        false;  // The first of them needs only time, and no further signal from the application.
    uint32_t refusals SIGNALBOX_GUARDED_BY(state_mutex) = 0;  // How often the driver has had no memory for it.
    Plan plan SIGNALBOX_GUARDED_BY(state_mutex);

    MilestoneList submits;
    MilestoneList binds;
    bool work_after_milestone SIGNALBOX_GUARDED_BY(state_mutex) =
        false;  // The driver has work that is newer than the last milestone of `submits`.

    // By the signalling queue, this one included: what later commands here are already ordered after.
    std::vector<EarlierWait> waited SIGNALBOX_GUARDED_BY(state_mutex);
    // A batch with no commands has left a barrier at these stages to the next command buffer.
    VkPipelineStageFlags2 barrier_owed SIGNALBOX_GUARDED_BY(state_mutex) = 0;
    Barriers barriers SIGNALBOX_GUARDED_BY(state_mutex);
    // Relays that no batch took before their milestone finished. They are signalled, so they need a wait before they
    // can be used again, which the next batch of relays provides. They are then `consumed_relays` until the next
    // milestone takes them over.
    Relays unused_relays SIGNALBOX_GUARDED_BY(state_mutex);
    Relays consumed_relays SIGNALBOX_GUARDED_BY(state_mutex);
    Predecessors predecessors SIGNALBOX_GUARDED_BY(state_mutex);  // Of whatever is submitted next.
    Arena scratch SIGNALBOX_GUARDED_BY(state_mutex);              // The arguments of the driver call in progress.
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
    StatusHabit& status_habit() { return peeker.habit(FenceSource::submit); }

    void mark_lost() SIGNALBOX_REQUIRES(state_mutex);
    // Passes a driver's result through, remembering a lost device.
    VkResult noting_loss(VkResult result) SIGNALBOX_REQUIRES(state_mutex) {
        if (result == VK_ERROR_DEVICE_LOST) mark_lost();
        return result;
    }
    void announce_change() SIGNALBOX_REQUIRES(state_mutex) {
        if (change_waiters > 0) changed.notify_all();
    }
    void end_call_with(Fence& fence) SIGNALBOX_REQUIRES(state_mutex) {
        if (--fence.calls_using == 0) announce_change();
    }

    const DeviceDispatch& vk;
    const DeviceTraits& traits;
    Reporter& reporter;
    const std::unique_ptr<FenceCalls> fence_calls;
    const VkAllocationCallbacks* const allocator;  // For the layer's own objects.
    FencePeeker peeker;
    // It guards no data: a thread that finds it set takes the lock, and one that misses it raced with the loss.
    std::atomic<bool> lost{false};
    std::atomic<uint32_t> broad_waiters{0};  // Counts `broad_sleepers`, for host signals to read without the lock.
    HandleTable<Semaphore> semaphores;
    HandleTable<Fence> fences;

    alignas(64) Mutex mutex;  // Take it with a StateLock.
    // A queue or a fence has become free, or a batch has left its backlog or turned out to be held.
    Condition changed;
    uint32_t change_waiters SIGNALBOX_GUARDED_BY(state_mutex) = 0;
    bool stopping SIGNALBOX_GUARDED_BY(state_mutex) = false;
    bool shares_semaphores SIGNALBOX_GUARDED_BY(state_mutex) =
        false;  // So work in the driver may be waiting for another process.
    // Set when the layer itself has lost the device. Until then, calls let the driver's work finish before saying so.
    std::optional<Deadline> loss_grace SIGNALBOX_GUARDED_BY(state_mutex);
    Sleepers all_sleepers SIGNALBOX_GUARDED_BY(state_mutex);
    Sleepers broad_sleepers
        SIGNALBOX_GUARDED_BY(state_mutex);  // Those that wait for too many objects to subscribe to each.
    Predecessors known_finished SIGNALBOX_GUARDED_BY(state_mutex);

    Recycler recycler SIGNALBOX_GUARDED_BY(state_mutex);
    Pool<Semaphore> semaphore_pool SIGNALBOX_GUARDED_BY(state_mutex){Pool<Semaphore>::keep_all};
    Pool<Fence> fence_pool SIGNALBOX_GUARDED_BY(state_mutex){Pool<Fence>::keep_all};
    Pool<Milestone> milestone_pool SIGNALBOX_GUARDED_BY(state_mutex){1024};
    Pool<QueuedBatch> batch_pool SIGNALBOX_GUARDED_BY(state_mutex){1024};
    std::vector<Queue> queues;  // Its size never changes.
};

}  // namespace signalbox::emulation
