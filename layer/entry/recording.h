// The steps that calls on a command buffer share.
#pragma once

#include "entry/claims.h"
#include "entry/hooks.h"
#include "entry/registry.h"

namespace signalbox {

// Runs `body` with the buffer's pool claimed. It gets a null buffer if there is no record, and must then pass the call
// on.
template <class Body>
VkResult with_command_buffer(const ThreadedCall& call, VkCommandBuffer handle, Body body) {
    Device* device = find_device_of(handle);
    if (!device) return refused;
    try {
        CommandBuffer* buffer = device->tracker ? device->tracker->model.command_buffers.find(handle) : nullptr;
        Claims claims(device->tracker.get(), call);
        if (CommandPool* pool = buffer ? buffer->command_pool() : nullptr) claims.add(pool->object);
        return claims.deliver() ? body(*device, buffer) : refused;
    } catch (const std::exception&) {
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
}

// Notes a command on some events, or on a range of a pool's queries, and passes it on.
template <class T, class Handle, class Forward>
void record_command(const ThreadedCall& call, VkCommandBuffer handle, ObjectTable<T> Model::*table,
                    std::span<const Handle> objects, Command command, Forward forward) {
    with_command_buffer(call, handle, [&](Device& device, CommandBuffer* buffer) {
        for (size_t i = 0; buffer && i < objects.size(); ++i) {
            const T* record = (device.tracker->model.*table).find(objects[i]);
            if (!record) continue;
            command.handle = handle_bits(objects[i]);
            command.identity = record->object.serial;
            buffer->add(command);
        }
        forward(device.vk);
        return VK_SUCCESS;
    });
}

}  // namespace signalbox
