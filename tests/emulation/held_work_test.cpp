// Wait-before-signal on one queue, on every driver.
#include "rigs.h"

using namespace signalbox::test;

TEST_CASE("a held batch runs once the host signals its value") {
    auto gpu = each_gpu();
    auto upload = gpu.timeline("upload");
    auto source = gpu.buffer();
    auto target = gpu.buffer();
    auto done = gpu.fence();

    gpu.queue().submit({.wait = {{upload, 2}}, .commands = {gpu.copy(source, target)}, .fence = done});
    upload.signal(1);
    CHECK(done.wait(millisecond) == VK_TIMEOUT);
    CHECK(done.status() == VK_NOT_READY);

    std::fill_n(source.words, source.size, 9);
    upload.signal(3);
    CHECK(done.wait() == VK_SUCCESS);
    CHECK(target.holds(9));
}

TEST_CASE("vkQueueSubmit2 waits and signals as vkQueueSubmit does") {
    auto gpu = each_gpu();
    const Entry entry = gpu.supports(Entry::submit2) ? Entry::submit2 : Entry::submit;
    auto timeline = gpu.timeline();
    auto binary = gpu.binary();
    auto done = gpu.fence();
    auto source = gpu.buffer();
    auto target = gpu.buffer();

    gpu.queue().send(entry,
                     {.wait = {{timeline, 1}}, .commands = {gpu.fill(source, 5)}, .signal = {binary}, .fence = done});
    CHECK(done.wait(millisecond) == VK_TIMEOUT);
    timeline.signal(1);
    gpu.queue().submit({.wait = {binary}, .signal = {{timeline, 2}}});
    gpu.queue().send(entry,
                     {.wait = {{timeline, 2}}, .commands = {gpu.copy(source, target)}, .signal = {{timeline, 3}}});
    CHECK(timeline.wait(3) == VK_SUCCESS);
    CHECK(target.holds(5));
}

TEST_CASE("a batch needs all of its waits") {
    auto gpu = each_gpu();
    auto first = gpu.timeline("first");
    auto second = gpu.timeline("second");
    auto done = gpu.timeline("done");
    gpu.queue().submit(
        {.wait = {{first, 1}, {second, 1}, {first, 2}}, .commands = {gpu.work()}, .signal = {{done, 1}}});

    second.signal(1);
    first.signal(1);
    CHECK(done.wait(1, millisecond) == VK_TIMEOUT);
    first.signal(2);
    CHECK(done.wait(1) == VK_SUCCESS);
}

TEST_CASE("a value is passed along a chain of held batches") {
    auto gpu = each_gpu();
    auto timeline = gpu.timeline();
    std::vector<Buffer> buffers{gpu.buffer()};
    for (uint64_t step = 1; step <= 20; ++step) {
        buffers.push_back(gpu.buffer());
        gpu.queue().submit({.wait = {{timeline, step}},
                            .commands = {gpu.copy(buffers[step - 1], buffers[step])},
                            .signal = {{timeline, step + 1}}});
    }

    std::fill_n(buffers[0].words, buffers[0].size, 77);
    timeline.signal(1);
    CHECK(timeline.wait(21) == VK_SUCCESS);
    CHECK(buffers.back().holds(77));
}

TEST_CASE("the early batches of a call run while later ones are held") {
    auto gpu = each_emulating_gpu();
    auto progress = gpu.timeline("progress");
    auto start = gpu.timeline("start");
    auto early = gpu.buffer();
    auto late = gpu.buffer();
    auto done = gpu.fence();

    gpu.queue().send_all(Entry::submit,
                         {{.commands = {gpu.fill(early, 1)}, .signal = {{progress, 1}}},
                          {.wait = {{start, 1}}, .commands = {gpu.fill(late, 2)}},
                          {.signal = {{progress, 2}}}},
                         done);
    CHECK(progress.wait(1) == VK_SUCCESS);
    CHECK(early.holds(1));
    CHECK(done.status() == VK_NOT_READY);
    CHECK(progress.value() == 1);
    CHECK(late.holds(0));

    start.signal(1);
    CHECK(done.wait() == VK_SUCCESS);
    CHECK(progress.value() == 2);
    CHECK(late.holds(2));
}

