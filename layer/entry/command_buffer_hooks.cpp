// The life of command pools and command buffers. A handle that the model does not have goes down unchecked.
// These calls take the model's lock only if a buffer may be pending, to find out for sure and to write the message.
#include <array>

#include "api/chain.h"
#include "entry/blocking_call.h"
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

void remove_buffer(Model& model, uint64_t handle, const Origin& origin) noexcept {
    CommandBuffer* buffer = model.command_buffers.find(handle);
    if (!buffer) return;
    registry().command_buffers_like(handle).erase(handle);
    model.command_buffers.remove(handle, *buffer, origin);
}

void remove_buffers(Model& model, std::span<const VkCommandBuffer> handles, const Origin& origin) noexcept {
    for (VkCommandBuffer handle : handles) remove_buffer(model, handle_bits(handle), origin);
}

VKAPI_ATTR VkResult VKAPI_CALL create_pool(VkDevice handle, const VkCommandPoolCreateInfo* info,
                                           const VkAllocationCallbacks* allocator, VkCommandPool* pool) {
    return with_device("vkCreateCommandPool", handle, [&](Device& device) {
        const VkResult result = device.vk.CreateCommandPool(handle, info, allocator, pool);
        if (result != VK_SUCCESS || !device.tracker) return result;
        const std::optional<VkFlags> foreign = foreign_semaphore_types(device.traits, *info);
        const auto start = [&](CommandPool& added) {
            added.flags = info->flags;
            added.queue_family = info->queueFamilyIndex;
            added.foreign_semaphore_types = foreign;
        };
        add_record(*device.tracker, &Model::command_pools, *pool, allocator, start,
                   [&] { device.vk.DestroyCommandPool(handle, *pool, allocator); });
        return result;
    });
}

// For a call that throws away the contents of all of a pool's buffers. False if it must not go on.
bool check_pool(Tracker& tracker, const ThreadedCall& call, const char* id, const CommandPool& pool) {
    const Model& model = tracker.model;
    tracker.note_work();
    const bool is_idle = pool.with_buffers([&](std::span<CommandBuffer* const> buffers) {
        return std::ranges::all_of(buffers,
                                   [&](const CommandBuffer* buffer) { return model.is_surely_unused(*buffer); });
    });
    return is_idle || tracker.judge_and_deliver(call.name, [&](Verdict& verdict) SIGNALBOX_MODEL_LOCKED {
        rules::check_none_pending(verdict, model, id, pool);
    });
}

// The same for one buffer.
bool check_buffer(Tracker& tracker, const ThreadedCall& call, const char* id, const CommandBuffer& buffer) {
    tracker.note_work();
    return tracker.model.is_surely_unused(buffer) ||
           tracker.judge_and_deliver(call.name, [&](Verdict& verdict) SIGNALBOX_MODEL_LOCKED {
               rules::check_not_pending(verdict, tracker.model, id, "commandBuffer", buffer);
           });
}

void remove_pool(Model& model, VkCommandPool handle, CommandPool& pool, const Origin& origin) noexcept {
    const auto last_buffer = [](std::span<CommandBuffer* const> buffers) {
        return buffers.empty() ? nullptr : buffers.back();
    };
    while (CommandBuffer* buffer = pool.with_buffers(last_buffer)) {
        const uint64_t buffer_handle = buffer->object.handle;
        registry().command_buffers_like(buffer_handle).erase(buffer_handle);
        model.command_buffers.remove(buffer_handle, *buffer, origin);
    }
    model.command_pools.remove(handle, pool, origin);
}

VKAPI_ATTR void VKAPI_CALL destroy_pool(VkDevice handle, VkCommandPool pool, const VkAllocationCallbacks* allocator) {
    static constexpr ThreadedCall call = threaded_call("vkDestroyCommandPool");
    with_device(call.name, handle, [&](Device& device) {
        Claims claims(device.tracker.get(), call);
        claims.add(&Model::command_pools, pool);
        if (!claims.deliver()) return refused;
        if (CommandPool* record = device.tracker ? device.tracker->model.command_pools.find(pool) : nullptr) {
            if (!check_pool(*device.tracker, call, "VUID-vkDestroyCommandPool-commandPool-00041", *record))
                return refused;
            claims.release();
            remove_pool(device.tracker->model, pool, *record, device.tracker->origin());
        }
        if (device.markers) device.markers->context().storage.free_unused();
        const BlockingCall blocking(device.tracker.get(), call.name);
        device.vk.DestroyCommandPool(handle, pool, allocator);
        return VK_SUCCESS;
    });
}

