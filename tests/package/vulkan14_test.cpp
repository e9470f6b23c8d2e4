// An application that is newer than the layer. scripts/test-debian also runs these on a layer built with 1.3 headers.
#include "harness/test.h"

namespace signalbox::test {

#ifdef VK_VERSION_1_4

TEST_CASE("Vulkan 1.4 features and structures pass through the layer") {
    const bool emulated = GENERATE(false, true);
    static const VkPhysicalDeviceVulkan14Features features{
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_4_FEATURES, .maintenance5 = VK_TRUE};
    Gpu gpu({.layers = Layers::signalbox_over_khronos,
             .api_version = VK_API_VERSION_1_4,
             .settings = {{"emulation", emulated ? "force" : "auto"}},
             .device_next = &features});
    if (gpu.instance().api_version() < VK_API_VERSION_1_4) skip("the driver is older than Vulkan 1.4");

    VkPhysicalDeviceVulkan14Features offered{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_4_FEATURES};
    VkPhysicalDeviceVulkan12Features older{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
                                           .pNext = &offered};
    VkPhysicalDeviceFeatures2 query{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, .pNext = &older};
    vkGetPhysicalDeviceFeatures2(gpu.physical_device(), &query);
    CHECK(offered.maintenance5 == VK_TRUE);
    CHECK(older.timelineSemaphore == VK_TRUE);
    CHECK(gpu.proc("vkMapMemory2") != nullptr);

    const VkBufferUsageFlags2CreateInfo usage{.sType = VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO,
                                              .usage = VK_BUFFER_USAGE_2_INDEX_BUFFER_BIT};
    const VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .pNext = &usage, .size = 64};
    VkBuffer indices = VK_NULL_HANDLE;
    REQUIRE(vkCreateBuffer(gpu.device(), &info, nullptr, &indices) == VK_SUCCESS);
    vkDestroyBuffer(gpu.device(), indices, nullptr);

    const Buffer result = gpu.buffer();
    const Semaphore frame = gpu.timeline("frame");
    REQUIRE(gpu.queue().submit2({.wait = {{frame, 1}}, .commands = {gpu.fill(result, 14)}, .signal = {{frame, 2}}}) ==
            VK_SUCCESS);
    frame.signal(1);
    CHECK(frame.wait(2) == VK_SUCCESS);
    CHECK(result.holds(14));
}

TEST_CASE("a Vulkan 1.4 structure behind the emulated feature reaches the layer below") {
    // No VkBool32 may be 2, so the validation layer shows that it has read the structure.
    const VkPhysicalDeviceVulkan14Features features{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_4_FEATURES,
                                                    .pushDescriptor = 2};
    auto gpu = Gpu::emulated(
        {.layers = Layers::signalbox_over_khronos, .api_version = VK_API_VERSION_1_4, .device_next = &features});

    const std::vector<Message> messages = gpu.messages().take_all();
    REQUIRE_FALSE(messages.empty());
    for (const Message& message : messages) CHECK(message.says("pushDescriptor"));
}

TEST_CASE("an application sets the layer through VK_EXT_layer_settings") {
    const char* muted = "03256";
    const VkLayerSettingEXT setting{layer_name, "message_id_filter", VK_LAYER_SETTING_TYPE_STRING_EXT, 1, &muted};
    const VkLayerSettingsCreateInfoEXT settings{VK_STRUCTURE_TYPE_LAYER_SETTINGS_CREATE_INFO_EXT, nullptr, 1, &setting};
    // A build for an old loader, known by its second manifest, does not offer the extension but reads its structure.
    const bool for_old_loader = file_exists(build_dir() + "/share/vulkan/explicit_layer.d/VkLayer_signalbox_sync" +
                                            (sizeof(void*) == 4 ? "32.json" : ".json"));
    Options options{.api_version = VK_API_VERSION_1_4, .instance_next = &settings};
    if (!for_old_loader) options.instance_extensions = {VK_EXT_LAYER_SETTINGS_EXTENSION_NAME};
    Gpu gpu(options);

    uint64_t value = 0;
    CHECK(gpu.binary().wait(1, 0) == VK_ERROR_VALIDATION_FAILED_EXT);
    CHECK(gpu.binary().query(value) == VK_ERROR_VALIDATION_FAILED_EXT);
    CHECK(gpu.messages().take_ids() == std::vector<std::string>{"VUID-vkGetSemaphoreCounterValue-semaphore-03255"});
}

#else

TEST_CASE("Vulkan 1.4 features and structures pass through the layer") {
    skip("these headers are older than Vulkan 1.4; scripts/test-debian runs this");
}

#endif

}  // namespace signalbox::test
