// Several queues, stepped on the simulated driver.
#include <list>

#include "rigs.h"

using namespace signalbox::test;

TEST_CASE("a wait on another queue is ordered after its signal whichever is submitted first") {
    auto gpu = each_simulated_gpu();
    const bool wait_comes_first = GENERATE(false, true);
    const Entry entry = GENERATE(Entry::submit, Entry::submit2);
    const Queue& consumer = gpu.queue(GENERATE(0, 1, 4, 6));
    CAPTURE(wait_comes_first, entry, consumer.family());
    auto timeline = gpu.timeline();
    const Queue& producer = gpu.queue(wait_comes_first ? 2 : 0);  // Behind its own wait, a signal would never run.
    gpu.sim().hold_marker(1);

    const Batch wait{.wait = {{timeline, 1}}, .commands = {marker(gpu, 2, consumer.family())}};
    if (wait_comes_first) consumer.send(entry, wait);
    producer.send(entry, {.commands = {marker(gpu, 1)}, .signal = {{timeline, 1}}});
    if (!wait_comes_first) consumer.send(entry, wait);
    REQUIRE(gpu.sim().wait_for_held_marker(1));
    CHECK(stays_back(gpu, 2));

    // From here on the application makes no call.
    gpu.sim().release_marker(1);
    REQUIRE(gpu.sim().wait_for_marker(2));
    CHECK(gpu.sim().ordered(1, 2));
}

TEST_CASE("every queue waits on one point") {
    auto gpu = each_simulated_gpu();
    const bool signal_comes_first = GENERATE(false, true);
    CAPTURE(signal_comes_first);
    auto timeline = gpu.timeline();
    const Batch signal{.commands = {marker(gpu, 100)}, .signal = {{timeline, 7}}};
    gpu.sim().hold_marker(100);

    if (signal_comes_first) gpu.queue(0).submit(signal);
    for (uint32_t index = 1; index < 8; ++index) {
        const Queue& queue = gpu.queue(index);
        queue.submit({.wait = {{timeline, index}}, .commands = {marker(gpu, index, queue.family())}});
    }
    if (!signal_comes_first) gpu.queue(0).submit(signal);
    CHECK(gpu.sim().wait_until_settled());
    CHECK(gpu.sim().markers().empty());

    gpu.sim().release_marker(100);
    for (uint32_t index = 1; index < 8; ++index) {
        REQUIRE(gpu.sim().wait_for_marker(index));
        CHECK(gpu.sim().ordered(100, index));
    }
}

TEST_CASE("signals submitted out of order run in order") {
    auto gpu = each_simulated_gpu();
    auto timeline = gpu.timeline();

    gpu.queue(0).submit({.wait = {{timeline, 100}}, .commands = {marker(gpu, 3)}, .signal = {{timeline, 1000}}});
    gpu.queue(1).submit({.wait = {{timeline, 10}}, .commands = {marker(gpu, 2)}, .signal = {{timeline, 100}}});
    gpu.queue(2).submit({.commands = {marker(gpu, 1)}, .signal = {{timeline, 10}}});
    CHECK(timeline.wait(1000) == VK_SUCCESS);
    CHECK(gpu.sim().markers() == std::vector<uint32_t>{1, 2, 3});
}

TEST_CASE("a wait ends at the first signal that reaches its value") {
    auto gpu = each_simulated_gpu();
    auto timeline = gpu.timeline();
    gpu.sim().hold_marker(1);
    gpu.sim().hold_marker(2);
    gpu.queue(0).submit({.commands = {marker(gpu, 1)}, .signal = {{timeline, 5}}});
    gpu.queue(0).submit({.commands = {marker(gpu, 2)}, .signal = {{timeline, 9}}});
    gpu.queue(1).submit({.wait = {{timeline, 4}}, .commands = {marker(gpu, 3)}});
    Thread waiter([&] { return timeline.wait(4); });
    CHECK(waiter.blocks());

    gpu.sim().release_marker(1);
    CHECK(waiter.join() == VK_SUCCESS);
    CHECK(gpu.sim().wait_for_marker(3));
    CHECK(timeline.value() == 5);
}

