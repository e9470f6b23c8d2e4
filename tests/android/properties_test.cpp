// Settings as system properties, and the files that they do and do not cause.
#include <filesystem>

#include "device.h"

using namespace signalbox::test;

TEST_CASE("a property outranks the environment, until it is emptied") {
    const Options options{.driver = Driver::sim, .settings = {{"emulation", "auto"}}};
    const auto emulates = [&] {
        return has_extension(Instance(options).device_extensions(), VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME);
    };
    {
        const Property off = setting("emulation", "off");
        CHECK_FALSE(emulates());
    }
    CHECK(emulates());
}

TEST_CASE("a bad property is reported by its name, and another layer's is left alone") {
    const Property misspelt = setting("stal_ms", "50");
    const Property wrong = setting("validation", "perhaps");
    const Property foreign("debug.vulkan.khronos_validation.stal_ms", "50");
    Instance instance({.driver = Driver::sim});

    const Message first = instance.messages().take("SIGNALBOX-setting");
    CHECK(first.says("property debug.vulkan.signalbox_sync.stal_ms:"));
    CHECK(first.says("The nearest is \"stall_ms\""));
    CHECK(instance.messages().take("SIGNALBOX-setting").says("property debug.vulkan.signalbox_sync.validation:"));
}

TEST_CASE("a stall writes files only where a property says") {
    const TempDir folder;
    const std::filesystem::path before = std::filesystem::current_path();
    std::filesystem::current_path(folder.path());
    const ScopedEnvironment homes(Variables{{"HOME", folder.path()}, {"TMPDIR", folder.path()}});
    const bool asked = GENERATE(false, true);
    {
        const Property period = setting("stall_ms", "50");
        const Property reports = setting("report_dir", asked ? "reports" : "");
        const Property trace = setting("trace_file", asked ? "trace.json" : "");
        auto gpu = Gpu::simulated();
        auto upload = gpu.timeline("upload");
        gpu.queue().submit({.wait = {{upload, 1}}, .signal = {{upload, 2}}});
        Thread waiter([&] { return upload.wait(2, forever); });
        CHECK(gpu.messages().await("SIGNALBOX-stall-missing-signal").says("is saved in") == asked);
        gpu.messages().ignore("SIGNALBOX-stall-ended");
        upload.signal(1);
    }
    CHECK(folder.files() ==
          (asked ? std::vector{folder / "reports", folder / "trace.json"} : std::vector<std::string>{}));
    std::filesystem::current_path(before);
}
