// What the layer uses while it works and while it waits: memory, driver objects and the CPU. All by counting.
#include <malloc.h>
#include <sys/resource.h>

#include "layer_heap.h"
#include "rigs.h"

using namespace signalbox::test;
using namespace std::chrono_literals;

namespace {

/// Native and emulated, with no driver thread that spins or piles up memory of its own.
RigGpu each_quiet_gpu(Options options = {}) {
    const Rig rig = GENERATE(Rig{.driver = Driver::sim}, Rig{.driver = Driver::sim, .validation = false},
                             Rig{.driver = Driver::sim, .emulated = false});
    options.sim.recording = false;
    return {rig, std::move(options)};
}

/// Whether the layer comes to repeat this without allocating. Its pools may take a few rounds to reach their size.
bool settles_without_allocating(const std::function<void(uint64_t)>& operation) {
    uint64_t value = 0;
    for (int round = 0; round < 6; ++round) {
        const LayerHeap heap;
        for (int i = 0; i < 300; ++i) operation(++value);
        if (heap.allocations() == 0) return true;
    }
    return false;
}

int64_t heap_size() {
    return static_cast<int64_t>(mallinfo2().uordblks + mallinfo2().hblkhd);
}

/// Until the layer has met an unsignalled fence, it asks about fences by brief waits, which keep the driver from
/// falling behind. Its pools reach their size only after that, so a measurement must not begin before.
void show_that_queries_are_prompt(Gpu& gpu) {
    auto timeline = gpu.timeline();
    gpu.sim().pause(gpu.queue());
    gpu.queue().submit({.commands = {gpu.work()}, .signal = {{timeline, 1}}});
    // The layer's own thread makes the first query, and each later one shows that it has learnt the answer.
    if (gpu.sim().live(VK_OBJECT_TYPE_FENCE) > 0)
        REQUIRE(eventually([&] { return timeline.value() == 0 && gpu.sim().calls("vkGetFenceStatus") > 1; }));
    gpu.sim().release_all();
    must(timeline.wait(1), "vkWaitSemaphores");
}

/// How much the heap grows over many repeats, once the first few thousand are done.
int64_t growth(const std::function<void(uint64_t)>& operation, uint64_t repeats) {
    constexpr uint64_t warm_up = 4000;  // Each of three queues remembers its last 1,024 unobserved batches.
    for (uint64_t value = 1; value <= warm_up; ++value) operation(value);
    const int64_t before = heap_size();
    for (uint64_t value = warm_up + 1; value <= warm_up + repeats; ++value) operation(value);
    return heap_size() - before;
}

/// Under seven bytes a repeat, for the shortest of these runs.
constexpr int64_t allowed_growth = 64 * 1024;

/// Keeps the work in flight small without a call that the layer can see.
void let_driver_catch_up(Gpu& gpu, uint64_t value) {
    if (value % 16 == 0) gpu.sim().wait_until_settled();
}

std::pair<std::chrono::microseconds, int64_t> process_time_and_wakeups() {
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    const auto time = [](timeval t) { return std::chrono::seconds(t.tv_sec) + std::chrono::microseconds(t.tv_usec); };
    return {time(usage.ru_utime) + time(usage.ru_stime), usage.ru_nvcsw};
}

}  // namespace

TEST_CASE("the allocation counter sees the layer's allocations and no others") {
    auto gpu = Gpu::simulated();
    const LayerHeap heap;
    gpu.buffer();
    CHECK(heap.allocations() == 0);
    for (int i = 0; i < 1000; ++i) gpu.timeline();
    CHECK(heap.allocations() > 0);
}

