// Each mistake runs on thread 0 while the others wait, and observes nothing between its set-up and its wrong call. So
// the call is wrong in every execution, whatever random work is still pending around it.
#include "faults.h"

namespace signalbox::random {
namespace {

struct ByEntry {
    const char *submit, *submit2, *bind_sparse;
};

constexpr ByEntry fence_signalled{"00063", "04894", "01113"};
constexpr ByEntry fence_pending{"00064", "04895", "01114"};
constexpr ByEntry binary_signalled{"00067", "03868", "01115"};
constexpr ByEntry binary_contested{"00068", "03871", "01116"};
constexpr ByEntry binary_unsignalled{"03238", "03873", "03245"};
constexpr ByEntry value_too_low{"03242", "03882", "03249"};
constexpr ByEntry signal_not_above_wait{"SIGNALBOX-signal-not-above-wait", "03881", "SIGNALBOX-signal-not-above-wait"};
constexpr ByEntry buffer_not_executable{"00070", "03874"};
constexpr ByEntry buffer_pending{"00071", "03875"};
constexpr ByEntry secondary_not_executable{"00072", "03876"};
constexpr ByEntry event_on_two_queues{"00065", "03867"};

class Scene {
public:
    explicit Scene(Generator& chosen) : generator(chosen), model(chosen.model), queue(chosen.any_queue()) {}

    int timeline() const { return model.create_semaphore(0, true, 10); }
    int binary() const { return model.create_semaphore(0, false); }
    int other_queue() const {
        const size_t count = generator.shape.queues.size();
        return static_cast<int>((queue + 1 + generator.below(count - 1)) % count);
    }
    Step& submit(const std::vector<Point>& waits, const std::vector<Point>& signals) const {
        return generator.submit(0, queue, generator.any_entry(queue), waits, signals);
    }
    int pending_fence() const {
        const int fence = generator.free_fence(0);
        model.add_fence(submit({}, {}), fence);
        return fence;
    }

    // Submits a batch that stays held until after the wrong call.
    void hold(const std::vector<Point>& signals) {
        const int gate = timeline();
        model.signal_from_host(0, gate, 11);
        release_follows_ = true;
        Step& step = add(Action::submit);
        model.use_queue(step, queue);
        model.begin_batch(step, false);
        model.add_wait(step, {gate, 11});
        for (const Point& signal : signals) model.add_signal(step, signal);
        model.end_batch(step);
    }

    Step& wrong(Action action, const char* id) const {
        Step& step = add(action);
        step.mistake = id;
        return step;
    }
    Step& wrong_submit(int target, ByEntry ids, Batch batch, std::optional<Entry> chosen = {}) const {
        const Entry entry = chosen ? *chosen : generator.any_entry(target);
        Step& step = wrong(Action::submit, entry == Entry::submit    ? ids.submit
                                           : entry == Entry::submit2 ? ids.submit2
                                                                     : ids.bind_sparse);
        step.entry = entry;
        step.queue = target;
        step.batches = {std::move(batch)};
        return step;
    }
    Step& wrong_submit(ByEntry ids, Batch batch) const {
        return wrong_submit(generator.any_queue(), ids, std::move(batch));
    }

    Step& wrong_acquire(const char* id, const char* second_id) const {
        const bool second_form = generator.chance(50);
        Step& step = wrong(Action::acquire, second_form ? second_id : id);
        step.second_form = second_form;
        return step;
    }

    uint32_t acquire(int semaphore) const {
        const uint32_t image = generator.take_image();
        model.acquire(0, image, semaphore, none);
        return image;
    }

    Generator& generator;
    Model& model;
    int queue;

private:
    Step& add(Action action) const {
        return release_follows_ ? model.insert(0, model.program.threads[0].size() - 1, action)
                                : model.append(0, action);
    }