TEST_CASE("plain and empty submits keep their order behind held work") {
    auto gpu = each_gpu();
    auto start = gpu.timeline("start");
    auto binary = gpu.binary();
    auto source = gpu.buffer();
    auto target = gpu.buffer();
    const std::vector<VkFence> fences{gpu.fence("plain"), gpu.fence("empty batch"), gpu.fence("no batches")};

    gpu.queue().submit({.wait = {{start, 1}}, .commands = {gpu.fill(source, 4)}});
    gpu.queue().submit({.commands = {gpu.work()}, .signal = {binary}, .fence = fences[0]});
    gpu.queue().submit({.fence = fences[1]});
    gpu.queue().send_all(Entry::submit, {}, fences[2]);
    CHECK(gpu.wait_any_fence(fences, 0) == VK_TIMEOUT);

    start.signal(1);
    gpu.queue().submit({.wait = {binary}, .commands = {gpu.copy(source, target)}});
    CHECK(gpu.wait_all_fences(fences) == VK_SUCCESS);
    CHECK(gpu.queue().wait_idle() == VK_SUCCESS);
    CHECK(target.holds(4));
}

TEST_CASE("a call with no batches signals its fence") {
    auto gpu = each_gpu();
    auto fence = gpu.fence();
    for (const Entry entry : {Entry::submit, Entry::submit2, Entry::bind_sparse}) {
        if (!gpu.supports(entry)) continue;
        CAPTURE(entry);
        CHECK(gpu.queue().send_all(entry, {}) == VK_SUCCESS);
        CHECK(gpu.queue().send_all(entry, {}, fence) == VK_SUCCESS);
        CHECK(fence.wait() == VK_SUCCESS);
        fence.reset();
    }
}

TEST_CASE("a signal with no work of its own follows the work before it") {
    auto gpu = each_gating_gpu();
    auto timeline = gpu.timeline();
    auto gate = gpu.gate();

    gpu.queue().submit({.commands = {gate}});
    gpu.queue().submit({.signal = {{timeline, 1}}});
    CHECK(timeline.wait(1, millisecond) == VK_TIMEOUT);
    CHECK(timeline.value() == 0);
    gate.open();
    CHECK(timeline.wait(1) == VK_SUCCESS);
}

TEST_CASE("a signal and a fence cover every command buffer and batch before them") {
    auto gpu = each_emulating_gpu();
    auto timeline = gpu.timeline();
    auto fence = gpu.fence();
    // Large enough that the host would see the last fill unfinished.
    auto buffer = gpu.buffer(1 << 20);
    const auto last_word = [&] { return buffer.words[buffer.size - 1]; };
    VkCommandBuffer work = gpu.work();

    gpu.queue().submit({.commands = {work, gpu.fill(buffer, 1)}, .signal = {{timeline, 1}}});
    CHECK(eventually([&] { return timeline.value() == 1; }));
    CHECK(last_word() == 1);

    gpu.queue().send_all(Entry::submit, {{.commands = {work}}, {.commands = {gpu.fill(buffer, 2)}}}, fence);
    CHECK(eventually([&] { return fence.status() == VK_SUCCESS; }));
    CHECK(last_word() == 2);

    fence.reset();
    gpu.queue().submit({.commands = {gpu.fill(buffer, 3)}});
    gpu.queue().send_all(Entry::submit, {}, fence);
    CHECK(eventually([&] { return fence.status() == VK_SUCCESS; }));
    CHECK(last_word() == 3);
}