TEST_CASE("even the first wait on 64 objects allocates nothing") {
    auto gpu = each_quiet_gpu();
    std::vector<Point> points;
    std::vector<VkFence> fences;
    for (int i = 0; i < 64; ++i) {
        points.emplace_back(gpu.timeline(), 1);
        fences.push_back(gpu.fence());
    }
    gpu.sim().pause(gpu.queue(2));
    for (size_t i = 0; i < 64; ++i) {
        gpu.queue(i % 2).submit({.wait = {points[i]}, .fence = fences[i]});
    }
    gpu.queue(2).submit({.commands = {gpu.work()}, .signal = points});

    const LayerHeap heap;
    for (const uint64_t timeout : {uint64_t{0}, millisecond}) {
        CHECK(gpu.wait_all(points, timeout) == VK_TIMEOUT);
        CHECK(gpu.wait_any(points, timeout) == VK_TIMEOUT);
        CHECK(gpu.wait_all_fences(fences, timeout) == VK_TIMEOUT);
        CHECK(gpu.wait_any_fence(fences, timeout) == VK_TIMEOUT);
    }
    CHECK(heap.allocations() == 0);
    gpu.sim().resume(gpu.queue(2));
    CHECK(gpu.wait_all(points) == VK_SUCCESS);
    CHECK(gpu.wait_all_fences(fences) == VK_SUCCESS);
    CHECK(heap.allocations() == 0);
}

TEST_CASE("even the first wait that ends a long run of submits allocates nothing") {
    auto gpu = each_quiet_gpu();
    const uint64_t length = GENERATE(2, 5, 17, 65, 257);
    CAPTURE(length);
    auto chain = gpu.timeline();
    auto other = gpu.timeline();
    auto gate = gpu.gate();
    for (uint64_t value = 1; value <= length; ++value) {
        gpu.queue().submit(
            {.wait = {{chain, value - 1}}, .commands = {gate}, .signal = {{chain, value}, {other, value}}});
    }

    const LayerHeap heap;
    CHECK(chain.wait(1, millisecond) == VK_TIMEOUT);
    CHECK(heap.allocations() == 0);
    gate.open();
}

TEST_CASE("a wait on more than 64 objects is right even when the layer cannot allocate") {
    auto gpu = each_quiet_gpu();
    std::vector<Point> points;
    points.reserve(200);
    for (int i = 0; i < 200; ++i) points.emplace_back(gpu.timeline(), 1);

    for (uint64_t failing = 1; failing <= 4; ++failing) {
        const LayerHeap heap(failing);
        CHECK(gpu.wait_any(points, millisecond) == VK_TIMEOUT);
    }
    const LayerHeap heap(1);
    Thread waiter([&] { return gpu.wait_any(points); });
    CHECK(waiter.blocks());
    Semaphore(gpu, points.back().semaphore).signal(1);
    CHECK(waiter.join() == VK_SUCCESS);
    gpu.messages().ignore("SIGNALBOX-internal");
}

TEST_CASE("host signals and queries and waits allocate nothing") {
    auto gpu = each_quiet_gpu();
    auto timeline = gpu.timeline();
    CHECK(settles_without_allocating([&](uint64_t value) {
        timeline.signal(value);
        timeline.value();
        must(timeline.wait(value), "vkWaitSemaphores");
    }));
}

TEST_CASE("steady submits allocate nothing") {
    auto gpu = each_quiet_gpu();
    const Entry entry = GENERATE(Entry::submit, Entry::submit2);
    CAPTURE(entry);
    auto start = gpu.timeline("start");
    auto chain = gpu.timeline("chain");
    auto binary = gpu.binary();
    auto fence = gpu.fence();
    VkCommandBuffer work = gpu.work();

    CHECK(settles_without_allocating([&](uint64_t value) {
        gpu.queue(0).send(entry, {.wait = {{start, value}}, .commands = {work}, .signal = {{chain, 3 * value - 2}}});
        gpu.queue(0).send(entry,
                          {.wait = {{chain, 3 * value - 2}}, .commands = {work}, .signal = {{chain, 3 * value - 1}}});
        gpu.queue(1).send(entry, {.wait = {{chain, 3 * value - 1}}, .commands = {work}, .signal = {binary}});
        start.signal(value);
        gpu.queue(1).send(entry, {.wait = {binary}, .signal = {{chain, 3 * value}}, .fence = fence});
        must(fence.wait(), "vkWaitForFences");
        fence.reset();
    }));
}

