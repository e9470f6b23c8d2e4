#include "emulation/state.h"

namespace signalbox::emulation {

State::State(const DeviceDispatch& dispatch, const DeviceTraits& device_traits, Reporter& device_reporter)
    : vk(dispatch), traits(device_traits), reporter(device_reporter), recycler(dispatch), queues(traits.queues.size()) {
    for (uint32_t index = 0; index < queues.size(); ++index) {
        Queue& queue = queues[index];
        queue.index = index;
        queue.handle = traits.queues[index].handle;
        queue.family = traits.queues[index].family;
        queue.submits.queue = queue.binds.queue = &queue;
        queue.binds.in_order = false;
        queue.ordered_after.resize(queues.size());
    }
}

State::~State() {
    queues.clear();
    semaphores.for_each([](Semaphore& semaphore) { Ref<Semaphore>::adopt(&semaphore); });
    fences.for_each([](Fence& fence) { Ref<Fence>::adopt(&fence); });
}

void State::raise(Semaphore& timeline, uint64_t value) {
    timeline.raise_counter(value);
    while (!timeline.in_driver.empty() && timeline.in_driver.front().value <= value) timeline.in_driver.pop_front();
    timeline.must_poll.store(!timeline.in_driver.empty(), std::memory_order_release);
    wake(timeline.sleepers, value);
}

void State::set_status(Fence& fence, Fence::Status status) {
    fence.status = status;
    if (status != Fence::Status::held && status != Fence::Status::unsubmitted) wake(fence.sleepers, 0);
}

void State::mark_lost() {
    if (lost.exchange(true)) return;
    all_sleepers.wake(0);
    queues_changed.notify_all();
}

void State::wake(Sleepers& sleepers, uint64_t value) {
    sleepers.wake(value);
    broad_sleepers.wake(0);
}

}  // namespace signalbox::emulation
