#include "model.h"

#include <algorithm>

namespace signalbox::random {
namespace {

bool within(const Nodes& part, const Nodes& whole) {
    return (part & ~whole).none();
}

Nodes only(Node node) {
    return Nodes().set(node);
}

// Sparse binds and presents take no part in a queue's signal operation order.
bool in_queue_order(const Step& step) {
    return step.action == Action::submit && step.entry != Entry::bind_sparse;
}

int waiter_of(const Step& step) {
    if (step.action == Action::present) return 2 * step.queue + 1;
    return in_queue_order(step) ? 2 * step.queue : none;
}

}  // namespace

Model::Model(size_t threads, size_t queues, uint32_t images) : queues_(queues), last_present_(images, none) {
    program.threads.resize(threads);
    add_node({});
}

Node Model::add_node(const Nodes& past, const Nodes& needs) {
    const auto node = static_cast<Node>(program.pasts.size());
    program.pasts.push_back(past | only(origin) | only(node));
    needs_.push_back(needs | only(node));
    return node;
}

Nodes Model::thread_past(int thread, size_t position) const {
    return position == 0 ? only(origin) : program.pasts[program.steps[program.threads[thread][position - 1]].returned];
}

Step& Model::insert(int thread, size_t position, Action action) {
    Step& step = program.steps.emplace_back(Step{action, static_cast<int>(program.steps.size()), thread});
    step.begun = add_node(thread_past(thread, position));
    step.returned = add_node(past(step));
    returns_.set(step.returned);
    std::vector<int>& order = program.threads[thread];
    if (position < order.size()) {
        const Node successor = program.steps[order[position]].begun;
        for (Nodes& later : program.pasts) {
            if (later[successor]) later.set(step.begun).set(step.returned);
        }
    }
    order.insert(order.begin() + position, step.id);
    return step;
}

Step& Model::append(int thread, Action action) {
    Step& step = insert(thread, program.threads[thread].size(), action);
    admit(step, floor_);
    return step;
}

bool Model::fits_before(const Step& successor, int queue) const {
    const std::vector<int>& order = program.threads[successor.thread];
    const auto position = std::find(order.begin(), order.end(), successor.id) - order.begin();
    return within(queues_[queue].gate | floor_, thread_past(successor.thread, position));
}

Step* Model::open_call(int queue) {
    const int id = queues_[queue].open_call;
    return id != none && within(floor_, past(program.steps[id])) ? &program.steps[id] : nullptr;
}

void Model::order_after(Step& step, const Step& earlier) {
    if (past(step)[earlier.returned]) return;
    step.after.push_back(earlier.id);
    program.pasts[step.begun] |= program.pasts[earlier.returned];
    program.pasts[step.returned] |= program.pasts[earlier.returned];
}

void Model::join_threads() {
    floor_ = returns_;
}

bool Model::admit(Step& step, const Nodes& required) {
    const Nodes missing = required & returns_ & ~past(step) & ~only(step.returned);
    if (missing.none()) return true;
    if (&step != &program.steps.back() || program.threads[step.thread].back() != step.id) return false;
    for (auto earlier = program.steps.rbegin(); earlier != program.steps.rend(); ++earlier) {
        if (missing[earlier->returned]) order_after(step, *earlier);
    }
    return true;
}

int Model::create_semaphore(int thread, bool timeline, uint64_t initial_value) {
    Step& step = append(thread, Action::create_semaphore);
    step.semaphore = static_cast<int>(semaphores.size());
    program.semaphores.push_back(
        {(timeline ? "T" : "B") + std::to_string(step.semaphore), timeline, {{initial_value, origin}}});
    semaphores.push_back({.gate = only(step.returned)});
    return step.semaphore;
}

int Model::create_fence(int thread, bool signalled) {
    Step& step = append(thread, Action::create_fence);
    step.fence = static_cast<int>(fences.size());
    program.fences.push_back({"F" + std::to_string(step.fence), signalled});
    fences.push_back({.gate = only(step.returned), .signal = signalled ? origin : none});
    return step.fence;
}

void Model::use_queue(Step& step, int queue) {
    QueueState& state = queues_[queue];
    admit(step, state.gate);
    step.queue = queue;
    state.gate = only(step.returned);
    state.needs.set(step.returned);
    state.open_call = step.action == Action::submit ? step.id : none;
}

void Model::begin_batch(Step& step, bool visible) {
    const QueueState& queue = queues_[step.queue];
    step.batches.push_back({.work = add_node({}, queue.needs),
                            .visible = visible,
                            .before = in_queue_order(step) ? queue.waited : Nodes{}});
}

bool Model::add_wait(Step& step, Point point) {
    Batch& batch = step.batches.back();
    ObjectState& state = semaphores[point.semaphore];
    const SemaphoreInfo& info = program.semaphores[point.semaphore];
    const Node signal = info.timeline ? info.first_reaching(point.value) : state.signal;
    if (signal == none || !admit(step, state.gate)) return false;
    if (!info.timeline) {
        // Its signal, and all that this depends on, must be submitted; and no other queue may still be waiting.
        if (!admit(step, needs_[signal])) return false;
        const bool follows_last_wait = state.last_wait == none || past(step)[state.last_wait] ||
                                       (state.last_waiter != none && state.last_waiter == waiter_of(step)) ||
                                       (in_queue_order(step) && queues_[step.queue].waited[state.last_wait]);
        if (!follows_last_wait) return false;
        binary_needs_ |= needs_[signal];
        state.gate = only(step.returned);
        state.signal = none;
        state.last_wait = batch.work;
        state.last_waiter = waiter_of(step);
    }
    state.uses.set(batch.work).set(step.returned);
    batch.before |= program.pasts[signal];
    needs_[batch.work] |= needs_[signal];
    batch.waits.push_back(point);
    return true;
}

Nodes Model::signal_past(const Step& step) const {
    const Batch& batch = step.batches.back();
    return past(step) | batch.before | only(batch.work) |
           (in_queue_order(step) ? queues_[step.queue].finished : Nodes{});
}

bool Model::add_signal(Step& step, Point point) {
    Batch& batch = step.batches.back();
    ObjectState& state = semaphores[point.semaphore];
    SemaphoreInfo& info = program.semaphores[point.semaphore];
    if (info.timeline ? point.value <= info.last_value() : state.signal != none) return false;
    if (!admit(step, state.gate)) return false;
    // A timeline's signals must be ordered, and a binary semaphore's must follow its last wait.
    const Node previous = info.timeline ? info.signals.back().node : state.last_wait;
    if (previous != none && !signal_past(step)[previous]) return false;

    const Node signal = add_node({}, needs_[batch.work]);
    if (info.timeline) {
        info.signals.push_back({point.value, signal});
    } else {
        state.signal = signal;
        state.gate = only(step.returned);
    }
    state.uses.set(signal).set(step.returned);
    batch.signals.push_back(point);
    return true;
}

void Model::end_batch(Step& step) {
    Batch& batch = step.batches.back();
    QueueState& queue = queues_[step.queue];
    batch.before |= past(step);
    Nodes finished = program.pasts[batch.work] = signal_past(step);
    // The signals of one batch follow its work, but not each other.
    for (const Point& point : batch.signals) {
        const SemaphoreInfo& info = program.semaphores[point.semaphore];
        const Node signal = info.timeline ? info.signals.back().node : semaphores[point.semaphore].signal;
        program.pasts[signal] |= program.pasts[batch.work];
        finished.set(signal);
    }
    queue.needs |= needs_[batch.work];
    if (step.action == Action::submit) queue.idle |= finished;
    if (!in_queue_order(step)) return;
    queue.waited = batch.before;
    queue.finished = finished;
}

bool Model::add_fence(Step& step, int fence) {
    ObjectState& state = fences[fence];
    QueueState& queue = queues_[step.queue];
    if (state.signal != none || !admit(step, state.gate)) return false;
    Nodes before = past(step) | (in_queue_order(step) ? queue.finished : Nodes{});
    for (const Batch& batch : step.batches) {
        before |= program.pasts[batch.work];
        // A batch's signals are the nodes made straight after its work.
        for (size_t i = 1; i <= batch.signals.size(); ++i) before.set(batch.work + i);
    }
    state.signal = add_node(before, queue.needs);
    state.uses.set(state.signal).set(step.returned);
    step.fence = fence;
    queue.open_call = none;
    if (step.action == Action::submit) queue.idle |= program.pasts[state.signal];
    if (in_queue_order(step)) queue.finished = program.pasts[state.signal];
    return true;
}

bool Model::can_signal_from_host(int thread, int timeline) const {
    return thread_past(thread)[program.semaphores[timeline].signals.back().node];
}

Step& Model::signal_from_host(int thread, int timeline, uint64_t value) {
    Step& step = append(thread, Action::host_signal);
    admit(step, semaphores[timeline].gate);
    step.points = {{timeline, value}};
    const Node signal = add_node(past(step), only(step.returned));
    program.pasts[step.returned].set(signal);
    program.semaphores[timeline].signals.push_back({value, signal});
    semaphores[timeline].uses.set(step.returned);
    return step;
}

void Model::observe(Step& step) {
    std::vector<Node> signals;
    for (const Point& point : step.points) {
        admit(step, semaphores[point.semaphore].gate);
        semaphores[point.semaphore].uses.set(step.returned);
        signals.push_back(program.semaphores[point.semaphore].first_reaching(point.value));
    }
    for (const FenceUse& use : step.fences) {
        ObjectState& fence = fences[use.fence];
        admit(step, fence.gate);
        fence.uses.set(step.returned);
        if (use.signal == none) fence.gate.set(step.returned);
        signals.push_back(use.signal);
    }
    // An any-of wait proves nothing, unless just one of its conditions can come true.
    std::erase(signals, none);
    if (step.patience == Patience::glance || (step.any && signals.size() > 1)) return;
    for (const Node signal : signals) program.pasts[step.returned] |= program.pasts[signal];
}

void Model::idle(int thread, int queue) {
    Step& step = append(thread, queue == none ? Action::device_idle : Action::queue_idle);
    for (int index = 0; index < std::ssize(queues_); ++index) {
        if (queue != none && index != queue) continue;
        use_queue(step, index);
        program.pasts[step.returned] |= queues_[index].idle;
    }
    step.queue = queue;
}

bool Model::has_seen(const Step& step, const Nodes& uses) const {
    return within(uses & ~returns_, past(step));
}

bool Model::has_seen(int thread, const Nodes& uses) const {
    return within(uses & ~returns_, thread_past(thread));
}

void Model::retire(int thread, Action action, ObjectState& object) {
    Step& step = append(thread, action);
    admit(step, object.gate | object.uses);
    object = {.gate = only(step.returned), .alive = action == Action::reset_fence};
}

void Model::reset_fence(int thread, int fence) {
    retire(thread, Action::reset_fence, fences[fence]);
    program.steps.back().fence = fence;
}

void Model::destroy_fence(int thread, int fence) {
    retire(thread, Action::destroy_fence, fences[fence]);
    program.steps.back().fence = fence;
}

void Model::destroy_semaphore(int thread, int semaphore) {
    retire(thread, Action::destroy_semaphore, semaphores[semaphore]);
    program.steps.back().semaphore = semaphore;
}

bool Model::can_acquire_with(int thread, int binary) const {
    return semaphores[binary].signal == none && finished_with(thread, semaphores[binary]);
}

bool Model::can_present_with(int thread, int queue, int binary) const {
    const ObjectState& state = semaphores[binary];
    return state.last_wait == none || thread_past(thread)[state.last_wait] ||
           state.last_waiter == waiter_of({.action = Action::present, .queue = queue});
}

Step& Model::acquire(int thread, uint32_t image, int binary, int fence) {
    Step& step = append(thread, Action::acquire);
    step.image = image;
    step.semaphore = binary;
    step.fence = fence;
    std::vector<ObjectState*> objects;
    if (binary != none) objects.push_back(&semaphores[binary]);
    if (fence != none) objects.push_back(&fences[fence]);
    admit(step, swapchain_gate_);
    for (const ObjectState* object : objects) admit(step, object->gate);

    // Getting an image back shows that its last present is over.
    const Node present = last_present_[image] == none ? origin : last_present_[image];
    for (ObjectState* object : objects) {
        object->signal = add_node(past(step) | program.pasts[present], needs_[present] | only(step.returned));
        object->gate = only(step.returned);
        object->uses.set(object->signal).set(step.returned);
    }
    swapchain_gate_ = only(step.returned);
    program.presents = true;
    return step;
}

void Model::end_present(Step& step, int fence) {
    admit(step, swapchain_gate_);
    swapchain_gate_ = only(step.returned);
    end_batch(step);
    last_present_[step.image] = step.batches.back().work;
    if (fence != none) add_fence(step, fence);
}

}  // namespace signalbox::random
