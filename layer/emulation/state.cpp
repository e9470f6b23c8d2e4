#include "emulation/state.h"

#include "driver/driver.h"
#include "emulation/own_allocator.h"

namespace signalbox::emulation {

State::State(const DeviceDispatch& dispatch, const DeviceTraits& device_traits, Reporter& device_reporter,
             std::unique_ptr<FenceCalls> calls)
    : vk(dispatch),
      traits(device_traits),
      reporter(device_reporter),
      fence_calls(std::move(calls)),
      allocator(traits.has_allocator ? &own_allocator : nullptr),
      peeker(dispatch, device_traits),
      recycler(dispatch, allocator, status_habit()),
      queues(traits.queues.size()) {
    for (uint32_t index = 0; index < queues.size(); ++index) {
        Queue& queue = queues[index];
        queue.index = index;
        queue.handle = traits.queues[index].handle;
        queue.internally_synchronized = is_internally_synchronized(traits.queues[index]);
        queue.submits.queue = queue.binds.queue = &queue;
        queue.binds.in_order = false;
        queue.waited.resize(queues.size());
    }

    // The pools start with what a few overlapping calls need. Otherwise the first time that two threads happened to
    // overlap would allocate, however long the program had run.
    constexpr size_t usual = 4;
    std::vector<Ref<QueuedBatch>> batches(usual * queues.size());
    std::vector<Ref<Milestone>> milestones(usual * queues.size());
    for (Ref<QueuedBatch>& batch : batches) {
        batch = batch_pool.take();
        batch->waits.reserve(usual);
        batch->signals.reserve(usual);
        batch->arena.allocate(sizeof(VkCommandBufferSubmitInfo));
    }
    for (Ref<Milestone>& milestone : milestones) {
        milestone = milestone_pool.take();
        milestone->signals.reserve(usual);
    }
}

State::~State() {
    queues.clear();
    semaphores.for_each([](Semaphore& semaphore) { Ref<Semaphore>::adopt(&semaphore); });
    fences.for_each([](Fence& fence) { Ref<Fence>::adopt(&fence); });
}

void State::mark_lost() {
    if (lost.exchange(true)) return;
    all_sleepers.wake();
    changed.notify_all();
}

}  // namespace signalbox::emulation
