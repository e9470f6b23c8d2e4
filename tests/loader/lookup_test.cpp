// What vkGetDeviceProcAddr and vkGetInstanceProcAddr hand out.

#include "harness/test.h"

using namespace signalbox::test;

namespace {

bool is_in_layer(PFN_vkVoidFunction function) {
    return contains(module_of(reinterpret_cast<void*>(function)), "VkLayer_signalbox");
}

/// Signals, queries and waits through the functions that `find` gives for the names with this suffix.
template <class Finder>
void use_timeline_functions(Gpu& gpu, const Finder& find, const std::string& suffix) {
    const auto signal = find.template proc<PFN_vkSignalSemaphore>(("vkSignalSemaphore" + suffix).c_str());
    const auto wait = find.template proc<PFN_vkWaitSemaphores>(("vkWaitSemaphores" + suffix).c_str());
    const auto query =
        find.template proc<PFN_vkGetSemaphoreCounterValue>(("vkGetSemaphoreCounterValue" + suffix).c_str());
    REQUIRE((signal != nullptr && wait != nullptr && query != nullptr));
    VkSemaphore timeline = gpu.timeline();
    uint64_t value = 0;

    const VkSemaphoreSignalInfo signal_info{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, timeline, 3};
    CHECK(signal(gpu.device(), &signal_info) == VK_SUCCESS);
    CHECK(query(gpu.device(), timeline, &value) == VK_SUCCESS);
    CHECK(value == 3);
    const VkSemaphoreWaitInfo wait_info{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &timeline, &value};
    CHECK(wait(gpu.device(), &wait_info, 0) == VK_SUCCESS);
    CHECK(query(gpu.device(), gpu.binary(), &value) == VK_ERROR_VALIDATION_FAILED_EXT);
    gpu.messages().take("03255");
}

}  // namespace

TEST_CASE("a device has just the functions that it would have without the layer") {
    const Driver driver = GENERATE(Driver::lavapipe, Driver::swiftshader, Driver::sim, Driver::lavapipe_20);
    const uint32_t version = GENERATE(VK_API_VERSION_1_0, VK_API_VERSION_1_1, VK_API_VERSION_1_3);
    CAPTURE(driver, version);
    Gpu bare({.driver = driver, .layers = Layers::none, .api_version = version, .timelines = false});
    Gpu layered({.driver = driver, .api_version = version, .timelines = false});

    for (const char* name : {"vkWaitSemaphoresKHR",
                             "vkSignalSemaphoreKHR",
                             "vkGetSemaphoreCounterValueKHR",
                             "vkWaitSemaphores",
                             "vkQueueSubmit2",
                             "vkQueueSubmit2KHR",
                             "vkGetDeviceQueue2",
                             "vkCreateSwapchainKHR",
                             "vkQueuePresentKHR",
                             "vkAcquireNextImageKHR",
                             "vkAcquireNextImage2KHR",
                             "vkWaitForPresentKHR",
                             "vkGetSemaphoreFdKHR",
                             "vkImportSemaphoreFdKHR",
                             "vkGetFenceFdKHR",
                             "vkImportFenceFdKHR",
                             "vkRegisterDeviceEventEXT",
                             "vkRegisterDisplayEventEXT",
                             "vkLatencySleepNV",
                             "vkDebugMarkerSetObjectNameEXT",
                             "vkQueueSubmit",
                             "vkNoSuchFunction"}) {
        CAPTURE(name);
        CHECK((layered.proc(name) != nullptr) == (bare.proc(name) != nullptr));
    }
}

TEST_CASE("instance-level names give null from a device") {
    auto gpu = Gpu::simulated();
    for (const char* name : {"vkCreateInstance", "vkDestroyInstance", "vkCreateDevice", "vkEnumeratePhysicalDevices",
                             "vkEnumerateDeviceExtensionProperties", "vkGetPhysicalDeviceFeatures2",
                             "vkGetPhysicalDeviceProperties2KHR", "vkCreateDebugUtilsMessengerEXT"}) {
        CAPTURE(name);
        CHECK(gpu.proc(name) == nullptr);
    }
}

