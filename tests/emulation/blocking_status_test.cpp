// A driver on which asking about a fence lasts until its work has ended. The work here never ends by itself, so a call
// that asked would never return.
#include <atomic>
#include <memory>
#include <thread>

#include "rigs.h"
#include "sim/questions.h"

using namespace signalbox::test;

namespace {

RigGpu each_blocking_gpu(Options options = {}) {
    options.sim.habits.status_query_blocks = true;
    return each_simulated_gpu(std::move(options));
}

/// Keeps work pending on a queue that the tests do not use, until the emulation has stopped asking about it.
void let_emulation_learn(Gpu& gpu) {
    const Queue& queue = gpu.queue(3);
    auto timeline = gpu.timeline();
    gpu.sim().pause(queue);
    queue.submit({.commands = {gpu.work()}, .signal = {{timeline, 1}}});
    REQUIRE(eventually([&] { return questions_during(gpu, [&] { timeline.value(); }) == 0; }));
    gpu.sim().resume(queue);
    REQUIRE(timeline.wait(1) == VK_SUCCESS);
}

}  // namespace

TEST_CASE("where a status query blocks the application's calls return while its work is pending") {
    auto gpu = each_blocking_gpu();
    const bool has_learnt = GENERATE(false, true);
    CAPTURE(has_learnt);
    if (has_learnt) let_emulation_learn(gpu);
    auto chain = gpu.timeline("chain");
    auto done = gpu.fence();
    VkCommandBuffer work = gpu.work();
    gpu.sim().pause(gpu.queue(0));

    const uint64_t questions = questions_during(gpu, [&] {
        for (uint64_t value = 1; value <= 40; ++value) {
            gpu.queue(value % 3 / 2)
                .submit({.wait = {{chain, value - 1}}, .commands = {work}, .signal = {{chain, value}}});
        }
        gpu.queue().submit({.wait = {{chain, 40}}, .commands = {work}, .fence = done});
        CHECK(chain.value() == 0);
        CHECK(chain.wait(1, 0) == VK_TIMEOUT);
        CHECK(done.status() == VK_NOT_READY);
        CHECK(done.wait(0) == VK_TIMEOUT);
    });
    CHECK((questions == 0) == has_learnt);
    CHECK(chain.wait(1, 1) == VK_TIMEOUT);

    gpu.sim().resume(gpu.queue(0));
    CHECK(eventually([&] { return chain.value() == 40 && done.status() == VK_SUCCESS; }));
}

TEST_CASE("a driver whose status queries are prompt goes on being asked directly") {
    auto gpu = each_simulated_gpu();
    auto timeline = gpu.timeline();
    gpu.sim().pause(gpu.queue());
    gpu.queue().submit({.commands = {gpu.work()}, .signal = {{timeline, 1}}});
    REQUIRE(eventually([&] {
        const uint64_t waits = gpu.sim().calls("vkWaitForFences");
        return questions_during(gpu, [&] { timeline.value(); }) > 0 && gpu.sim().calls("vkWaitForFences") == waits;
    }));

    gpu.sim().resume(gpu.queue());
    REQUIRE(gpu.sim().wait_until_settled());
    CHECK(timeline.value() == 1);
}

TEST_CASE("where a status query blocks a counter keeps up with what a consumer on another queue has shown") {
    auto gpu = each_blocking_gpu({.extensions = {VK_KHR_EXTERNAL_FENCE_EXTENSION_NAME}});
    const bool through_binary = GENERATE(false, true);
    const std::string seen_by = GENERATE("fence", "exportable fence", "idle");
    CAPTURE(through_binary, seen_by);
    let_emulation_learn(gpu);
    auto produced = gpu.timeline("produced");
    auto binary = gpu.binary();
    const VkExportFenceCreateInfo exportable{VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, nullptr,
                                             signalbox::sim::has_fds()
                                                 ? VkFlags{VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT}
                                                 : VkFlags{VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_BIT}};
    auto consumed = gpu.fence("consumed", 0, seen_by == "exportable fence" ? &exportable : nullptr);

    // The layer's threads are kept from hearing of anything.
    const auto may_hear = std::make_shared<std::atomic<bool>>(false);
    gpu.sim().on_call([may_hear, application = std::this_thread::get_id()](std::string_view call) {
        if (call == "vkWaitForFences" && std::this_thread::get_id() != application)
            eventually([&] { return may_hear->load(); });
    });
    gpu.queue(0).submit({.commands = {gpu.work()}, .signal = {{produced, 1}}});
    if (through_binary) gpu.queue(0).submit({.signal = {binary}});
    gpu.queue(1).submit(
        {.wait = {through_binary ? Point(binary) : Point(produced, 1)}, .commands = {gpu.work()}, .fence = consumed});

    CHECK((seen_by == "idle" ? gpu.queue(1).wait_idle() : consumed.wait()) == VK_SUCCESS);
    CHECK(produced.value() == 1);
    *may_hear = true;
}

TEST_CASE("where a status query blocks fences are reset and reused as soon as their work is seen to end") {
    auto gpu = each_blocking_gpu();
    let_emulation_learn(gpu);
    auto frames = gpu.timeline("frames");
    auto done = gpu.fence();
    VkCommandBuffer work = gpu.work();

    for (uint64_t frame = 1; frame <= 300; ++frame) {
        gpu.queue(0).submit({.commands = {work}, .signal = {{frames, 2 * frame - 1}}, .fence = done});
        gpu.queue(1).submit({.wait = {{frames, 2 * frame - 1}}, .commands = {work}, .signal = {{frames, 2 * frame}}});
        REQUIRE(frames.wait(2 * frame) == VK_SUCCESS);
        REQUIRE(done.status() == VK_SUCCESS);
        REQUIRE(done.reset() == VK_SUCCESS);
    }
    CHECK(gpu.sim().live(VK_OBJECT_TYPE_FENCE) < 100);
}

TEST_CASE("where a status query blocks a wait for any fence keeps to its timeout") {
    auto gpu = each_blocking_gpu();
    auto start = gpu.timeline("start");
    auto held = gpu.fence("held");
    auto trailing = gpu.fence("behind two binds");
    gpu.sim().pause(sparse_queue(gpu), signalbox::sim::Lane::sparse);
    sparse_queue(gpu).send_all(Entry::bind_sparse, {{}, {}}, trailing);
    gpu.queue().submit({.wait = {{start, 1}}, .commands = {gpu.work()}, .fence = held});

    CHECK(trailing.wait(1) == VK_TIMEOUT);
    CHECK(gpu.wait_any_fence({held, trailing}, 5 * millisecond) == VK_TIMEOUT);
    start.signal(1);
    CHECK(gpu.wait_any_fence({held, trailing}) == VK_SUCCESS);
    gpu.sim().release_all();
}
