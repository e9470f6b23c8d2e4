// Makes a desktop driver look like a phone's: no debug extensions and no swapchain, but VK_ANDROID_native_buffer.
#pragma once

#include <vulkan/vulkan.h>

#include <map>
#include <mutex>
#include <string_view>

namespace signalbox::hal {

struct Device {
    VkDevice handle = VK_NULL_HANDLE;
    PFN_vkGetDeviceProcAddr look_up = nullptr;
    bool presents = false;
    bool has_sync_files = false;
    uint32_t first_family = 0;

    std::mutex mutex;  // For these, and for submits where there are no sync files.
    std::map<VkImage, VkDeviceMemory> image_memory;
    std::map<VkQueue, VkSemaphore> release_semaphores;
};

template <class Function>
PFN_vkVoidFunction erased(Function* function) {
    return reinterpret_cast<PFN_vkVoidFunction>(function);
}

// From the device or one of its queues.
Device& device_of(const void* handle);

// The desktop driver's function. A macro, so that its name is written once.
#define DRIVER_FUNCTION(device, name) reinterpret_cast<PFN_##name>((device).look_up((device).handle, #name))

// native_buffer.cpp. Null for a function that is not its own.
PFN_vkVoidFunction native_buffer_function(const Device& device, std::string_view name);
void destroy_native_buffer_objects(Device& device);

// window.cpp
ANativeWindow* new_window();

}  // namespace signalbox::hal
