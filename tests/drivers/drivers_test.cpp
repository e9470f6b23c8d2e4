// The layer on a hardware driver's own code, over Mesa's drm-shim. Nothing executes there, and every wait succeeds at
// once. So these cases show what the layer creates, records and submits, and nothing about timing or results.
//
// From the top, the layers are Signalbox, the spy, and the Khronos validation layer. Any message fails a case.
#include <cstdlib>
#include <iostream>

#include "markers/pictures.h"
#include "spy.h"

namespace signalbox::test {
namespace {

std::string from_ctest(const char* variable) {
    const char* value = std::getenv(variable);
    if (!value) throw std::runtime_error("run this program through `scripts/test drivers`");
    return value;
}

Options on_hardware_driver(Variables settings = {}) {
    static constexpr auto synchronisation = VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT;
    static constexpr VkValidationFeaturesEXT checks{VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT, nullptr, 1,
                                                    &synchronisation};
    const std::string share = deps_dir() + "/hardware-drivers/usr/share";
    return {.layers = Layers::khronos,
            .settings = std::move(settings),
            .environment = {{"VK_DRIVER_FILES", share + "/vulkan/icd.d/" + from_ctest("TEST_MANIFEST")},
                            {"XDG_DATA_DIRS", build_dir() + "/share:" + build_dir() + "/tests/drivers/share:" + share},
                            {"SIGNALBOX_ENABLE", "1"},
                            {"VK_INSTANCE_LAYERS", "VK_LAYER_TEST_spy"}},
            .instance_next = &checks};
}

bool offers(const Gpu& gpu, const char* extension) {
    return has_extension(gpu.instance().device_extensions(), extension);
}

int marks_passed_down(const Gpu& gpu) {
    return offers(gpu, buffer_marker) ? passed_down().buffer_markers : passed_down().fills;
}

// Each queue waits for the one before it, by a timeline and by a binary semaphore.
void submit_on_every_queue(Marked& gpu, Entry entry) {
    const Semaphore order = gpu.timeline("order");
    std::vector<Point> before;
    uint64_t value = 0;
    for (const Queue& queue : gpu.queues()) {
        CAPTURE(queue.family(), queue.flags());
        const std::vector<Point> after{{order, ++value}, gpu.binary()};
        const int marks = marks_passed_down(gpu);
        const CommandBuffer work = gpu.primary("work", {gpu.label("outer", {gpu.label("inner")})}, 0, queue.family());
        CHECK(marks_passed_down(gpu) > marks);
        CHECK(queue.send(entry, {.wait = before, .commands = {work}, .signal = after, .fence = gpu.fence()}) ==
              VK_SUCCESS);
        before = after;
    }
    CHECK(order.wait(value) == VK_SUCCESS);
    CHECK(gpu.wait_idle() == VK_SUCCESS);
}

Commands rendering(Marked& gpu, const Picture& picture, VkRenderingFlags flags) {
    return [=, &gpu](VkCommandBuffer commands) {
        const VkRenderingAttachmentInfo colour{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                               .imageView = picture.view,
                                               .imageLayout = picture_layout,
                                               .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR};
        const VkRenderingInfo info{VK_STRUCTURE_TYPE_RENDERING_INFO, nullptr, flags, whole_picture, 1, 0, 1, &colour};
        vkCmdBeginRendering(commands, &info);
        gpu.label("draw")(commands);
        vkCmdEndRendering(commands);
    };
}

}  // namespace

TEST_CASE("the driver is the one that was asked for") {
    const Gpu gpu(on_hardware_driver());
    VkPhysicalDeviceDriverProperties driver{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
    VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &driver};
    vkGetPhysicalDeviceProperties2(gpu.physical_device(), &properties);

    CHECK(contains(driver.driverName, from_ctest("TEST_DRIVER")));
    const uint32_t families = gpu.queues().back().family() + 1;
    if (driver.driverID == VK_DRIVER_ID_MESA_RADV) CHECK(families >= 2);
    std::cout << properties.properties.deviceName << ", " << driver.driverInfo << ": " << gpu.queues().size()
              << " queue(s) in " << families << " family(ies)\n";
}

TEST_CASE("each layer reports a mistake that is its job") {
    Gpu gpu(on_hardware_driver());
    gpu.messages().reject_calls();

    gpu.wait_all({{gpu.binary(), 1}}, 0);
    CHECK(gpu.messages().take("VUID-VkSemaphoreWaitInfo-pSemaphores-03256").says("binary"));

    // Only the Khronos layer knows this rule.
    const VkBufferCreateInfo empty{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                   .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    VkBuffer buffer = VK_NULL_HANDLE;
    vkCreateBuffer(gpu.device(), &empty, nullptr, &buffer);
    CHECK(gpu.messages().take("VUID-VkBufferCreateInfo-size-00912").is_error());
}

TEST_CASE("the layer enables the extensions that it can use and hides them from the application") {
    trace_of(on_hardware_driver(), [](Marked& gpu) {
        const std::set<std::string>& enabled = passed_down().extensions;
        for (const char* extension :
             {buffer_marker, VK_EXT_DEVICE_FAULT_EXTENSION_NAME, VK_EXT_HOST_QUERY_RESET_EXTENSION_NAME,
              VK_EXT_CALIBRATED_TIMESTAMPS_EXTENSION_NAME}) {
            CAPTURE(extension);
            CHECK(enabled.contains(extension) == offers(gpu, extension));
        }
        for (const char* function :
             {"vkCmdWriteBufferMarkerAMD", "vkGetDeviceFaultInfoEXT", "vkGetCalibratedTimestampsEXT"}) {
            CAPTURE(function);
            CHECK(gpu.proc(function) == nullptr);
        }
        std::cout << "Enabled below the layer:";
        for (const std::string& extension : enabled) std::cout << ' ' << extension;
        std::cout << '\n';
    });
}

TEST_CASE("without markers no command is added") {
    Marked gpu(on_hardware_driver({{"gpu_markers", "false"}}));

    CHECK(gpu.queue().submit({.commands = {gpu.primary("work", {gpu.label("pass")})}}) == VK_SUCCESS);

    CHECK_FALSE(passed_down().extensions.contains(buffer_marker));
    CHECK(passed_down().buffer_markers + passed_down().fills + passed_down().timestamps == 0);
}

TEST_CASE("marked work is valid on every queue") {
    const std::string emulation = GENERATE("off", "force");
    const Entry entry = GENERATE(Entry::submit, Entry::submit2);
    CAPTURE(emulation, entry);
    Marked gpu(on_hardware_driver({{"emulation", emulation}}));

    submit_on_every_queue(gpu, entry);

    CHECK(passed_down().extensions.contains(VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME) == (emulation == "off"));
}

TEST_CASE("work with timestamps is valid on every queue") {
    trace_of(on_hardware_driver(), [](Marked& gpu) {
        submit_on_every_queue(gpu, Entry::submit);
        CHECK(passed_down().timestamps > 0);
    });
}

TEST_CASE("marked render passes are valid whole and suspended") {
    const VkPhysicalDeviceDynamicRenderingFeatures dynamic{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DYNAMIC_RENDERING_FEATURES,
                                                           nullptr, VK_TRUE};
    Options options = on_hardware_driver();
    options.device_next = &dynamic;
    trace_of(options, [](Marked& gpu) {
        const Picture first = make_picture(gpu, 1);
        const Picture second = make_picture(gpu, 1);
        const int marks = marks_passed_down(gpu);

        CHECK(gpu.queue().submit(
                  {.commands = {gpu.primary("whole", {rendering(gpu, first, 0)}),
                                gpu.primary("begun", {rendering(gpu, second, VK_RENDERING_SUSPENDING_BIT)}),
                                gpu.primary("ended", {rendering(gpu, second, VK_RENDERING_RESUMING_BIT)})}}) ==
              VK_SUCCESS);

        CHECK(marks_passed_down(gpu) > marks);
    });
}

}  // namespace signalbox::test
