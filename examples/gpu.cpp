#include "gpu.h"

#include <cstdio>
#include <cstdlib>
#include <utility>

// The loader exports no extension functions.
#define DEVICE_FUNCTION(name) reinterpret_cast<PFN_##name>(vkGetDeviceProcAddr(device_, #name))

namespace example {
namespace {

struct Failure {
    VkResult result;
    const char* call;
};

uint32_t mappable_memory_type(VkPhysicalDevice physical, uint32_t allowed) {
    constexpr VkMemoryPropertyFlags wanted = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    VkPhysicalDeviceMemoryProperties memory;
    vkGetPhysicalDeviceMemoryProperties(physical, &memory);
    for (uint32_t type = 0; type < memory.memoryTypeCount; ++type) {
        if ((allowed & (1U << type)) != 0 && (memory.memoryTypes[type].propertyFlags & wanted) == wanted) return type;
    }
    throw Failure{VK_ERROR_FEATURE_NOT_PRESENT, "the search for mappable memory"};
}

}  // namespace

void check(VkResult result, const char* call) {
    if (result != VK_SUCCESS) throw Failure{result, call};
}

Gpu::Gpu(std::vector<const char*> device_extensions) {
    create_instance();
    try {
        create_device(std::move(device_extensions));
    } catch (const Failure&) {
        vkDestroyDevice(device_, nullptr);
        vkDestroyInstance(instance_, nullptr);
        throw;
    }
}

Gpu::~Gpu() {
    vkDeviceWaitIdle(device_);
    for (; !cleanups_.empty(); cleanups_.pop_back()) cleanups_.back()();
    vkDestroyCommandPool(device_, pool_, nullptr);
    vkDestroyDevice(device_, nullptr);
    vkDestroyInstance(instance_, nullptr);
}

void Gpu::create_instance() {
    const std::vector extensions{VK_EXT_DEBUG_UTILS_EXTENSION_NAME,
                                 VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME};
    const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_1};
    const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                    .pApplicationInfo = &application,
                                    .enabledExtensionCount = static_cast<uint32_t>(extensions.size()),
                                    .ppEnabledExtensionNames = extensions.data()};
    check(vkCreateInstance(&info, nullptr, &instance_), "vkCreateInstance");
}

void Gpu::create_device(std::vector<const char*> extensions) {
    uint32_t count = 1;
    if (vkEnumeratePhysicalDevices(instance_, &count, &physical_) < 0 || count == 0) {
        throw Failure{VK_ERROR_INITIALIZATION_FAILED, "vkEnumeratePhysicalDevices"};
    }
    extensions.push_back(VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME);
    const float priority = 1;
    const VkDeviceQueueCreateInfo queue{
        .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &priority};
    const VkPhysicalDeviceTimelineSemaphoreFeatures feature{
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES, .timelineSemaphore = VK_TRUE};
    const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                  .pNext = &feature,
                                  .queueCreateInfoCount = 1,
                                  .pQueueCreateInfos = &queue,
                                  .enabledExtensionCount = static_cast<uint32_t>(extensions.size()),
                                  .ppEnabledExtensionNames = extensions.data()};
    const VkResult created = vkCreateDevice(physical_, &info, nullptr, &device_);
    if (created == VK_ERROR_EXTENSION_NOT_PRESENT) {
        for (const char* extension : extensions) std::fprintf(stderr, "This example needs %s.\n", extension);
    }
    check(created, "vkCreateDevice");

    vkGetDeviceQueue(device_, 0, 0, &queue_);
    name(VK_OBJECT_TYPE_QUEUE, queue_, "graphics");
    const VkCommandPoolCreateInfo pool{.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    check(vkCreateCommandPool(device_, &pool, nullptr, &pool_), "vkCreateCommandPool");
}

void Gpu::name_number(VkObjectType type, uint64_t handle, const char* name) const {
    const VkDebugUtilsObjectNameInfoEXT info{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                             .objectType = type,
                                             .objectHandle = handle,
                                             .pObjectName = name};
    const auto set_name = reinterpret_cast<PFN_vkSetDebugUtilsObjectNameEXT>(
        vkGetInstanceProcAddr(instance_, "vkSetDebugUtilsObjectNameEXT"));
    check(set_name(device_, &info), "vkSetDebugUtilsObjectNameEXT");
}

VkSemaphore Gpu::timeline(const char* name) {
    const VkSemaphoreTypeCreateInfo type{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                         .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE};
    return semaphore(name, &type);
}

VkSemaphore Gpu::semaphore(const char* name, const void* chain) {
    const VkSemaphoreCreateInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, .pNext = chain};
    VkSemaphore semaphore = VK_NULL_HANDLE;
    check(vkCreateSemaphore(device_, &info, nullptr, &semaphore), "vkCreateSemaphore");
    at_exit([this, semaphore] { vkDestroySemaphore(device_, semaphore, nullptr); });
    this->name(VK_OBJECT_TYPE_SEMAPHORE, semaphore, name);
    return semaphore;
}

VkFence Gpu::fence(const char* name, VkFenceCreateFlags flags) {
    const VkFenceCreateInfo info{.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, .flags = flags};
    VkFence fence = VK_NULL_HANDLE;
    check(vkCreateFence(device_, &info, nullptr, &fence), "vkCreateFence");
    at_exit([this, fence] { vkDestroyFence(device_, fence, nullptr); });
    this->name(VK_OBJECT_TYPE_FENCE, fence, name);
    return fence;
}

