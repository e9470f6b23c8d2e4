#include "device.h"

#include <cstdio>
#include <cstdlib>

namespace signalbox::bench {
namespace {

template <class Function>
void load(VkDevice device, const char* name, Function& function) {
    function = reinterpret_cast<Function>(vkGetDeviceProcAddr(device, name));
    if (function == nullptr) fail(name, VK_ERROR_EXTENSION_NOT_PRESENT);
}

}  // namespace

void fail(const char* call, VkResult result) {
    std::fprintf(stderr, "%s failed with VkResult %d\n", call, result);
    std::_Exit(EXIT_FAILURE);
}

Device::Device() {
    create_instance();
    create_device();
    load(device_, "vkGetSemaphoreCounterValueKHR", query_);
    load(device_, "vkSignalSemaphoreKHR", signal_);
    load(device_, "vkWaitSemaphoresKHR", wait_);
    load(device_, "vkQueueSubmit", submit_);
    const VkCommandPoolCreateInfo pool{.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    check(vkCreateCommandPool(device_, &pool, nullptr, &pool_), "vkCreateCommandPool");
}

Device::~Device() {
    wait_idle();
    vkDestroyCommandPool(device_, pool_, nullptr);
    vkDestroyDevice(device_, nullptr);
    vkDestroyInstance(instance_, nullptr);
}

Device& Device::shared() {
    // Never destroyed: at exit, a layer's own statics may already be gone.
    static Device& device = *new Device;
    return device;
}

void Device::create_instance() {
    const char* layer = std::getenv("SIGNALBOX_BENCH_LAYER");
    const char* extension = VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME;
    const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_1};
    const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                    .pApplicationInfo = &application,
                                    .enabledLayerCount = layer != nullptr ? 1U : 0U,
                                    .ppEnabledLayerNames = &layer,
                                    .enabledExtensionCount = 1,
                                    .ppEnabledExtensionNames = &extension};
    check(vkCreateInstance(&info, nullptr, &instance_), "vkCreateInstance");
}

void Device::create_device() {
    uint32_t count = 1;
    VkPhysicalDevice physical = VK_NULL_HANDLE;
    check(vkEnumeratePhysicalDevices(instance_, &count, &physical), "vkEnumeratePhysicalDevices");
    vkGetPhysicalDeviceQueueFamilyProperties(physical, &count, nullptr);
    std::vector<VkQueueFamilyProperties> families(count);
    vkGetPhysicalDeviceQueueFamilyProperties(physical, &count, families.data());
    queues_.resize(families.at(0).queueCount);

    const std::vector<float> priorities(queues_.size(), 1);
    const VkDeviceQueueCreateInfo queues{.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                         .queueCount = families[0].queueCount,
                                         .pQueuePriorities = priorities.data()};
    VkPhysicalDeviceTimelineSemaphoreFeatures feature{
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES, .timelineSemaphore = VK_TRUE};
    const char* extension = VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME;
    const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                  .pNext = &feature,
                                  .queueCreateInfoCount = 1,
                                  .pQueueCreateInfos = &queues,
                                  .enabledExtensionCount = 1,
                                  .ppEnabledExtensionNames = &extension};
    check(vkCreateDevice(physical, &info, nullptr, &device_), "vkCreateDevice");
    for (uint32_t index = 0; index < queues_.size(); ++index) vkGetDeviceQueue(device_, 0, index, &queues_[index]);
}

VkCommandBuffer Device::record(const std::function<void(VkCommandBuffer)>& commands) const {
    const VkCommandBufferAllocateInfo allocation{
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = pool_, .commandBufferCount = 1};
    VkCommandBuffer buffer = VK_NULL_HANDLE;
    check(vkAllocateCommandBuffers(device_, &allocation, &buffer), "vkAllocateCommandBuffers");
    const VkCommandBufferBeginInfo begin{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                         .flags = VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT};
    check(vkBeginCommandBuffer(buffer, &begin), "vkBeginCommandBuffer");
    commands(buffer);
    check(vkEndCommandBuffer(buffer), "vkEndCommandBuffer");
    return buffer;
}

Timeline::Timeline() {
    const VkSemaphoreTypeCreateInfo type{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                         .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE};
    const VkSemaphoreCreateInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, .pNext = &type};
    check(vkCreateSemaphore(Device::shared().handle(), &info, nullptr, &handle_), "vkCreateSemaphore");
}

Timeline::~Timeline() {
    vkDestroySemaphore(Device::shared().handle(), handle_, nullptr);
}

}  // namespace signalbox::bench
