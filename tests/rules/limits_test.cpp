// A limit that is reached makes the layer say less, and never something false. Each is tried at ten times its value.
#include "harness/test.h"

namespace signalbox::test {

TEST_CASE("with 10,240 submits unobserved, old work is still proved by its value and new work is still pending") {
    Gpu gpu({.driver = Driver::sim, .sim = {.timelines = true, .recording = false}});
    VkCommandPool pool = gpu.command_pool();
    const CommandBuffer first = gpu.command_buffer(pool).record();
    const CommandBuffer last = gpu.command_buffer(pool).record();
    const Semaphore frames = gpu.timeline("frames");
    gpu.queue().submit({.commands = {first}, .signal = {{frames, 1}}});
    for (uint64_t value = 2; value < 10240; ++value) gpu.queue().submit({.signal = {{frames, value}}});
    gpu.queue().submit({.commands = {last}, .signal = {{frames, 10240}}});
    gpu.messages().reject_calls();

    first.reset();
    CHECK(gpu.messages().take("00045").says("submit #1 (vkQueueSubmit from"));
    frames.wait(1);
    CHECK(first.reset() == VK_SUCCESS);
    last.reset();
    CHECK(gpu.messages().take("00045").says(R"(Wait first for "frames" >= 10240)"));
}

TEST_CASE("a call with 1,000 mistakes draws the first 100 messages, and is still kept from the driver") {
    Gpu gpu({.driver = Driver::sim});
    std::vector<VkFence> fences(1000, gpu.fence());
    gpu.queue().submit({.fence = fences[0]});
    fences.push_back(VK_NULL_HANDLE);
    const uint64_t resets = gpu.sim().calls("vkResetFences");

    CHECK(vkResetFences(gpu.device(), 1001, fences.data()) == VK_ERROR_VALIDATION_FAILED_EXT);

    CHECK(gpu.sim().calls("vkResetFences") == resets);
    const std::vector<std::string> ids = gpu.messages().take_ids();
    CHECK_FALSE(ids.empty());
    CHECK(ids.size() <= 100);
    CHECK(ids == std::vector<std::string>(ids.size(), "VUID-vkResetFences-pFences-01123"));
}

TEST_CASE("a submit of 2,560 semaphores, ten times what is decoded on the stack, is judged to its last") {
    Gpu gpu({.driver = Driver::sim, .sim = {.timelines = true}});
    const bool wrong = GENERATE(false, true);
    Batch batch;
    for (int i = 0; i < 2560; ++i) batch.signal.emplace_back(gpu.timeline(), 1);
    if (wrong) batch.signal.back().value = 0;
    gpu.messages().reject_calls();

    CHECK((gpu.queue().submit(batch) == VK_SUCCESS) == !wrong);

    if (wrong) CHECK(gpu.messages().take("03242").says("pSignalSemaphores[2559]"));
}

TEST_CASE("a wait for 640 fences, ten times what is copied on entry, proves every one") {
    Gpu gpu({.driver = Driver::sim, .sim = {.timelines = true}});
    std::vector<VkFence> fences(640);
    for (size_t i = 0; i < fences.size(); ++i) gpu.queue(i % 2).submit({.fence = fences[i] = gpu.fence()});

    REQUIRE(gpu.wait_all_fences(fences) == VK_SUCCESS);

    CHECK(vkResetFences(gpu.device(), 640, fences.data()) == VK_SUCCESS);
    CHECK(gpu.messages().empty());
}

}  // namespace signalbox::test