TEST_CASE("a fence is reset and reused while held work comes and goes") {
    auto gpu = each_gpu();
    auto timeline = gpu.timeline();
    auto fence = gpu.fence("frame", VK_FENCE_CREATE_SIGNALED_BIT);
    auto other = gpu.fence("other", VK_FENCE_CREATE_SIGNALED_BIT);
    VkCommandBuffer work = gpu.work();

    for (uint64_t value = 1; value < 20; value += 2) {
        CHECK(fence.reset() == VK_SUCCESS);
        gpu.queue().submit(
            {.wait = {{timeline, value}}, .commands = {work}, .signal = {{timeline, value + 1}}, .fence = fence});
        CHECK(fence.status() == VK_NOT_READY);
        CHECK(gpu.wait_any_fence({fence, other}, 0) == VK_SUCCESS);
        CHECK(gpu.wait_all_fences({other, fence}, 0) == VK_TIMEOUT);
        timeline.signal(value);
        CHECK(gpu.wait_all_fences({other, fence}) == VK_SUCCESS);
        CHECK(fence.status() == VK_SUCCESS);
    }
    fence.reset();
    CHECK(timeline.value() == 20);
    CHECK(gpu.wait_idle() == VK_SUCCESS);
    CHECK(fence.status() == VK_NOT_READY);
}

TEST_CASE("an idle waits for held work") {
    auto gpu = each_gpu();
    auto start = gpu.timeline("start");
    auto buffer = gpu.buffer();

    for (const uint32_t round : {1, 2}) {
        gpu.queue().submit({.wait = {{start, round}}, .commands = {gpu.fill(buffer, round)}});
        Thread idler([&] { return round == 1 ? gpu.queue().wait_idle() : gpu.wait_idle(); });
        CHECK(idler.blocks());
        start.signal(round);
        CHECK(idler.join() == VK_SUCCESS);
        CHECK(buffer.holds(round));
    }
}

TEST_CASE("released work runs with no further call that the layer sees") {
    auto gpu = each_gpu();
    auto timeline = gpu.timeline();
    VkEvent ran = gpu.event();
    VkCommandBuffer announce =
        gpu.record([&](VkCommandBuffer commands) { vkCmdSetEvent(commands, ran, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT); });

    gpu.queue().submit({.wait = {{timeline, 1}}, .commands = {gpu.work()}, .signal = {{timeline, 2}}});
    gpu.queue().submit({.wait = {{timeline, 2}}, .commands = {announce}});
    CHECK(vkGetEventStatus(gpu.device(), ran) == VK_EVENT_RESET);
    timeline.signal(1);
    CHECK(eventually([&] { return vkGetEventStatus(gpu.device(), ran) == VK_EVENT_SET; }));
}

TEST_CASE("one point is waited on many times before and after it is reached") {
    auto gpu = each_gating_gpu();
    auto filled = gpu.timeline("filled");
    auto source = gpu.buffer();
    auto gate = gpu.gate();
    gpu.queue().submit({.commands = {gate, gpu.fill(source, 6)}, .signal = {{filled, 1}}});

    std::vector<Buffer> copies;
    for (int i = 0; i < 10; ++i) {
        if (i == 5) {
            gate.open();
            CHECK(filled.wait(1) == VK_SUCCESS);
        }
        copies.push_back(gpu.buffer());
        gpu.queue().submit({.wait = {{filled, 1}, {filled, 1}}, .commands = {gpu.copy(source, copies.back())}});
    }
    CHECK(gpu.queue().wait_idle() == VK_SUCCESS);
    for (const Buffer& copy : copies) CHECK(copy.holds(6));
}

TEST_CASE("a host signal below a pending one counts and ends the waits that it reaches") {
    auto gpu = each_gpu();
    auto start = gpu.timeline("start");
    auto timeline = gpu.timeline();
    gpu.queue().submit({.wait = {{start, 1}}, .commands = {gpu.work()}, .signal = {{timeline, 10}}});
    Thread waiter([&] { return timeline.wait(3); });
    CHECK(waiter.blocks());

    timeline.signal(5);
    CHECK(waiter.join() == VK_SUCCESS);
    CHECK(timeline.value() == 5);
    start.signal(1);
    CHECK(timeline.wait(6) == VK_SUCCESS);
    CHECK(timeline.value() == 10);
}

