// What one device lets the markers do, and the functions that only they call.
#pragma once

#include <vector>

#include "driver/dispatch.h"

namespace signalbox::markers {

struct Abilities {
    bool buffer_marker = false;      // VK_AMD_buffer_marker
    bool checkpoints = false;        // VK_NV_device_diagnostic_checkpoints
    bool timestamps = false;         // A trace wants them, and the host can reset queries.
    bool calibration = false;        // The host can read the GPU's clock.
    const char* obstacle = nullptr;  // Why no command buffer can be marked, if that is so.
    float nanoseconds_a_tick = 1;
    std::vector<VkQueueFamilyProperties> families;
    VkPhysicalDeviceMemoryProperties memory{};
};

#define SIGNALBOX_MARKER_FUNCTIONS(X) \
    X(CreateBuffer)                   \
    X(DestroyBuffer)                  \
    X(GetBufferMemoryRequirements)    \
    X(AllocateMemory)                 \
    X(FreeMemory)                     \
    X(BindBufferMemory)               \
    X(MapMemory)                      \
    X(CmdFillBuffer)                  \
    X(CmdWriteBufferMarkerAMD)        \
    X(CmdSetCheckpointNV)             \
    X(CmdDebugMarkerBeginEXT)         \
    X(CmdDebugMarkerEndEXT)           \
    X(CreateRenderPass)               \
    X(CmdBeginRenderPass)             \
    X(CmdNextSubpass)                 \
    X(CmdEndRenderPass)

// Each has this suffix in the extension that it came from, and a name of its own since the version given.
#define SIGNALBOX_PROMOTED_MARKER_FUNCTIONS(X)        \
    X(CreateRenderPass2, "KHR", VK_API_VERSION_1_2)   \
    X(CmdBeginRenderPass2, "KHR", VK_API_VERSION_1_2) \
    X(CmdNextSubpass2, "KHR", VK_API_VERSION_1_2)     \
    X(CmdEndRenderPass2, "KHR", VK_API_VERSION_1_2)   \
    X(CmdBeginRendering, "KHR", VK_API_VERSION_1_3)   \
    X(CmdEndRendering, "KHR", VK_API_VERSION_1_3)

// NOLINTBEGIN(readability-identifier-naming): the members keep Vulkan's names.
struct Functions : DeviceDispatch {
    Functions(const DeviceDispatch& dispatch, uint32_t api_version, VkInstance instance,
              PFN_vkGetInstanceProcAddr get_instance_function);

#define SIGNALBOX_MEMBER(name) PFN_vk##name name = nullptr;
#define SIGNALBOX_PROMOTED_MEMBER(name, suffix, version) SIGNALBOX_MEMBER(name)
    SIGNALBOX_MARKER_FUNCTIONS(SIGNALBOX_MEMBER)
    SIGNALBOX_PROMOTED_MARKER_FUNCTIONS(SIGNALBOX_PROMOTED_MEMBER)
    SIGNALBOX_MEMBER(CmdBeginDebugUtilsLabelEXT)
    SIGNALBOX_MEMBER(CmdEndDebugUtilsLabelEXT)
#undef SIGNALBOX_PROMOTED_MEMBER
#undef SIGNALBOX_MEMBER
    PFN_vkGetCalibratedTimestampsEXT GetCalibratedTimestamps = nullptr;
    void(VKAPI_PTR* CmdEndRendering2)(VkCommandBuffer, const void*) = nullptr;  // Debian 12's headers lack it.
};
// NOLINTEND(readability-identifier-naming)

}  // namespace signalbox::markers
