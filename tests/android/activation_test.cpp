// How Android's loader finds the layer and switches it on.
#include "device.h"

using namespace signalbox::test;

TEST_CASE("the loader learns of the layer and its extensions with no manifest") {
    const auto layers = enumerate<VkLayerProperties>(vkEnumerateInstanceLayerProperties);
    CHECK(std::ranges::count(layers, std::string_view(layer_name), &VkLayerProperties::layerName) == 1);
    const auto offered = enumerate<VkExtensionProperties>(vkEnumerateInstanceExtensionProperties, layer_name);
    CHECK(has_extension(offered, VK_EXT_DEBUG_UTILS_EXTENSION_NAME));
    CHECK(has_extension(offered, "VK_EXT_layer_settings"));

    const Instance instance({.driver = Driver::sim});
    CHECK(has_extension(instance.device_extensions(layer_name), VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME));
    // The Khronos loader would have this itself.
    CHECK_FALSE(has_extension(enumerate<VkExtensionProperties>(vkEnumerateInstanceExtensionProperties, nullptr),
                              VK_EXT_DEBUG_UTILS_EXTENSION_NAME));
}

TEST_CASE("emulated timelines are found and work however the layer was switched on") {
    const Driver driver = each_old_driver();
    const std::string way = GENERATE("application", "debug.vulkan.layers", "debug.vulkan.layer.1", "gpu_debug_layers");
    CAPTURE(driver, way);
    const Property property(way, layer_name);
    const ScopedEnvironment system_setting(
        Variables{{"ANDROID_GPU_DEBUG_LAYERS", way == "gpu_debug_layers" ? layer_name : ""}});
    Gpu gpu({.driver = driver, .layers = way == "application" ? Layers::signalbox : Layers::none});

    CHECK(has_extension(gpu.instance().device_extensions(), VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME));
    VkPhysicalDeviceTimelineSemaphoreFeatures timelines{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES};
    VkPhysicalDeviceFeatures2 features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &timelines};
    gpu.instance().proc<PFN_vkGetPhysicalDeviceFeatures2>("vkGetPhysicalDeviceFeatures2KHR")(gpu.physical_device(),
                                                                                             &features);
    CHECK(timelines.timelineSemaphore == VK_TRUE);

    auto upload = gpu.timeline("upload");
    const Buffer buffer = gpu.buffer();
    gpu.queue().submit({.wait = {{upload, 1}}, .commands = {gpu.fill(buffer, 7)}, .signal = {{upload, 2}}});
    CHECK(upload.wait(2, 0) == VK_TIMEOUT);
    upload.signal(1);
    CHECK(upload.wait(2) == VK_SUCCESS);
    CHECK(buffer.holds(7));
}

TEST_CASE("emulated timelines have their functions through the instance too") {
    Gpu gpu({.driver = each_old_driver()});
    auto frames = gpu.timeline("frames", 3);
    const auto query = gpu.instance().proc<PFN_vkGetSemaphoreCounterValue>("vkGetSemaphoreCounterValueKHR");
    REQUIRE(query != nullptr);
    uint64_t value = 0;
    CHECK(query(gpu.device(), frames, &value) == VK_SUCCESS);
    CHECK(value == 3);
}

TEST_CASE("with emulation off the timeline extension is neither listed nor accepted") {
    const Property off = setting("emulation", "off");
    const auto instance = std::make_shared<Instance>(Options{.driver = Driver::lavapipe_20});
    CHECK_FALSE(has_extension(instance->device_extensions(), VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME));
    CHECK_THROWS_WITH(Gpu(instance), CallFailed("vkCreateDevice", VK_ERROR_EXTENSION_NOT_PRESENT).what());
}

TEST_CASE("the layer lists itself as a tool although the driver has no such query") {
    const Instance instance({.driver = each_old_driver()});
    REQUIRE(has_extension(instance.device_extensions(), VK_EXT_TOOLING_INFO_EXTENSION_NAME));
    const auto list = instance.proc<PFN_vkGetPhysicalDeviceToolProperties>("vkGetPhysicalDeviceToolPropertiesEXT");
    REQUIRE(list != nullptr);
    const auto tools = enumerate<VkPhysicalDeviceToolProperties>(list, instance.physical_device());
    REQUIRE(tools.size() == 1);
    CHECK(std::string(tools[0].layer) == layer_name);
}

TEST_CASE("the emulation-only build says which settings it cannot follow") {
    const ScopedEnvironment folder(Variables{{"ANDROID_LAYER_FOLDER", build_dir() + "/emulation-only/lib"}});
    const TempDir files;
    Gpu gpu({.driver = Driver::sim, .settings = {{"validation", "true"}, {"trace_file", files / "trace.json"}}});
    CHECK(gpu.messages().take("SIGNALBOX-setting").says("validation is ignored, because this build"));
    CHECK(gpu.messages().take("SIGNALBOX-setting").says("trace_file is ignored"));

    gpu.timeline("frames", 5).signal(5);  // The full build reports this.
    CHECK(files.files().empty());
}