TEST_CASE("an instance has no functions of extensions that it did not enable") {
    const Instance instance;
    for (const char* name :
         {"vkCreateDebugReportCallbackEXT", "vkGetPhysicalDeviceExternalSemaphorePropertiesKHR", "vkNoSuchFunction"}) {
        CAPTURE(name);
        CHECK(instance.proc(name) == nullptr);
    }
}

TEST_CASE("calls that the layer does not need go straight to the driver") {
    Gpu gpu({.settings = {{"emulation", GENERATE("auto", "force")}}});

    CHECK(is_in_layer(gpu.proc("vkQueueSubmit")));
    for (const char* name : {"vkCmdDraw", "vkCmdDispatch", "vkCmdPipelineBarrier", "vkCmdBindPipeline",
                             "vkCmdCopyBuffer", "vkCreateBuffer", "vkAllocateMemory", "vkUpdateDescriptorSets"}) {
        CAPTURE(name);
        CHECK_FALSE(is_in_layer(gpu.proc(name)));
    }
}

TEST_CASE("emulation alone hooks no command buffer, event or query") {
    auto gpu = Gpu::emulated({.settings = {{"validation", "false"}}});

    CHECK(is_in_layer(gpu.proc("vkQueueSubmit")));
    for (const char* name : {"vkBeginCommandBuffer", "vkCreateEvent", "vkCmdSetEvent", "vkGetQueryPoolResults"}) {
        CAPTURE(name);
        CHECK_FALSE(is_in_layer(gpu.proc(name)));
    }
}

TEST_CASE("with nothing to validate and nothing to emulate no call is hooked") {
    auto gpu = Gpu::native({.settings = {{"validation", "false"}}});
    for (const char* name : {"vkQueueSubmit", "vkWaitSemaphores", "vkWaitForFences", "vkGetSemaphoreCounterValue"}) {
        CAPTURE(name);
        CHECK_FALSE(is_in_layer(gpu.proc(name)));
    }
}

TEST_CASE("a call that the layer does not hook still passes through the layer below") {
    Gpu gpu({.layers = Layers::signalbox_over_khronos});
    gpu.messages().reject_calls();
    const VkBufferCreateInfo empty{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                   .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT};
    VkBuffer buffer = VK_NULL_HANDLE;

    const auto create = gpu.proc<PFN_vkCreateBuffer>("vkCreateBuffer");
    CHECK(create(gpu.device(), &empty, nullptr, &buffer) == VK_ERROR_VALIDATION_FAILED_EXT);
    gpu.messages().take("VUID-VkBufferCreateInfo-size-00912");
}

TEST_CASE("the KHR names work wherever the extension is enabled") {
    const Driver driver = GENERATE(Driver::lavapipe, Driver::sim, Driver::lavapipe_20);
    const uint32_t version = GENERATE(VK_API_VERSION_1_0, VK_API_VERSION_1_3);
    const std::string emulation = GENERATE("auto", "force");
    CAPTURE(driver, version, emulation);
    Gpu gpu({.driver = driver, .api_version = version, .settings = {{"emulation", emulation}}});

    use_timeline_functions(gpu, gpu, "KHR");
    use_timeline_functions(gpu, gpu.instance(), "KHR");
}

TEST_CASE("a native 1.1 device is called through the KHR names") {
    auto gpu = Gpu::simulated({.sim = {.timelines = true}});

    use_timeline_functions(gpu, gpu, "KHR");
    CHECK(gpu.sim().calls("vkSignalSemaphore") == 1);
}

TEST_CASE("the core names work on a 1.2 device without the extension") {
    const Driver driver = GENERATE(Driver::lavapipe, Driver::swiftshader);
    const std::string emulation = GENERATE("auto", "force");
    CAPTURE(driver, emulation);
    const VkPhysicalDeviceVulkan12Features features{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
                                                    .timelineSemaphore = VK_TRUE};
    Gpu gpu({.driver = driver,
             .api_version = VK_API_VERSION_1_2,
             .settings = {{"emulation", emulation}},
             .timelines = false,
             .device_next = &features});

    CHECK(gpu.proc("vkWaitSemaphoresKHR") == nullptr);
    use_timeline_functions(gpu, gpu, "");
}

TEST_CASE("core names fetched through the instance work on an older device that emulates") {
    Gpu gpu({.driver = GENERATE(Driver::sim, Driver::lavapipe_20)});
    use_timeline_functions(gpu, gpu.instance(), "");
}
