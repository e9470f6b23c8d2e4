// A batch waits for what it asked for and no more, on the device, and at no more cost than it has to.
#include <semaphore>

#include "rigs.h"

using namespace signalbox::test;
namespace sim = signalbox::sim;

namespace {

/// One image, acquired, with the semaphores that its frame needs.
struct Image {
    explicit Image(Gpu& gpu) : swapchain(gpu.swapchain()), acquired(gpu.binary()), drawn(gpu.binary()) {
        index = swapchain.acquire({.semaphore = acquired}).image;
    }
    Present present() const { return {.wait = {drawn}, .swapchain = swapchain, .image = index}; }

    Swapchain swapchain;
    Semaphore acquired;
    Semaphore drawn;
    uint32_t index;
};

/// Keeps the next driver call of this name from returning.
class SlowCall {
public:
    SlowCall(Gpu& gpu, const std::string& name) : gpu_(gpu) {
        gpu.sim().on_call([this, name](std::string_view call) {
            if (call != name || taken_.exchange(true)) return;
            entered_.release();
            finish_.acquire();
        });
    }
    ~SlowCall() { gpu_.sim().on_call(nullptr); }

    bool is_entered() { return entered_.try_acquire_for(patience); }
    void finish() { finish_.release(); }

private:
    Gpu& gpu_;
    std::atomic<bool> taken_ = false;
    std::binary_semaphore entered_{0};
    std::binary_semaphore finish_{0};
};

bool is_in_driver(Gpu& gpu, uint32_t number) {
    return std::ranges::any_of(gpu.sim().batches(),
                               [&](const sim::Batch& batch) { return std::ranges::count(batch.markers, number) > 0; });
}

std::vector<sim::Barrier> barriers(Gpu& gpu) {
    std::vector<sim::Barrier> found;
    for (const sim::Batch& batch : gpu.sim().batches())
        found.insert(found.end(), batch.barriers.begin(), batch.barriers.end());
    return found;
}

}  // namespace

TEST_CASE("async compute overlaps the graphics work behind its signal and the present does not wait") {
    auto gpu = each_simulated_gpu({.swapchain = true});
    const Entry entry = GENERATE(Entry::submit, Entry::submit2);
    CAPTURE(entry);
    const Queue& graphics = gpu.queue(0);
    const Queue& compute = gpu.queue(4);
    const Image image(gpu);
    auto depth = gpu.timeline("depth");
    auto light = gpu.timeline("light");
    gpu.sim().hold_marker(1);
    gpu.sim().hold_marker(2);

    graphics.send_all(entry, {{.commands = {marker(gpu, 1)}, .signal = {{depth, 1}}}, {.commands = {marker(gpu, 2)}}});
    compute.send(entry, {.wait = {{depth, 1}}, .commands = {marker(gpu, 3, compute.family())}, .signal = {{light, 1}}});
    graphics.send(entry, {.wait = {{light, 1}, image.acquired},
                          .commands = {marker(gpu, 4), image.swapchain.draw(image.index)},
                          .signal = {image.drawn}});
    CHECK(graphics.present(image.present()) == VK_SUCCESS);
    CHECK(stays_back(gpu, 3));

    gpu.sim().release_marker(1);
    CHECK(gpu.sim().wait_for_marker(3));
    CHECK_FALSE(gpu.sim().has_run(2));
    gpu.sim().release_marker(2);
    REQUIRE(gpu.sim().wait_for_marker(4));
    CHECK(gpu.sim().ordered(1, 3));
    CHECK(gpu.sim().ordered(3, 4));
}

TEST_CASE("a presented frame does not wait for the upload behind the one that it needs") {
    auto gpu = each_simulated_gpu({.swapchain = true});
    const uint64_t needed = GENERATE(10, 7);
    const uint32_t other_consumers = GENERATE(0, 3);
    CAPTURE(needed, other_consumers);
    const Queue& copy = gpu.queue(6);
    const Image image(gpu);
    auto uploaded = gpu.timeline("uploaded");
    auto done = gpu.fence();
    gpu.sim().hold_marker(1);
    gpu.sim().hold_marker(2);

    copy.submit({.commands = {marker(gpu, 1, copy.family())}, .signal = {{uploaded, 10}}});
    copy.submit({.commands = {marker(gpu, 2, copy.family())}, .signal = {{uploaded, 20}}});
    for (uint32_t i = 1; i <= other_consumers; ++i)
        gpu.queue(i).submit({.wait = {{uploaded, 10}}, .commands = {gpu.work()}});
    gpu.queue().submit({.wait = {{uploaded, needed}, image.acquired},
                        .commands = {marker(gpu, 3), image.swapchain.draw(image.index)},
                        .signal = {image.drawn},
                        .fence = done});
    CHECK(gpu.queue().present(image.present()) == VK_SUCCESS);
    CHECK(stays_back(gpu, 3));

    gpu.sim().release_marker(1);
    CHECK(done.wait() == VK_SUCCESS);
    CHECK(gpu.sim().ordered(1, 3));
    CHECK(uploaded.value() == 10);
    gpu.sim().release_marker(2);
}