VkEvent Gpu::event(const char* name) {
    const VkEventCreateInfo info{.sType = VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
    VkEvent event = VK_NULL_HANDLE;
    check(vkCreateEvent(device_, &info, nullptr, &event), "vkCreateEvent");
    at_exit([this, event] { vkDestroyEvent(device_, event, nullptr); });
    this->name(VK_OBJECT_TYPE_EVENT, event, name);
    return event;
}

Buffer Gpu::buffer(uint32_t words) {
    const VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                  .size = words * sizeof(uint32_t),
                                  .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    VkBuffer buffer = VK_NULL_HANDLE;
    check(vkCreateBuffer(device_, &info, nullptr, &buffer), "vkCreateBuffer");
    at_exit([this, buffer] { vkDestroyBuffer(device_, buffer, nullptr); });

    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(device_, buffer, &needs);
    const VkMemoryAllocateInfo allocation{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                                          .allocationSize = needs.size,
                                          .memoryTypeIndex = mappable_memory_type(physical_, needs.memoryTypeBits)};
    VkDeviceMemory memory = VK_NULL_HANDLE;
    check(vkAllocateMemory(device_, &allocation, nullptr, &memory), "vkAllocateMemory");
    at_exit([this, memory] { vkFreeMemory(device_, memory, nullptr); });
    check(vkBindBufferMemory(device_, buffer, memory, 0), "vkBindBufferMemory");

    void* mapped = nullptr;
    check(vkMapMemory(device_, memory, 0, VK_WHOLE_SIZE, 0, &mapped), "vkMapMemory");
    return {buffer, {static_cast<uint32_t*>(mapped), words}};
}

VkCommandBuffer Gpu::record(const std::function<void(VkCommandBuffer)>& commands) const {
    const VkCommandBufferAllocateInfo allocation{
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = pool_, .commandBufferCount = 1};
    VkCommandBuffer buffer = VK_NULL_HANDLE;
    check(vkAllocateCommandBuffers(device_, &allocation, &buffer), "vkAllocateCommandBuffers");
    const VkCommandBufferBeginInfo begin{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    check(vkBeginCommandBuffer(buffer, &begin), "vkBeginCommandBuffer");
    commands(buffer);
    const VkMemoryBarrier to_host{.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
                                  .srcAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
                                  .dstAccessMask = VK_ACCESS_HOST_READ_BIT};
    vkCmdPipelineBarrier(buffer, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &to_host, 0, nullptr,
                         0, nullptr);
    check(vkEndCommandBuffer(buffer), "vkEndCommandBuffer");
    return buffer;
}

void Gpu::label(VkCommandBuffer buffer, const char* name, const std::function<void()>& commands) const {
    const VkDebugUtilsLabelEXT label{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, .pLabelName = name};
    DEVICE_FUNCTION(vkCmdBeginDebugUtilsLabelEXT)(buffer, &label);
    commands();
    DEVICE_FUNCTION(vkCmdEndDebugUtilsLabelEXT)(buffer);
}

void Gpu::at_exit(std::function<void()> cleanup) {
    cleanups_.push_back(std::move(cleanup));
}

void Gpu::submit(const Batch& batch) const {
    const uint32_t waits = batch.wait.semaphore != VK_NULL_HANDLE ? 1 : 0;
    const uint32_t signals = batch.signal.semaphore != VK_NULL_HANDLE ? 1 : 0;
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    const VkTimelineSemaphoreSubmitInfo values{.sType = VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
                                               .waitSemaphoreValueCount = waits,
                                               .pWaitSemaphoreValues = &batch.wait.value,
                                               .signalSemaphoreValueCount = signals,
                                               .pSignalSemaphoreValues = &batch.signal.value};
    const VkSubmitInfo info{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                            .pNext = &values,
                            .waitSemaphoreCount = waits,
                            .pWaitSemaphores = &batch.wait.semaphore,
                            .pWaitDstStageMask = &stage,
                            .commandBufferCount = batch.commands != VK_NULL_HANDLE ? 1U : 0U,
                            .pCommandBuffers = &batch.commands,
                            .signalSemaphoreCount = signals,
                            .pSignalSemaphores = &batch.signal.semaphore};
    check(vkQueueSubmit(queue_, 1, &info, batch.fence), "vkQueueSubmit");
}

void Gpu::signal(Point point) const {
    const VkSemaphoreSignalInfo info{
        .sType = VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, .semaphore = point.semaphore, .value = point.value};
    check(DEVICE_FUNCTION(vkSignalSemaphoreKHR)(device_, &info), "vkSignalSemaphore");
}

VkResult Gpu::try_wait(Point point, uint64_t timeout) const {
    const VkSemaphoreWaitInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                   .semaphoreCount = 1,
                                   .pSemaphores = &point.semaphore,
                                   .pValues = &point.value};
    return DEVICE_FUNCTION(vkWaitSemaphoresKHR)(device_, &info, timeout);
}

void Gpu::wait(Point point) const {
    check(try_wait(point, forever), "vkWaitSemaphores");
}

void Gpu::wait(VkFence fence) const {
    check(vkWaitForFences(device_, 1, &fence, VK_TRUE, forever), "vkWaitForFences");
}

int run(const std::function<int(Gpu&)>& program, std::vector<const char*> device_extensions) {
    try {
        Gpu gpu(std::move(device_extensions));
        return program(gpu);
    } catch (const Failure& failure) {
        if (failure.result == VK_ERROR_DEVICE_LOST) {
            std::fprintf(stderr, "%s returned VK_ERROR_DEVICE_LOST; giving up.\n", failure.call);
            return status_device_lost;
        }
        if (failure.result == VK_ERROR_EXTENSION_NOT_PRESENT) {
            std::fprintf(stderr, "%s returned VK_ERROR_EXTENSION_NOT_PRESENT.\n", failure.call);
            return status_unsupported;
        }
        std::fprintf(stderr, "%s failed with VkResult %d.\n", failure.call, failure.result);
        return EXIT_FAILURE;
    }
}

}  // namespace example
