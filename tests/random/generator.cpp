#include "generator.h"

#include <algorithm>

namespace signalbox::random {

Generator::Generator(uint64_t seed, Shape chosen)
    : shape(std::move(chosen)),
      model(1 + seed % shape.max_threads, shape.queues.size(), images),
      random_(seed),
      length_(std::min<size_t>(15 + below(46), shape.max_actions)),
      queues_{0} {
    for (uint64_t more = below(6); more > 0; --more) queues_.push_back(static_cast<int>(below(shape.queues.size())));
    for (uint64_t count = 1 + below(4); count > 0; --count) add_timeline(0);
    for (uint64_t count = below(4); count > 0; --count) model.create_semaphore(0, false);
    for (uint64_t count = below(4); count > 0; --count) model.create_fence(0, chance(20));
    never_timeline_ = model.create_semaphore(0, true);
    never_fence_ = model.create_fence(0, false);
    model.semaphores[never_timeline_].reserved = model.fences[never_fence_].reserved = true;
    if (shape.swapchain) unacquired_ = {0, 1, 2};
    present_semaphores_.resize(images, none);
    model.join_threads();
}

int Generator::live_semaphore(bool timeline) {
    return pick(model.semaphores, [&](int index) { return model.program.semaphores[index].timeline == timeline; });
}

int Generator::free_fence(int thread) {
    const int fence = pick(model.fences, [&](int index) { return model.fences[index].signal == none; });
    return fence != none ? fence : model.create_fence(thread, false);
}

void Generator::add_timeline(int thread) {
    const uint64_t starts[] = {0, 0, 0, 0, 7, UINT32_MAX - 3, uint64_t{INT64_MAX} - 3, UINT64_MAX - 12};
    model.create_semaphore(thread, true, starts[below(std::size(starts))]);
}

// The same as the last once that is UINT64_MAX.
uint64_t Generator::next_value(int timeline) {
    const uint64_t last = model.program.semaphores[timeline].last_value();
    const uint64_t gaps[] = {1, 1, 1, 2, 3, 10, 1 << 20};
    return last + std::min(gaps[below(std::size(gaps))], UINT64_MAX - last);
}

// Mostly a recent signal, and often a value inside the gap that it jumps.
Point Generator::reachable_point() {
    const auto newest = [&](int index) { return model.program.semaphores[index].signals.back().node; };
    int timeline = live_semaphore(true);
    for (uint64_t tries = below(4); tries > 0; --tries) {
        const int other = live_semaphore(true);
        if (newest(other) > newest(timeline)) timeline = other;
    }
    const auto& signals = model.program.semaphores[timeline].signals;
    const size_t index = chance(70) ? signals.size() - 1 : below(signals.size());
    const uint64_t gap = index == 0 ? 1 : signals[index].value - signals[index - 1].value;
    return {timeline, signals[index].value - (chance(50) ? below(gap) : 0)};
}

Entry Generator::any_entry(int queue) {
    if (shape.sparse && (shape.queues[queue] & VK_QUEUE_SPARSE_BINDING_BIT) != 0 && chance(25)) {
        return Entry::bind_sparse;
    }
    return shape.submit2 && chance(40) ? Entry::submit2 : Entry::submit;
}

bool Generator::takes_commands(int queue) const {
    return (shape.queues[queue] & (VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT)) != 0;
}

bool Generator::runs_commands(const Step& step) const {
    return step.entry != Entry::bind_sparse && takes_commands(step.queue);
}

void Generator::act(size_t actions) {
    for (size_t i = 0; i < actions && !model.full(); ++i) {
        const int thread = any_thread();
        const std::vector<int>& other = model.program.threads[any_thread()];
        if (chance(25) && !other.empty() && model.program.steps[other.back()].thread != thread) {
            const Step& news = model.program.steps[other.back()];
            model.order_after(model.append(thread, Action::nothing), news);
        }
        if (shape.commands && chance(20)) random_record(thread);
        if (shape.commands && chance(20)) random_event_call(thread);
        act_once(thread);
    }
}

void Generator::act_once(int thread) {
    const uint64_t draw = below(shape.swapchain ? 115 : 100);
    if (draw >= 100) return frames_.empty() || (frames_.size() == 1 && chance(30)) ? acquire(thread) : present(thread);
    if (draw < 50) return random_submit(thread);
    if (draw < 63) {
        random_host_signal(thread);
        if (chance(60)) random_submit(thread);
        return;
    }
    if (draw < 68) return watch_work(thread);
    if (draw < 85) {
        random_semaphore_wait(thread);
    } else if (draw < 97) {
        random_fence_wait(thread);
    } else {
        model.idle(thread, draw < 99 ? any_queue() : none);
    }
    tidy(thread);
    tidy_commands(thread);
}

Step& Generator::place_submit(int thread, int queue) {
    Step* open = model.open_call(queue);
    if (open != nullptr && chance(20)) return *open;

    const std::vector<int>& order = model.program.threads[thread];
    size_t earliest = order.size();
    while (earliest > 0 && model.fits_before(model.program.steps[order[earliest - 1]], queue)) --earliest;
    const size_t position = chance(40)   ? order.size()
                            : chance(60) ? earliest
                                         : earliest + below(order.size() - earliest + 1);
    Step& step =
        position < order.size() ? model.insert(thread, position, Action::submit) : model.append(thread, Action::submit);
    step.entry = any_entry(queue);
    model.use_queue(step, queue);
    return step;
}

void Generator::add_random_batch(Step& step) {
    const bool can_show = runs_commands(step) || step.entry == Entry::bind_sparse;
    model.begin_batch(step, can_show && chance(70));
    const auto wait = [&](Point point) {
        if (runs_commands(step) && chance(25)) point.stages = VK_PIPELINE_STAGE_TRANSFER_BIT;
        model.add_wait(step, point);
    };
    for (uint64_t count = below(3); count > 0; --count) wait(reachable_point());
    for (int tries = 0; tries < 2; ++tries) {
        const int binary = live_semaphore(false);
        if (binary != none && chance(50)) wait({binary});
    }

    std::vector<int> timelines;
    for (uint64_t count = chance(80) ? 1 + below(2) : 0; count > 0; --count) {
        const int timeline = timelines.emplace_back(live_semaphore(true));
        if (chance(40)) wait({timeline, model.program.semaphores[timeline].last_value()});
    }
    for (const int timeline : timelines) model.add_signal(step, {timeline, next_value(timeline)});
    const int binary = live_semaphore(false);
    if (binary != none && chance(45)) model.add_signal(step, {binary});
    if (runs_commands(step)) add_random_buffers(step);
    model.end_batch(step);
}

void Generator::random_submit(int thread, int queue) {
    Step& step = place_submit(thread, queue);
    for (uint64_t batches = chance(5) ? 0 : chance(85) ? 1 : 3; batches > 0; --batches) add_random_batch(step);
    const int fence = pick(model.fences, [&](int index) { return model.fences[index].signal == none; });
    if (fence != none && chance(step.batches.empty() ? 90 : 45)) model.add_fence(step, fence);
}

Step& Generator::submit(int thread, int queue, Entry entry, const std::vector<Point>& waits,
                        const std::vector<Point>& signals, const std::vector<int>& buffers) {
    Step& step = model.append(thread, Action::submit);
    step.entry = entry;
    model.use_queue(step, queue);
    model.begin_batch(step, runs_commands(step));
    for (const Point& wait : waits) model.add_wait(step, wait);
    for (const Point& signal : signals) model.add_signal(step, signal);
    for (const int buffer : buffers) commands.add_to_batch(step, buffer);
    model.end_batch(step);
    return step;
}

void Generator::random_host_signal(int thread) {
    const int timeline = live_semaphore(true);
    const uint64_t last = model.program.semaphores[timeline].last_value();
    if (last == UINT64_MAX) return;
    if (!model.can_signal_from_host(thread, timeline)) {
        Step& wait = model.append(thread, Action::wait_semaphores);
        wait.points = {{timeline, last}};
        model.observe(wait);
    }
    model.signal_from_host(thread, timeline, next_value(timeline));
}

void Generator::choose_patience(Step& step) {
    const uint64_t draw = below(100);
    if (draw < 60) {
        const uint64_t timeouts[] = {test::forever, test::forever - 1, INT64_MAX, test::patience_ns};
        step.timeout = timeouts[below(std::size(timeouts))];
        return;
    }
    step.patience = draw < 80 ? Patience::retry : Patience::glance;
    const bool polls = (shape.unseen_waits || step.patience == Patience::glance) && chance(70);
    step.timeout = polls ? 0 : 100'000;
    if (!polls || step.any || step.points.size() + step.fences.size() > 1 || chance(30)) return;
    step.action = step.points.empty() ? Action::read_fence : Action::read_counter;
    step.timeout = test::forever;
}

void Generator::random_semaphore_wait(int thread) {
    Step& step = model.append(thread, Action::wait_semaphores);
    for (uint64_t count = chance(60) ? 1 : 2 + below(2); count > 0; --count) {
        step.points.push_back(reachable_point());
    }
    step.any = chance(30);
    if (step.any && chance(60)) step.points.insert(step.points.begin() + below(2), {never_timeline_, 1});
    choose_patience(step);
    if (step.patience == Patience::glance && chance(40)) step.points[0].value = next_value(step.points[0].semaphore);
    model.observe(step);
}

void Generator::random_fence_wait(int thread) {
    std::vector<FenceUse> uses;
    for (uint64_t count = chance(60) ? 1 : 2 + below(2); count > 0; --count) {
        const int fence = pick(model.fences, [&](int index) { return model.fences[index].signal != none; });
        if (fence == none) return;
        uses.push_back({fence, model.fences[fence].signal});
    }
    Step& step = model.append(thread, Action::wait_fences);
    for (const FenceUse& use : uses) {
        for (const Step& other : model.program.steps) {
            if (!shape.early_fence_waits && other.fence == use.fence) model.order_after(step, other);
        }
    }
    step.fences = uses;
    step.any = chance(30);
    if (step.any && chance(60)) step.fences.insert(step.fences.begin() + below(2), {never_fence_, none});
    choose_patience(step);
    model.observe(step);
    // Nothing ever submits this one, so its waits need no order among themselves.
    model.fences[never_fence_].gate.reset();
}

void Generator::wait_for_fence(int thread, int fence) {
    Step& step = model.append(thread, Action::wait_fences);
    step.fences = {{fence, model.fences[fence].signal}};
    model.observe(step);
}

void Generator::glance_at_fence(int thread, int fence) {
    Step& step = model.append(thread, Action::read_fence);
    step.patience = Patience::glance;
    step.fences = {{fence, model.fences[fence].signal}};
    model.observe(step);
}

void Generator::watch_work(int thread) {
    Node newest = none;
    for (const Step& step : model.program.steps) {
        for (const Batch& batch : step.batches) newest = batch.visible ? std::max(newest, batch.work) : newest;
    }
    if (newest != none && shape.unseen_waits && shape.watches_work)
        model.append(thread, Action::watch_work).watched = newest;
}

// Resets and destroys objects the moment that their work has been seen to finish.
void Generator::tidy(int thread) {
    const auto done = [&](const Model::ObjectState& object) {
        return object.uses.any() && model.finished_with(thread, object);
    };
    const int fence = pick(model.fences, [&](int index) { return done(model.fences[index]); });
    if (fence != none && chance(75)) {
        model.reset_fence(thread, fence);
        if (chance(15)) glance_at_fence(thread, fence);
    } else if (fence != none) {
        model.destroy_fence(thread, fence);
        model.create_fence(thread, chance(20));
    }
    const int semaphore = pick(model.semaphores, [&](int index) { return done(model.semaphores[index]); });
    if (semaphore == none || chance(65)) return;
    model.destroy_semaphore(thread, semaphore);
    std::replace(present_semaphores_.begin(), present_semaphores_.end(), semaphore, none);
    if (model.program.semaphores[semaphore].timeline) return add_timeline(thread);
    model.create_semaphore(thread, false);
}

Program Generator::finish() {
    while (!frames_.empty()) present(any_thread());
    model.join_threads();
    model.idle(0);
    for (int index = 0; index < std::ssize(model.semaphores); ++index) {
        if (!model.semaphores[index].alive || !model.program.semaphores[index].timeline) continue;
        Step& step = model.append(0, Action::read_counter);
        step.patience = Patience::glance;
        step.points = {{index, model.program.semaphores[index].last_value()}};
    }
    // An idle does not cover the fences of acquires and presents.
    for (int index = 0; index < std::ssize(model.fences); ++index) {
        if (!model.fences[index].alive) continue;
        if (!model.finished_with(0, model.fences[index])) wait_for_fence(0, index);
        glance_at_fence(0, index);
    }
    return model.program;
}

Program generate(uint64_t seed, Shape shape) {
    Generator generator(seed, std::move(shape));
    generator.act(generator.length());
    return generator.finish();
}

}  // namespace signalbox::random
