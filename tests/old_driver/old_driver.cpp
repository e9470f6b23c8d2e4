// The system's lavapipe, as a Vulkan 1.1 driver without timeline semaphores: new enough for real programs, and old
// enough to need the emulation. It has no timeline functions, and it aborts if it is given a timeline structure.
#include <dlfcn.h>
#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <span>
#include <string_view>
#include <vector>

namespace {

constexpr uint32_t version = VK_API_VERSION_1_1;
constexpr std::string_view timeline_extension = VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME;

template <class Pointer>
Pointer lavapipe_export(const char* name) {
    static void* const library = [] {
        void* opened = dlopen("libvulkan_lvp.so", RTLD_NOW);
        if (opened == nullptr) std::fprintf(stderr, "old driver: install mesa-vulkan-drivers: %s\n", dlerror());
        return opened;
    }();
    return library != nullptr ? reinterpret_cast<Pointer>(dlsym(library, name)) : nullptr;
}

// Lavapipe's function behind a wrapper. Handles are lavapipe's own, and one function serves all of them.
template <auto wrapper>
std::atomic<decltype(wrapper)> wrapped;

template <class Structure = VkBaseOutStructure>
Structure* find_in(const void* chain, VkStructureType type) {
    auto* link = static_cast<VkBaseOutStructure*>(const_cast<void*>(chain));
    while (link != nullptr && link->sType != type) link = link->pNext;
    return reinterpret_cast<Structure*>(link);
}

template <class Structure, class Field>
void clear(void* chain, VkStructureType type, Field Structure::*field) {
    if (auto* structure = find_in<Structure>(chain, type)) structure->*field = 0;
}

void forbid(bool given, const char* what, const char* call) {
    if (!given) return;
    std::fprintf(stderr, "old driver: %s reached %s, and this driver has no timelines\n", what, call);
    std::abort();
}

VkResult instance_version(uint32_t* out) {
    *out = version;
    return VK_SUCCESS;
}

// Lavapipe gives out a version's functions only to an instance that asked for that version.
VkResult create_instance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* allocator, VkInstance* out) {
    VkInstanceCreateInfo older = *info;
    VkApplicationInfo application{};
    if (info->pApplicationInfo != nullptr) {
        application = *info->pApplicationInfo;
        application.apiVersion = std::min(application.apiVersion, version);
        older.pApplicationInfo = &application;
    }
    return wrapped<create_instance>.load()(&older, allocator, out);
}

VkResult device_extensions(VkPhysicalDevice physical, const char* layer, uint32_t* count, VkExtensionProperties* out) {
    const auto enumerate = wrapped<device_extensions>.load();
    uint32_t total = 0;
    if (const VkResult result = enumerate(physical, layer, &total, nullptr)) return result;
    std::vector<VkExtensionProperties> all(total);
    if (const VkResult result = enumerate(physical, layer, &total, all.data())) return result;
    std::erase_if(all, [](const auto& extension) { return extension.extensionName == timeline_extension; });

    if (out == nullptr || *count > all.size()) *count = all.size();
    if (out != nullptr) std::copy_n(all.begin(), *count, out);
    return *count < all.size() ? VK_INCOMPLETE : VK_SUCCESS;
}

void features2(VkPhysicalDevice physical, VkPhysicalDeviceFeatures2* out) {
    wrapped<features2>.load()(physical, out);
    clear(out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES,
          &VkPhysicalDeviceTimelineSemaphoreFeatures::timelineSemaphore);
    clear(out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
          &VkPhysicalDeviceVulkan12Features::timelineSemaphore);
}

void properties(VkPhysicalDevice physical, VkPhysicalDeviceProperties* out) {
    wrapped<properties>.load()(physical, out);
    out->apiVersion = version;
}

void properties2(VkPhysicalDevice physical, VkPhysicalDeviceProperties2* out) {
    wrapped<properties2>.load()(physical, out);
    out->properties.apiVersion = version;
    clear(out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_PROPERTIES,
          &VkPhysicalDeviceTimelineSemaphoreProperties::maxTimelineSemaphoreValueDifference);
    clear(out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_PROPERTIES,
          &VkPhysicalDeviceVulkan12Properties::maxTimelineSemaphoreValueDifference);
}

void forbid_semaphore_type(const void* chain, const char* call) {
    forbid(find_in(chain, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO) != nullptr, "VkSemaphoreTypeCreateInfo", call);
}

void external_semaphore(VkPhysicalDevice physical, const VkPhysicalDeviceExternalSemaphoreInfo* info,
                        VkExternalSemaphoreProperties* out) {
    forbid_semaphore_type(info->pNext, "vkGetPhysicalDeviceExternalSemaphoreProperties");
    wrapped<external_semaphore>.load()(physical, info, out);
}