VKAPI_ATTR VkResult VKAPI_CALL reset_pool(VkDevice handle, VkCommandPool pool, VkCommandPoolResetFlags flags) {
    static constexpr ThreadedCall call = threaded_call("vkResetCommandPool");
    return with_device(call.name, handle, [&](Device& device) {
        Claims claims(device.tracker.get(), call);
        claims.add(&Model::command_pools, pool);
        if (!claims.deliver()) return refused;
        if (const CommandPool* record = device.tracker ? device.tracker->model.command_pools.find(pool) : nullptr) {
            if (!check_pool(*device.tracker, call, "VUID-vkResetCommandPool-commandPool-00040", *record))
                return refused;
            const Origin origin = device.tracker->origin();
            record->with_buffers([&](std::span<CommandBuffer* const> buffers) {
                for (CommandBuffer* buffer : buffers) buffer->reset(origin);
            });
        }
        const BlockingCall blocking(device.tracker.get(), call.name);
        return device.vk.ResetCommandPool(handle, pool, flags);
    });
}

VKAPI_ATTR void VKAPI_CALL trim_pool(VkDevice handle, VkCommandPool pool, VkCommandPoolTrimFlags flags) {
    static constexpr ThreadedCall call = threaded_call("vkTrimCommandPool");
    with_device(call.name, handle, [&](Device& device) {
        Claims claims(device.tracker.get(), call);
        claims.add(&Model::command_pools, pool);
        if (claims.deliver()) device.vk.TrimCommandPool(handle, pool, flags);
        return VK_SUCCESS;
    });
}

// Leaves no record if it throws.
void add_buffers(Device& device, const VkCommandBufferAllocateInfo& info, std::span<const VkCommandBuffer> handles) {
    Model& model = device.tracker->model;
    const Creator creator = device.tracker->creator();
    try {
        CommandPool* pool = model.command_pools.find(info.commandPool);
        for (VkCommandBuffer handle : handles) {
            CommandBuffer& buffer = model.command_buffers.add(handle, false, creator, [](CommandBuffer&) {});
            buffer.join(pool, creator.origin);
            registry().command_buffers_like(handle).insert(handle, &device);
            if (device.markers) device.markers->add_writer(buffer, info.level);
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
        if (!claims.deliver()) return refused;
        const VkResult result = device.vk.AllocateCommandBuffers(handle, info, buffers);
        if (result != VK_SUCCESS || !device.tracker) return result;
        try {
            add_buffers(device, *info, {buffers, info->commandBufferCount});
        } catch (const std::bad_alloc&) {
            device.vk.FreeCommandBuffers(handle, info->commandPool, info->commandBufferCount, buffers);
            std::fill_n(buffers, info->commandBufferCount, nullptr);
            throw;
        }
        return result;
    });
}

VKAPI_ATTR void VKAPI_CALL free_buffers(VkDevice handle, VkCommandPool pool, uint32_t count,
                                        const VkCommandBuffer* buffers) {
    static constexpr ThreadedCall call = threaded_call("vkFreeCommandBuffers");
    with_device(call.name, handle, [&](Device& device) {
        Claims claims(device.tracker.get(), call);
        claims.add(&Model::command_pools, pool);
        if (!claims.deliver()) return refused;
        if (Tracker* tracker = buffers ? device.tracker.get() : nullptr) {
            Model& model = tracker->model;
            const auto is_idle = [&](VkCommandBuffer freed) {
                const CommandBuffer* buffer = model.command_buffers.find(freed);
                return !buffer || model.is_surely_unused(*buffer);
            };
            const auto check = [&](Verdict& verdict) SIGNALBOX_MODEL_LOCKED {
                for (uint32_t i = 0; i < count; ++i) {
                    if (const CommandBuffer* buffer = model.command_buffers.find(buffers[i])) {
                        rules::check_not_pending(verdict, model, "VUID-vkFreeCommandBuffers-pCommandBuffers-00047",
                                                 {"pCommandBuffers[{}]", i}, *buffer);
                    }
                }
            };
            tracker->note_work();
            if (!std::all_of(buffers, buffers + count, is_idle) && !tracker->judge_and_deliver(call.name, check))
                return refused;
            remove_buffers(model, {buffers, count}, tracker->origin());
        }
        if (device.markers) device.markers->context().storage.free_unused();
        const BlockingCall blocking(device.tracker.get(), call.name);
        device.vk.FreeCommandBuffers(handle, pool, count, buffers);
        return VK_SUCCESS;
    });
}