TEST_CASE("a wait is not tied to a higher signal when a lower one is submitted later") {
    auto gpu = each_simulated_gpu();
    auto timeline = gpu.timeline();
    auto start = gpu.timeline("start");
    gpu.queue(0).submit({.wait = {{start, 1}}, .commands = {marker(gpu, 1)}, .signal = {{timeline, 10}}});
    gpu.queue(1).submit({.wait = {{timeline, 5}}, .commands = {marker(gpu, 2)}, .signal = {{start, 1}}});
    gpu.queue(2).submit({.commands = {marker(gpu, 3)}, .signal = {{timeline, 5}}});

    CHECK(timeline.wait(10) == VK_SUCCESS);
    CHECK(gpu.sim().markers() == std::vector<uint32_t>{3, 2, 1});
}

TEST_CASE("a queue is not held up by another queue's held or slow work") {
    auto gpu = each_simulated_gpu();
    auto start = gpu.timeline("start");
    auto slow = gpu.timeline("slow");
    auto free = gpu.timeline("free");
    gpu.sim().hold_marker(2);
    gpu.queue(0).submit({.wait = {{start, 1}}, .commands = {marker(gpu, 1)}});
    gpu.queue(1).submit({.commands = {marker(gpu, 2)}, .signal = {{slow, 1}}});
    Thread waiter([&] { return slow.wait(1); });
    CHECK(waiter.blocks());

    gpu.queue(2).submit({.wait = {{free, 1}}, .commands = {marker(gpu, 4)}, .signal = {{free, 2}}});
    gpu.queue(3).submit({.commands = {marker(gpu, 3)}, .signal = {{free, 1}}});
    CHECK(free.wait(2) == VK_SUCCESS);
    CHECK(gpu.queue(2).wait_idle() == VK_SUCCESS);
    CHECK(gpu.sim().markers() == std::vector<uint32_t>{3, 4});

    gpu.sim().release_marker(2);
    start.signal(1);
}

TEST_CASE("a wait does not take in the work that follows its signal") {
    auto gpu = each_simulated_gpu();
    auto timeline = gpu.timeline();
    gpu.sim().hold_marker(1);
    gpu.sim().hold_marker(2);
    gpu.queue(0).send_all(Entry::submit,
                          {{.commands = {marker(gpu, 1)}, .signal = {{timeline, 1}}}, {.commands = {marker(gpu, 2)}}});
    gpu.queue(1).submit({.wait = {{timeline, 1}}, .commands = {marker(gpu, 3)}});

    gpu.sim().release_marker(1);
    CHECK(gpu.sim().wait_for_marker(3));
    CHECK(timeline.wait(1) == VK_SUCCESS);
    CHECK_FALSE(gpu.sim().has_run(2));
}

TEST_CASE("a dependency between queues stays on the device when its signal is the last thing submitted") {
    auto gpu = each_simulated_gpu();
    auto timeline = gpu.timeline();
    gpu.sim().hold_marker(1);
    gpu.queue(0).submit({.commands = {marker(gpu, 1)}, .signal = {{timeline, 1}}});
    gpu.queue(1).submit({.wait = {{timeline, 1}}, .commands = {marker(gpu, 2)}});

    CHECK(gpu.sim().wait_for_batches(gpu.queue(1), 1));
    CHECK(stays_back(gpu, 2));
}