TEST_CASE("however many queues wait for a value none waits for the work behind it") {
    auto gpu = each_simulated_gpu();
    auto timeline = gpu.timeline();
    uint64_t value = 0;
    // A long history with no consumer, so that the first round below takes the layer by surprise.
    while (value < 20) gpu.queue().submit({.commands = {gpu.work()}, .signal = {{timeline, ++value}}});

    for (const uint32_t round : {100, 200}) {
        CAPTURE(round);
        gpu.sim().hold_marker(round);
        gpu.sim().hold_marker(round + 50);
        gpu.queue().submit({.commands = {marker(gpu, round)}, .signal = {{timeline, ++value}}});
        gpu.queue().submit({.commands = {marker(gpu, round + 50)}});
        for (uint32_t index = 1; index < 8; ++index) {
            const Queue& queue = gpu.queue(index);
            queue.submit({.wait = {{timeline, value}}, .commands = {marker(gpu, round + index, queue.family())}});
            CHECK(is_in_driver(gpu, round + index) == (round == 200 || index == 1));
        }
        gpu.sim().release_marker(round);
        for (uint32_t index = 1; index < 8; ++index) {
            REQUIRE(gpu.sim().wait_for_marker(round + index));
            CHECK(gpu.sim().ordered(round, round + index));
        }
        gpu.sim().release_marker(round + 50);
        gpu.wait_idle();
    }
}

TEST_CASE("a signal that has a present behind it still reaches another queue on the device") {
    auto gpu = each_simulated_gpu({.swapchain = true});
    const Image image(gpu);
    auto timeline = gpu.timeline();
    gpu.sim().hold_marker(1);
    gpu.sim().hold_marker(2);
    gpu.queue(2).submit({.wait = {image.acquired}, .commands = {marker(gpu, 2)}, .signal = {image.drawn}});
    gpu.queue(0).submit({.commands = {marker(gpu, 1)}, .signal = {{timeline, 1}}});
    gpu.queue(0).present(image.present());

    gpu.queue(1).submit({.wait = {{timeline, 1}}, .commands = {marker(gpu, 3)}});
    CHECK(is_in_driver(gpu, 3));
    gpu.sim().release_marker(1);
    CHECK(gpu.sim().wait_for_marker(3));
    gpu.sim().release_marker(2);
}

TEST_CASE("a consumer of a relay signalled in advance does not run before its producer's counter can rise") {
    auto gpu = each_simulated_gpu();
    auto timeline = gpu.timeline();
    gpu.sim().hold_fences(gpu.queue(0));
    gpu.queue(0).submit({.commands = {marker(gpu, 1)}, .signal = {{timeline, 1}}});
    gpu.queue(0).submit({.commands = {gpu.work()}});
    gpu.queue(1).submit({.wait = {{timeline, 1}}, .commands = {marker(gpu, 2)}});

    CHECK(is_in_driver(gpu, 2));
    CHECK(stays_back(gpu, 2));
    gpu.sim().release_all();
    REQUIRE(gpu.sim().wait_for_marker(2));
    CHECK(timeline.value() == 1);
}

TEST_CASE("relays that nobody takes are used again") {
    auto gpu = each_simulated_gpu();
    auto timeline = gpu.timeline();
    VkCommandBuffer work = gpu.work();
    for (uint64_t value = 1; value <= 300; ++value) {
        gpu.sim().pause(gpu.queue());
        gpu.queue().send_all(Entry::submit,
                             {{.commands = {work}, .signal = {{timeline, value}}}, {.commands = {work}}});
        gpu.sim().resume(gpu.queue());
        must(timeline.wait(value), "vkWaitSemaphores");
    }
    CHECK(gpu.sim().calls("vkCreateSemaphore") > 1);
    CHECK(gpu.sim().calls("vkCreateSemaphore") < 32);
    CHECK(gpu.sim().calls("vkQueueSubmit") == 600);
}