    bool release_follows_ = false;
};

void destroy_waited_timeline(Scene& scene) {
    const int timeline = scene.generator.live_semaphore(true);
    scene.submit({{timeline, scene.model.program.semaphores[timeline].last_value()}}, {});
    scene.wrong(Action::destroy_semaphore, "05149").semaphore = timeline;
}

void destroy_signalled_binary(Scene& scene) {
    const int binary = scene.binary();
    scene.submit({}, {{binary}});
    scene.wrong(Action::destroy_semaphore, "05149").semaphore = binary;
}

void destroy_pending_fence(Scene& scene) {
    const int fence = scene.pending_fence();
    scene.wrong(Action::destroy_fence, "01120").fence = fence;
}

void reset_pending_fence(Scene& scene) {
    const int fence = scene.pending_fence();
    scene.wrong(Action::reset_fence, "01123").fence = fence;
}

void submit_pending_fence(Scene& scene) {
    const int fence = scene.pending_fence();
    scene.wrong_submit(fence_pending, {}).fence = fence;
}

void submit_signalled_fence(Scene& scene) {
    const int fence = scene.pending_fence();
    scene.generator.wait_for_fence(0, fence);
    scene.wrong_submit(fence_signalled, {}).fence = fence;
}

void wait_for_unsignalled_binary(Scene& scene) {
    const int binary = scene.binary();
    scene.wrong_submit(binary_unsignalled, {.waits = {{binary}}});
}

void wait_twice_for_one_signal(Scene& scene) {
    const int binary = scene.binary();
    scene.submit({}, {{binary}});
    scene.submit({{binary}}, {});
    scene.wrong_submit(binary_unsignalled, {.waits = {{binary}}});
}

void wait_for_held_binary(Scene& scene) {
    const int binary = scene.binary();
    scene.hold({{binary}});
    scene.wrong_submit(binary_unsignalled, {.waits = {{binary}}});
}

void compete_for_binary(Scene& scene) {
    const int binary = scene.binary();
    scene.submit({}, {{binary}});
    scene.submit({{binary}}, {{binary}});
    scene.wrong_submit(scene.other_queue(), binary_contested, {.waits = {{binary}}});
}

void signal_binary_twice(Scene& scene) {
    const int binary = scene.binary();
    scene.submit({}, {{binary}});
    scene.wrong_submit(binary_signalled, {.signals = {{binary}}});
}

void signal_binary_racing_its_wait(Scene& scene) {
    const int binary = scene.binary();
    scene.submit({}, {{binary}});
    scene.submit({{binary}}, {});
    scene.wrong_submit(scene.other_queue(), binary_signalled, {.signals = {{binary}}});
}

void signal_a_used_value(Scene& scene) {
    const int timeline = scene.generator.live_semaphore(true);
    scene.wrong_submit(value_too_low, {.signals = {{timeline, scene.model.program.semaphores[timeline].last_value()}}});
}

void signal_timeline_from_two_queues(Scene& scene) {
    const int timeline = scene.timeline();
    scene.submit({}, {{timeline, 11}});
    scene.wrong_submit(scene.other_queue(), value_too_low, {.signals = {{timeline, 12}}});
}

void signal_timeline_twice_in_a_batch(Scene& scene) {
    const int timeline = scene.timeline();
    scene.wrong_submit(value_too_low, {.signals = {{timeline, 11}, {timeline, 12}}});
}

void signal_below_a_held_signal(Scene& scene) {
    const int timeline = scene.timeline();
    scene.hold({{timeline, 15}});
    scene.wrong_submit(scene.queue, value_too_low, {.signals = {{timeline, 13}}}, Entry::submit);
}

void signal_below_own_wait(Scene& scene) {
    const int timeline = scene.timeline();
    scene.wrong_submit(signal_not_above_wait, {.waits = {{timeline, 15}}, .signals = {{timeline, 13}}});
}

void host_signal_the_current_value(Scene& scene) {
    const int timeline = scene.timeline();
    scene.wrong(Action::host_signal, "03258").points = {{timeline, 10}};
}

void host_signal_above_a_held_signal(Scene& scene) {
    const int timeline = scene.timeline();
    scene.hold({{timeline, 15}});
    scene.wrong(Action::host_signal, "03259").points = {{timeline, 15 + scene.generator.below(2)}};
}

void use_binary_as_timeline(Scene& scene) {
    const int binary = scene.binary();
    constexpr std::pair<Action, const char*> calls[] = {
        {Action::read_counter, "03255"}, {Action::wait_semaphores, "03256"}, {Action::host_signal, "03257"}};
    const auto& [action, id] = calls[scene.generator.below(std::size(calls))];
    scene.wrong(action, id).points = {{binary, 1}};
}

void acquire_with_timeline(Scene& scene) {
    const int timeline = scene.generator.live_semaphore(true);
    scene.wrong_acquire("03265", "03266").semaphore = timeline;
}

void acquire_with_pending_semaphore(Scene& scene) {
    const int binary = scene.binary();
    scene.submit({}, {{binary}});
    scene.submit({{binary}}, {});
    scene.wrong_acquire("01779", "01781").semaphore = binary;
}

void acquire_with_signalled_semaphore(Scene& scene) {
    const int binary = scene.binary();
    scene.submit({}, {{binary}});
    scene.model.idle(0, scene.queue);
    scene.wrong_acquire("01286", "01288").semaphore = binary;
}

void acquire_with_pending_fence(Scene& scene) {
    const int fence = scene.pending_fence();
    scene.wrong_acquire("10066", "10067").fence = fence;
}

// Leaves an image acquired and drawn, and gives the semaphore that the drawing signals.
std::pair<uint32_t, int> draw(Scene& scene) {
    const int acquired = scene.binary();
    const int drawn = scene.binary();
    const uint32_t image = scene.acquire(acquired);
    scene.submit({{acquired}}, {{drawn}});
    return {image, drawn};
}

void present(Scene& scene, uint32_t image, int drawn) {
    const int fence = scene.generator.shape.present_fences ? scene.generator.free_fence(0) : none;
    Step& step = scene.model.append(0, Action::present);
    step.image = image;
    scene.model.use_queue(step, 0);
    scene.model.begin_batch(step, false);
    scene.model.add_wait(step, {drawn});
    scene.model.end_present(step, fence);
    scene.generator.give_image(image);
}

void present_before_the_signal(Scene& scene) {
    const int late = scene.binary();
    const auto [image, drawn] = draw(scene);
    Step& step = scene.wrong(Action::present, "03268");
    step.queue = 0;
    step.image = image;
    step.batches = {{.waits = {{late}}}};
    present(scene, image, drawn);
}

void reuse_present_semaphore(Scene& scene) {
    const auto [image, drawn] = draw(scene);
    present(scene, image, drawn);
    scene.wrong_submit(binary_signalled, {.signals = {{drawn}}});
}

// A scene on a queue that can use events.
class CommandScene {
public:
    explicit CommandScene(Scene& whole)
        : scene(whole), commands(whole.generator.commands), queue(next_queue(scene.queue)) {}

