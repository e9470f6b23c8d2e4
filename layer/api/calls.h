// Vulkan calls as the entry layer decodes them. They point into the call's arguments, and last as long as it does.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <span>

#include "api/win32_vulkan.h"
#include "support/handle_table.h"

namespace signalbox {

// The calls that start work with semaphores or fences. Tables of VUIDs are in this order.
enum class Call : uint8_t { submit, submit2, bind_sparse, present, acquire, acquire2 };

constexpr const char* call_name(Call call) {
    switch (call) {
        case Call::submit:
            return "vkQueueSubmit";
        case Call::submit2:
            return "vkQueueSubmit2";
        case Call::bind_sparse:
            return "vkQueueBindSparse";
        case Call::present:
            return "vkQueuePresentKHR";
        case Call::acquire:
            return "vkAcquireNextImageKHR";
        case Call::acquire2:
            return "vkAcquireNextImage2KHR";
    }
    return "";
}

// Whether a call's waits and signals took effect. A present that fails because of its surface still waits.
constexpr bool was_queued(Call call, VkResult result) {
    if (call != Call::present) return result == VK_SUCCESS;
    return result != VK_ERROR_OUT_OF_HOST_MEMORY && result != VK_ERROR_OUT_OF_DEVICE_MEMORY &&
           result != VK_ERROR_VALIDATION_FAILED_EXT;
}

constexpr bool was_acquired(VkResult result) {
    return result == VK_SUCCESS || result == VK_SUBOPTIMAL_KHR;
}

// One wait or one signal.
struct SemaphoreOp {
    VkSemaphore handle;
    uint64_t value;  // Zero where the application gave none; meaningless for a binary semaphore.
    VkPipelineStageFlags2 stages;
    uint32_t device_index;
    uint64_t d3d12_value;  // From VkD3D12FenceSubmitInfoKHR, or zero. It counts if the payload is a D3D12 fence.
};

struct Batch {
    std::span<const SemaphoreOp> waits;
    std::span<const SemaphoreOp> signals;
    const void* info;  // The application's VkSubmitInfo, VkSubmitInfo2, VkBindSparseInfo or VkPresentInfoKHR.
    const VkTimelineSemaphoreSubmitInfo* values;
    const VkDeviceGroupSubmitInfo* device_group;
    uint32_t command_buffer_count;
    bool readable;  // False if an array is null although its count is not zero; that list is then left empty.
    bool acquires_keyed_mutex;
    bool releases_keyed_mutex;
    const D3d12FenceSubmitInfo* d3d12_values;

    template <class Info>
    const Info& as() const {
        return *static_cast<const Info*>(info);
    }
    // Whether the pNext chain holds nothing but the timeline values. An empty chain counts too.
    bool chains_only_values() const {
        return as<VkBaseInStructure>().pNext == static_cast<const void*>(values) && (!values || !values->pNext);
    }
};

struct Submission {
    Call call;
    uint32_t queue;  // Index among the device's queues.
    std::span<const Batch> batches;
    const void* infos;                // The application's array.
    std::span<const VkFence> fences;  // At most one, except for a present. None is null.

    VkCommandBuffer command_buffer(const Batch& batch, uint32_t index) const {
        return call == Call::submit ? batch.as<VkSubmitInfo>().pCommandBuffers[index]
                                    : batch.as<VkSubmitInfo2>().pCommandBufferInfos[index].commandBuffer;
    }
    VkFence fence() const { return fences.empty() ? VK_NULL_HANDLE : fences[0]; }
};

struct Acquisition {
    Call call;
    VkSwapchainKHR swapchain;
    VkSemaphore semaphore;
    VkFence fence;
};

// What a host wait asks for: all or any of a list of timeline values, or of a list of fences.
// It keeps Vulkan's own arrays, so that a wait of any size is passed on without allocating.
struct WaitCondition {
    struct Item {
        uint64_t handle;
        uint64_t value;
    };

    uint32_t count = 0;
    bool any = false;
    const VkFence* fences = nullptr;
    const VkSemaphore* semaphores = nullptr;
    const uint64_t* values = nullptr;
    const VkSemaphoreWaitInfo* info = nullptr;  // Supplies the driver with the flags and the chain.

    static WaitCondition of(const VkSemaphoreWaitInfo& info) {
        const bool any = (info.flags & VK_SEMAPHORE_WAIT_ANY_BIT) != 0;
        return {info.semaphoreCount, any, nullptr, info.pSemaphores, info.pValues, &info};
    }

    bool on_fences() const { return fences != nullptr; }
    Item operator[](uint32_t index) const {
        return fences ? Item{handle_bits(fences[index]), 0} : Item{handle_bits(semaphores[index]), values[index]};
    }
};

// The layer copies a host wait with at most this many objects, and wakes it only when one of those changes.
inline constexpr uint32_t inline_wait_objects = 64;

}  // namespace signalbox
