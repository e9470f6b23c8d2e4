// A finding says why the program may have gone wrong, and where in the program its objects and calls come from.
#include "harness/test.h"

namespace signalbox::test {
namespace {

Gpu rejecting(Options options = {}) {
    auto instance = std::make_shared<Instance>(std::move(options));
    instance->messages().reject_calls();
    return Gpu(instance);
}

void check_says(const Message& message, std::initializer_list<std::string_view> phrases) {
    INFO(message);
    for (const std::string_view phrase : phrases) {
        INFO(phrase);
        CHECK(message.says(phrase));
    }
}

void need_symbols() {
    if (!LAYER_HAS_STACKS) skip("this build cannot read symbols");
}

VkFence make_frame_fence(Gpu& gpu) {
    const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    VkFence fence = VK_NULL_HANDLE;
    must(vkCreateFence(gpu.device(), &info, nullptr, &fence), "vkCreateFence");
    gpu.own(fence, [device = gpu.device(), fence] { vkDestroyFence(device, fence, nullptr); });
    return fence;
}

void submit_the_frame(Gpu& gpu, const Batch& batch) {
    gpu.queue().submit(batch);
}

/// Each frame has a semaphore of its own for the present, and waits only for its submit.
void draw_frame(Gpu& gpu, const Swapchain& swapchain, VkSemaphore drawn) {
    auto acquired = gpu.binary();
    auto done = gpu.fence();
    const uint32_t image = swapchain.acquire({acquired}).image;
    gpu.queue().submit({.wait = {acquired}, .commands = {swapchain.draw(image)}, .signal = {drawn}, .fence = done});
    gpu.queue().present({{drawn}, swapchain, image});
    done.wait();
}

}  // namespace

TEST_CASE("a command buffer that goes by image while fences go by frame names the fence that would free it") {
    auto gpu = rejecting();
    const Fence fences[] = {gpu.fence("even", VK_FENCE_CREATE_SIGNALED_BIT),
                            gpu.fence("odd", VK_FENCE_CREATE_SIGNALED_BIT)};
    VkCommandPool pool = gpu.command_pool();
    const CommandBuffer by_image[] = {gpu.command_buffer(pool), gpu.command_buffer(pool)};
    gpu.name(VK_OBJECT_TYPE_COMMAND_BUFFER, by_image[1], "image 1");
    for (const int frame : {0, 1}) {
        fences[frame].reset();
        gpu.queue().submit({.commands = {by_image[frame].record()}, .fence = fences[frame]});
    }

    fences[0].wait();
    by_image[1].begin();
    const Message message = gpu.messages().take("00049");
    check_says(message,
               {"\"image 1\"", "queue \"q0\" submit #2", "Wait first for fence \"odd\", which that batch signals"});
    CHECK(message.names(by_image[1]));
}

TEST_CASE("a pending command buffer names a later timeline value, or says that nothing follows it") {
    auto gpu = rejecting();
    auto frames = gpu.timeline("frames");
    const CommandBuffer commands = gpu.command_buffer(gpu.command_pool()).record();
    gpu.queue().submit({.commands = {commands}});

    commands.reset();
    check_says(gpu.messages().take("00045"), {"No fence or timeline value follows that batch"});
    gpu.queue().submit({.signal = {{frames, 7}}});
    commands.reset();
    check_says(gpu.messages().take("00045"), {"\"frames\" >= 7, which queue \"q0\" submit #2 signals"});
}

TEST_CASE("an error after a wait that timed out says so") {
    auto gpu = rejecting();
    auto start = gpu.timeline("start");
    auto frames = gpu.timeline("frames");
    auto fence = gpu.fence("frame");
    const CommandBuffer commands = gpu.command_buffer(gpu.command_pool()).record();
    gpu.queue().submit({.wait = {{start, 1}}, .commands = {commands}, .signal = {{frames, 1}}, .fence = fence});

    fence.reset();
    CHECK_FALSE(gpu.messages().take("01123").says("VK_TIMEOUT"));
    REQUIRE(frames.wait(1, 0) == VK_TIMEOUT);
    commands.begin();
    check_says(gpu.messages().take("00049"), {"last wait for \"frames\" >= 1 returned VK_TIMEOUT at once"});
    REQUIRE(fence.wait(2 * millisecond) == VK_TIMEOUT);
    fence.reset();
    check_says(gpu.messages().take("01123"), {"last wait for \"frame\" returned VK_TIMEOUT after 2 ms"});

    start.signal(1);
    fence.wait();
    fence.reset();
    gpu.queue().submit({.fence = fence});
    fence.reset();
    CHECK_FALSE(gpu.messages().take("01123").says("VK_TIMEOUT"));
}

TEST_CASE("a timeout of UINT32_MAX is pointed out") {
    auto gpu = rejecting({.driver = Driver::sim, .sim = {.timelines = true}});
    auto fence = gpu.fence("frame");
    gpu.queue().submit({.fence = fence});
    gpu.sim().fail_call("vkWaitForFences", 1, VK_TIMEOUT);
    REQUIRE(fence.wait(UINT32_MAX) == VK_TIMEOUT);
    fence.reset();
    check_says(gpu.messages().take("01123"), {"VK_TIMEOUT after 4.3 s", "UINT32_MAX", "UINT64_MAX"});
}

TEST_CASE("a present that is not ordered after its drawing draws one warning for the swapchain") {
    enum class Order { none, fence, semaphore };
    const Order order = GENERATE(Order::none, Order::fence, Order::semaphore);
    Gpu gpu({.driver = Driver::swiftshader, .swapchain = true});
    const Swapchain swapchain = gpu.swapchain();
    for (int frame = 0; frame < 5; ++frame) {
        auto acquired = gpu.binary();
        auto done = gpu.fence();
        const auto drawn =
            order == Order::semaphore ? std::vector<VkSemaphore>{gpu.binary()} : std::vector<VkSemaphore>{};
        const uint32_t image = swapchain.acquire({acquired}).image;
        gpu.queue().submit({.wait = {acquired},
                            .commands = {swapchain.draw(image)},
                            .signal = {drawn.begin(), drawn.end()},
                            .fence = done});
        if (order == Order::fence) done.wait();
        gpu.queue().present({drawn, swapchain, image});
        done.wait();
    }
    if (order != Order::none) return;
    const Message message = gpu.messages().take("SIGNALBOX-present-before-drawing");
    CHECK(message.is_warning());
    check_says(message, {"submit #1", "took its acquire", "pWaitSemaphores"});
}

TEST_CASE("reusing or destroying present semaphores without proof is reported once, under one switch") {
    const bool muted = GENERATE(false, true);
    const std::string first = GENERATE("05149", "01779", "00067");
    Gpu gpu({.driver = Driver::sim, .settings = {{"present_reuse", muted ? "false" : "true"}}, .swapchain = true});
    gpu.instance().excuse_the_rest();
    for (const std::string& misuse : {first, std::string("05149"), std::string("01779"), std::string("00067")}) {
        const Swapchain swapchain = gpu.swapchain();
        auto drawn = gpu.binary();
        draw_frame(gpu, swapchain, drawn);
        if (misuse == "05149") drawn.destroy();
        if (misuse == "01779") swapchain.acquire({drawn});
        if (misuse == "00067") gpu.queue().submit({.signal = {drawn}});
    }
    if (!muted) check_says(gpu.messages().take(first), {"present_reuse=false"});
    CHECK(gpu.messages().empty());
}

TEST_CASE("a finding that rests on unseen completion names an extension that the layer does not know") {
    const bool unknown = GENERATE(true, false);
    const std::string name = unknown ? "VK_FUTURE_wait_for_anything" : "VK_KHR_maintenance4";
    auto gpu = rejecting({.driver = Driver::sim, .extensions = {name}, .sim = {.extra_extensions = {name}}});
    auto fence = gpu.fence();
    auto binary = gpu.binary();
    const CommandBuffer commands = gpu.command_buffer(gpu.command_pool()).record();
    gpu.queue().submit({.commands = {commands}, .signal = {binary}, .fence = fence});

    fence.reset();
    binary.destroy();
    commands.begin();
    gpu.queue().submit({.wait = {gpu.binary()}});
    for (const char* id : {"01123", "05149", "00049", "03238"}) CHECK(gpu.messages().take(id).says(name) == unknown);
    vkResetFences(gpu.device(), 0, nullptr);
    CHECK_FALSE(gpu.messages().take("arraylength").says(name));
}

TEST_CASE("the old names and numbers of the present fence rules still filter them") {
    const char* filter = GENERATE("VUID-VkSwapchainPresentFenceInfoEXT-pFences-07758", "07758", "0x8d6715a");
    Gpu gpu({.driver = Driver::sim, .settings = {{"message_id_filter", filter}}, .present_fences = true});
    const Swapchain swapchain = gpu.swapchain();
    auto acquired = gpu.binary();
    const uint32_t image = swapchain.acquire({acquired}).image;
    gpu.queue().present({{acquired}, swapchain, image, gpu.fence("", VK_FENCE_CREATE_SIGNALED_BIT)});
    CHECK(gpu.messages().empty());
    CHECK_FALSE(gpu.sim().take_violations().empty());
}

TEST_CASE("an object with no name is told by its number and by where it was created") {
    need_symbols();
    auto gpu = rejecting();
    auto named = gpu.fence("named");
    gpu.fence();
    VkFence fence = make_frame_fence(gpu);
    gpu.queue().submit({.fence = fence});
    gpu.queue().submit({.fence = named});

    vkResetFences(gpu.device(), 1, &fence);
    check_says(gpu.messages().take("01123"),
               {" is fence #3, created in ", "make_frame_fence", " at reasons_test.cpp:"});
    named.reset();
    CHECK_FALSE(gpu.messages().take("01123").says("created in"));
}

TEST_CASE("with backtraces a finding shows the stack of each earlier call that it mentions") {
    need_symbols();
    const bool backtraces = GENERATE(true, false);
    auto gpu = rejecting({.settings = {{"backtraces", backtraces ? "true" : "false"}}});
    auto timeline = gpu.timeline("frames");
    auto fence = gpu.fence("frame");
    auto binary = gpu.binary("drawn");
    const CommandBuffer commands = gpu.command_buffer(gpu.command_pool()).record();
    const auto shows = [&](const char* id, const char* heading, const char* function) {
        const Message message = gpu.messages().take(id);
        INFO(message);
        const size_t stack = message.text.find(heading);
        CHECK((stack != std::string::npos && message.text.find(function, stack) != std::string::npos) == backtraces);
    };

    submit_the_frame(gpu, {.commands = {commands}, .signal = {binary}, .fence = fence});
    fence.reset();
    shows("01123", "submit #1 was made at:", "submit_the_frame");
    commands.begin();
    shows("00049", "submit #1 was made at:", "submit_the_frame");
    gpu.queue().submit({.signal = {binary}});
    shows("00067", "submit #1 was made at:", "submit_the_frame");
    timeline.signal(2);
    timeline.signal(1);
    shows("03258", "that signal was made at:", "reasons_test.cpp");
    timeline.destroy();
    timeline.signal(3);
    shows("semaphore-parameter", "it was destroyed at:", "reasons_test.cpp");
}

TEST_CASE("forced emulation lets a program create an exportable timeline, and takes the blame for its export") {
    const Variables::value_type setting =
        GENERATE(Variables::value_type("emulation", "force"), Variables::value_type("shake", "1"));
    const char* validation = GENERATE("true", "false");
    Gpu gpu({.driver = Driver::sim,
             .settings = {setting, {"validation", validation}},
             .extensions = {VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME},
             .sim = {.timelines = true}});
    constexpr auto opaque = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;
    const VkExportSemaphoreCreateInfo exportable{VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, nullptr, opaque};
    auto timeline = gpu.timeline("frames", 0, &exportable);
    gpu.queue().submit({.signal = {{timeline, 1}}});
    CHECK(timeline.wait(1) == VK_SUCCESS);
    CHECK(gpu.messages().empty());

    const VkSemaphoreGetFdInfoKHR info{VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, nullptr, timeline, opaque};
    for (int attempt = 0, fd = -1; attempt < 2; ++attempt)
        CHECK(gpu.proc<PFN_vkGetSemaphoreFdKHR>("vkGetSemaphoreFdKHR")(gpu.device(), &info, &fd) ==
              VK_ERROR_INVALID_EXTERNAL_HANDLE);
    check_says(gpu.messages().take("SIGNALBOX-emulation-cannot-share"), {"the cause is the setting " + setting.first});
}

}  // namespace signalbox::test
