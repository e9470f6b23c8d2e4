// What a run of repeated submits must look like from outside.
#include "harness/test.h"

namespace signalbox::test {
namespace {

Gpu each_gpu() {
    const Driver driver = GENERATE(Driver::sim, Driver::swiftshader);
    const char* emulation = GENERATE("off", "force");
    return Gpu({.driver = driver, .settings = {{"emulation", emulation}}, .sim = {.timelines = true}});
}

Gpu native_sim(Variables settings = {}) {
    return Gpu({.driver = Driver::sim, .settings = std::move(settings), .sim = {.timelines = true}});
}

VkResult submit_link(Gpu& gpu, const Semaphore& chain, uint64_t value, size_t queue = 0) {
    return gpu.queue(queue).submit({.wait = {{chain, value - 1}}, .signal = {{chain, value}}});
}

void submit_links(Gpu& gpu, const Semaphore& chain, uint64_t first, uint64_t last) {
    for (uint64_t value = first; value <= last; ++value) must(submit_link(gpu, chain, value), "vkQueueSubmit");
}

}  // namespace

TEST_CASE("a wait in the middle of a run proves that much of it and no more") {
    auto gpu = each_gpu();
    gpu.messages().reject_calls();
    auto chain = gpu.timeline("chain");
    submit_links(gpu, chain, 1, 20);

    REQUIRE(chain.wait(12) == VK_SUCCESS);
    chain.signal(13);
    CHECK(gpu.messages().take("03259").says("submit #13"));
    chain.destroy();
    CHECK(gpu.messages().take("05149").says("submit #20"));

    REQUIRE(chain.wait(20) == VK_SUCCESS);
    chain.destroy();
}

TEST_CASE("submits keep their numbers after runs of any length have been waited for") {
    auto gpu = each_gpu();
    gpu.messages().reject_calls();
    auto chain = gpu.timeline("chain");
    uint64_t last = 0;
    for (const uint64_t length : {1, 2, 5, 6, 257, 258, 700}) {
        submit_links(gpu, chain, last + 1, last + length);
        last += length;
        REQUIRE(chain.wait(last) == VK_SUCCESS);
        chain.signal(last);
        CHECK(gpu.messages().take("03258").says("set by queue \"q0\" submit #" + std::to_string(last) + " "));
    }
}

TEST_CASE("a repeat that the driver fails leaves no trace") {
    auto gpu = native_sim();
    auto chain = gpu.timeline("chain");
    submit_links(gpu, chain, 1, 5);

    gpu.sim().fail_call("vkQueueSubmit");
    CHECK(submit_link(gpu, chain, 6) == VK_ERROR_OUT_OF_DEVICE_MEMORY);

    REQUIRE(chain.wait(5) == VK_SUCCESS);
    CHECK(chain.signal(6) == VK_SUCCESS);
    chain.destroy();
}

TEST_CASE("a repeat is on record while the driver still has the call") {
    auto gpu = native_sim();
    gpu.messages().reject_calls();
    const bool fails = GENERATE(false, true);
    auto chain = gpu.timeline("chain");
    submit_links(gpu, chain, 1, 5);

    gpu.sim().on_call([&](std::string_view name) {
        if (name == "vkQueueSubmit") Thread([&] { return chain.signal(6); }).join();
    });
    if (fails) gpu.sim().fail_call("vkQueueSubmit");
    CHECK(submit_link(gpu, chain, 6) == (fails ? VK_ERROR_OUT_OF_DEVICE_MEMORY : VK_SUCCESS));
    gpu.sim().on_call(nullptr);
    gpu.messages().take("03259");

    REQUIRE(gpu.queue().wait_idle() == VK_SUCCESS);
    CHECK((chain.signal(6) == VK_SUCCESS) == fails);
    if (!fails) CHECK(gpu.messages().take("03258").says("submit #6"));
}

TEST_CASE("a run that waits for another queue's work proves that work finished") {
    auto gpu = native_sim();
    gpu.messages().reject_calls();
    auto upload = gpu.timeline("upload");
    auto frames = gpu.timeline("frames");
    submit_links(gpu, upload, 1, 10);
    for (uint64_t value = 1; value <= 10; ++value)
        gpu.queue(1).submit({.wait = {{upload, value}}, .signal = {{frames, value}}});

    REQUIRE(frames.wait(7) == VK_SUCCESS);
    upload.signal(7);
    CHECK(gpu.messages().take("03258").says("already 7"));
}

TEST_CASE("a wait in a run counts as reading its timeline even if later ones are lower") {
    auto gpu = native_sim();
    gpu.messages().reject_calls();
    auto read = gpu.timeline("read", 5);
    auto frames = gpu.timeline("frames");
    for (uint64_t frame = 1; frame <= 3; ++frame)
        gpu.queue().submit({.wait = {{read, frame == 2 ? 5U : 0U}}, .signal = {{frames, frame}}});
    REQUIRE(frames.wait(3) == VK_SUCCESS);

    gpu.queue().submit({.signal = {{read, 6}, {read, 7}}, .fence = gpu.fence()});
    gpu.messages().take("03242");
}

TEST_CASE("to the pedantic rules, one signal of a run's last submit proves nothing of its other") {
    auto gpu = native_sim({{"pedantic", "true"}});
    gpu.messages().reject_calls();
    auto seen = gpu.timeline("seen");
    auto unseen = gpu.timeline("unseen");
    for (uint64_t value = 1; value <= 5; ++value)
        gpu.queue().submit({.wait = {{unseen, value - 1}}, .signal = {{seen, value}, {unseen, value}}});
    REQUIRE(seen.wait(5) == VK_SUCCESS);

    unseen.destroy();
    CHECK(gpu.messages().take("05149").says("submit #5"));
}

TEST_CASE("a submit that is right only once is reported when it is repeated") {
    auto gpu = native_sim();
    gpu.messages().reject_calls();
    SECTION("a binary wait") {
        auto binary = gpu.binary();
        gpu.queue().submit2({.signal = {binary}});
        gpu.queue().submit2({.wait = {binary}});
        gpu.queue().submit2({.wait = {binary}});
        gpu.messages().take("03873");
    }
    SECTION("two signals of a timeline, which only a fence excuses") {
        auto timeline = gpu.timeline();
        gpu.queue().submit({.signal = {{timeline, 1}, {timeline, 2}}, .fence = gpu.fence()});
        gpu.queue().submit({.signal = {{timeline, 3}, {timeline, 4}}});
        gpu.messages().take("03242");
    }
}

TEST_CASE("a message names the thread that made a repeated submit") {
    auto gpu = native_sim();
    gpu.messages().reject_calls();
    auto chain = gpu.timeline("chain");
    submit_links(gpu, chain, 1, 3);
    Thread("uploader", [&] { return submit_link(gpu, chain, 4); }).join();

    chain.destroy();
    CHECK(gpu.messages().take("05149").says("submit #4 (vkQueueSubmit from thread \"uploader\")"));
}

TEST_CASE("a stall report names the repeat that is to signal") {
    auto gpu = native_sim({{"stall_ms", "20"}, {"driver_stall_ms", "20"}});
    auto chain = gpu.timeline("chain");
    gpu.sim().pause(gpu.queue());
    submit_links(gpu, chain, 1, 9);

    Thread waiter([&] { return chain.wait(7); });
    const Message stall = gpu.messages().await("");
    gpu.sim().resume(gpu.queue());

    CHECK(stall.says("submit #7"));
    CHECK(waiter.join() == VK_SUCCESS);
    gpu.messages().await("SIGNALBOX-stall-ended");
}

TEST_CASE("runs on two queues stay silent while other threads wait and query") {
    const char* emulation = GENERATE("off", "force");
    auto gpu = native_sim({{"emulation", emulation}});
    constexpr uint64_t length = 3000;
    const Semaphore chains[] = {gpu.timeline("first"), gpu.timeline("second")};
    const auto produce = [&](size_t queue) {
        for (uint64_t value = 1; value <= length; ++value) {
            if (const VkResult result = submit_link(gpu, chains[queue], value, queue)) return result;
        }
        return VK_SUCCESS;
    };
    const auto follow = [&](const Semaphore& chain) {
        for (uint64_t value = 0; value < length; value = chain.value()) {
            if (const VkResult result = chain.wait(std::min(value + 37, length))) return result;
        }
        return VK_SUCCESS;
    };

    Thread threads[] = {Thread([&] { return follow(chains[0]); }), Thread([&] { return follow(chains[1]); }),
                        Thread([&] { return produce(0); }), Thread([&] { return produce(1); })};
    for (Thread& thread : threads) CHECK(thread.join() == VK_SUCCESS);
    for (const Semaphore& chain : chains) chain.destroy();
}

}  // namespace signalbox::test
