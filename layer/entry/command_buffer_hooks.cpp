// The life of command pools and command buffers. A handle that the model does not have goes down unchecked.
#include <array>

#include "api/chain.h"
#include "entry/hooks.h"
#include "entry/recording.h"
#include "entry/records.h"
#include "markers/markers.h"
#include "markers/split_pass.h"
#include "rules/command_buffer_rules.h"

namespace signalbox {
namespace {

using State = CommandBuffer::State;

std::optional<VkFlags> foreign_semaphore_types(const DeviceTraits& traits, const VkCommandPoolCreateInfo& info) {
    const auto* engines = find_in_chain<EngineCreateInfo>(info.pNext, engine_create_info_type);
    if (!engines || !engines->pProcessingEngines || !traits.foreign_semaphore_types) return std::nullopt;
    std::optional<VkFlags> common;
    for (const ProcessingEngine& engine : std::span(engines->pProcessingEngines, engines->processingEngineCount)) {
        if (engine.isForeign)
            common = common.value_or(~0U) & traits.foreign_semaphore_types(info.queueFamilyIndex, engine.type);
    }
    return common;
}

void remove_buffer(Model& model, CommandBuffer& buffer, const Origin& origin) noexcept {
    registry().command_buffers.erase(buffer.object.handle);
    model.command_buffers.remove(buffer, origin);
}

VKAPI_ATTR VkResult VKAPI_CALL create_pool(VkDevice handle, const VkCommandPoolCreateInfo* info,
                                           const VkAllocationCallbacks* allocator, VkCommandPool* pool) {
    return with_device("vkCreateCommandPool", handle, [&](Device& device) {
        const VkResult result = device.vk.CreateCommandPool(handle, info, allocator, pool);
        if (result != VK_SUCCESS || !device.tracker) return result;
        const std::optional<VkFlags> foreign = foreign_semaphore_types(device.traits, *info);
        remember(
            *device.tracker, &Model::command_pools, *pool, allocator,
            [&](CommandPool& added) { added.foreign_semaphore_types = foreign; },
            [&] { device.vk.DestroyCommandPool(handle, *pool, allocator); });
        if (device.markers) device.markers->writers().add_pool(*pool, *info);
        return result;
    });
}

// Judges a call on all of a pool's buffers, and then has `update` change the pool.
template <class Update>
bool permits_on_pool(Tracker& tracker, const ThreadedCall& call, const char* id, VkCommandPool handle, Update update) {
    Model& model = tracker.model;
    const Origin origin = tracker.origin();
    return tracker.permits(
        call.name,
        [&](Verdict& verdict) {
            if (const CommandPool* pool = model.command_pools.find(handle))
                rules::check_none_pending(verdict, model, id, *pool);
        },
        [&] {
            if (CommandPool* pool = model.command_pools.find(handle)) update(model, *pool, origin);
        });
}

VKAPI_ATTR void VKAPI_CALL destroy_pool(VkDevice handle, VkCommandPool pool, const VkAllocationCallbacks* allocator) {
    static constexpr ThreadedCall call = threaded_call("vkDestroyCommandPool");
    with_device(call.name, handle, [&](Device& device) {
        Claims claims(device.tracker.get(), call);
        claims.add(&Model::command_pools, pool);
        const auto remove = [&](Model& model, CommandPool& record, const Origin& origin) {
            claims.release();
            while (!record.buffers().empty()) remove_buffer(model, *record.buffers().back(), origin);
            model.command_pools.remove(record, origin);
        };
        if (!claims.allowed()) return refused;
        if (device.tracker &&
            !permits_on_pool(*device.tracker, call, "VUID-vkDestroyCommandPool-commandPool-00041", pool, remove))
            return refused;
        if (device.markers) device.markers->writers().remove_pool(pool);
        device.vk.DestroyCommandPool(handle, pool, allocator);
        return VK_SUCCESS;
    });
}

VKAPI_ATTR VkResult VKAPI_CALL reset_pool(VkDevice handle, VkCommandPool pool, VkCommandPoolResetFlags flags) {
    static constexpr ThreadedCall call = threaded_call("vkResetCommandPool");
    return with_device(call.name, handle, [&](Device& device) {
        Claims claims(device.tracker.get(), call);
        claims.add(&Model::command_pools, pool);
        const auto reset = [](Model&, CommandPool& record, const Origin& origin) {
            for (CommandBuffer* buffer : record.buffers()) buffer->reset(origin);
        };
        if (!claims.allowed()) return refused;
        if (device.tracker &&
            !permits_on_pool(*device.tracker, call, "VUID-vkResetCommandPool-commandPool-00040", pool, reset))
            return refused;
        if (device.markers) device.markers->writers().reset_pool(pool);
        return device.vk.ResetCommandPool(handle, pool, flags);
    });
}

VKAPI_ATTR void VKAPI_CALL trim_pool(VkDevice handle, VkCommandPool pool, VkCommandPoolTrimFlags flags) {
    static constexpr ThreadedCall call = threaded_call("vkTrimCommandPool");
    with_device(call.name, handle, [&](Device& device) {
        Claims claims(device.tracker.get(), call);
        claims.add(&Model::command_pools, pool);
        if (claims.allowed()) device.vk.TrimCommandPool(handle, pool, flags);
        return VK_SUCCESS;
    });
}

void remove_buffers(Model& model, std::span<const VkCommandBuffer> handles, const Origin& origin) noexcept {
    for (VkCommandBuffer handle : handles) {
        if (CommandBuffer* buffer = model.command_buffers.find(handle)) remove_buffer(model, *buffer, origin);
    }
}

// Leaves no record if it throws.
void add_buffers(Device& device, VkCommandPool pool_handle, std::span<const VkCommandBuffer> handles) {
    Model& model = device.tracker->model;
    const Creator creator = device.tracker->creator();
    const std::lock_guard lock(model);
    try {
        CommandPool* pool = model.command_pools.find(pool_handle);
        for (VkCommandBuffer handle : handles) {
            CommandBuffer& buffer = model.command_buffers.add(handle, false, creator);
            if (pool) buffer.join(*pool, creator.origin);
            registry().command_buffers.insert(handle, &device);
        }
    } catch (const std::bad_alloc&) {
        remove_buffers(model, handles, creator.origin);
        throw;
    }
}

VKAPI_ATTR VkResult VKAPI_CALL allocate_buffers(VkDevice handle, const VkCommandBufferAllocateInfo* info,
                                                VkCommandBuffer* buffers) {
    static constexpr ThreadedCall call = threaded_call("vkAllocateCommandBuffers");
    return with_device(call.name, handle, [&](Device& device) {
        Claims claims(device.tracker.get(), call);
        if (info) claims.add(&Model::command_pools, info->commandPool);
        if (!claims.allowed()) return refused;
        const VkResult result = device.vk.AllocateCommandBuffers(handle, info, buffers);
        if (result != VK_SUCCESS || !device.tracker) return result;
        try {
            add_buffers(device, info->commandPool, {buffers, info->commandBufferCount});
        } catch (const std::bad_alloc&) {
            device.vk.FreeCommandBuffers(handle, info->commandPool, info->commandBufferCount, buffers);
            std::fill_n(buffers, info->commandBufferCount, nullptr);
            throw;
        }
        if (device.markers) device.markers->writers().add_buffers(*info, buffers);
        return result;
    });
}

VKAPI_ATTR void VKAPI_CALL free_buffers(VkDevice handle, VkCommandPool pool, uint32_t count,
                                        const VkCommandBuffer* buffers) {
    static constexpr ThreadedCall call = threaded_call("vkFreeCommandBuffers");
    with_device(call.name, handle, [&](Device& device) {
        Claims claims(device.tracker.get(), call);
        claims.add(&Model::command_pools, pool);
        if (!claims.allowed()) return refused;
        if (Tracker* tracker = buffers ? device.tracker.get() : nullptr) {
            Model& model = tracker->model;
            const Origin origin = tracker->origin();
            const auto check = [&](Verdict& verdict) {
                for (uint32_t i = 0; i < count; ++i) {
                    if (const CommandBuffer* buffer = model.command_buffers.find(buffers[i])) {
                        rules::check_not_pending(verdict, model, "VUID-vkFreeCommandBuffers-pCommandBuffers-00047",
                                                 {"pCommandBuffers[{}]", i}, *buffer);
                    }
                }
            };
            if (!tracker->permits(call.name, check, [&] { remove_buffers(model, {buffers, count}, origin); }))
                return refused;
        }
        if (device.markers && buffers) device.markers->writers().remove_buffers(pool, {buffers, count});
        device.vk.FreeCommandBuffers(handle, pool, count, buffers);
        return VK_SUCCESS;
    });
}

// Judges a call that throws a buffer's contents away, and then has `update` do so.
template <class Update>
bool permits_on_buffer(Tracker& tracker, const ThreadedCall& call, const char* id, CommandBuffer& buffer,
                       Update update) {
    const Origin origin = tracker.origin();
    return tracker.permits(
        call.name,
        [&](Verdict& verdict) { rules::check_not_pending(verdict, tracker.model, id, "commandBuffer", buffer); },
        [&] { update(origin); });
}

VkResult begin_marked(markers::Markers& markers, VkCommandBuffer handle, const VkCommandBufferBeginInfo* info) {
    const auto writer = markers.writers().find(handle);
    if (!writer || !info) return markers.vk.BeginCommandBuffer(handle, info);
    Arena arena;
    const bool splits = writer->is_secondary() && !markers.abilities.obstacle;
    const VkCommandBufferBeginInfo below = splits ? markers::for_whole_pass(arena, *info) : *info;
    const VkResult result = markers.vk.BeginCommandBuffer(handle, &below);
    result == VK_SUCCESS ? writer->begin(below) : writer->reset();
    return result;
}

VkResult end_marked(markers::Markers& markers, VkCommandBuffer handle) {
    if (const auto writer = markers.writers().find(handle)) writer->end();
    return markers.vk.EndCommandBuffer(handle);
}

VkResult reset_marked(markers::Markers& markers, VkCommandBuffer handle, VkCommandBufferResetFlags flags) {
    if (const auto writer = markers.writers().find(handle)) writer->reset();
    return markers.vk.ResetCommandBuffer(handle, flags);
}

void note_secondaries(markers::Writers& writers, VkCommandBuffer handle, std::span<const VkCommandBuffer> secondaries) {
    const auto writer = writers.find(handle);
    for (size_t i = 0; writer && i < secondaries.size(); ++i) writer->execute(writers.script_of(secondaries[i]));
}

VKAPI_ATTR VkResult VKAPI_CALL begin_buffer(VkCommandBuffer handle, const VkCommandBufferBeginInfo* info) {
    static constexpr ThreadedCall call = threaded_call("vkBeginCommandBuffer");
    return with_command_buffer(call, handle, [&](Device& device, CommandBuffer* buffer) {
        const auto begin = [&](const Origin& origin) {
            buffer->begin(info ? info->flags : 0, device.tracker->model.order.next_moment(), origin);
        };
        if (buffer &&
            !permits_on_buffer(*device.tracker, call, "VUID-vkBeginCommandBuffer-commandBuffer-00049", *buffer, begin))
            return refused;
        const VkResult result =
            device.markers ? begin_marked(*device.markers, handle, info) : device.vk.BeginCommandBuffer(handle, info);
        if (buffer && result != VK_SUCCESS) buffer->set_state(State::failed);
        return result;
    });
}

VKAPI_ATTR VkResult VKAPI_CALL end_buffer(VkCommandBuffer handle) {
    static constexpr ThreadedCall call = threaded_call("vkEndCommandBuffer");
    return with_command_buffer(call, handle, [&](Device& device, CommandBuffer* buffer) {
        const VkResult result =
            device.markers ? end_marked(*device.markers, handle) : device.vk.EndCommandBuffer(handle);
        if (!buffer || buffer->state() != State::recording) return result;
        if (buffer->has_draft()) {
            const std::lock_guard lock(device.tracker->model);
            buffer->keep_draft();
        }
        buffer->set_state(result == VK_SUCCESS ? State::executable : State::failed);
        return result;
    });
}

VKAPI_ATTR VkResult VKAPI_CALL reset_buffer(VkCommandBuffer handle, VkCommandBufferResetFlags flags) {
    static constexpr ThreadedCall call = threaded_call("vkResetCommandBuffer");
    return with_command_buffer(call, handle, [&](Device& device, CommandBuffer* buffer) {
        const auto reset = [&](const Origin& origin) { buffer->reset(origin); };
        if (buffer &&
            !permits_on_buffer(*device.tracker, call, "VUID-vkResetCommandBuffer-commandBuffer-00045", *buffer, reset))
            return refused;
        return device.markers ? reset_marked(*device.markers, handle, flags)
                              : device.vk.ResetCommandBuffer(handle, flags);
    });
}

VKAPI_ATTR void VKAPI_CALL execute_commands(VkCommandBuffer handle, uint32_t count,
                                            const VkCommandBuffer* secondaries) {
    static constexpr ThreadedCall call = threaded_call("vkCmdExecuteCommands");
    with_command_buffer(call, handle, [&](Device& device, CommandBuffer* buffer) {
        if (buffer && secondaries) {
            Model& model = device.tracker->model;
            const auto for_each_secondary = [&](auto visit) {
                for (uint32_t i = 0; i < count; ++i) {
                    if (CommandBuffer* secondary = model.command_buffers.find(secondaries[i])) visit(i, *secondary);
                }
            };
            const auto check = [&](Verdict& verdict) {
                const uint64_t moment = model.order.next_moment();
                for_each_secondary([&](uint32_t i, CommandBuffer& secondary) {
                    rules::check_executed_buffer(verdict, model, *buffer, moment, i, secondary);
                });
            };
            const auto add = [&] {
                for_each_secondary([&](uint32_t, const CommandBuffer& secondary) {
                    if (secondary.state() == State::executable)
                        buffer->add({Command::Kind::execute, secondary.object.handle, secondary.recording()});
                });
            };
            if (!device.tracker->permits(call.name, check, add)) return refused;
            if (device.markers) note_secondaries(device.markers->writers(), handle, {secondaries, count});
        }
        device.vk.CmdExecuteCommands(handle, count, secondaries);
        return VK_SUCCESS;
    });
}

}  // namespace

std::span<const Hook> command_buffer_hooks() {
    constexpr Hook::Need tracking = Hook::Need::tracking;
    static const std::array hooks{
        Hook("vkCreateCommandPool", create_pool, tracking),
        Hook("vkDestroyCommandPool", destroy_pool, tracking),
        Hook("vkResetCommandPool", reset_pool, tracking),
        Hook("vkTrimCommandPool", trim_pool, tracking),
        Hook("vkTrimCommandPoolKHR", trim_pool, tracking),
        Hook("vkAllocateCommandBuffers", allocate_buffers, tracking),
        Hook("vkFreeCommandBuffers", free_buffers, tracking),
        Hook("vkBeginCommandBuffer", begin_buffer, tracking),
        Hook("vkEndCommandBuffer", end_buffer, tracking),
        Hook("vkResetCommandBuffer", reset_buffer, tracking),
        Hook("vkCmdExecuteCommands", execute_commands, tracking),
    };
    return hooks;
}

}  // namespace signalbox
