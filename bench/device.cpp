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

Device::Device(Surface surface) {
    create_instance(surface);
    create_device();
    load_functions();
    for (uint32_t index = 0; index < families_.size(); ++index) {
        Family& family = families_[index];
        for (uint32_t queue = 0; queue < family.queues.size(); ++queue) {
            vkGetDeviceQueue(device_, index, queue, &family.queues[queue]);
        }
        const VkCommandPoolCreateInfo pool{.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                           .queueFamilyIndex = index};
        check(vkCreateCommandPool(device_, &pool, nullptr, &family.pool), "vkCreateCommandPool");
    }
}

Device::~Device() {
    wait_idle();
    for (const Family& family : families_) vkDestroyCommandPool(device_, family.pool, nullptr);
    vkDestroyDevice(device_, nullptr);
    if (surface_ != VK_NULL_HANDLE) vkDestroySurfaceKHR(instance_, surface_, nullptr);
    vkDestroyInstance(instance_, nullptr);
}

Device& Device::shared() {
    // Never destroyed: at exit, a layer's own statics may already be gone.
    static Device& device = *new Device;
    return device;
}

void Device::create_instance(Surface surface) {
    const char* layer = std::getenv("SIGNALBOX_BENCH_LAYER");
    std::vector<const char*> extensions{VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME,
                                        VK_EXT_DEBUG_UTILS_EXTENSION_NAME};
    if (surface == Surface::headless) {
        extensions.push_back(VK_KHR_SURFACE_EXTENSION_NAME);
        extensions.push_back(VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME);
    }
    const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_1};
    const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                    .pApplicationInfo = &application,
                                    .enabledLayerCount = layer != nullptr ? 1U : 0U,
                                    .ppEnabledLayerNames = &layer,
                                    .enabledExtensionCount = static_cast<uint32_t>(extensions.size()),
                                    .ppEnabledExtensionNames = extensions.data()};
    check(vkCreateInstance(&info, nullptr, &instance_), "vkCreateInstance");
    if (surface == Surface::headless) {
        const VkHeadlessSurfaceCreateInfoEXT headless{.sType = VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
        check(vkCreateHeadlessSurfaceEXT(instance_, &headless, nullptr, &surface_), "vkCreateHeadlessSurfaceEXT");
    }
}

void Device::create_device() {
    uint32_t count = 1;
    VkPhysicalDevice physical = VK_NULL_HANDLE;
    check(vkEnumeratePhysicalDevices(instance_, &count, &physical), "vkEnumeratePhysicalDevices");
    vkGetPhysicalDeviceQueueFamilyProperties(physical, &count, nullptr);
    std::vector<VkQueueFamilyProperties> families(count);
    vkGetPhysicalDeviceQueueFamilyProperties(physical, &count, families.data());

    std::vector<std::vector<float>> priorities(count);
    std::vector<VkDeviceQueueCreateInfo> queues;
    for (uint32_t index = 0; index < count; ++index) {
        const uint32_t size = families[index].queueCount;
        priorities[index].assign(size, 1);
        queues.push_back({.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                          .queueFamilyIndex = index,
                          .queueCount = size,
                          .pQueuePriorities = priorities[index].data()});
        families_.push_back({.queues = std::vector<VkQueue>(size)});
    }
    VkPhysicalDeviceTimelineSemaphoreFeatures feature{
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES, .timelineSemaphore = VK_TRUE};
    std::vector<const char*> extensions{VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME};
    if (surface_ != VK_NULL_HANDLE) extensions.push_back(VK_KHR_SWAPCHAIN_EXTENSION_NAME);
    const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                  .pNext = &feature,
                                  .queueCreateInfoCount = count,
                                  .pQueueCreateInfos = queues.data(),
                                  .enabledExtensionCount = static_cast<uint32_t>(extensions.size()),
                                  .ppEnabledExtensionNames = extensions.data()};
    check(vkCreateDevice(physical, &info, nullptr, &device_), "vkCreateDevice");
}

void Device::load_functions() {
    load(device_, "vkGetSemaphoreCounterValueKHR", vk_.query);
    load(device_, "vkSignalSemaphoreKHR", vk_.signal);
    load(device_, "vkWaitSemaphoresKHR", vk_.wait);
    load(device_, "vkQueueSubmit", vk_.submit);
    load(device_, "vkWaitForFences", vk_.wait_for_fences);
    load(device_, "vkResetFences", vk_.reset_fences);
    load(device_, "vkResetCommandPool", vk_.reset_pool);
    load(device_, "vkBeginCommandBuffer", vk_.begin);
    load(device_, "vkEndCommandBuffer", vk_.end);
    load(device_, "vkCmdFillBuffer", vk_.fill);
    load(device_, "vkCmdPipelineBarrier", vk_.barrier);
}

VkCommandBuffer Device::record(const std::function<void(VkCommandBuffer)>& commands, uint32_t family) const {
    const VkCommandBufferAllocateInfo allocation{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                                 .commandPool = families_[family].pool,
                                                 .commandBufferCount = 1};
    VkCommandBuffer buffer = VK_NULL_HANDLE;
    check(vkAllocateCommandBuffers(device_, &allocation, &buffer), "vkAllocateCommandBuffers");
    const VkCommandBufferBeginInfo begin{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                         .flags = VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT};
    check(vkBeginCommandBuffer(buffer, &begin), "vkBeginCommandBuffer");
    commands(buffer);
    check(vkEndCommandBuffer(buffer), "vkEndCommandBuffer");
    return buffer;
}

}  // namespace signalbox::bench
