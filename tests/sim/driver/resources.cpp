// Memory, buffers, images and events: enough for the transfer programs that also run on real drivers.
#include <atomic>
#include <cstring>

#include "commands.h"
#include "functions.h"

namespace signalbox::sim {
namespace {

VkResult VKAPI_CALL allocate_memory(VkDevice device, const VkMemoryAllocateInfo* info,
                                    const VkAllocationCallbacks* allocator, VkDeviceMemory* handle) {
    const auto memory = std::make_shared<Memory>();
    memory->bytes.resize(info->allocationSize);
    memory->device_coherent = info->memoryTypeIndex == 1;
    Call call(device, "vkAllocateMemory");
    if (memory->device_coherent && !call.device.coherent_memory) {
        call.violation("unsupported", "deviceCoherentMemory is not enabled");
    }
    return call.create(memory, allocator, handle);
}

void VKAPI_CALL free_memory(VkDevice device, VkDeviceMemory handle, const VkAllocationCallbacks* allocator) {
    Call(device, "vkFreeMemory", {handle}).destroy<Memory>(handle, allocator);
}

VkResult VKAPI_CALL map_memory(VkDevice device, VkDeviceMemory handle, VkDeviceSize offset, VkDeviceSize /*size*/,
                               VkMemoryMapFlags /*flags*/, void** data) {
    Call call(device, "vkMapMemory", {handle});
    if (const VkResult result = call.fault()) return result;
    const auto memory = call.find<Memory>(handle);
    if (!memory) return refused;
    *data = memory->bytes.data() + offset;
    return VK_SUCCESS;
}

void VKAPI_CALL unmap_memory(VkDevice device, VkDeviceMemory handle) {
    Call(device, "vkUnmapMemory", {handle}).find<Memory>(handle);
}

VkResult VKAPI_CALL create_buffer(VkDevice device, const VkBufferCreateInfo* info,
                                  const VkAllocationCallbacks* allocator, VkBuffer* handle) {
    const auto buffer = std::make_shared<Buffer>();
    buffer->size = info->size;
    return Call(device, "vkCreateBuffer").create(buffer, allocator, handle);
}

void VKAPI_CALL destroy_buffer(VkDevice device, VkBuffer handle, const VkAllocationCallbacks* allocator) {
    Call(device, "vkDestroyBuffer", {handle}).destroy<Buffer>(handle, allocator);
}

void VKAPI_CALL get_buffer_requirements(VkDevice device, VkBuffer handle, VkMemoryRequirements* requirements) {
    constexpr VkDeviceSize block = Driver::sparse_block;
    const Call call(device, "vkGetBufferMemoryRequirements");
    const auto buffer = call.find<Buffer>(handle);
    const uint32_t types = call.world.offers(VK_AMD_DEVICE_COHERENT_MEMORY_EXTENSION_NAME) ? 0b11 : 0b1;
    *requirements = {buffer ? (buffer->size + block - 1) / block * block : 0, block, types};
}

VkResult VKAPI_CALL bind_buffer(VkDevice device, VkBuffer handle, VkDeviceMemory memory, VkDeviceSize offset) {
    Call call(device, "vkBindBufferMemory", {handle});
    if (const VkResult result = call.fault()) return result;
    const auto buffer = call.find<Buffer>(handle);
    if (!buffer) return refused;
    buffer->memory = call.find<Memory>(memory);
    buffer->offset = offset;
    return VK_SUCCESS;
}

VkResult VKAPI_CALL create_image(VkDevice device, const VkImageCreateInfo* /*info*/,
                                 const VkAllocationCallbacks* allocator, VkImage* handle) {
    return Call(device, "vkCreateImage").create(std::make_shared<Image>(), allocator, handle);
}

void VKAPI_CALL destroy_image(VkDevice device, VkImage handle, const VkAllocationCallbacks* allocator) {
    Call(device, "vkDestroyImage", {handle}).destroy<Image>(handle, allocator);
}

void VKAPI_CALL get_image_requirements(VkDevice device, VkImage handle, VkMemoryRequirements* requirements) {
    Call(device, "vkGetImageMemoryRequirements").find<Image>(handle);
    *requirements = {Driver::sparse_block, Driver::sparse_block, 1};
}

VkResult VKAPI_CALL create_event(VkDevice device, const VkEventCreateInfo* /*info*/,
                                 const VkAllocationCallbacks* allocator, VkEvent* handle) {
    return Call(device, "vkCreateEvent").create(std::make_shared<Event>(), allocator, handle);
}

void VKAPI_CALL destroy_event(VkDevice device, VkEvent handle, const VkAllocationCallbacks* allocator) {
    Call(device, "vkDestroyEvent", {handle}).destroy<Event>(handle, allocator);
}

template <bool Set>
VkResult VKAPI_CALL change_event(VkDevice device, VkEvent handle) {
    const Call call(device, Set ? "vkSetEvent" : "vkResetEvent", {handle});
    const auto event = call.find<Event>(handle);
    if (!event) return refused;
    event->set = Set;
    return VK_SUCCESS;
}

VkResult VKAPI_CALL get_event_status(VkDevice device, VkEvent handle) {
    const Call call(device, "vkGetEventStatus");
    const auto event = call.find<Event>(handle);
    if (!event) return refused;
    return event->set ? VK_EVENT_SET : VK_EVENT_RESET;
}

void VKAPI_CALL fill_buffer(VkCommandBuffer handle, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                            uint32_t word) {
    const Recording call(handle, "vkCmdFillBuffer");
    const auto target = range_of(call, buffer, offset, size);
    if (!target) return;
    call.require_no_render_pass();
    call.add_write(buffer, [=] {
        for (VkDeviceSize at = 0; at + sizeof word <= size; at += sizeof word) store_word(target.get() + at, word);
    });
}

void VKAPI_CALL update_buffer(VkCommandBuffer handle, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                              const void* data) {
    const Recording call(handle, "vkCmdUpdateBuffer");
    const auto target = range_of(call, buffer, offset, size);
    if (!target) return;
    const std::vector bytes(static_cast<const std::byte*>(data), static_cast<const std::byte*>(data) + size);
    call.add_write(buffer, [=] { std::copy(bytes.begin(), bytes.end(), target.get()); });
}

void VKAPI_CALL copy_buffer(VkCommandBuffer handle, VkBuffer from, VkBuffer to, uint32_t count,
                            const VkBufferCopy* regions) {
    const Recording call(handle, "vkCmdCopyBuffer");
    for (VkBufferCopy region : std::span(regions, count)) {
        const auto source = range_of(call, from, region.srcOffset, region.size);
        const auto target = range_of(call, to, region.dstOffset, region.size);
        if (source && target) call.add_write(to, [=] { std::memmove(target.get(), source.get(), region.size); });
    }
}

}  // namespace

std::shared_ptr<std::byte> range_of(const Call& call, VkBuffer handle, VkDeviceSize offset, VkDeviceSize& size) {
    const auto buffer = call.find<Buffer>(handle);
    if (!buffer) return nullptr;
    if (size == VK_WHOLE_SIZE) size = buffer->size - offset;
    if (!buffer->memory || buffer->offset + offset + size > buffer->memory->bytes.size()) {
        call.violation("bad-value", *buffer, "has no memory for this range");
        return nullptr;
    }
    return {buffer->memory, buffer->memory->bytes.data() + buffer->offset + offset};
}

void store_word(std::byte* target, uint32_t word) {
    std::atomic_ref(*reinterpret_cast<uint32_t*>(target)).store(word, std::memory_order_release);
}

void add_resource_functions(Functions& functions) {
    functions.core("vkAllocateMemory", allocate_memory);
    functions.core("vkFreeMemory", free_memory);
    functions.core("vkMapMemory", map_memory);
    functions.core("vkUnmapMemory", unmap_memory);
    functions.core("vkCreateBuffer", create_buffer);
    functions.core("vkDestroyBuffer", destroy_buffer);
    functions.core("vkGetBufferMemoryRequirements", get_buffer_requirements);
    functions.core("vkBindBufferMemory", bind_buffer);
    functions.core("vkCreateImage", create_image);
    functions.core("vkDestroyImage", destroy_image);
    functions.core("vkGetImageMemoryRequirements", get_image_requirements);
    functions.core("vkCreateEvent", create_event);
    functions.core("vkDestroyEvent", destroy_event);
    functions.core("vkSetEvent", change_event<true>);
    functions.core("vkResetEvent", change_event<false>);
    functions.core("vkGetEventStatus", get_event_status);
    functions.core("vkCmdFillBuffer", fill_buffer);
    functions.core("vkCmdUpdateBuffer", update_buffer);
    functions.core("vkCmdCopyBuffer", copy_buffer);
}

}  // namespace signalbox::sim