TEST_CASE("values reach UINT64_MAX and cross the sign bit") {
    auto gpu = each_emulating_gpu();
    for (const uint64_t last : {UINT64_MAX, uint64_t{INT64_MAX} + 2, uint64_t{UINT32_MAX} + 2}) {
        CAPTURE(last);
        auto timeline = gpu.timeline("high", last - 3);
        auto done = gpu.fence();
        gpu.queue().submit({.wait = {{timeline, last - 2}}, .commands = {gpu.work()}, .signal = {{timeline, last}}});
        gpu.queue().submit({.wait = {{timeline, last}}, .commands = {gpu.work()}, .fence = done});
        CHECK(timeline.wait(last, 0) == VK_TIMEOUT);

        timeline.signal(last - 2);
        CHECK(timeline.wait(last) == VK_SUCCESS);
        CHECK(done.wait() == VK_SUCCESS);
        CHECK(timeline.value() == last);
    }
}

TEST_CASE("the counter is never behind what a fence or an idle or another timeline has shown") {
    auto gpu = each_emulating_gpu();
    auto timeline = gpu.timeline();
    auto later = gpu.timeline("later");
    auto fence = gpu.fence();
    VkCommandBuffer work = gpu.work();

    uint64_t value = 0;
    const std::map<std::string, std::function<bool()>> proofs{
        {"a fence wait", [&] { return fence.wait() == VK_SUCCESS; }},
        {"a fence's status", [&] { return eventually([&] { return fence.status() == VK_SUCCESS; }); }},
        {"a queue idle", [&] { return gpu.queue().wait_idle() == VK_SUCCESS; }},
        {"a device idle", [&] { return gpu.wait_idle() == VK_SUCCESS; }},
        {"a wait on another timeline", [&] { return later.wait(value) == VK_SUCCESS; }},
        {"another counter", [&] { return eventually([&] { return later.value() == value; }); }},
    };
    for (const auto& proof : proofs) {
        CAPTURE(proof.first);
        for (int round = 0; round < 5; ++round) {
            gpu.queue().submit({.commands = {work}, .signal = {{timeline, ++value}}});
            gpu.queue().submit({.commands = {work}, .signal = {{later, value}}, .fence = fence});
            CHECK(proof.second());
            CHECK(timeline.value() == value);
            fence.wait();
            fence.reset();
        }
    }
}

TEST_CASE("a batch that has only binary waits needs no wait values") {
    auto gpu = each_gpu();
    auto binary = gpu.binary();
    auto timeline = gpu.timeline();
    gpu.queue().submit({.signal = {binary}});

    const uint64_t one = 1;
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    VkSemaphore wait = binary;
    VkSemaphore signal = timeline;
    const VkTimelineSemaphoreSubmitInfo values{.sType = VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
                                               .signalSemaphoreValueCount = 1,
                                               .pSignalSemaphoreValues = &one};
    const VkSubmitInfo submit{VK_STRUCTURE_TYPE_SUBMIT_INFO, &values, 1, &wait, &stage, 0, nullptr, 1, &signal};
    CHECK(vkQueueSubmit(gpu.queue(), 1, &submit, VK_NULL_HANDLE) == VK_SUCCESS);
    CHECK(timeline.wait(1) == VK_SUCCESS);
}

TEST_CASE("the value in a binary semaphore's slot is ignored and its wait is kept") {
    auto gpu = each_gpu();
    auto binary = gpu.binary();
    auto timeline = gpu.timeline();

    // Were the wait dropped, the second round would signal a semaphore that is still signalled.
    for (const uint64_t value : {1, 3}) {
        gpu.queue().submit({.signal = {binary}});
        gpu.queue().wait_idle();
        gpu.queue().submit({.wait = {{timeline, value}, {binary, 42}}, .signal = {{timeline, value + 1}}});
        timeline.signal(value);
        CHECK(timeline.wait(value + 1) == VK_SUCCESS);
    }
}
