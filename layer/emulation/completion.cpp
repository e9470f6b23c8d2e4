#include "emulation/completion.h"

#include <array>

#include "os/threads.h"

namespace signalbox::emulation {

// The threads start with the device, and not on demand: a wait must not allocate, and they would inherit for good the
// priority of whichever thread first needed them.
VkResult Completion::start() {
    const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    VkFence fence = VK_NULL_HANDLE;
    if (const VkResult result = state_.vk.CreateFence(state_.vk.device, &info, state_.allocator, &fence)) return result;
    idle_fence_ = fence;
    for (Queue& queue : state_.queues) {
        const bool binds = (state_.traits.queues[queue.index].capabilities & VK_QUEUE_SPARSE_BINDING_BIT) != 0;
        for (MilestoneList* list : {&queue.submits, &queue.binds}) {
            if (list == &queue.binds && !binds) continue;
            list->watcher = start_layer_thread("signalbox-fence", [this, list] { run_watcher(*list); });
            if (!list->watcher.joinable()) return VK_ERROR_OUT_OF_HOST_MEMORY;
        }
    }
    return state_.status_habit().start() ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

void Completion::stop(StateLock& lock) {
    for (Queue& queue : state_.queues) {
        for (MilestoneList* list : {&queue.submits, &queue.binds}) list->demand.notify_one();
    }
    lock.unlocked([&] {
        for (Queue& queue : state_.queues) {
            for (MilestoneList* list : {&queue.submits, &queue.binds}) {
                if (list->watcher.joinable()) list->watcher.join();
            }
        }
    });
}

void Completion::destroy_idle_fence() {
    if (idle_fence_)
        state_.vk.DestroyFence(state_.vk.device, std::exchange(idle_fence_, VK_NULL_HANDLE), state_.allocator);
}

VkResult Completion::prepare(MilestoneList& list, Fence* application_fence, Ref<Milestone>& milestone) {
    poll_now_and_then(list);
    list.milestones.reserve(list.milestones.size() + 1);
    milestone = state_.milestone_pool.take();
    milestone->list = &list;
    milestone->recycler = &state_.recycler;
    milestone->application_fence = application_fence;
    return application_fence ? VK_SUCCESS : state_.recycler.take_fence(milestone->own_fence);
}

void Completion::add(const Ref<Milestone>& milestone) noexcept {
    MilestoneList& list = *milestone->list;
    milestone->serial = ++list.last_serial;
    list.milestones.push_back(milestone);
    if (list.in_order) milestone->consumed_relays.take_all(list.queue->consumed_relays);
    if (milestone->application_fence) milestone->application_fence->become_milestone(*milestone);
    if (state_.status_habit().blocks()) watch(*milestone);  // No other thread will find out when it has finished.
}

void Completion::attach(Milestone& milestone, Semaphore& timeline, uint64_t value) noexcept {
    Semaphore::Signal* newest = timeline.in_driver.empty() ? nullptr : &timeline.in_driver.back();
    // Only a wrong program signals out of order; the counter then simply takes the highest value.
    const bool rises = value > timeline.counter && (!newest || value > newest->value);
    if (rises && newest && newest->milestone == &milestone) {
        milestone.signals[newest->index].value = newest->value = value;
    } else {
        if (rises) timeline.in_driver.push_back({value, value, &milestone, milestone.signals.size()});
        milestone.signals.push_back({&timeline, value});
    }
    if (!rises) return;
    // Any thread that knows of this submit has synchronised with this one since, and so sees the flag.
    timeline.must_poll.store(true, std::memory_order_release);
    timeline.sleepers.wake(value);  // They can now wait for the milestone in the driver.
}

void Completion::poll_now_and_then(MilestoneList& list) {
    constexpr uint64_t poll_interval = 32;
    if (++list.additions % poll_interval == 0) poll(list);
}

Milestone* Completion::with_fence(Milestone& milestone) {
    if (milestone.fence()) return &milestone;
    const Ring<Ref<Milestone>>& milestones = milestone.list->milestones;
    for (size_t i = 0; i < milestones.size(); ++i) {
        if (milestones[i]->serial > milestone.serial && milestones[i]->fence()) return milestones[i].get();
    }
    return nullptr;
}

// Where a status query blocks, only a milestone that has surely finished is asked about. The watcher sees to the rest.
VkResult Completion::ask_driver(Milestone& milestone) {
    const MilestoneList& list = *milestone.list;
    if (!state_.status_habit().blocks() || process_is_exiting() ||
        (list.in_order && state_.known_finished.includes(list.queue->index, milestone.serial))) {
        return state_.noting_loss(state_.status_habit().ask(milestone.fence()));
    }
    watch(milestone);
    return VK_NOT_READY;
}

bool Completion::poll(Milestone& milestone) {
    if (milestone.done) return true;
    Milestone* fenced = with_fence(milestone);
    if (!fenced || ask_driver(*fenced) != VK_SUCCESS) return false;
    retire(*fenced);
    return true;
}

void Completion::poll(Semaphore& timeline) {
    // If the newest signal has finished, the others do not matter. Its fence can also be signalled before that of an
    // older signal on another queue.
    if (timeline.in_driver.size() > 1 && poll(*timeline.in_driver.back().milestone)) return;
    while (!timeline.in_driver.empty() && poll(*timeline.in_driver.front().milestone)) {
    }
}

void Completion::poll(MilestoneList& list) {
    if (list.in_order && list.milestones.size() > 1 && poll(*list.milestones.back())) return;
    while (!list.milestones.empty() && poll(*list.milestones.front())) {
    }
}

VkResult Completion::status(Fence& fence) {
    if (fence.milestone()) poll(*fence.milestone());
    return fence.stage() == Fence::Stage::signalled ? VK_SUCCESS : VK_NOT_READY;
}

// A fence with no work to wait for is answered at once, even where status queries block.
void Completion::check_for_loss() {
    state_.noting_loss(state_.vk.GetFenceStatus(state_.vk.device, idle_fence_));
    for (Queue& queue : state_.queues) {
        poll(queue.submits);
        poll(queue.binds);
    }
}

VkResult Completion::wait_in_driver(StateLock& lock, std::span<const VkFence> fences, uint64_t timeout) {
    // Zero is the application's own question, and is passed on. Any other timeout must be one that the driver keeps to.
    const uint64_t shortest = timeout == 0 || state_.status_habit().is_prompt() ? 0 : StatusHabit::brief_wait_ns;
    const uint64_t slice = std::clamp(timeout, shortest, longest_sleep_ns);
    return state_.noting_loss(lock.unlocked([&] { return state_.fence_calls->wait_for_any(fences, slice); }));
}

bool Completion::confirm(StateLock& lock, Milestone& milestone) {
    if (poll(milestone)) return true;
    return state_.status_habit().blocks() && await(lock, milestone, StatusHabit::brief_wait_ns) == VK_SUCCESS;
}

VkResult Completion::await_any(StateLock& lock, std::span<const Ref<Fence>> fences, uint64_t timeout) {
    std::array<VkFence, inline_wait_objects> handles;
    for (size_t i = 0; i < fences.size(); ++i) {
        handles[i] = fences[i]->handle();
        ++fences[i]->calls_using;
    }
    const VkResult result = wait_in_driver(lock, {handles.data(), fences.size()}, timeout);
    for (const Ref<Fence>& fence : fences) state_.end_call_with(*fence);
    if (result == VK_SUCCESS && fences.size() == 1) state_.known_finished.add(fences[0]->predecessors);
    return result;
}

VkResult Completion::await(StateLock& lock, Milestone& milestone, uint64_t timeout) {
    const Ref<Milestone> fenced = with_fence(milestone);
    if (!fenced) {  // Its replacement is about to be submitted.
        lock.sleep_on(state_.changed, std::min(timeout, millisecond_ns));
        return VK_TIMEOUT;
    }
    const Ref<Fence> fence = fenced->application_fence;
    const VkResult result =
        fence ? await_any(lock, {&fence, 1}, timeout) : wait_in_driver(lock, {&fenced->own_fence, 1}, timeout);
    if (result == VK_SUCCESS) retire(*fenced);
    return result;
}

void Completion::watch(Milestone& milestone) {
    MilestoneList& list = *milestone.list;
    if (milestone.serial <= list.watch_until) return;
    list.watch_until = milestone.serial;
    list.demand.notify_one();
}

void Completion::finish(Milestone& milestone) noexcept {
    if (milestone.done) return;
    milestone.done = true;
    state_.known_finished.add(milestone.predecessors);
    for (const Milestone::Signal& signal : milestone.signals) signal.timeline->reach(signal.value);
    milestone.list->queue->unused_relays.take_all(milestone.relays);
    state_.recycler.give_back_relays(milestone.consumed_relays);
    if (const Ref<Fence> fence = std::exchange(milestone.application_fence, nullptr)) fence->finish();
}

void Completion::retire(Milestone& milestone) noexcept {
    if (milestone.done) return;
    MilestoneList& list = *milestone.list;
    const uint64_t serial = milestone.serial;
    if (!list.in_order) finish(milestone);
    while (!list.milestones.empty()) {
        Milestone& oldest = *list.milestones.front();
        if (!oldest.done && !(list.in_order && oldest.serial <= serial)) break;
        finish(oldest);
        list.milestones.pop_front();
    }
    // Whichever thread saw it finish, it is the watcher that sends the batches which were deferred until then.
    if (list.watch_until > list.reported_until) list.demand.notify_one();
}

void Completion::retire_all(MilestoneList& list) noexcept {
    while (!list.milestones.empty()) retire(*list.milestones.front());
}

VkResult Completion::lost_result(StateLock& lock) {
    for (Queue& queue : state_.queues) {
        for (MilestoneList* list : {&queue.submits, &queue.binds}) {
            while (state_.loss_grace && !state_.loss_grace->passed() && !list->milestones.empty() &&
                   await(lock, *list->milestones.front(), state_.loss_grace->remaining_ns() + 1) >= VK_SUCCESS) {
            }
        }
    }
    return VK_ERROR_DEVICE_LOST;
}

void Completion::run_watcher(MilestoneList& list) {
    constexpr uint64_t slice_ns = 250 * millisecond_ns;  // An exit waits for the current slice to end.
    StateLock lock(state_.mutex);
    while (!state_.stopping) {
        const uint64_t finished = list.milestones.empty() ? list.last_serial : list.milestones.front()->serial - 1;
        const bool news = std::min(finished, list.watch_until) > list.reported_until;
        if (!news && (finished >= list.watch_until || state_.lost)) {
            lock.wait(list.demand);
            continue;
        }
        const LeaveToCallDown leave;
        if (!leave) return;
        if (news) {
            list.reported_until = finished;
            on_progress_(lock);
        } else if (await(lock, *list.milestones.front(), slice_ns) < VK_SUCCESS) {
            lock.sleep_on(list.demand, millisecond_ns);  // The driver was short of memory; try again.
        }
    }
}

}  // namespace signalbox::emulation
