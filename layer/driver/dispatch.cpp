#include "driver/dispatch.h"

namespace signalbox {
namespace {

template <class Info, class... Out>
VkResult make_transfer(VkResult(VKAPI_PTR* function)(VkDevice, const Info*, Out*...), VkDevice device,
                       const Transfer& transfer) {
    return function(device, static_cast<const Info*>(transfer.info), static_cast<Out*>(transfer.out)...);
}

}  // namespace

void DeviceDispatch::load(uint32_t api_version, VkInstance instance, PFN_vkGetInstanceProcAddr get_instance_function) {
    const auto get = [&](const char* name) { return GetDeviceProcAddr(device, name); };
    const auto get_either = [&](const char* preferred, const char* other) {
        const PFN_vkVoidFunction function = get(preferred);
        return function ? function : get(other);
    };
    const auto get_debug_utils = [&](const char* name) {
        const PFN_vkVoidFunction function = get(name);
        return function ? function : get_instance_function(instance, name);
    };

#define SIGNALBOX_LOAD(name) name = reinterpret_cast<PFN_vk##name>(get("vk" #name));
#define SIGNALBOX_LOAD_DEBUG_UTILS(name) name = reinterpret_cast<PFN_vk##name>(get_debug_utils("vk" #name));
#define SIGNALBOX_LOAD_PROMOTED(name, suffix, version)                                                         \
    name = reinterpret_cast<PFN_vk##name>(api_version >= (version) ? get_either("vk" #name, "vk" #name suffix) \
                                                                   : get_either("vk" #name suffix, "vk" #name));
#define SIGNALBOX_LOAD_NEWER(name, type) name = reinterpret_cast<type>(get("vk" #name));
    SIGNALBOX_DEVICE_FUNCTIONS(SIGNALBOX_LOAD)
    SIGNALBOX_DEBUG_UTILS_FUNCTIONS(SIGNALBOX_LOAD_DEBUG_UTILS)
    SIGNALBOX_PROMOTED_FUNCTIONS(SIGNALBOX_LOAD_PROMOTED)
    SIGNALBOX_NEWER_FUNCTIONS(SIGNALBOX_LOAD_NEWER)
}

VkResult DeviceDispatch::pass_down(const Transfer& transfer) const {
    switch (transfer.call) {
        case TransferCall::get_semaphore_fd:
            return make_transfer(GetSemaphoreFdKHR, device, transfer);
        case TransferCall::get_fence_fd:
            return make_transfer(GetFenceFdKHR, device, transfer);
        case TransferCall::import_semaphore_fd:
            return make_transfer(ImportSemaphoreFdKHR, device, transfer);
        case TransferCall::import_fence_fd:
            return make_transfer(ImportFenceFdKHR, device, transfer);
        case TransferCall::get_semaphore_win32:
            return make_transfer(GetSemaphoreWin32HandleKHR, device, transfer);
        case TransferCall::get_fence_win32:
            return make_transfer(GetFenceWin32HandleKHR, device, transfer);
        case TransferCall::import_semaphore_win32:
            return make_transfer(ImportSemaphoreWin32HandleKHR, device, transfer);
        case TransferCall::import_fence_win32:
            return make_transfer(ImportFenceWin32HandleKHR, device, transfer);
    }
    return VK_ERROR_UNKNOWN;
}

VkResult DeviceDispatch::adopt(void* dispatchable) const {
    if (SetDeviceLoaderData) return SetDeviceLoaderData(device, dispatchable);
    // The loader's documented fallback: the object starts with its device's dispatch pointer.
    *static_cast<void**>(dispatchable) = *reinterpret_cast<void**>(device);
    return VK_SUCCESS;
}

}  // namespace signalbox
