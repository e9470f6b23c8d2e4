// The markers on a simulated driver that has the habits of hardware drivers.
#include "marked.h"

using namespace signalbox::test;

namespace {

using signalbox::sim::Recovery;

CommandBuffer three_passes(Marked& gpu) {
    return gpu.primary("main", {gpu.label("shadows"), gpu.label("lighting", {gpu.stop()}), gpu.label("bloom")});
}

constexpr const char* hung_pass = R"("lighting" in command buffer "main" of queue "q0" submit #1)";

}  // namespace

TEST_CASE("a hang that the kernel ends is named at the next submit, which reports the loss") {
    Options options = sim_with(GENERATE("", buffer_marker));
    options.sim.timelines = GENERATE(true, false);
    const bool polls = GENERATE(false, true);
    Marked gpu(options);
    const CommandBuffer frame = three_passes(gpu);
    const Fence done = gpu.fence();
    gpu.queue().submit({.commands = {frame}});
    gpu.queue().submit({.commands = {gpu.primary("behind", {gpu.label("text")})}, .fence = done});

    REQUIRE(gpu.sim().end_hang(gpu.queue()));
    REQUIRE((polls ? eventually([&] { return done.status() == VK_SUCCESS; }) : done.wait() == VK_SUCCESS));
    CHECK(gpu.queue().submit({.commands = {frame}}) == VK_ERROR_DEVICE_LOST);

    const Said loss = gpu.with_report(gpu.messages().take("SIGNALBOX-device-lost"));
    CHECK_HOLDS(loss.saved.cause, hung_pass);
    CHECK_HOLDS(loss.text, "signalled the end of submit #1 although its last mark was never written");
}

TEST_CASE("a hang whose later marks are written after all is named from the long wait, as the likeliest cause") {
    const bool hangs = GENERATE(true, false);
    Marked gpu(impatient(sim_with()));
    const Fence done = gpu.fence();
    gpu.queue().submit({.commands = {three_passes(gpu)}, .fence = done});

    gpu.stall(done,
              [&] { hangs ? void(gpu.sim().end_hang(gpu.queue(), Recovery::soft)) : gpu.sim().release_marker(1); });
    CHECK((gpu.queue().submit({.commands = {gpu.primary("next", {})}}) == VK_ERROR_DEVICE_LOST) == hangs);

    if (hangs) {
        const Said loss = gpu.with_report(gpu.messages().take("SIGNALBOX-device-lost"));
        CHECK(loss.saved.cause == "The device is lost.");
        CHECK_HOLDS(loss.text, std::string("The likeliest cause is ") + hung_pass);
    } else {
        CHECK_FALSE(gpu.lose().says("lighting"));
    }
}

TEST_CASE("work that ran to its end is not blamed for a later loss") {
    Marked gpu(sim_with());
    const Fence done = gpu.fence();
    gpu.queue().submit({.commands = {gpu.primary("main", {gpu.label("lighting")})}, .fence = done});
    REQUIRE(done.wait() == VK_SUCCESS);

    CHECK_FALSE(gpu.lose().says("main"));
}

TEST_CASE("marks go into device-coherent memory where the driver has it, and so outlast the GPU's cache") {
    Options options = sim_with(VK_AMD_DEVICE_COHERENT_MEMORY_EXTENSION_NAME);
    options.sim.habits.writes_stay_in_cache = true;
    Marked gpu(options);

    gpu.queue().submit({.commands = {three_passes(gpu)}});

    CHECK_HOLDS(gpu.lose_at_stop().saved.cause, hung_pass);
}

TEST_CASE("on a tiler the render pass is named, and no label in it is said to have finished or not begun") {
    Options options = sim_with(buffer_marker);
    options.sim.habits.tiles = GENERATE(0, 2);
    const bool tiles = options.sim.habits.tiles > 0;
    Marked gpu(options);
    const Commands pass =
        Marked::render_pass({gpu.label("opaque"), gpu.label("glass", {gpu.stop()}), gpu.label("text")});

    gpu.queue().submit({.commands = {gpu.primary("main", {pass})}});

    const Said loss = gpu.lose_at_stop();
    CHECK_HOLDS(loss.saved.cause, tiles ? "render pass 1 in" : R"("glass" in)");
    CHECK(loss.says(R"(Finished: "opaque")") == !tiles);
    CHECK(loss.says(R"(Not begun: "text")") == !tiles);
}

TEST_CASE("where a suspended pass could not be split, nothing is marked and the report says why") {
    const std::string extension =
        GENERATE(as<std::string>(), "VK_EXT_multisampled_render_to_single_sampled", "VK_ARM_render_pass_striped");
    const VkPhysicalDeviceDynamicRenderingFeatures rendering{
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DYNAMIC_RENDERING_FEATURES, nullptr, GENERATE(VK_TRUE, VK_FALSE)};
    Options options = sim_with(extension);
    options.extensions = {extension};
    options.device_next = &rendering;
    Marked gpu(options);

    gpu.queue().submit({.commands = {three_passes(gpu)}});

    CHECK_HOLDS(gpu.lose_at_stop().text, rendering.dynamicRendering ? "enabled together with " + extension : hung_pass);
}

TEST_CASE("a plain Vulkan 1.0 instance gets the GPU's times too") {
    Options options{.driver = GENERATE(Driver::lavapipe, Driver::sim), .api_version = VK_API_VERSION_1_0};
    options.timelines = false;

    const Traced trace = trace_of(options, [](Marked& gpu) {
        gpu.queue().submit({.commands = {gpu.primary("", {gpu.label("frame")})}});
        gpu.queue().wait_idle();
    });

    CHECK(trace.region_names() == std::vector<std::string>{"frame"});
}
