#include "driver/dispatch.h"

namespace signalbox {
namespace {

template <class Info, class... Out>
VkResult make_transfer(VkResult(VKAPI_PTR* function)(VkDevice, const Info*, Out*...), VkDevice device,
                       const Transfer& transfer) {
    return function(device, static_cast<const Info*>(transfer.info), static_cast<Out*>(transfer.out)...);
}

// Answers the questions of the generated table.
struct NextLayer {
    PFN_vkVoidFunction command(const char* name) const { return get_device_function(device, name); }

    PFN_vkVoidFunction either(const char* preferred, const char* other) const {
        const PFN_vkVoidFunction function = command(preferred);
        return function ? function : command(other);
    }

    PFN_vkVoidFunction promoted(const char* name, const char* alias, uint32_t core_version) const {
        return api_version >= core_version ? either(name, alias) : either(alias, name);
    }

    // Some loaders serve these through the instance alone.
    PFN_vkVoidFunction of_instance_extension(const char* name) const {
        const PFN_vkVoidFunction function = command(name);
        return function ? function : get_instance_function(instance, name);
    }

    uint32_t api_version;
    VkInstance instance;
    PFN_vkGetInstanceProcAddr get_instance_function;
    VkDevice device;
    PFN_vkGetDeviceProcAddr get_device_function;
};

}  // namespace

void DeviceDispatch::load(uint32_t api_version, VkInstance instance, PFN_vkGetInstanceProcAddr get_instance_function) {
    DeviceFunctions::load(NextLayer{api_version, instance, get_instance_function, device, GetDeviceProcAddr});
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
