#pragma once

#include <vulkan/vulkan.h>

#include <iosfwd>
#include <string>
#include <utility>
#include <vector>

#include "sim/control.h"

namespace signalbox::test {

inline constexpr const char* layer_name = "VK_LAYER_SIGNALBOX_sync";
inline constexpr const char* khronos_layer_name = "VK_LAYER_KHRONOS_validation";

enum class Driver {
    lavapipe,     ///< The system's: native timelines and Submit2.
    lavapipe_20,  ///< Vulkan 1.0 with no timelines, unpacked by scripts/setup.
    swiftshader,  ///< Native timelines, opaque-fd semaphores, headless swapchains, present fences.
    sim,          ///< tests/sim: no timelines, several queues, sparse binding, swapchains.
};

/// The layers that the application names, from the top down.
enum class Layers { signalbox, none, signalbox_over_khronos, khronos, khronos_over_signalbox };

std::ostream& operator<<(std::ostream& stream, Driver driver);
std::ostream& operator<<(std::ostream& stream, Layers layers);

using Variables = std::vector<std::pair<std::string, std::string>>;

struct Options {
    Driver driver = Driver::lavapipe;
    Layers layers = Layers::signalbox;
    uint32_t api_version = VK_API_VERSION_1_3;  ///< The application's. The device may offer less.
    Variables settings;                         ///< Layer settings by key, such as {{"stall_ms", "50"}}.
    Variables environment;                      ///< Set while the instance and its devices are created.
    std::vector<std::string> instance_extensions;
    std::vector<std::string> extensions;  ///< For the device. The test is skipped if one is missing.
    bool timelines = true;                ///< Enables the extension and its feature.
    bool swapchain = false;               ///< Enables a headless surface and VK_KHR_swapchain.
    bool present_fences = false;          ///< Enables VK_EXT_swapchain_maintenance1 as well.
    bool messenger = true;                ///< False registers no callback, so messages go to stderr.
    const void* instance_next = nullptr;
    const void* device_next = nullptr;  ///< Further features, chained after the fixture's own.
    const VkAllocationCallbacks* allocator = nullptr;
    sim::Options sim;
    bool protected_queues = false;  ///< In the families that can have them.
    // Each of these enables its extensions and features. The test is skipped if the driver lacks one.
    bool internally_synchronized_queues = false;  ///< Every queue is created so.
    bool present_wait2 = false;                   ///< With VK_KHR_present_id2 and `swapchain`.
    bool khr_present_fences = false;              ///< As `present_fences`, by VK_KHR_swapchain_maintenance1.
    bool host_query_reset = false;
    bool queue_perf_hint = false;
    bool legacy_low_latency = false;  ///< VK_NV_low_latency.

    bool has_present_fences() const { return present_fences || khr_present_fences; }
    bool has_swapchain() const { return swapchain || present_wait2 || has_present_fences(); }
};

}  // namespace signalbox::test