TEST_CASE("a binary wait follows a signal that another queue has only just released") {
    auto gpu = each_simulated_gpu();
    auto timeline = gpu.timeline();
    auto binary = gpu.binary();
    auto done = gpu.fence();
    gpu.sim().hold_marker(1);

    // The application has submitted every signal, but the layer may still hold the second batch for the first.
    gpu.queue(0).submit({.commands = {marker(gpu, 1)}, .signal = {{timeline, 1}}});
    gpu.queue(0).submit({.commands = {gpu.work()}});
    gpu.queue(1).submit({.wait = {{timeline, 1}}, .commands = {marker(gpu, 2)}, .signal = {binary}});
    gpu.queue(2).submit({.wait = {binary}, .commands = {marker(gpu, 3)}, .fence = done});
    CHECK(stays_back(gpu, 3));

    gpu.sim().release_marker(1);
    CHECK(done.wait() == VK_SUCCESS);
    CHECK(gpu.sim().ordered(2, 3));
}

TEST_CASE("a binary semaphore is signalled again only after its held wait") {
    auto gpu = each_simulated_gpu();
    auto timeline = gpu.timeline();
    auto binary = gpu.binary();
    auto done = gpu.fence();

    gpu.queue(0).submit({.commands = {marker(gpu, 1)}, .signal = {binary}});
    gpu.queue(1).submit({.wait = {binary, {timeline, 1}}, .commands = {marker(gpu, 2)}, .signal = {{timeline, 2}}});
    gpu.queue(0).submit({.wait = {{timeline, 2}}, .commands = {marker(gpu, 3)}, .signal = {binary}});
    timeline.signal(1);
    gpu.queue(1).submit({.wait = {binary}, .commands = {marker(gpu, 4)}, .fence = done});

    CHECK(done.wait() == VK_SUCCESS);
    CHECK(gpu.sim().markers() == std::vector<uint32_t>{1, 2, 3, 4});
}

TEST_CASE("a counter keeps up with what a consumer on another queue has shown") {
    auto gpu = each_simulated_gpu();
    const bool through_binary = GENERATE(false, true);
    const bool shown_by_fence = GENERATE(false, true);
    CAPTURE(through_binary, shown_by_fence);
    auto produced = gpu.timeline("produced");
    auto consumed = gpu.timeline("consumed");
    auto binary = gpu.binary();
    auto done = gpu.fence();

    // The producer's semaphores are signalled but its fence is late, which the specification allows.
    gpu.sim().hold_marker(1);
    gpu.queue(0).submit({.commands = {marker(gpu, 1)}, .signal = {{produced, 1}}});
    if (through_binary) gpu.queue(0).submit({.signal = {binary}});
    gpu.queue(1).submit({.wait = {through_binary ? Point(binary) : Point(produced, 1)},
                         .commands = {marker(gpu, 2)},
                         .signal = {{consumed, 1}},
                         .fence = done});
    Thread observer([&] {
        must(shown_by_fence ? done.wait() : consumed.wait(1), "the wait");
        return produced.wait(1, 0);
    });
    gpu.sim().hold_fences(gpu.queue(0));
    gpu.sim().release_marker(1);
    CHECK(gpu.sim().wait_until_settled());
    observer.blocks();
    gpu.sim().release_all();
    CHECK(observer.join() == VK_SUCCESS);
}

TEST_CASE("sparse binds wait and signal on timelines in both directions") {
    auto gpu = each_simulated_gpu();
    const Queue& binder = GENERATE(false, true) ? sparse_queue(gpu) : gpu.queue(0);
    CAPTURE(binder.family());
    auto timeline = gpu.timeline();
    auto bound = gpu.fence("bound");
    gpu.sim().hold_marker(1);
    gpu.sim().pause(binder, signalbox::sim::Lane::sparse);

    gpu.queue(0).submit({.wait = {{timeline, 1}}, .commands = {marker(gpu, 1)}, .signal = {{timeline, 2}}});
    binder.bind_sparse({.wait = {{timeline, 2}}, .signal = {{timeline, 3}}, .fence = bound});
    gpu.queue(0).submit({.wait = {{timeline, 3}}, .commands = {marker(gpu, 2)}, .signal = {{timeline, 4}}});
    timeline.signal(1);
    CHECK(stays_back(gpu, 2));
    CHECK(bound.status() == VK_NOT_READY);

    gpu.sim().release_all();
    CHECK(timeline.wait(4) == VK_SUCCESS);
    CHECK(bound.wait() == VK_SUCCESS);
    CHECK(gpu.sim().ordered(1, 2));
}

