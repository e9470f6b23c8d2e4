// A library that a program cannot change, with a mistake in it.
#include <vulkan/vulkan.h>

extern "C" __attribute__((visibility("default"))) void vendor_recycle(VkDevice device, VkQueue queue, VkFence fence) {
    vkQueueSubmit(queue, 0, nullptr, fence);
    vkResetFences(device, 1, &fence);  // The vendor's line.
    vkQueueWaitIdle(queue);
}
