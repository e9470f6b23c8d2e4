// The layer's state for one VkInstance.
#pragma once

#include <vulkan/vk_layer.h>

#include <atomic>
#include <memory>
#include <vector>

#include "entry/edition.h"
#include "generated/dispatch.h"
#include "report/reporter.h"
#include "settings/settings.h"
#include "support/mutex.h"
#include "trace/trace.h"

namespace signalbox {

inline constexpr const char* layer_name = "VK_LAYER_SIGNALBOX_sync";

// NOLINTBEGIN(readability-identifier-naming): the members keep Vulkan's names.
// For a promoted function, `call` is the spelling that is valid for the instance. The layer calls it unasked only if it
// is `enabled`.
struct InstanceDispatch : generated::InstanceFunctions {
    PFN_vkGetInstanceProcAddr GetInstanceProcAddr = nullptr;
    PFN_vkGetInstanceProcAddr GetPhysicalDeviceProcAddr = nullptr;  // Android's loader has none.
};
// NOLINTEND(readability-identifier-naming)

class Instance : public std::enable_shared_from_this<Instance> {
public:
    Instance(const Settings& loaded, bool switched_off);
    ~Instance();

    void load_functions(const VkInstanceCreateInfo& info);

    // Extensions of the driver and of the layers below.
    VkResult device_extensions(VkPhysicalDevice device, std::vector<VkExtensionProperties>& extensions) const;
    bool lists_timeline_extension(VkPhysicalDevice device) const;
    bool has_native_timelines(VkPhysicalDevice device);
    bool emulates(VkPhysicalDevice device);

    // Tells of a failure to write the trace, once. Hold no lock.
    void report_trace_failure() noexcept;

    // Whether the model is kept. The trace and a planned device loss need it too.
    bool tracks() const { return !emulation_only && (settings.validation || trace || settings.lose_device_after != 0); }
    bool marks() const { return !emulation_only && settings.gpu_markers && (settings.validation || trace); }

    const Settings settings;
    const bool disabled;  // SIGNALBOX_DISABLE=1, although the loader was told to load the layer by name.
    Reporter reporter;
    std::shared_ptr<Trace> trace;
    VkInstance handle = VK_NULL_HANDLE;
    uint32_t api_version = VK_API_VERSION_1_0;
    bool has_allocator = false;
    bool has_debug_utils = false;
    bool added_properties2 = false;  // The layer has enabled VK_KHR_get_physical_device_properties2 for the markers.
    InstanceDispatch vk;
    std::atomic<uint64_t> submit_count{0};  // Across its devices, so that one made after a planned loss is spared.
    std::shared_ptr<Instance> self;         // Until vkDestroyInstance.

private:
    Mutex mutex_;
    std::vector<std::pair<VkPhysicalDevice, bool>> native_timelines_ SIGNALBOX_GUARDED_BY(mutex_);
};

bool has_extension(const char* const* names, uint32_t count, std::string_view wanted);

}  // namespace signalbox
