// Command pools, command buffers, barriers and the event commands.
#include "commands.h"

#include "functions.h"

namespace signalbox::sim {

Recording::Recording(VkCommandBuffer handle, std::string_view name)
    : Call(*Dispatchable<CommandBuffer>::of(handle).device, name,
           {from_bits<VkCommandPool>(Dispatchable<CommandBuffer>::of(handle).pool->handle)}),
      buffer(Dispatchable<CommandBuffer>::of(handle)) {}

void Recording::add(Command command) const {
    if (buffer.state != CommandBuffer::State::recording) {
        return violation("command-buffer-state", buffer, "is not recording");
    }
    constexpr VkQueueFlags takes_commands = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT;
    if ((world.options.families[buffer.pool->family].flags & takes_commands) == 0) {
        violation("unsupported", buffer, "belongs to a family that runs no commands");
    }
    buffer.commands->push_back(std::move(command));
}

void Recording::add_write(VkBuffer target, std::function<void()> write) const {
    const bool cached = world.options.habits.writes_stay_in_cache && !find<Buffer>(target)->memory->device_coherent;
    add({.action = std::move(write), .cached = cached});
}

void Recording::depend_on(const std::shared_ptr<Object>& object) const {
    if (object) buffer.dependencies.push_back({object, object->version});
}

void Recording::require_no_render_pass() const {
    if (buffer.in_render_pass) violation("command-buffer-state", buffer, "is inside a render pass");
}

namespace {

VkResult VKAPI_CALL create_pool(VkDevice device, const VkCommandPoolCreateInfo* info,
                                const VkAllocationCallbacks* allocator, VkCommandPool* handle) {
    Call call(device, "vkCreateCommandPool");
    const auto& queues = call.device.queues;
    if (std::none_of(queues.begin(), queues.end(),
                     [&](auto& queue) { return queue->family == info->queueFamilyIndex; })) {
        call.violation("bad-value", "the device has no queue of this family");
        return refused;
    }
    const auto pool = std::make_shared<CommandPool>();
    pool->family = info->queueFamilyIndex;
    pool->flags = info->flags;
    return call.create(pool, allocator, handle);
}

void free_buffer(const Call& call, VkCommandBuffer handle) {
    if (const auto buffer = call.find<CommandBuffer>(handle)) {
        call.check_unused(*buffer);
        ++buffer->version;
    }
    call.device.objects.erase(bits(handle));
}

void VKAPI_CALL destroy_pool(VkDevice device, VkCommandPool handle, const VkAllocationCallbacks* allocator) {
    Call call(device, "vkDestroyCommandPool", {handle});
    if (const auto pool = call.destroy<CommandPool>(handle, allocator)) {
        for (VkCommandBuffer buffer : pool->buffers) free_buffer(call, buffer);
    }
}

void reset_commands(const Call& call, CommandBuffer& buffer) {
    call.check_unused(buffer);
    buffer.state = CommandBuffer::State::initial;
    buffer.commands = std::make_shared<Commands>();
    buffer.dependencies.clear();
    ++buffer.version;
}

VkResult VKAPI_CALL reset_pool(VkDevice device, VkCommandPool handle, VkCommandPoolResetFlags /*flags*/) {
    Call call(device, "vkResetCommandPool", {handle});
    if (const VkResult result = call.fault()) return result;
    const auto pool = call.find<CommandPool>(handle);
    if (!pool) return refused;
    for (VkCommandBuffer buffer : pool->buffers) reset_commands(call, Dispatchable<CommandBuffer>::of(buffer));
    return VK_SUCCESS;
}

void VKAPI_CALL trim_pool(VkDevice device, VkCommandPool handle, VkCommandPoolTrimFlags /*flags*/) {
    Call(device, "vkTrimCommandPool", {handle}).find<CommandPool>(handle);
}

VkResult VKAPI_CALL allocate_buffers(VkDevice device, const VkCommandBufferAllocateInfo* info,
                                     VkCommandBuffer* handles) {
    Call call(device, "vkAllocateCommandBuffers", {info->commandPool});
    std::fill_n(handles, info->commandBufferCount, nullptr);
    if (const VkResult result = call.fault()) return result;
    const auto pool = call.find<CommandPool>(info->commandPool);
    if (!pool) return refused;
    for (VkCommandBuffer& handle : std::span(handles, info->commandBufferCount)) {
        const auto buffer = std::make_shared<CommandBuffer>();
        buffer->handle = bits(&buffer->dispatch);
        buffer->implicit = true;
        buffer->device = &call.device;
        buffer->pool = pool;
        buffer->secondary = info->level == VK_COMMAND_BUFFER_LEVEL_SECONDARY;
        handle = from_bits<VkCommandBuffer>(call.adopt(buffer, CommandBuffer::object_type));
        pool->buffers.push_back(handle);
    }
    return VK_SUCCESS;
}

void VKAPI_CALL free_buffers(VkDevice device, VkCommandPool pool_handle, uint32_t count,
                             const VkCommandBuffer* handles) {
    const Call call(device, "vkFreeCommandBuffers", {pool_handle});
    const auto pool = call.find<CommandPool>(pool_handle);
    for (VkCommandBuffer handle : std::span(handles, count)) {
        if (!pool || handle == VK_NULL_HANDLE) continue;
        if (std::erase(pool->buffers, handle) == 0) return call.violation("bad-handle", *pool, "has no such buffer");
        free_buffer(call, handle);
    }
}

void check_resettable(const Recording& call) {
    if ((call.buffer.pool->flags & VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT) == 0) {
        call.violation("command-buffer-state", call.buffer, "cannot be reset alone");
    }
}

VkResult VKAPI_CALL begin_buffer(VkCommandBuffer handle, const VkCommandBufferBeginInfo* info) {
    Recording call(handle, "vkBeginCommandBuffer");
    if (const VkResult result = call.fault()) return result;
    if (call.buffer.state == CommandBuffer::State::recording) {
        call.violation("command-buffer-state", call.buffer, "is recording already");
    } else if (call.buffer.state != CommandBuffer::State::initial) {
        check_resettable(call);
    }
    reset_commands(call, call.buffer);
    call.buffer.state = CommandBuffer::State::recording;
    call.buffer.usage = info->flags;
    call.buffer.in_render_pass =
        call.buffer.secondary && (info->flags & VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT) != 0;
    return VK_SUCCESS;
}

VkResult VKAPI_CALL end_buffer(VkCommandBuffer handle) {
    Recording call(handle, "vkEndCommandBuffer");
    if (call.buffer.state != CommandBuffer::State::recording) {
        call.violation("command-buffer-state", call.buffer, "is not recording");
        return refused;
    }
    const VkResult result = call.fault();
    call.buffer.state = result == VK_SUCCESS ? CommandBuffer::State::executable : CommandBuffer::State::spent;
    return result;
}

VkResult VKAPI_CALL reset_buffer(VkCommandBuffer handle, VkCommandBufferResetFlags /*flags*/) {
    Recording call(handle, "vkResetCommandBuffer");
    if (const VkResult result = call.fault()) return result;
    check_resettable(call);
    reset_commands(call, call.buffer);
    return VK_SUCCESS;
}

void VKAPI_CALL execute_commands(VkCommandBuffer handle, uint32_t count, const VkCommandBuffer* secondaries) {
    const Recording call(handle, "vkCmdExecuteCommands");
    for (VkCommandBuffer each : std::span(secondaries, count)) {
        const auto secondary = call.find<CommandBuffer>(each);
        if (!secondary) continue;
        if (!secondary->secondary || secondary->state != CommandBuffer::State::executable || each == handle) {
            call.violation("command-buffer-state", *secondary, "is not an executable secondary");
            continue;
        }
        if ((secondary->usage & VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT) == 0) {
            if (secondary->uses > 0) call.violation("command-buffer-state", *secondary, "is pending");
            ++secondary->version;  // It leaves the primary that it was in.
        }
        call.depend_on(secondary);
        auto& dependencies = call.buffer.dependencies;
        dependencies.insert(dependencies.end(), secondary->dependencies.begin(), secondary->dependencies.end());
        for (const Command& command : *secondary->commands) call.add(command);
    }
}

// A render pass draws nothing, and its handles are not looked at.
void VKAPI_CALL begin_render_pass(VkCommandBuffer handle, const VkRenderPassBeginInfo* /*info*/,
                                  VkSubpassContents /*contents*/) {
    const Recording call(handle, "vkCmdBeginRenderPass");
    call.require_no_render_pass();
    call.buffer.in_render_pass = true;
    call.buffer.render_pass_start = call.buffer.commands ? call.buffer.commands->size() : 0;
}

void VKAPI_CALL end_render_pass(VkCommandBuffer handle) {
    const Recording call(handle, "vkCmdEndRenderPass");
    CommandBuffer& buffer = call.buffer;
    buffer.in_render_pass = false;
    const size_t end = buffer.commands ? buffer.commands->size() : 0;
    for (uint32_t tile = 0; tile < call.world.options.habits.tiles; ++tile) {
        for (size_t i = buffer.render_pass_start; i < end; ++i) {
            if ((*buffer.commands)[i].queries.empty()) call.add((*buffer.commands)[i]);
        }
    }
}

Barrier barrier_of(VkPipelineStageFlags source, VkPipelineStageFlags destination,
                   std::span<const VkMemoryBarrier> memory) {
    Barrier barrier{source, destination};
    for (const VkMemoryBarrier& access : memory) {
        barrier.source_access |= access.srcAccessMask;
        barrier.destination_access |= access.dstAccessMask;
    }
    return barrier;
}

void VKAPI_CALL pipeline_barrier(VkCommandBuffer handle, VkPipelineStageFlags source, VkPipelineStageFlags destination,
                                 VkDependencyFlags /*flags*/, uint32_t count, const VkMemoryBarrier* memory,
                                 uint32_t /*buffer_count*/, const VkBufferMemoryBarrier* /*buffers*/,
                                 uint32_t /*image_count*/, const VkImageMemoryBarrier* /*images*/) {
    Recording(handle, "vkCmdPipelineBarrier").add({.barrier = barrier_of(source, destination, {memory, count})});
}

void VKAPI_CALL pipeline_barrier2(VkCommandBuffer handle, const VkDependencyInfo* info) {
    const Recording call(handle, "vkCmdPipelineBarrier2");
    for (const auto& memory : std::span(info->pMemoryBarriers, info->memoryBarrierCount)) {
        call.add(
            {.barrier = Barrier{memory.srcStageMask, memory.dstStageMask, memory.srcAccessMask, memory.dstAccessMask}});
    }
}

void add_event_command(const Recording& call, VkEvent handle, std::optional<bool> state = {}) {
    const auto event = call.find<Event>(handle);
    call.depend_on(event);
    call.add({.event = event, .event_state = state});
}

void VKAPI_CALL record_set_event(VkCommandBuffer handle, VkEvent event, VkPipelineStageFlags /*stages*/) {
    add_event_command(Recording(handle, "vkCmdSetEvent"), event, true);
}

void VKAPI_CALL record_set_event2(VkCommandBuffer handle, VkEvent event, const VkDependencyInfo* /*info*/) {
    add_event_command(Recording(handle, "vkCmdSetEvent2"), event, true);
}

void VKAPI_CALL record_reset_event(VkCommandBuffer handle, VkEvent event, VkPipelineStageFlags /*stages*/) {
    add_event_command(Recording(handle, "vkCmdResetEvent"), event, false);
}

void VKAPI_CALL record_reset_event2(VkCommandBuffer handle, VkEvent event, VkPipelineStageFlags2 /*stages*/) {
    add_event_command(Recording(handle, "vkCmdResetEvent2"), event, false);
}

void VKAPI_CALL record_wait_events(VkCommandBuffer handle, uint32_t count, const VkEvent* events,
                                   VkPipelineStageFlags /*source*/, VkPipelineStageFlags /*destination*/,
                                   uint32_t /*memory_count*/, const VkMemoryBarrier* /*memory*/,
                                   uint32_t /*buffer_count*/, const VkBufferMemoryBarrier* /*buffers*/,
                                   uint32_t /*image_count*/, const VkImageMemoryBarrier* /*images*/) {
    const Recording call(handle, "vkCmdWaitEvents");
    for (VkEvent event : std::span(events, count)) add_event_command(call, event);
}

void VKAPI_CALL record_wait_events2(VkCommandBuffer handle, uint32_t count, const VkEvent* events,
                                    const VkDependencyInfo* /*infos*/) {
    const Recording call(handle, "vkCmdWaitEvents2");
    for (VkEvent event : std::span(events, count)) add_event_command(call, event);
}

}  // namespace

void add_command_functions(Functions& functions) {
    functions.core("vkCreateCommandPool", create_pool);
    functions.core("vkDestroyCommandPool", destroy_pool);
    functions.core("vkResetCommandPool", reset_pool);
    functions.promoted("vkTrimCommandPool", trim_pool, VK_API_VERSION_1_1, "KHR", VK_KHR_MAINTENANCE_1_EXTENSION_NAME);
    functions.core("vkAllocateCommandBuffers", allocate_buffers);
    functions.core("vkFreeCommandBuffers", free_buffers);
    functions.core("vkBeginCommandBuffer", begin_buffer);
    functions.core("vkEndCommandBuffer", end_buffer);
    functions.core("vkResetCommandBuffer", reset_buffer);
    functions.core("vkCmdPipelineBarrier", pipeline_barrier);
    functions.core("vkCmdExecuteCommands", execute_commands);
    functions.core("vkCmdBeginRenderPass", begin_render_pass);
    functions.core("vkCmdEndRenderPass", end_render_pass);
    functions.core("vkCmdSetEvent", record_set_event);
    functions.core("vkCmdResetEvent", record_reset_event);
    functions.core("vkCmdWaitEvents", record_wait_events);
    const auto synchronization2 = [&](const char* name, auto* function) {
        functions.promoted(name, function, VK_API_VERSION_1_3, "KHR", VK_KHR_SYNCHRONIZATION_2_EXTENSION_NAME);
    };
    synchronization2("vkCmdPipelineBarrier2", pipeline_barrier2);
    synchronization2("vkCmdSetEvent2", record_set_event2);
    synchronization2("vkCmdResetEvent2", record_reset_event2);
    synchronization2("vkCmdWaitEvents2", record_wait_events2);
}

}  // namespace signalbox::sim
