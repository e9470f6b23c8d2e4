// The life of a device, its queues and the idles.
#include "chain.h"
#include "functions.h"

namespace signalbox::sim {
namespace {

template <typename T>
bool requested(const VkDeviceCreateInfo& info, VkStructureType type, VkBool32 T::*feature) {
    const T* features = find_in<T>(info.pNext, type);
    return features != nullptr && features->*feature != VK_FALSE;
}

VkResult enable_features(const Call& call, const VkDeviceCreateInfo& info) {
    Device& device = call.device;
    for (const char* name : std::span(info.ppEnabledExtensionNames, info.enabledExtensionCount)) {
        device.extensions.insert(name);
        if (call.world.offers(name)) continue;
        call.violation("unsupported", std::string(name) + " is not offered");
        return VK_ERROR_EXTENSION_NOT_PRESENT;
    }
    device.timelines = requested(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES,
                                 &VkPhysicalDeviceTimelineSemaphoreFeatures::timelineSemaphore) ||
                       requested(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
                                 &VkPhysicalDeviceVulkan12Features::timelineSemaphore);
    device.synchronization2 = requested(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES,
                                        &VkPhysicalDeviceSynchronization2Features::synchronization2) ||
                              requested(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
                                        &VkPhysicalDeviceVulkan13Features::synchronization2);
    device.host_query_reset = requested(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_QUERY_RESET_FEATURES,
                                        &VkPhysicalDeviceHostQueryResetFeatures::hostQueryReset) ||
                              requested(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
                                        &VkPhysicalDeviceVulkan12Features::hostQueryReset);
    device.coherent_memory = device.enabled(VK_AMD_DEVICE_COHERENT_MEMORY_EXTENSION_NAME) &&
                             requested(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COHERENT_MEMORY_FEATURES_AMD,
                                       &VkPhysicalDeviceCoherentMemoryFeaturesAMD::deviceCoherentMemory);
    device.internal_queues = requested(info, internal_queues_features_type, &OneFlag::on);
    for (const VkStructureType type : {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FAULT_FEATURES_EXT, khr_fault_features_type}) {
        device.fault_reports |= requested(info, type, &VkPhysicalDeviceFaultFeaturesEXT::deviceFault);
        if (requested(info, type, &VkPhysicalDeviceFaultFeaturesEXT::deviceFaultVendorBinary) &&
            !call.world.options.fault.offers_binary) {
            call.violation("unsupported", "deviceFaultVendorBinary is not offered");
        }
    }
    if (device.timelines && !call.world.options.timelines) {
        call.violation("unsupported", "the timelineSemaphore feature is not offered");
        return VK_ERROR_FEATURE_NOT_PRESENT;
    }
    if (const auto* group =
            find_in<VkDeviceGroupDeviceCreateInfo>(info.pNext, VK_STRUCTURE_TYPE_DEVICE_GROUP_DEVICE_CREATE_INFO)) {
        device.group_size = std::max(group->physicalDeviceCount, 1U);
    }
    return VK_SUCCESS;
}

VkResult create_queues(Call& call, const VkDeviceCreateInfo& info) {
    const std::vector<Family>& families = call.world.options.families;
    for (const auto& wanted : std::span(info.pQueueCreateInfos, info.queueCreateInfoCount)) {
        if (wanted.queueFamilyIndex >= families.size() ||
            wanted.queueCount > families[wanted.queueFamilyIndex].queues) {
            call.violation("bad-value", "there are not so many queues or families");
            return VK_ERROR_INITIALIZATION_FAILED;
        }
        if ((wanted.flags & internally_synchronized_bit) != 0 && !call.device.internal_queues) {
            call.violation("unsupported", "internallySynchronizedQueues is not enabled");
        }
        for (uint32_t index = 0; index < wanted.queueCount; ++index) {
            const auto queue = std::make_shared<Queue>(call.device);
            queue->handle = bits(&queue->dispatch);
            queue->implicit = true;
            queue->family = wanted.queueFamilyIndex;
            queue->index = index;
            queue->abilities = families[queue->family].flags;
            queue->flags = wanted.flags;
            call.adopt(queue, Queue::object_type);
            call.device.queues.push_back(queue);
        }
    }
    return VK_SUCCESS;
}

VkResult VKAPI_CALL create_device(VkPhysicalDevice physical, const VkDeviceCreateInfo* info,
                                  const VkAllocationCallbacks* allocator, VkDevice* handle) {
    auto device = std::make_unique<Device>();
    device->type = VK_OBJECT_TYPE_DEVICE;
    device->handle = bits(&device->dispatch);
    device->world = world_of(physical);
    Call call(*device, "vkCreateDevice");
    call.world.device_creation = {
        {info->ppEnabledExtensionNames, info->ppEnabledExtensionNames + info->enabledExtensionCount},
        copy_chain(call.world.options, info->pNext)};
    if (const VkResult result = call.fault()) return result;
    if (const VkResult result = enable_features(call, *info)) return result;
    if (const VkResult result = create_queues(call, *info)) return result;
    if (!Call::allocate(*device, allocator)) return VK_ERROR_OUT_OF_HOST_MEMORY;
    call.note_allocator(*device, allocator);
    *handle = from_bits<VkDevice>(device->handle);
    call.world.devices.push_back(device.release());
    return VK_SUCCESS;
}

Claims claim_queues(const Device& device) {
    Claims claims;
    for (const auto& queue : device.queues) claims.emplace_back(&queue->dispatch);
    return claims;
}

void VKAPI_CALL destroy_device(VkDevice handle, const VkAllocationCallbacks* allocator) {
    if (handle == VK_NULL_HANDLE) return;
    const std::unique_ptr<Device> device(&Dispatchable<Device>::of(handle));
    Call call(*device, "vkDestroyDevice");
    if (device->active_calls.size() > 1) call.violation("unsynchronised", "another thread is still in a call");
    for (const auto& queue : device->queues) {
        if (!queue->idle() && !device->lost) call.violation("in-use", *queue, "has unfinished work");
    }
    for (const auto& [key, object] : device->objects) {
        if (object->implicit) continue;
        call.violation("leak", *object, "was not destroyed");
        if (object->allocator) call.deallocate(*object, &*object->allocator);
    }
    call.deallocate(*device, allocator);
    device->lost = device->destroyed = true;
    std::erase(call.world.devices, device.get());
    state_changed();
    sleep_until(call.lock, [&] { return device->active_calls.size() == 1; });

    call.lock.unlock();
    for (const auto& queue : device->queues) {
        queue->submits.join();
        queue->sparse.join();
    }
    call.lock.lock();
}

VkQueue find_queue(const Call& call, uint32_t family, uint32_t index, VkDeviceQueueCreateFlags flags) {
    for (const auto& queue : call.device.queues) {
        if (queue->family == family && queue->index == index && queue->flags == flags) {
            return from_bits<VkQueue>(queue->handle);
        }
    }
    call.violation("bad-value", "no queue was created with this family, index and flags");
    return VK_NULL_HANDLE;
}

void VKAPI_CALL get_queue(VkDevice device, uint32_t family, uint32_t index, VkQueue* queue) {
    *queue = find_queue(Call(device, "vkGetDeviceQueue"), family, index, 0);
}

void VKAPI_CALL get_queue2(VkDevice device, const VkDeviceQueueInfo2* info, VkQueue* queue) {
    *queue = find_queue(Call(device, "vkGetDeviceQueue2"), info->queueFamilyIndex, info->queueIndex, info->flags);
}

VkResult wait_idle(Call& call, const std::vector<std::shared_ptr<Queue>>& queues) {
    if (const VkResult result = call.fault_or_loss()) return result;
    if (const VkResult result =
            call.wait([&] { return std::all_of(queues.begin(), queues.end(), std::mem_fn(&Queue::idle)); })) {
        return result;
    }
    for (const auto& queue : queues) {
        call.world.host_past.merge(queue->submits.past());
        call.world.host_past.merge(queue->sparse.past());
    }
    return VK_SUCCESS;
}

VkResult VKAPI_CALL queue_wait_idle(VkQueue handle) {
    Call call(Dispatchable<Queue>::of(handle).device, "vkQueueWaitIdle", {handle});
    return wait_idle(call, {call.find<Queue>(handle)});
}

VkResult VKAPI_CALL device_wait_idle(VkDevice handle) {
    Call call(handle, "vkDeviceWaitIdle", claim_queues(Dispatchable<Device>::of(handle)));
    return wait_idle(call, call.device.queues);
}

}  // namespace

void add_device_creation(Functions& functions) {
    functions.core("vkCreateDevice", create_device);
}

void add_device_functions(Functions& functions) {
    functions.core("vkDestroyDevice", destroy_device);
    functions.core("vkGetDeviceQueue", get_queue);
    functions.core("vkGetDeviceQueue2", get_queue2, VK_API_VERSION_1_1);
    functions.core("vkQueueWaitIdle", queue_wait_idle);
    functions.core("vkDeviceWaitIdle", device_wait_idle);
}

}  // namespace signalbox::sim