TEST_CASE("frames that wait for one early upload get one wait at most") {
    auto gpu = each_simulated_gpu();
    const Queue& uploader = gpu.queue(GENERATE(0, 6));
    const bool finished_first = GENERATE(false, true);
    CAPTURE(uploader.family(), finished_first);
    auto uploaded = gpu.timeline("uploaded");
    VkCommandBuffer work = gpu.work();
    if (!finished_first) gpu.sim().hold_marker(1);
    uploader.submit({.commands = {marker(gpu, 1, uploader.family())}, .signal = {{uploaded, 1}}});
    REQUIRE(gpu.sim().wait_until_settled());

    for (int frame = 0; frame < 200; ++frame) {
        gpu.queue().submit({.wait = {{uploaded, 1, VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT}}, .commands = {work}});
    }
    size_t waits = barriers(gpu).size();
    for (const sim::Batch& batch : gpu.sim().batches()) {
        for (const sim::SemaphoreUse& wait : batch.waits) CHECK(wait.stages == VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT);
        waits += batch.waits.size();
    }
    CHECK(waits == (finished_first ? 0 : 1));
    gpu.sim().release_all();
}

TEST_CASE("a barrier holds up the stages that its wait does and no earlier ones") {
    using Stages = std::pair<VkPipelineStageFlags2, VkPipelineStageFlags2>;
    const auto [waiting, held_up] = GENERATE(
        Stages(VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT, VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT),
        Stages(VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT, VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT),
        Stages(VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT, VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT |
                                                            VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT |
                                                            VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT),
        Stages(VK_PIPELINE_STAGE_2_COPY_BIT, VK_PIPELINE_STAGE_2_TRANSFER_BIT),
        Stages(VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT));
    auto gpu = Gpu::simulated();
    auto timeline = gpu.timeline();
    gpu.sim().hold_marker(1);
    gpu.queue().submit({.commands = {marker(gpu, 1)}, .signal = {{timeline, 1}}});
    gpu.queue().submit2({.wait = {{timeline, 1, waiting}}, .commands = {gpu.work()}});

    REQUIRE(barriers(gpu).size() == 1);
    CHECK(barriers(gpu)[0].destination_stages == held_up);
    gpu.sim().release_all();
}

TEST_CASE("a wait at an earlier stage is not taken as met by one at a later stage") {
    auto gpu = each_simulated_gpu();
    const Queue& producer = gpu.queue(GENERATE(0, 1));
    auto timeline = gpu.timeline();
    gpu.sim().hold_marker(1);
    producer.submit({.commands = {marker(gpu, 1)}, .signal = {{timeline, 1}}});
    gpu.queue().submit({.wait = {{timeline, 1, VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT}}, .commands = {gpu.work()}});
    gpu.queue().submit({.wait = {{timeline, 1, VK_PIPELINE_STAGE_TRANSFER_BIT}}, .commands = {marker(gpu, 2)}});

    gpu.sim().release_marker(1);
    REQUIRE(gpu.sim().wait_for_marker(2));
    CHECK(gpu.sim().ordered(1, 2));
}

TEST_CASE("a barrier does not spread the other waits of its batch to its own stages") {
    auto gpu = each_simulated_gpu();
    auto timeline = gpu.timeline();
    auto binary = gpu.binary();
    gpu.sim().hold_marker(1);
    gpu.queue(1).submit({.signal = {binary}});
    gpu.queue(0).submit({.commands = {marker(gpu, 1)}, .signal = {{timeline, 1}}});
    gpu.queue(0).submit({.wait = {{timeline, 1}, {binary, 0, VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT}},
                         .commands = {marker(gpu, 2)}});

    CHECK(barriers(gpu).size() == 1);
    CHECK(batch_with(gpu, 2).barriers.empty());
    gpu.sim().release_all();
}

TEST_CASE("a call of eight batches whose last signals a timeline is one driver call") {
    auto gpu = each_simulated_gpu();
    const Entry entry = GENERATE(Entry::submit, Entry::submit2);
    const bool held = GENERATE(false, true);
    const bool chained = GENERATE(false, true) && !held;  // A binary wait must not depend on a missing signal.
    CAPTURE(entry, held, chained);
    auto timeline = gpu.timeline();
    auto link = gpu.binary();
    auto done = gpu.fence();
    std::vector<Batch> batches;
    for (uint32_t number = 1; number <= 8; ++number) {
        batches.push_back({.commands = {marker(gpu, number)}});
        if (chained && number > 1) batches.back().wait = {link};
        if (chained && number < 8) batches.back().signal = {link};
    }
    if (held) batches.front().wait = {{timeline, 1}};
    batches.back().signal = {{timeline, 2}};

    gpu.queue().send_all(entry, batches, done);
    if (held) timeline.signal(1);
    CHECK(timeline.wait(2) == VK_SUCCESS);
    CHECK(done.wait() == VK_SUCCESS);
    CHECK(gpu.sim().markers() == std::vector<uint32_t>{1, 2, 3, 4, 5, 6, 7, 8});
    CHECK(gpu.sim().calls("vkQueueSubmit") + gpu.sim().calls("vkQueueSubmit2") == 1);
}