TEST_CASE("steady runs of repeated submits allocate nothing") {
    auto gpu = each_quiet_gpu();
    auto chain = gpu.timeline();
    CHECK(settles_without_allocating([&](uint64_t value) {
        gpu.queue().submit({.wait = {{chain, value - 1}}, .signal = {{chain, value}}});
        if (value % 50 == 0) must(chain.wait(value - 20), "vkWaitSemaphores");
    }));
}

TEST_CASE("ten thousand submits with no idle reuse a few fences") {
    const Driver driver = GENERATE(Driver::sim, Driver::lavapipe_20);
    CAPTURE(driver);
    Gpu gpu({.driver = driver, .sim = {.recording = false}});
    auto timeline = gpu.timeline();
    VkCommandBuffer work = gpu.work();

    for (uint64_t value = 1; value <= 10'000; ++value) {
        must(gpu.queue().submit({.commands = {work}, .signal = {{timeline, value}}}), "vkQueueSubmit");
        must(timeline.wait(value), "vkWaitSemaphores");
    }
    CHECK(timeline.value() == 10'000);
    if (driver == Driver::sim) CHECK(gpu.sim().calls("vkCreateFence") < 100);
}

TEST_CASE("a chain of 32000 held submits runs to its end") {
    const Driver driver = GENERATE(Driver::sim, Driver::lavapipe_20);
    CAPTURE(driver);
    Gpu gpu({.driver = driver, .sim = {.recording = false}});
    auto timeline = gpu.timeline();
    VkCommandBuffer work = gpu.work();

    for (uint64_t value = 1; value <= 32'000; ++value) {
        gpu.queue().submit({.wait = {{timeline, value}}, .commands = {work}, .signal = {{timeline, value + 1}}});
    }
    CHECK(timeline.value() == 0);
    timeline.signal(1);
    CHECK(timeline.wait(32'001) == VK_SUCCESS);
}

TEST_CASE("the memory of a burst of held work is given back once work is light again") {
    Gpu gpu({.driver = Driver::sim, .sim = {.recording = false}});
    auto timeline = gpu.timeline();
    uint64_t value = 1;
    const auto submit = [&] {
        gpu.queue().submit({.wait = {{timeline, value}}, .signal = {{timeline, value + 1}}});
        ++value;
    };
    const int64_t before = heap_size();
    while (value <= 20'000) submit();
    const int64_t burst = heap_size() - before;
    timeline.signal(1);

    while (value <= 50'000) {
        submit();
        if (value % 16 == 0) REQUIRE(timeline.wait(value) == VK_SUCCESS);
    }
    CHECK(heap_size() - before < burst / 4);
    CHECK(timeline.wait(value) == VK_SUCCESS);
}

TEST_CASE("host signals that nobody waits for leave nothing behind") {
    auto gpu = each_quiet_gpu();
    show_that_queries_are_prompt(gpu);
    auto timeline = gpu.timeline();
    CHECK(growth([&](uint64_t value) { timeline.signal(value); }, 100'000) < allowed_growth);
}

TEST_CASE("submits that the application never waits for leave nothing behind") {
    auto gpu = each_quiet_gpu();
    show_that_queries_are_prompt(gpu);
    const size_t queues = GENERATE(1, 3);
    CAPTURE(queues);
    auto timeline = gpu.timeline();
    VkCommandBuffer work = gpu.work();

    const auto submit = [&](uint64_t value) {
        gpu.queue(value % queues)
            .submit({.wait = {{timeline, value - 1}}, .commands = {work}, .signal = {{timeline, value}}});
        let_driver_catch_up(gpu, value);
    };
    CHECK(growth(submit, 10'000) < allowed_growth);
    CHECK(gpu.sim().live(VK_OBJECT_TYPE_FENCE) + gpu.sim().live(VK_OBJECT_TYPE_SEMAPHORE) < 1000);
    CHECK(timeline.wait(14'000) == VK_SUCCESS);
}

TEST_CASE("empty batches that signal several timelines leave nothing behind") {
    auto gpu = each_quiet_gpu();
    show_that_queries_are_prompt(gpu);
    const Semaphore timelines[] = {gpu.timeline(), gpu.timeline()};
    gpu.queue().submit({.commands = {gpu.work()}, .signal = {{timelines[0], 1}, {timelines[1], 1}}});

    const auto submit = [&](uint64_t value) {
        gpu.queue().submit({.signal = {{timelines[0], value + 1}, {timelines[1], value + 1}}});
        let_driver_catch_up(gpu, value);
    };
    CHECK(growth(submit, 10'000) < allowed_growth);
    CHECK(timelines[1].wait(14'001) == VK_SUCCESS);
}

TEST_CASE("empty batches behind unfinished work take no memory") {
    auto gpu = Gpu::simulated({.settings = {{"validation", "false"}}});
    show_that_queries_are_prompt(gpu);
    const Semaphore timelines[] = {gpu.timeline(), gpu.timeline()};
    gpu.sim().hold_marker(1);
    gpu.queue().submit({.commands = {marker(gpu, 1)}, .signal = {{timelines[0], 1}}});

    const auto submit = [&](uint64_t value) {
        gpu.queue().submit({.signal = {{timelines[0], value + 1}, {timelines[1], value + 1}}});
    };
    CHECK(growth(submit, 10'000) < allowed_growth);
    CHECK(timelines[1].value() == 0);
    gpu.sim().release_marker(1);
    CHECK(timelines[1].wait(14'001) == VK_SUCCESS);
}

TEST_CASE("binary semaphores passed between queues with no wait leave nothing behind") {
    auto gpu = each_quiet_gpu();
    show_that_queries_are_prompt(gpu);
    auto there = gpu.binary("there");
    auto back = gpu.binary("back");
    VkCommandBuffer work = gpu.work();
    gpu.queue(1).submit({.signal = {back}});

    const auto exchange = [&](uint64_t value) {
        gpu.queue(0).submit({.wait = {back}, .commands = {work}, .signal = {there}});
        gpu.queue(1).submit({.wait = {there}, .commands = {work}, .signal = {back}});
        let_driver_catch_up(gpu, value);
    };
    CHECK(growth(exchange, 10'000) < allowed_growth);
}

TEST_CASE("presents on a queue that is never idled or fenced leave nothing behind") {
    auto gpu = each_quiet_gpu({.swapchain = true});
    show_that_queries_are_prompt(gpu);
    auto swapchain = gpu.swapchain();
    auto frames = gpu.timeline("frames");
    auto acquired = gpu.fence("acquired");
    std::vector<Semaphore> drawn;
    for (uint32_t image = 0; image < swapchain.image_count(); ++image) drawn.push_back(gpu.binary("drawn"));

    const auto frame = [&](uint64_t value) {
        const uint32_t image = swapchain.acquire({.fence = acquired}).image;
        must(acquired.wait(), "vkWaitForFences");
        acquired.reset();
        gpu.queue(0).submit({.commands = {swapchain.draw(image)}, .signal = {drawn[image], {frames, value}}});
        gpu.queue(1).present({{drawn[image]}, swapchain, image});
    };
    CHECK(growth(frame, 10'000) < allowed_growth);
}

TEST_CASE("a frame loop with no host wait at all leaves nothing behind") {
    auto gpu = each_quiet_gpu({.swapchain = true});
    show_that_queries_are_prompt(gpu);
    // Such a loop cannot prove its acquire semaphores free, so it is wrong as well as common.
    gpu.messages().ignore("01779");
    auto swapchain = gpu.swapchain();
    auto frames = gpu.timeline("frames");
    std::vector<Semaphore> acquired;
    std::vector<Semaphore> drawn;
    acquired.reserve(32);
    for (int i = 0; i < 32; ++i) acquired.push_back(gpu.binary("acquired"));
    for (uint32_t image = 0; image < swapchain.image_count(); ++image) drawn.push_back(gpu.binary("drawn"));

    const auto frame = [&](uint64_t value) {
        const Semaphore& ready = acquired[value % acquired.size()];
        const uint32_t image = swapchain.acquire({ready}).image;
        gpu.queue().submit(
            {.wait = {ready}, .commands = {swapchain.draw(image)}, .signal = {drawn[image], {frames, value}}});
        gpu.queue().present({{drawn[image]}, swapchain, image});
        let_driver_catch_up(gpu, value);
    };
    CHECK(growth(frame, 10'000) < allowed_growth);
}

TEST_CASE("short-lived semaphores and fences leave nothing behind") {
    auto gpu = each_quiet_gpu();
    show_that_queries_are_prompt(gpu);
    VkCommandBuffer work = gpu.work();
    const auto churn = [&](uint64_t) {
        auto timeline = gpu.timeline("short-lived");
        auto fence = gpu.fence("short-lived");
        gpu.queue().submit({.commands = {work}, .signal = {{timeline, 1}}, .fence = fence});
        must(fence.wait(), "vkWaitForFences");
        timeline.destroy();
        fence.destroy();
    };
    CHECK(growth(churn, 10'000) < allowed_growth);
}

TEST_CASE("blocked waits neither spin nor poll") {
    auto gpu = Gpu::simulated({.settings = {{"stall_ms", "0"}}});
    auto host = gpu.timeline("host");
    auto device = gpu.timeline("device");
    auto in_driver = gpu.fence("in the driver");
    auto held = gpu.fence("held");
    gpu.sim().hold_marker(1);
    gpu.queue(0).submit({.commands = {marker(gpu, 1)}, .signal = {{device, 1}}, .fence = in_driver});
    gpu.queue(1).submit({.wait = {{host, 1}}, .commands = {gpu.work()}, .fence = held});

    Thread threads[] = {Thread([&] { return host.wait(1); }), Thread([&] { return device.wait(1); }), Thread([&] {
                            return gpu.wait_any({{host, 1}, {device, 1}});
                        }),
                        Thread([&] {
                            return gpu.wait_any_fence({held, in_driver});
                        }),
                        Thread([&] { return gpu.queue(1).wait_idle(); })};
    for (const Thread& thread : threads) CHECK(thread.blocks());

    // The one place where a test sleeps: it is the absence of events that is being counted.
    const auto before = process_time_and_wakeups();
    std::this_thread::sleep_for(500ms);
    const auto after = process_time_and_wakeups();
    CHECK((after.first - before.first).count() < 10'000);
    CHECK(after.second - before.second <= 10);

    host.signal(1);
    gpu.sim().release_marker(1);
    for (Thread& thread : threads) CHECK(thread.join() == VK_SUCCESS);
}

TEST_CASE("a signal does not wake a thread that waits for something else") {
    auto gpu = each_simulated_gpu();
    auto busy = gpu.timeline("busy");
    auto quiet = gpu.timeline("quiet");
    VkCommandBuffer work = gpu.work();
    Thread on_other_semaphore([&] { return quiet.wait(1); });
    Thread on_later_value([&] { return busy.wait(1000); });
    CHECK(on_other_semaphore.blocks());
    CHECK(on_later_value.blocks());

    const uint64_t before = on_other_semaphore.sleeps() + on_later_value.sleeps();
    for (uint64_t value = 1; value < 200; value += 2) {
        busy.signal(value);
        gpu.queue().submit({.commands = {work}, .signal = {{busy, value + 1}}});
        must(busy.wait(value + 1), "vkWaitSemaphores");
    }
    CHECK(on_other_semaphore.sleeps() + on_later_value.sleeps() - before <= 2);
    quiet.signal(1);
    busy.signal(1000);
}
