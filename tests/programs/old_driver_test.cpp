// Real programs on tests/old_driver: Vulkan 1.1 with no timelines, which is what the emulation is for.
#include <csignal>

#include "programs.h"

using namespace signalbox::test;

namespace {

Options on_old_driver(Options options = {}) {
    options.environment.emplace_back("VK_ICD_FILENAMES", build_dir() + "/old_driver.json");
    return options;
}

void need_ffmpeg_for_vulkan11() {
    need_program("ffmpeg");
    if (!run({"ffmpeg", "-version"}).out.starts_with("ffmpeg version 5.")) {
        skip("this needs FFmpeg 5: version 7 calls Vulkan 1.3 functions, whatever the driver's version");
    }
}

// Only glmark2 gets Zink. The X server would otherwise start on it too, and be the one to fail.
Command glmark2(const Command& arguments) {
    need_program("glmark2");
    Command command{"env"};
    for (const auto& [name, value] : zink) command.push_back(name + "=" + value);
    command.emplace_back("glmark2");
    command.insert(command.end(), arguments.begin(), arguments.end());
    return on_virtual_screen(command);
}

// For each scene, whether glmark2 found the pixels that it expects.
std::vector<std::string> verdicts_of(const Outcome& outcome) {
    std::vector<std::string> lines = lines_of(outcome.out);
    std::erase_if(lines, [](const std::string& line) { return !contains(line, "Validation: "); });
    return lines;
}

}  // namespace

TEST_CASE("the old driver is Vulkan 1.1, and shows timelines in no spelling") {
    const Instance instance(on_old_driver({.layers = Layers::none,
                                           .instance_extensions = {"VK_KHR_get_physical_device_properties2"},
                                           .timelines = false}));
    const std::string suffix = GENERATE("", "KHR");
    VkPhysicalDeviceTimelineSemaphoreFeatures extension{
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES, .timelineSemaphore = VK_TRUE};
    VkPhysicalDeviceVulkan12Features core{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
                                          .pNext = &extension,
                                          .timelineSemaphore = VK_TRUE};
    VkPhysicalDeviceFeatures2 features{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, .pNext = &core};
    VkPhysicalDeviceProperties2 properties{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2};
    instance.proc<PFN_vkGetPhysicalDeviceFeatures2>(("vkGetPhysicalDeviceFeatures2" + suffix).c_str())(
        instance.physical_device(), &features);
    instance.proc<PFN_vkGetPhysicalDeviceProperties2>(("vkGetPhysicalDeviceProperties2" + suffix).c_str())(
        instance.physical_device(), &properties);

    CHECK(instance.api_version() == VK_API_VERSION_1_1);
    CHECK(properties.properties.apiVersion == VK_API_VERSION_1_1);
    CHECK(extension.timelineSemaphore == VK_FALSE);
    CHECK(core.timelineSemaphore == VK_FALSE);
    CHECK_FALSE(has_extension(instance.device_extensions(), VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME));
}

TEST_CASE("the old driver has no timeline functions, and none of a later version") {
    const Gpu gpu(on_old_driver({.layers = Layers::none, .timelines = false}));
    for (const std::string name : {"vkWaitSemaphores", "vkSignalSemaphore", "vkGetSemaphoreCounterValue"}) {
        CHECK(gpu.proc(name.c_str()) == nullptr);
        CHECK(gpu.proc((name + "KHR").c_str()) == nullptr);
    }
    CHECK(gpu.proc("vkQueueSubmit2") == nullptr);
    CHECK(gpu.proc("vkGetDeviceQueue2") != nullptr);
}

TEST_CASE("a timeline structure for the old driver", "[.]") {
    Gpu gpu(on_old_driver({.layers = Layers::none, .timelines = false}));
    if (std::getenv("IN_A_SUBMIT") == nullptr) {
        gpu.timeline();
    } else {
        const VkTimelineSemaphoreSubmitInfo values{.sType = VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO};
        const VkSubmitInfo batch{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .pNext = &values};
        vkQueueSubmit(gpu.queue(), 1, &batch, VK_NULL_HANDLE);
    }
}