TEST_CASE("a slow submit does not keep other threads from the queue that it waits for") {
    auto gpu = each_simulated_gpu();
    const Queue& copy = gpu.queue(6);
    auto uploaded = gpu.timeline();
    VkCommandBuffer draw = marker(gpu, 2);
    gpu.sim().hold_marker(1);
    copy.submit({.commands = {marker(gpu, 1, copy.family())}, .signal = {{uploaded, 1}}});

    SlowCall slow(gpu, "vkQueueSubmit2");
    Thread renderer([&] { return gpu.queue().submit2({.wait = {{uploaded, 1}}, .commands = {draw}}); });
    CHECK(slow.is_entered());
    CHECK(copy.submit({.commands = {gpu.work(copy.family())}}) == VK_SUCCESS);
    slow.finish();
    CHECK(renderer.join() == VK_SUCCESS);
    gpu.sim().release_all();
}

TEST_CASE("an empty submit after a present signals only when the present's waits are met") {
    auto gpu = each_simulated_gpu({.swapchain = true});
    const bool marker_before = GENERATE(false, true);
    const Image image(gpu);
    auto timeline = gpu.timeline();
    gpu.sim().hold_marker(1);
    gpu.queue(1).submit({.wait = {image.acquired}, .commands = {marker(gpu, 1)}, .signal = {image.drawn}});
    if (marker_before) gpu.queue(0).submit({.commands = {gpu.work()}, .signal = {{timeline, 1}}});
    gpu.queue(0).present(image.present());
    gpu.queue(0).submit({.signal = {{timeline, 2}}});

    REQUIRE(gpu.sim().wait_until_settled());
    CHECK(timeline.value() < 2);
    gpu.sim().release_marker(1);
    CHECK(timeline.wait(2) == VK_SUCCESS);
}

TEST_CASE("a present that blocks does not keep back what can do without its queue") {
    const bool shared_queue = GENERATE(false, true);
    CAPTURE(shared_queue);
    Gpu gpu({.driver = Driver::sim,
             .settings = {{"validation", "false"}},
             .swapchain = true,
             .internally_synchronized_queues = shared_queue});
    const Image image(gpu);
    auto timeline = gpu.timeline();
    gpu.queue().submit({.wait = {image.acquired}, .signal = {image.drawn, {timeline, 1}}});
    gpu.queue().submit({.wait = {{timeline, 2}}, .signal = {{timeline, 3}}});
    gpu.queue().submit({.wait = {{timeline, 3}}, .commands = {marker(gpu, 1)}});
    REQUIRE(timeline.wait(1) == VK_SUCCESS);

    SlowCall slow(gpu, "vkQueuePresentKHR");
    Thread presenter([&] { return gpu.queue().present(image.present()); });
    CHECK(slow.is_entered());
    timeline.signal(2);
    CHECK(timeline.value() == 3);
    CHECK(is_in_driver(gpu, 1) == shared_queue);
    slow.finish();
    CHECK(presenter.join() == VK_SUCCESS);
    CHECK(gpu.sim().wait_for_marker(1));
}

TEST_CASE("the frame that the manual follows reaches the driver as it says") {
    auto gpu = each_simulated_gpu({.sim = {.families = {{VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT, 2}}}});
    const Queue& graphics = gpu.queue(0);
    const Queue& compute = gpu.queue(1);
    auto depth = gpu.timeline("depth");
    auto light = gpu.timeline("light");
    auto done = gpu.fence("done");
    gpu.sim().pause(graphics);

    compute.submit({.wait = {{depth, 1}}, .commands = {marker(gpu, 1)}, .signal = {{light, 1}}});
    graphics.submit({.commands = {marker(gpu, 2)}, .signal = {{depth, 1}}});
    graphics.submit({.commands = {marker(gpu, 3)}});
    graphics.submit({.wait = {{light, 1}}, .commands = {marker(gpu, 4)}, .fence = done});

    std::vector<std::string> given;
    for (const signalbox::sim::Batch& batch : gpu.sim().batches()) {
        given.push_back(std::string(batch.queue == graphics ? "graphics" : "compute") +
                        (batch.waits.empty() ? "" : " wait") +
                        (batch.markers.empty() ? "" : " " + std::to_string(batch.markers[0])) +
                        (batch.signals.empty() ? "" : " signal") + (batch.fence ? " fence" : ""));
    }
    CHECK(given == std::vector<std::string>{"graphics 2 fence", "graphics signal", "compute wait 1 fence", "graphics 3",
                                            "compute signal", "graphics wait 4 fence"});
    gpu.sim().resume(graphics);
    CHECK(done.wait() == VK_SUCCESS);
    CHECK(light.value() == 1);
}
