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
