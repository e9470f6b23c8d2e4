// Uses a timeline semaphore on any driver, with the copy of Signalbox that lies beside the executable.
#include <vulkan/vulkan.h>

#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <string>

static void check(VkResult result, const char* call) {
    if (result == VK_SUCCESS) return;
    std::fprintf(stderr, "%s returned %d\n", call, result);
    std::exit(EXIT_FAILURE);
}

// Call before any thread starts, and before the first Vulkan call.
static void use_shipped_layer() {
    std::string folders = std::filesystem::read_symlink("/proc/self/exe").parent_path() / "signalbox";
    if (const char* others = std::getenv("VK_ADD_LAYER_PATH")) folders.append(":").append(others);
    setenv("VK_ADD_LAYER_PATH", folders.c_str(), 1);
    setenv("VK_SIGNALBOX_SYNC_VALIDATION", "false", 0);  // Unless the user has set it.
}

static VkInstance create_instance() {
    const char* layer = "VK_LAYER_SIGNALBOX_sync";
    const char* extension = VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME;
    const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                    .enabledLayerCount = 1,
                                    .ppEnabledLayerNames = &layer,
                                    .enabledExtensionCount = 1,
                                    .ppEnabledExtensionNames = &extension};
    VkInstance instance = VK_NULL_HANDLE;
    check(vkCreateInstance(&info, nullptr, &instance), "vkCreateInstance");
    return instance;
}

static VkDevice create_device(VkInstance instance) {
    uint32_t count = 1;
    VkPhysicalDevice physical_device = VK_NULL_HANDLE;
    const VkResult found = vkEnumeratePhysicalDevices(instance, &count, &physical_device);
    check(found == VK_INCOMPLETE ? VK_SUCCESS : found, "vkEnumeratePhysicalDevices");

    const float priority = 1;
    const VkDeviceQueueCreateInfo queue{
        .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &priority};
    const VkPhysicalDeviceTimelineSemaphoreFeatures feature{
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES, .timelineSemaphore = VK_TRUE};
    const char* extension = VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME;
    const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                  .pNext = &feature,
                                  .queueCreateInfoCount = 1,
                                  .pQueueCreateInfos = &queue,
                                  .enabledExtensionCount = 1,
                                  .ppEnabledExtensionNames = &extension};
    VkDevice device = VK_NULL_HANDLE;
    check(vkCreateDevice(physical_device, &info, nullptr, &device), "vkCreateDevice");
    return device;
}

// The queue waits for 1 and signals 2; only then does the host signal 1.
static void wait_before_signal(VkDevice device) {
    const auto signal = reinterpret_cast<PFN_vkSignalSemaphore>(vkGetDeviceProcAddr(device, "vkSignalSemaphoreKHR"));
    const auto wait = reinterpret_cast<PFN_vkWaitSemaphores>(vkGetDeviceProcAddr(device, "vkWaitSemaphoresKHR"));
    const VkSemaphoreTypeCreateInfo type{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                         .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE};
    const VkSemaphoreCreateInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, .pNext = &type};
    VkSemaphore timeline = VK_NULL_HANDLE;
    check(vkCreateSemaphore(device, &info, nullptr, &timeline), "vkCreateSemaphore");

    const uint64_t one = 1;
    const uint64_t two = 2;
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    const VkTimelineSemaphoreSubmitInfo values{
        VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 1, &one, 1, &two};
    const VkSubmitInfo batch{VK_STRUCTURE_TYPE_SUBMIT_INFO, &values, 1, &timeline, &stage, 0, nullptr, 1, &timeline};
    VkQueue queue = VK_NULL_HANDLE;
    vkGetDeviceQueue(device, 0, 0, &queue);
    check(vkQueueSubmit(queue, 1, &batch, VK_NULL_HANDLE), "vkQueueSubmit");

    const VkSemaphoreSignalInfo signal_info{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, timeline, one};
    check(signal(device, &signal_info), "vkSignalSemaphoreKHR");
    const VkSemaphoreWaitInfo wait_info{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &timeline, &two};
    check(wait(device, &wait_info, UINT64_MAX), "vkWaitSemaphoresKHR");

    check(vkDeviceWaitIdle(device), "vkDeviceWaitIdle");
    vkDestroySemaphore(device, timeline, nullptr);
}

int main() {
    use_shipped_layer();
    VkInstance instance = create_instance();
    VkDevice device = create_device(instance);
    wait_before_signal(device);
    vkDestroyDevice(device, nullptr);
    vkDestroyInstance(instance, nullptr);
    std::puts("The timeline reached 2.");
}