VkResult create_device(VkPhysicalDevice physical, const VkDeviceCreateInfo* info,
                       const VkAllocationCallbacks* allocator, VkDevice* out) {
    for (const char* name : std::span(info->ppEnabledExtensionNames, info->enabledExtensionCount)) {
        forbid(name == timeline_extension, name, "vkCreateDevice");
    }
    forbid(find_in(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES) != nullptr,
           "VkPhysicalDeviceTimelineSemaphoreFeatures", "vkCreateDevice");
    const auto* core =
        find_in<VkPhysicalDeviceVulkan12Features>(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
    forbid(core != nullptr && core->timelineSemaphore != VK_FALSE,
           "VkPhysicalDeviceVulkan12Features::timelineSemaphore", "vkCreateDevice");
    return wrapped<create_device>.load()(physical, info, allocator, out);
}

VkResult create_semaphore(VkDevice device, const VkSemaphoreCreateInfo* info, const VkAllocationCallbacks* allocator,
                          VkSemaphore* out) {
    forbid_semaphore_type(info->pNext, "vkCreateSemaphore");
    return wrapped<create_semaphore>.load()(device, info, allocator, out);
}

template <class Batch>
void forbid_values(std::span<const Batch> batches, const char* call) {
    for (const Batch& batch : batches) {
        forbid(find_in(batch.pNext, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO) != nullptr,
               "VkTimelineSemaphoreSubmitInfo", call);
    }
}

VkResult submit(VkQueue queue, uint32_t count, const VkSubmitInfo* batches, VkFence fence) {
    forbid_values(std::span(batches, count), "vkQueueSubmit");
    return wrapped<submit>.load()(queue, count, batches, fence);
}

VkResult bind_sparse(VkQueue queue, uint32_t count, const VkBindSparseInfo* batches, VkFence fence) {
    forbid_values(std::span(batches, count), "vkQueueBindSparse");
    return wrapped<bind_sparse>.load()(queue, count, batches, fence);
}

PFN_vkVoidFunction device_function(VkDevice device, const char* name);

template <auto wrapper>
PFN_vkVoidFunction wrap(PFN_vkVoidFunction function) {
    wrapped<wrapper> = reinterpret_cast<decltype(wrapper)>(function);
    return reinterpret_cast<PFN_vkVoidFunction>(wrapper);
}

PFN_vkVoidFunction hide(PFN_vkVoidFunction /*function*/) {
    return nullptr;
}

// What to give out in place of one of lavapipe's functions.
PFN_vkVoidFunction substitute(std::string_view name, PFN_vkVoidFunction function) {
    static constexpr std::pair<std::string_view, decltype(&hide)> substitutes[] = {
        {"vkEnumerateInstanceVersion", wrap<instance_version>},
        {"vkCreateInstance", wrap<create_instance>},
        {"vkEnumerateDeviceExtensionProperties", wrap<device_extensions>},
        {"vkGetPhysicalDeviceFeatures2", wrap<features2>},
        {"vkGetPhysicalDeviceProperties", wrap<properties>},
        {"vkGetPhysicalDeviceProperties2", wrap<properties2>},
        {"vkGetPhysicalDeviceExternalSemaphoreProperties", wrap<external_semaphore>},
        {"vkCreateDevice", wrap<create_device>},
        {"vkGetDeviceProcAddr", wrap<device_function>},
        {"vkCreateSemaphore", wrap<create_semaphore>},
        {"vkQueueSubmit", wrap<submit>},
        {"vkQueueBindSparse", wrap<bind_sparse>},
        {"vkGetSemaphoreCounterValue", hide},
        {"vkSignalSemaphore", hide},
        {"vkWaitSemaphores", hide},
    };
    if (function == nullptr) return nullptr;
    if (name.ends_with("KHR")) name.remove_suffix(3);
    for (const auto& [known, replace] : substitutes) {
        if (known == name) return replace(function);
    }
    return function;
}

PFN_vkVoidFunction device_function(VkDevice device, const char* name) {
    return substitute(name, wrapped<device_function>.load()(device, name));
}

PFN_vkVoidFunction instance_function(const char* entry_point, VkInstance instance, const char* name) {
    const auto look_up = lavapipe_export<PFN_vkGetInstanceProcAddr>(entry_point);
    return look_up != nullptr ? substitute(name, look_up(instance, name)) : nullptr;
}

}  // namespace

extern "C" {

// From interface 7 on, the loader would get lavapipe's entry points through ours, and pass us by.
[[gnu::visibility("default")]] VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t* interface_version) {
    const auto negotiate = lavapipe_export<VkResult (*)(uint32_t*)>("vk_icdNegotiateLoaderICDInterfaceVersion");
    *interface_version = std::min(*interface_version, 5U);
    return negotiate != nullptr ? negotiate(interface_version) : VK_ERROR_INCOMPATIBLE_DRIVER;
}

[[gnu::visibility("default")]] PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance, const char* name) {
    return instance_function("vk_icdGetInstanceProcAddr", instance, name);
}

[[gnu::visibility("default")]] PFN_vkVoidFunction vk_icdGetPhysicalDeviceProcAddr(VkInstance instance,
                                                                                  const char* name) {
    return instance_function("vk_icdGetPhysicalDeviceProcAddr", instance, name);
}
}