TEST_CASE("a device idle waits for held work on every queue") {
    auto gpu = each_simulated_gpu();
    auto timeline = gpu.timeline();
    for (uint32_t index = 0; index < 8; ++index) {
        const Queue& queue = gpu.queue(7 - index);
        queue.submit({.wait = {{timeline, index + 1}},
                      .commands = {marker(gpu, index + 1, queue.family())},
                      .signal = {{timeline, index + 2}}});
    }

    Thread idler([&] { return gpu.wait_idle(); });
    CHECK(idler.blocks());
    timeline.signal(1);
    CHECK(idler.join() == VK_SUCCESS);
    CHECK(gpu.sim().markers() == std::vector<uint32_t>{1, 2, 3, 4, 5, 6, 7, 8});
    CHECK(timeline.value() == 9);
}

TEST_CASE("labels and idles on a queue never overlap the layer's own submits to it") {
    auto gpu = each_simulated_gpu();
    auto timeline = gpu.timeline();
    const auto begin = gpu.instance().proc<PFN_vkQueueBeginDebugUtilsLabelEXT>("vkQueueBeginDebugUtilsLabelEXT");
    const auto insert = gpu.instance().proc<PFN_vkQueueInsertDebugUtilsLabelEXT>("vkQueueInsertDebugUtilsLabelEXT");
    const auto end = gpu.instance().proc<PFN_vkQueueEndDebugUtilsLabelEXT>("vkQueueEndDebugUtilsLabelEXT");
    const VkDebugUtilsLabelEXT label{VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, "frame"};
    constexpr uint64_t last = 300;
    VkCommandBuffer work = gpu.work();
    for (uint64_t value = 1; value <= last; ++value)
        gpu.queue().submit({.wait = {{timeline, value}}, .commands = {work}});
    gpu.sim().on_call([](std::string_view) { std::this_thread::yield(); });

    Thread releaser([&] {
        for (uint64_t value = 1; value <= last; ++value) must(timeline.signal(value), "vkSignalSemaphore");
        return VK_SUCCESS;
    });
    while (timeline.value() < last / 2) {
        begin(gpu.queue(), &label);
        insert(gpu.queue(), &label);
        end(gpu.queue());
    }
    CHECK(gpu.queue().wait_idle() == VK_SUCCESS);
    CHECK(releaser.join() == VK_SUCCESS);
    CHECK(gpu.sim().violation_text().empty());
}

TEST_CASE("a thread on each queue passes one timeline round") {
    auto gpu = each_simulated_gpu({.sim = {.jitter = 1}});
    auto timeline = gpu.timeline();
    constexpr uint32_t queues = 4;
    constexpr uint32_t steps = 200;
    std::vector<VkCommandBuffer> commands;
    std::vector<uint32_t> in_order;
    for (uint32_t step = 1; step <= steps; ++step) {
        commands.push_back(marker(gpu, step));
        in_order.push_back(step);
    }

    std::list<Thread> threads;
    for (uint32_t index = 0; index < queues; ++index) {
        threads.emplace_back([&, index] {
            for (uint32_t step = index; step < steps; step += queues) {
                gpu.queue(index).submit(
                    {.wait = {{timeline, step}}, .commands = {commands[step]}, .signal = {{timeline, step + 1}}});
            }
            return gpu.queue(index).wait_idle();
        });
    }
    for (Thread& thread : threads) CHECK(thread.join() == VK_SUCCESS);
    CHECK(gpu.sim().markers() == in_order);
}
