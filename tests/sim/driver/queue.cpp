#include "queue.h"

#include "commands.h"
#include "os/system.h"

namespace signalbox::sim {
namespace {

constexpr VkPipelineStageFlags2 transfer_stages =
    VK_PIPELINE_STAGE_2_TRANSFER_BIT | VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;

bool follows_transfers(VkPipelineStageFlags2 source) {
    return (source & (transfer_stages | VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT)) != 0;
}

bool blocks_transfers(VkPipelineStageFlags2 destination) {
    return (destination & (transfer_stages | VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT)) != 0;
}

}  // namespace

void Runner::add(Work work) {
    work_.push_back(std::move(work));
    if (thread_.joinable()) return;
    random_.seed(device_.world->random());
    thread_ = std::thread([this] { run(); });
}

bool Runner::step(Lock& lock, Deadline deadline) {
    const uint64_t before = finished_;
    steps_ = 1;
    state_changed();
    const bool stepped = sleep_until(
        lock, [&] { return finished_ > before; }, deadline);
    steps_ = 0;
    return stepped;
}

bool Runner::end_hang(Lock& lock, Recovery recovery, Deadline deadline) {
    const Condition hung = [this] { return in_command_ && settled(); };
    if (!sleep_until(lock, hung, deadline)) return false;
    hang_ended_ = device_.lost_at_next_submit = true;
    was_reset_ = recovery == Recovery::reset;
    state_changed();
    return true;
}

void Runner::join() {
    if (thread_.joinable()) thread_.join();
}

// False when the device is lost, and the work must be dropped.
template <typename Predicate>
bool Runner::block(Lock& lock, const Predicate& predicate) {
    const Condition condition = [&] { return device_.lost || predicate(); };
    if (!condition()) {
        blocked_on_ = &condition;
        state_changed();
        sleep_until(lock, condition);
        blocked_on_ = nullptr;
    }
    return !device_.lost;
}

template <typename Predicate>
bool Runner::block_in_command(Lock& lock, const Predicate& predicate) {
    in_command_ = true;
    const bool alive = block(lock, [&] { return hang_ended_ || predicate(); });
    in_command_ = hang_ended_ = false;
    return alive;
}

void Runner::write_back(Lock& lock) {
    if (was_reset_) cached_writes_.clear();
    if (cached_writes_.empty()) return;
    lock.unlock();
    for (const auto& write : cached_writes_) write();
    cached_writes_.clear();
    lock.lock();
}

void Runner::jitter(Lock& lock) {
    if (!device_.world->options.jitter) return;
    const auto draw = random_() % 16;
    if (draw > 4) return;
    const std::chrono::microseconds nap(random_() % 200);
    lock.unlock();
    if (draw == 0) {
        std::this_thread::sleep_for(nap);
    } else {
        let_others_run();
    }
    lock.lock();
}

void Runner::run() {
    name_queue_thread();
    Lock lock = lock_driver();
    const Condition has_work = [this] { return device_.destroyed || !work_.empty(); };
    while (sleep_until(lock, has_work) && !device_.destroyed) {
        Work& work = work_.front();
        if (run_work(lock, work) && work.record) device_.world->batches[*work.record].finished = true;
        work_.pop_front();
        ++finished_;
        state_changed();
    }
}

bool Runner::run_work(Lock& lock, Work& work) {
    jitter(lock);
    const auto may_start = [&] {
        return (!paused || steps_ > 0) &&
               std::all_of(work.waits.begin(), work.waits.end(), std::mem_fn(&Operation::met));
    };
    if (!block(lock, may_start)) return false;
    steps_ = 0;
    for (const Operation& signal : work.signals) {
        if (signal.signal) signal.signal->batch_is_waiting = false;
    }

    // A submit's waits also hold back later submits; those of a sparse bind or a present do not.
    const bool is_submit = work.entry == Entry::submit || work.entry == Entry::submit2;
    if (work.entry == Entry::bind_sparse) before_commands_ = {};
    before_commands_.merge(work.host_past);
    Past batch = work.host_past;
    for (const Operation& wait : work.waits) {
        if (wait.signal) wait.signal->waited = true;
        const Past past = wait.signal ? wait.signal->past : wait.payload->past_at(wait.value);
        batch.merge(past);
        if (blocks_transfers(wait.stages)) before_commands_.merge(past);
    }
    if (is_submit) waited_.merge(batch);
    if (work.entry != Entry::present) everything_.merge(batch);

    for (const auto& commands : work.commands) {
        for (const Command& command : *commands) {
            if (!was_reset_ && !run_command(lock, command, batch)) return false;
        }
    }
    write_back(lock);
    if (!work.commands.empty()) jitter(lock);
    if (device_.lost) return false;

    for (const auto& object : work.used) --object->uses;
    for (const Operation& wait : work.waits) --wait.semaphore->uses;
    for (const Operation& signal : work.signals) {
        run_signal(signal, !is_submit ? batch : follows_transfers(signal.stages) ? everything_ : waited_);
    }
    for (Presentation& presentation : work.presentations) {
        presentation.past = batch;
        device_.presented.push_back(std::move(presentation));
    }
    device_.advance_presentation();
    if (!work.fence) return true;

    if (!work.signals.empty()) {
        state_changed();
        jitter(lock);
    }
    if (!block(lock, [this] { return !fences_held; })) return false;
    work.fence->complete(everything_);
    return true;
}

bool Runner::run_command(Lock& lock, const Command& command, Past& batch) {
    World& world = *device_.world;
    if (command.event && command.event_state) {
        command.event->set = *command.event_state;
        state_changed();
    } else if (command.event && !block_in_command(lock, [&] { return command.event->set; })) {
        return false;
    }
    for (const auto& query : command.queries) run_query_change(device_, *query, command.query_change);
    if (command.barrier && follows_transfers(command.barrier->source_stages) &&
        blocks_transfers(command.barrier->destination_stages)) {
        before_commands_.merge(everything_);
    }
    if (command.marker) {
        const auto stop = world.stopped_at.insert(*command.marker);
        const auto hold = world.held_markers.find(*command.marker);
        const bool passes = hold != world.held_markers.end() && hold->second > 0;
        if (passes) --hold->second;
        const bool alive =
            block_in_command(lock, [&] { return passes || !world.held_markers.contains(*command.marker); });
        world.stopped_at.erase(stop);
        if (!alive || was_reset_) return alive;
        if (world.options.recording) {
            const size_t run = world.markers.size();
            world.markers.push_back(*command.marker);
            world.marker_runs[*command.marker] = {run, before_commands_};
            everything_.add(run);
            batch.add(run);
            state_changed();
        }
    }
    if (command.checkpoint) last_checkpoint = command.checkpoint;
    if (command.action && command.cached) {
        cached_writes_.push_back(command.action);
    } else if (command.action) {
        lock.unlock();
        command.action();
        lock.lock();
    }
    return !device_.lost;
}

void Runner::run_signal(const Operation& signal, const Past& before) {
    Payload& payload = *signal.payload;
    --signal.semaphore->uses;
    if (signal.signal) {
        if (payload.last_run && !payload.last_run->waited) {
            device_.violation("double-signal", "a queue signals " + device_.describe(*signal.semaphore) +
                                                   " before the wait for its last signal has run");
        }
        payload.last_run = signal.signal;
        signal.signal->complete(before);
        return;
    }
    if (signal.value <= payload.value && signal.semaphore->timeline) {
        device_.violation("bad-value", "a queue signals " + device_.describe(*signal.semaphore) + " to " +
                                           std::to_string(signal.value) + ", but it is at " +
                                           std::to_string(payload.value));
    }
    payload.pending_values.erase(std::find(payload.pending_values.begin(), payload.pending_values.end(), signal.value));
    payload.raise(signal.value, before, device_.world->options.recording);
}

}  // namespace signalbox::sim