    int next_queue(int after) const {
        const int next = (after + 1) % static_cast<int>(scene.generator.shape.queues.size());
        return scene.generator.takes_events(next) ? next : next_queue(next);
    }
    int pool() const { return scene.generator.shape.families[queue]; }
    int recorded(const Recording& recording) const {
        const int buffer = commands.add_buffer(pool());
        commands.record(0, buffer, recording);
        return buffer;
    }
    int pending(const Recording& recording) const {
        const int buffer = recorded(recording);
        scene.generator.submit(0, queue, entry(), {}, {}, {buffer});
        return buffer;
    }
    int pending() const { return pending({.nested = scene.generator.chance(50)}); }
    // An event that a pending buffer sets and then waits for.
    int awaited_event() const {
        const int event = commands.create_event(0);
        pending({.commands = {{Command::Kind::set, event}, {Command::Kind::wait, event}},
                 .nested = scene.generator.chance(50)});
        return event;
    }
    void wrong_submit(ByEntry ids, int buffer) const { scene.wrong_submit(queue, ids, {.buffers = {buffer}}, entry()); }

    Scene& scene;
    Commands& commands;
    int queue;

private:
    Entry entry() const {
        return scene.generator.shape.submit2 && scene.generator.chance(50) ? Entry::submit2 : Entry::submit;
    }
};

void record_pending_buffer(Scene& scene) {
    const int buffer = CommandScene(scene).pending();
    scene.wrong(Action::record, "00049").buffer = buffer;
}

void reset_pending_buffer(Scene& scene) {
    const bool secondary = scene.generator.chance(50);
    const int buffer = CommandScene(scene).pending({.nested = secondary});
    Step& step = scene.wrong(Action::reset_buffer, "00045");
    step.buffer = buffer;
    step.on_secondary = secondary;
}

void free_pending_buffer(Scene& scene) {
    const int buffer = CommandScene(scene).pending();
    scene.wrong(Action::free_buffer, "00047").buffer = buffer;
}

void discard_pending_pool(Scene& scene) {
    const CommandScene on(scene);
    on.pending();
    const bool destroy = scene.generator.chance(50);
    scene.wrong(destroy ? Action::destroy_pool : Action::reset_pool, destroy ? "00041" : "00040").pool = on.pool();
}

void submit_pending_buffer(Scene& scene) {
    const CommandScene on(scene);
    on.wrong_submit(buffer_pending, on.pending());
}

void submit_spent_buffer(Scene& scene) {
    const CommandScene on(scene);
    const int buffer = on.pending({.usage = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT});
    scene.model.idle(0, on.queue);
    on.wrong_submit(buffer_not_executable, buffer);
}

void submit_reset_buffer(Scene& scene) {
    const CommandScene on(scene);
    const bool secondary = scene.generator.chance(50);
    const int buffer = on.recorded({.nested = secondary});
    on.commands.discard(0, Action::reset_buffer, buffer, secondary);
    on.wrong_submit(secondary ? secondary_not_executable : buffer_not_executable, buffer);
}

void submit_destroyed_event(Scene& scene) {
    const CommandScene on(scene);
    const int event = on.commands.create_event(0);
    const int buffer = on.recorded({.commands = {{Command::Kind::set, event}}});
    on.commands.destroy_event(0, event);
    on.wrong_submit(buffer_not_executable, buffer);
}

void touch_awaited_event(Scene& scene) {
    const int event = CommandScene(scene).awaited_event();
    constexpr std::pair<Action, const char*> calls[] = {
        {Action::destroy_event, "01145"}, {Action::set_event, "09543"}, {Action::reset_event, "03821"}};
    const auto& [action, id] = calls[scene.generator.below(std::size(calls))];
    scene.wrong(action, id).event = event;
}

void use_event_on_two_queues(Scene& scene) {
    CommandScene on(scene);
    const int event = on.awaited_event();
    on.queue = on.next_queue(on.queue);
    on.wrong_submit(event_on_two_queues, on.recorded({.commands = {{Command::Kind::reset, event}}}));
}

using Mistake = void (*)(Scene&);

constexpr Mistake mistakes[] = {
    destroy_waited_timeline,
    destroy_signalled_binary,
    destroy_pending_fence,
    reset_pending_fence,
    submit_pending_fence,
    submit_signalled_fence,
    wait_for_unsignalled_binary,
    wait_twice_for_one_signal,
    wait_for_held_binary,
    compete_for_binary,
    signal_binary_twice,
    signal_binary_racing_its_wait,
    signal_a_used_value,
    signal_timeline_from_two_queues,
    signal_timeline_twice_in_a_batch,
    signal_below_a_held_signal,
    signal_below_own_wait,
    host_signal_the_current_value,
    host_signal_above_a_held_signal,
    use_binary_as_timeline,
    acquire_with_timeline,
    acquire_with_pending_semaphore,
    acquire_with_signalled_semaphore,
    acquire_with_pending_fence,
    present_before_the_signal,
    reuse_present_semaphore,
    record_pending_buffer,
    reset_pending_buffer,
    free_pending_buffer,
    discard_pending_pool,
    submit_pending_buffer,
    submit_spent_buffer,
    submit_reset_buffer,
    submit_destroyed_event,
    touch_awaited_event,
    use_event_on_two_queues,
};

}  // namespace

size_t mistake_kinds() {
    return std::size(mistakes);
}

Program generate_with_mistake(uint64_t seed, Shape shape) {
    Generator generator(seed, std::move(shape));
    const size_t before = generator.below(generator.length() + 1);
    generator.act(before);

    generator.model.program.presents = true;
    generator.model.join_threads();
    Scene scene(generator);
    // The seed also sets the number of threads; the drift lets each kind meet every number.
    mistakes[(seed + seed / (2 * mistake_kinds())) % mistake_kinds()](scene);
    generator.model.join_threads();

    generator.act(generator.length() - before);
    return generator.finish();
}

}  // namespace signalbox::random
