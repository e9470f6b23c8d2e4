// Whole programs on the real drivers.
#include "programs.h"

using namespace signalbox::test;

namespace {

std::string each_emulation() {
    return GENERATE("auto", "force");
}

void check_ffmpeg_filter(const std::string& filter, bool digest_repeats = true) {
    const std::string digest = bare_digest(filter);
    for (const std::string emulation : {"auto", "force"}) {
        CAPTURE(emulation);
        const LayeredRun layered = run_layered(ffmpeg_with(filter), {.settings = {{"emulation", emulation}}});
        CHECK(layered.status == 0);
        CHECK((digest_repeats ? layered.out == digest : layered.out.starts_with("MD5=")));
        CHECK(layered.messages == std::vector<std::string>{});
    }
}

void check_glxgears(const std::string& emulation) {
    need_program("glxgears");
    // glxgears never ends, so it is stopped at its first count of frames.
    const std::string script =
        "coproc stdbuf -oL glxgears -info -geometry 64x64; sed '/ frames in /q' <&${COPROC[0]}; kill $COPROC_PID";
    const LayeredRun gears = run_layered(on_virtual_screen({"bash", "-c", script}),
                                         {.settings = {{"emulation", emulation}}, .environment = zink});

    CHECK(contains(gears.out, "zink"));
    CHECK(contains(gears.out, " frames in "));
    CHECK(without_known_present_reuse(gears.messages) == std::vector<std::string>{});
}

}  // namespace

TEST_CASE("a timeline program computes the right bytes on a driver where it cannot start without the layer") {
    const Command program{build_dir() + "/examples/example_timeline"};

    const Outcome bare = run_bare(program, {.driver = Driver::lavapipe_20});
    CHECK(bare.status != 0);
    CHECK(contains(bare.err, "vkCreateDevice"));

    for (const std::string validation : {"true", "false"}) {
        const auto layered =
            run_layered(program, {.driver = Driver::lavapipe_20, .settings = {{"validation", validation}}});
        CHECK(layered.status == 0);
        CHECK(contains(layered.out, "frames are right"));
        CHECK(layered.messages == std::vector<std::string>{});
    }
}

TEST_CASE("FFmpeg's flip filter gives the bare driver's digest") {
    check_ffmpeg_filter("hflip_vulkan");
}

TEST_CASE("FFmpeg's blur filter gives the bare driver's digest") {
    check_ffmpeg_filter("avgblur_vulkan");
}

TEST_CASE("FFmpeg's libplacebo filter gives the bare driver's digest") {
    // On Debian 13 this filter's digest varies from run to run with no layer at all.
    check_ffmpeg_filter("libplacebo=w=160:h=120", on_debian12());
}

TEST_CASE("libplacebo's two signals of one timeline in a batch are reported when pedantic") {
    if (!on_debian12()) skip("only Debian 12's libplacebo is known to make this mistake");
    const std::string filter = "libplacebo=w=160:h=120";
    const std::string digest = bare_digest(filter);
    const LayeredRun pedantic = run_layered(ffmpeg_with(filter), {.settings = {{"pedantic", "true"}}});

    CHECK(pedantic.out == digest);
    // It is harmless there, since nothing waits for either value.
    CHECK(std::ranges::any_of(pedantic.messages, [](const std::string& message) {
        return contains(message, "VUID-VkSubmitInfo-pSignalSemaphores-03242");
    }));
}

TEST_CASE("vulkaninfo runs and shows the timeline extension") {
    need_program("vulkaninfo");
    const std::string emulation = each_emulation();
    const Driver driver = GENERATE(Driver::lavapipe, Driver::swiftshader, Driver::lavapipe_20);
    CAPTURE(emulation, driver);
    const LayeredRun info = run_layered({"vulkaninfo"}, {.driver = driver, .settings = {{"emulation", emulation}}});

    CHECK(info.status == 0);
    const size_t device_part = info.out.find("Device Extensions: ");
    CHECK(info.out.find(VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME, device_part) != std::string::npos);
    CHECK(info.messages == std::vector<std::string>{});
}

TEST_CASE("vkcube draws its frames") {
    need_program("vkcube");
    const std::string emulation = each_emulation();
    CAPTURE(emulation);
    const LayeredRun cube =
        run_layered(on_virtual_screen({"vkcube", "--c", "60"}), {.settings = {{"emulation", emulation}}});

    CHECK(cube.status == 0);
    CHECK(without_known_present_reuse(cube.messages) == std::vector<std::string>{});
}

TEST_CASE("mpv plays, and draws one report at most: that of present semaphores, which its setting mutes") {
    need_program("mpv");
    const std::string emulation = each_emulation();
    const std::string present_reuse = emulation == "auto" ? "true" : "false";
    CAPTURE(emulation);
    // It takes a software driver only by name.
    const std::string script =
        "device=$(SIGNALBOX_DISABLE=1 mpv --vulkan-device=help | grep -o -m 1 'llvmpipe ([^)]*)'); "
        "exec mpv --no-config --vo=gpu --gpu-api=vulkan --gpu-context=x11vk --gpu-sw \"--vulkan-device=$device\" "
        "--untimed --frames=20 av://lavfi:testsrc2=s=64x64";
    const LayeredRun player = run_layered(on_virtual_screen({"sh", "-c", script}),
                                          {.settings = {{"emulation", emulation}, {"present_reuse", present_reuse}}});

    CHECK(player.status == 0);
    CHECK(without_present_reuse(player.messages) == std::vector<std::string>{});
    if (present_reuse == "false") CHECK(player.messages.empty());
    // That libplacebo destroys its swapchain's semaphores after waiting for its submits alone.
    if (present_reuse == "true" && on_debian12()) CHECK(player.messages.size() == 1);
}

TEST_CASE("Zink's glxgears draws frames on native timelines") {
    check_glxgears("auto");
}

TEST_CASE("Zink's glxgears draws frames on emulated timelines") {
    check_glxgears("force");
}