TEST_CASE("the old driver aborts when a timeline structure reaches it") {
    const Command child{build_dir() + "/tests/programs/test_programs", "a timeline structure for the old driver"};

    const Outcome creation = run(child);
    CHECK(creation.status == 128 + SIGABRT);
    CHECK(contains(creation.err, "VkSemaphoreTypeCreateInfo reached vkCreateSemaphore"));

    const Outcome submit = run(child, {.environment = {{"IN_A_SUBMIT", "1"}}});
    CHECK(submit.status == 128 + SIGABRT);
    CHECK(contains(submit.err, "VkTimelineSemaphoreSubmitInfo reached vkQueueSubmit"));
}

TEST_CASE("a timeline program runs on the old driver only with the layer") {
    const Command program{build_dir() + "/examples/example_timeline"};
    CHECK(contains(run_bare(program, on_old_driver()).err, "vkCreateDevice"));

    const LayeredRun layered = run_layered(program, on_old_driver());
    CHECK(layered.status == 0);
    CHECK(contains(layered.out, "frames are right"));
    CHECK(layered.messages == std::vector<std::string>{});
}

TEST_CASE("FFmpeg refuses the old driver, and gives the native digest on it with the layer") {
    need_ffmpeg_for_vulkan11();
    const std::string filter = GENERATE("hflip_vulkan", "avgblur_vulkan", "libplacebo=w=160:h=120");
    CAPTURE(filter);
    const std::string digest = bare_digest(filter);

    const Outcome refused = run_bare(ffmpeg_with(filter), on_old_driver());
    CHECK(refused.status == 1);
    CHECK(contains(refused.err, "does not support timeline semaphores"));

    for (const std::string validation : {"true", "false"}) {
        CAPTURE(validation);
        const auto layered =
            run_layered(ffmpeg_with(filter), on_old_driver({.settings = {{"validation", validation}}}));
        CHECK(layered.status == 0);
        CHECK(layered.out == digest);
        CHECK(layered.messages == std::vector<std::string>{});
    }
}

TEST_CASE("Zink refuses the old driver, and draws glmark2's scenes on it with the layer") {
    const Command validate = glmark2({"--validate", "-b", "build", "-b", "texture", "-b", "desktop:effect=shadow", "-b",
                                      "buffer:columns=200:update-dispersion=0.9:update-fraction=0.5"});
    const Outcome native = run_bare(validate);
    if (!contains(native.out, "zink")) skip("Zink does not start on the bare driver: " + native.err);
    REQUIRE(verdicts_of(native).size() == 4);
    for (const std::string& verdict : verdicts_of(native)) REQUIRE(verdict.ends_with("Success"));

    const Outcome refused = run_bare(validate, on_old_driver());
    CHECK(refused.status != 0);
    CHECK(contains(refused.out + refused.err, "Could not initialize canvas"));

    const LayeredRun layered = run_layered(validate, on_old_driver());
    CHECK(layered.status == 0);
    CHECK(contains(layered.out, "zink"));
    CHECK(verdicts_of(layered) == verdicts_of(native));
    CHECK(layered.messages == std::vector<std::string>{});
}

TEST_CASE("Zink presents glmark2's frames on the old driver with the layer") {
    LayeredRun layered =
        run_layered(glmark2({"-s", "64x64", "-b", "build:nframes=50", "-b", "buffer:nframes=20"}), on_old_driver());
    // Zink 22.3 truly leaks semaphores when it presents. The Khronos layer counts as many on the native driver.
    std::erase_if(layered.messages, [](const std::string& message) {
        return on_debian12() && contains(message, "VUID-vkDestroyDevice-device-05137");
    });

    CHECK(layered.status == 0);
    CHECK(contains(layered.out, "zink"));
    CHECK(contains(layered.out, "[buffer] nframes=20: FPS: "));
    CHECK(without_known_present_reuse(layered.messages) == std::vector<std::string>{});
}