VkResult begin_marked(markers::Markers& markers, VkCommandBuffer handle, const VkCommandBufferBeginInfo* info) {
    markers::Writer* writer = markers.writer_of(handle);
    if (!writer || !info) return markers.vk.BeginCommandBuffer(handle, info);
    Arena arena;
    const bool splits = writer->is_secondary() && !markers.abilities.obstacle;
    const VkCommandBufferBeginInfo below = splits ? markers::for_whole_pass(arena, *info) : *info;
    const VkResult result = markers.vk.BeginCommandBuffer(handle, &below);
    if (result == VK_SUCCESS) writer->begin(below);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL begin_buffer(VkCommandBuffer handle, const VkCommandBufferBeginInfo* info) {
    static constexpr ThreadedCall call = threaded_call("vkBeginCommandBuffer");
    return with_command_buffer(call, handle, [&](Device& device, CommandBuffer* buffer) {
        if (buffer) {
            if (!check_buffer(*device.tracker, call, "VUID-vkBeginCommandBuffer-commandBuffer-00049", *buffer))
                return refused;
            buffer->begin(info ? info->flags : 0, device.tracker->origin());
        }
        const VkResult result =
            device.markers ? begin_marked(*device.markers, handle, info) : device.vk.BeginCommandBuffer(handle, info);
        if (buffer && result != VK_SUCCESS) buffer->set_state(State::failed);
        return result;
    });
}

VKAPI_ATTR VkResult VKAPI_CALL end_buffer(VkCommandBuffer handle) {
    static constexpr ThreadedCall call = threaded_call("vkEndCommandBuffer");
    return with_command_buffer(call, handle, [&](Device& device, CommandBuffer* buffer) {
        if (markers::Writer* writer = device.markers ? device.markers->writer_of(handle) : nullptr) writer->end();
        const VkResult result = device.vk.EndCommandBuffer(handle);
        if (buffer && buffer->state() == State::recording)
            buffer->set_state(result == VK_SUCCESS ? State::executable : State::failed);
        return result;
    });
}

VKAPI_ATTR VkResult VKAPI_CALL reset_buffer(VkCommandBuffer handle, VkCommandBufferResetFlags flags) {
    static constexpr ThreadedCall call = threaded_call("vkResetCommandBuffer");
    return with_command_buffer(call, handle, [&](Device& device, CommandBuffer* buffer) {
        if (buffer) {
            if (!check_buffer(*device.tracker, call, "VUID-vkResetCommandBuffer-commandBuffer-00045", *buffer))
                return refused;
            buffer->reset(device.tracker->origin());
        }
        return device.vk.ResetCommandBuffer(handle, flags);
    });
}

// False if the call must not go on.
bool check_secondaries(Tracker& tracker, const ThreadedCall& call, CommandBuffer& primary,
                       std::span<const VkCommandBuffer> handles) {
    const Model& model = tracker.model;
    const uint64_t this_call = primary.number_call();
    const auto is_plain = [&](VkCommandBuffer handle) {
        CommandBuffer* secondary = model.command_buffers.find(handle);
        return !secondary || (rules::is_plainly_executable(model, primary, *secondary) &&
                              (secondary->is_simultaneous() || secondary->list_in(this_call)));
    };
    tracker.note_work();
    return std::ranges::all_of(handles, is_plain) ||
           tracker.judge_and_deliver(call.name, [&](Verdict& verdict) SIGNALBOX_MODEL_LOCKED {
               rules::check_executed_buffers(verdict, model, primary, handles);
           });
}

VKAPI_ATTR void VKAPI_CALL execute_commands(VkCommandBuffer handle, uint32_t count,
                                            const VkCommandBuffer* secondaries) {
    static constexpr ThreadedCall call = threaded_call("vkCmdExecuteCommands");
    with_command_buffer(call, handle, [&](Device& device, CommandBuffer* buffer) {
        if (buffer && secondaries) {
            if (!check_secondaries(*device.tracker, call, *buffer, {secondaries, count})) return refused;
            markers::Writer* writer = device.markers ? device.markers->writer_of(handle) : nullptr;
            for (VkCommandBuffer executed : std::span(secondaries, count)) {
                if (CommandBuffer* secondary = device.tracker->model.command_buffers.find(executed))
                    buffer->execute(*secondary);
                if (writer) writer->execute(device.markers->script_of(executed));
            }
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
