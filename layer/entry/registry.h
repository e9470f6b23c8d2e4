// Finds the layer's state from a dispatchable handle.
#pragma once

#include <array>

#include "entry/device.h"
#include "os/compiler.h"
#include "support/handle_table.h"

namespace signalbox {

// Devices, queues and command buffers are found by their value, so that a bad handle is never dereferenced.
struct Registry {
    HandleTable<Instance> instances;
    HandleTable<Device> devices;
    HandleTable<DeviceQueue> queues;
    std::array<HandleTable<Device>, shard_count> command_buffer_shards;  // Of tracked devices.

    template <class Handle>
    HandleTable<Device>& command_buffers_like(Handle handle) {
        return command_buffer_shards[shard_of(handle)];
    }
};

// Never destroyed: other threads may still be in the layer while the process exits.
union UndyingRegistry {
    UndyingRegistry() : tables() {}
    ~UndyingRegistry() {}  // NOLINT(modernize-use-equals-default): that would be deleted.
    Registry tables;
};
inline UndyingRegistry undying_registry;

inline Registry& registry() {
    return undying_registry.tables;
}

// An instance and its physical devices start with the same loader pointer.
template <class Handle>
const void* dispatch_key(Handle handle) {
    return *reinterpret_cast<const void* const*>(handle);
}

template <class Handle>
Instance* find_instance(Handle handle) {
    return handle ? registry().instances.find(dispatch_key(handle)) : nullptr;
}

SIGNALBOX_COLD Device* find_device_by_dispatch_key(VkCommandBuffer handle) noexcept;
// Null if the handle is bad.
inline Device* find_device_of(VkCommandBuffer handle) {
    Device* device = registry().command_buffers_like(handle).find(handle);
    return device ? device : find_device_by_dispatch_key(handle);
}

// Keeps the tables usable in a forked child.
void protect_registry_from_fork();

// Tells every instance, since none owns the handle. Returns VK_ERROR_VALIDATION_FAILED_EXT.
SIGNALBOX_COLD VkResult refuse_unknown_handle(const char* call, VkObjectType type, const void* handle) noexcept;

// Runs `body` on the handle's state. No exception leaves the layer: `on_exception` is the answer instead.
template <class Body>
VkResult with_device(const char* call, VkDevice handle, Body body,
                     VkResult on_exception = VK_ERROR_OUT_OF_HOST_MEMORY) {
    Device* device = registry().devices.find(handle);
    if (!device) return refuse_unknown_handle(call, VK_OBJECT_TYPE_DEVICE, handle);
    try {
        return body(*device);
    } catch (const std::exception&) {
        return on_exception;
    }
}

template <class Body>
VkResult with_queue(const char* call, VkQueue handle, Body body) {
    const DeviceQueue* queue = registry().queues.find(handle);
    if (!queue) return refuse_unknown_handle(call, VK_OBJECT_TYPE_QUEUE, handle);
    try {
        return body(*queue->device, queue->index);
    } catch (const std::exception&) {
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
}

template <class Handle, class Body>
VkResult with_instance(Handle handle, Body body) {
    Instance* instance = find_instance(handle);
    if (!instance) return VK_ERROR_INITIALIZATION_FAILED;
    try {
        return body(*instance);
    } catch (const std::exception&) {
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
}

}  // namespace signalbox
