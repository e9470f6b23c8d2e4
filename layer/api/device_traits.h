// What a device was created with. Fixed for its life, so it is read without a lock.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace signalbox {

struct QueueTraits {
    VkQueue handle = VK_NULL_HANDLE;
    uint32_t family = 0;
    uint32_t index_in_family = 0;
    VkQueueFlags capabilities = 0;
    VkDeviceQueueCreateFlags flags = 0;
    VkPipelineStageFlags2 usable_stages = 0;  // Supported, enabled, and not the host.
};

// The driver's answer for one external handle type.
struct ExternalSupport {
    VkFlags export_from_imported = 0;
    VkFlags compatible = 0;
    bool exportable = false;
};

struct DeviceTraits {
    VkDevice handle = VK_NULL_HANDLE;
    std::string name;
    uint32_t api_version = VK_API_VERSION_1_0;
    uint32_t physical_device_count = 1;
    std::vector<QueueTraits> queues;

    // The device has a version or an extension that our registry lacks, so a flag that we do not know may be valid.
    bool newer_than_layer = false;
    std::vector<std::string> unknown_extensions;
    bool forced_emulation = false;  // A setting asks for emulation, although the driver has timelines.
    bool has_allocator = false;     // The device or its instance was created with allocation callbacks.
    bool timeline_extension = false;
    bool timeline_feature = false;
    bool synchronization2 = false;
    bool present_fences = false;
    bool multiview = false;                     // A command may then write one query for each view.
    VkPipelineStageFlags2 disabled_stages = 0;  // Stages whose feature is off.
    uint64_t max_value_difference = UINT64_MAX;

    // True for versions of lavapipe that have no timelines. There, a fence wait lasts until the whole queue is idle,
    // and a fence reads as signalled once the first command buffer of its submit has finished.
    bool unreliable_fences = false;

    // These ask the driver about a handle type. They are empty if the instance lacks the function for that.
    std::function<ExternalSupport(VkFlags handle_type, bool timeline)> semaphore_support;
    std::function<ExternalSupport(VkFlags handle_type)> fence_support;
    // The handle types that a foreign data graph engine takes.
    std::function<VkFlags(uint32_t family, int32_t engine)> foreign_semaphore_types;
};

}  // namespace signalbox
