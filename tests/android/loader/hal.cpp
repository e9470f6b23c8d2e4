// Each instance gets the driver whose manifest VK_ICD_FILENAMES names when it is created.
#include "hal.h"

#include <hardware/hwvulkan.h>
#include <swapchain.h>

#include <algorithm>
#include <fstream>
#include <list>
#include <span>

namespace signalbox::hal {
namespace {

struct Instance {
    VkInstance handle;
    PFN_vkGetInstanceProcAddr look_up;
};

// Never destroyed: exit handlers use their devices.
struct Objects {
    std::mutex mutex;
    std::list<Instance> instances;
    std::list<Device> devices;
};
Objects& objects = *new Objects;

// The loader starts an object with its parent's pointer.
template <class Object>
Object& parent_of(std::list<Object>& parents, const void* child) {
    const auto key = [](const void* handle) { return *static_cast<const void* const*>(handle); };
    const std::lock_guard lock(objects.mutex);
    return *std::ranges::find_if(parents, [&](const Object& parent) { return key(parent.handle) == key(child); });
}

template <class Function>
Function instance_function(const void* handle, const char* name) {
    const Instance& instance = parent_of(objects.instances, handle);
    return reinterpret_cast<Function>(instance.look_up(instance.handle, name));
}

PFN_vkGetInstanceProcAddr open_driver() {
    const char* manifest = std::getenv("VK_ICD_FILENAMES");
    if (manifest == nullptr) return nullptr;
    std::ifstream json(manifest);
    std::string path;
    while (std::getline(json, path, '"') && path != "library_path") {
    }
    std::getline(std::getline(json, path, '"'), path, '"');
    if (path.starts_with("./")) path.insert(0, manifest, std::string_view(manifest).rfind('/') + 1);
    void* library = dlopen(path.c_str(), RTLD_LAZY | RTLD_NODELETE);
    if (library == nullptr) return nullptr;
    uint32_t version = 5;
    if (void* negotiate = dlsym(library, "vk_icdNegotiateLoaderICDInterfaceVersion"))
        reinterpret_cast<VkResult (*)(uint32_t*)>(negotiate)(&version);
    return reinterpret_cast<PFN_vkGetInstanceProcAddr>(dlsym(library, "vk_icdGetInstanceProcAddr"));
}

bool mentions(std::string_view name, std::initializer_list<std::string_view> words) {
    return std::ranges::any_of(words, [&](std::string_view word) { return name.find(word) != std::string_view::npos; });
}

bool is_hidden(std::string_view name) {
    return mentions(name, {"debug_utils", "debug_report", "tooling_info", "surface", "swapchain", "present",
                           "DebugUtils", "DebugReport", "ToolProperties"});
}

template <class List>
std::vector<VkExtensionProperties> extensions_of(List list) {
    uint32_t count = 0;
    list(&count, nullptr);
    std::vector<VkExtensionProperties> extensions(count);
    list(&count, extensions.data());
    std::erase_if(extensions, [](const VkExtensionProperties& found) { return is_hidden(found.extensionName); });
    return extensions;
}

VkResult answer(const std::vector<VkExtensionProperties>& extensions, uint32_t* count, VkExtensionProperties* out) {
    *count = std::min<size_t>(out != nullptr ? *count : UINT32_MAX, extensions.size());
    if (out != nullptr) std::copy_n(extensions.begin(), *count, out);
    return *count < extensions.size() ? VK_INCOMPLETE : VK_SUCCESS;
}

template <class Info>
std::vector<const char*> extensions_without(const Info& info, std::string_view ours) {
    std::vector<const char*> names(info.ppEnabledExtensionNames,
                                   info.ppEnabledExtensionNames + info.enabledExtensionCount);
    std::erase(names, ours);
    return names;
}

VkResult list_instance_extensions(const char* /*layer*/, uint32_t* count, VkExtensionProperties* out) {
    std::vector<VkExtensionProperties> extensions;
    if (const PFN_vkGetInstanceProcAddr driver = open_driver()) {
        const auto list = reinterpret_cast<PFN_vkEnumerateInstanceExtensionProperties>(
            driver(nullptr, "vkEnumerateInstanceExtensionProperties"));
        extensions = extensions_of([&](auto... arguments) { return list(nullptr, arguments...); });
    }
    extensions.push_back({VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME, 1});
    return answer(extensions, count, out);
}

VkResult create_instance(const VkInstanceCreateInfo* given, const VkAllocationCallbacks* allocator,
                         VkInstance* handle) {
    const PFN_vkGetInstanceProcAddr driver = open_driver();
    if (driver == nullptr) return VK_ERROR_INCOMPATIBLE_DRIVER;
    const std::vector<const char*> names = extensions_without(*given, VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME);
    VkInstanceCreateInfo info = *given;
    info.pNext = nullptr;  // Mesa would take up a messenger there.
    info.enabledExtensionCount = names.size();
    info.ppEnabledExtensionNames = names.data();
    const auto create = reinterpret_cast<PFN_vkCreateInstance>(driver(nullptr, "vkCreateInstance"));
    if (const VkResult result = create(&info, allocator, handle)) return result;
    const std::lock_guard lock(objects.mutex);
    objects.instances.push_back({*handle, driver});
    return VK_SUCCESS;
}

void destroy_instance(VkInstance handle, const VkAllocationCallbacks* allocator) {
    const auto destroy = instance_function<PFN_vkDestroyInstance>(handle, "vkDestroyInstance");
    std::unique_lock lock(objects.mutex);
    objects.instances.remove_if([&](const Instance& instance) { return instance.handle == handle; });
    lock.unlock();
    destroy(handle, allocator);
}

// So the tests that ask for a headless surface get Android's own, on a window.
VkResult create_surface(VkInstance instance, const VkHeadlessSurfaceCreateInfoEXT* /*info*/,
                        const VkAllocationCallbacks* allocator, VkSurfaceKHR* surface) {
    const VkAndroidSurfaceCreateInfoKHR info{VK_STRUCTURE_TYPE_ANDROID_SURFACE_CREATE_INFO_KHR, nullptr, 0,
                                             new_window()};
    return vulkan::driver::CreateAndroidSurfaceKHR(instance, &info, allocator, surface);
}

std::vector<VkExtensionProperties> device_extensions(VkPhysicalDevice physical) {
    const auto list =
        instance_function<PFN_vkEnumerateDeviceExtensionProperties>(physical, "vkEnumerateDeviceExtensionProperties");
    auto extensions = extensions_of([&](auto... arguments) { return list(physical, nullptr, arguments...); });
    extensions.push_back({"VK_ANDROID_native_buffer", 8});
    return extensions;
}

VkResult list_device_extensions(VkPhysicalDevice physical, const char* /*layer*/, uint32_t* count,
                                VkExtensionProperties* out) {
    return answer(device_extensions(physical), count, out);
}

VkResult create_device(VkPhysicalDevice physical, const VkDeviceCreateInfo* given,
                       const VkAllocationCallbacks* allocator, VkDevice* handle) {
    std::vector<const char*> names = extensions_without(*given, "VK_ANDROID_native_buffer");
    // Of the tests' drivers, the one that shares fences has sync files.
    const bool has_sync_files =
        names.size() < given->enabledExtensionCount &&
        std::ranges::any_of(device_extensions(physical), [](const auto& found) {
            return std::string_view(found.extensionName) == VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME;
        });
    if (has_sync_files)
        names.insert(names.end(),
                     {VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME, VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME});
    VkDeviceCreateInfo info = *given;
    info.enabledExtensionCount = names.size();
    info.ppEnabledExtensionNames = names.data();
    const auto create = instance_function<PFN_vkCreateDevice>(physical, "vkCreateDevice");
    const auto look_up = instance_function<PFN_vkGetDeviceProcAddr>(physical, "vkGetDeviceProcAddr");
    if (const VkResult result = create(physical, &info, allocator, handle)) return result;

    const std::lock_guard lock(objects.mutex);
    Device& device = objects.devices.emplace_back();
    device.handle = *handle;
    device.look_up = look_up;
    device.has_sync_files = has_sync_files;
    device.presents = has_sync_files || names.size() < given->enabledExtensionCount;
    device.first_family = info.pQueueCreateInfos[0].queueFamilyIndex;
    return VK_SUCCESS;
}

void destroy_device(VkDevice handle, const VkAllocationCallbacks* allocator) {
    Device& device = device_of(handle);
    destroy_native_buffer_objects(device);
    const auto destroy = DRIVER_FUNCTION(device, vkDestroyDevice);
    std::unique_lock lock(objects.mutex);
    objects.devices.remove_if([&](const Device& other) { return other.handle == handle; });
    lock.unlock();
    destroy(handle, allocator);
}

PFN_vkVoidFunction get_device_function(VkDevice handle, const char* name) {
    const std::string wanted = name;
    if (is_hidden(wanted)) return nullptr;
    if (wanted == "vkGetDeviceProcAddr") return erased(get_device_function);
    if (wanted == "vkDestroyDevice") return erased(destroy_device);
    const Device& device = device_of(handle);
    if (const PFN_vkVoidFunction ours = device.presents ? native_buffer_function(device, wanted) : nullptr) return ours;
    const PFN_vkVoidFunction found = device.look_up(handle, name);
    // The loader insists on all of Vulkan 1.0, and the simulated driver cannot draw.
    return found == nullptr && mentions(REQUIRED_FUNCTIONS, {" " + wanted + " "}) ? erased(std::abort) : found;
}

PFN_vkVoidFunction get_instance_function(VkInstance handle, const char* name) {
    static const auto& ours = *new std::map<std::string_view, PFN_vkVoidFunction>{
        {"vkCreateDevice", erased(create_device)},
        {"vkCreateHeadlessSurfaceEXT", erased(create_surface)},
        {"vkDestroyInstance", erased(destroy_instance)},
        {"vkEnumerateDeviceExtensionProperties", erased(list_device_extensions)},
        {"vkGetDeviceProcAddr", erased(get_device_function)},
        {"vkGetInstanceProcAddr", erased(get_instance_function)}};
    if (const auto found = ours.find(name); found != ours.end()) return found->second;
    if (is_hidden(name)) return nullptr;
    if (handle != VK_NULL_HANDLE) return instance_function<PFN_vkVoidFunction>(handle, name);
    const PFN_vkGetInstanceProcAddr driver = open_driver();
    return driver != nullptr ? driver(nullptr, name) : nullptr;
}

int open_module(const hw_module_t* /*module*/, const char* /*id*/, hw_device_t** device) {
    static hwvulkan_device_t driver{{}, list_instance_extensions, create_instance, get_instance_function};
    *device = &driver.common;
    return 0;
}

}  // namespace

Device& device_of(const void* handle) {
    return parent_of(objects.devices, handle);
}

}  // namespace signalbox::hal

int hw_get_module(const char* id, const hw_module_t** module) {
    static hw_module_methods_t methods{signalbox::hal::open_module};
    static const hwvulkan_module_t vulkan{{id, &methods, nullptr}};
    *module = &vulkan.common;
    return 0;
}
