// A driver that does no work, so that a benchmark on it times the layers alone. A batch is finished as soon as it is
// submitted, so it serves only programs that submit each signal before its wait.
#pragma once

#include <vulkan/vk_icd.h>

#include <algorithm>
#include <span>
#include <string_view>

namespace signalbox::null_driver {

constexpr uint32_t queue_count = 4;

// Objects have cache lines of their own, so that threads share nothing here.
constexpr size_t cache_line = 64;

struct alignas(cache_line) Dispatchable {
    VK_LOADER_DATA loader_data{ICD_LOADER_MAGIC};
};

template <class Object, class Handle>
Object& object_of(Handle handle) {
    return *reinterpret_cast<Object*>(handle);
}

template <class Object, class Parent, class Info, class Handle>
VkResult create(Parent /*parent*/, const Info* /*info*/, const VkAllocationCallbacks* /*allocator*/, Handle* handle) {
    *handle = reinterpret_cast<Handle>(new Object);
    return VK_SUCCESS;
}

template <class Structure>
Structure* find_in(const void* chain, VkStructureType type) {
    auto* link = static_cast<VkBaseOutStructure*>(const_cast<void*>(chain));
    while (link != nullptr && link->sType != type) link = link->pNext;
    return reinterpret_cast<Structure*>(link);
}

// A function of any Vulkan signature that does nothing, and succeeds.
template <class Pointer>
struct Nothing;

template <class Result, class... Arguments>
struct Nothing<Result (*)(Arguments...)> {
    static Result call(Arguments... /*unused*/) { return Result(); }
};

struct Function {
    std::string_view name;
    PFN_vkVoidFunction pointer;
};

#define NULL_DRIVER_FUNCTION(name, ...)                                                      \
    Function {                                                                               \
#name, reinterpret_cast < PFN_vkVoidFunction>(static_cast <PFN_##name>(__VA_ARGS__)) \
    }
#define NULL_DRIVER_NOTHING(name) NULL_DRIVER_FUNCTION(name, Nothing<PFN_##name>::call)

inline PFN_vkVoidFunction find(std::span<const Function> functions, std::string_view name) {
    const auto found = std::ranges::find(functions, name, &Function::name);
    return found != functions.end() ? found->pointer : nullptr;
}

PFN_vkVoidFunction device_function(VkDevice device, const char* name);
VkResult create_device(VkPhysicalDevice physical, const VkDeviceCreateInfo* info,
                       const VkAllocationCallbacks* allocator, VkDevice* device);

}  // namespace signalbox::null_driver
