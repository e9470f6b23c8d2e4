// A library that makes a Vulkan call for the program.
#include <vulkan/vulkan.h>

extern "C" [[gnu::visibility("default")]] VkResult reset_in_library(VkDevice device, VkFence fence) {
    return vkResetFences(device, 1, &fence);
}
