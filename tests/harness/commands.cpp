// The part of Gpu that makes buffers and command buffers.
#include <algorithm>
#include <stdexcept>

#include "harness/gpu.h"

namespace signalbox::test {
namespace {

uint32_t host_memory_type(VkPhysicalDevice physical_device, uint32_t allowed_types) {
    constexpr VkMemoryPropertyFlags wanted = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    VkPhysicalDeviceMemoryProperties memory;
    vkGetPhysicalDeviceMemoryProperties(physical_device, &memory);
    for (uint32_t type = 0; type < memory.memoryTypeCount; ++type) {
        if ((allowed_types >> type & 1) != 0 && (memory.memoryTypes[type].propertyFlags & wanted) == wanted)
            return type;
    }
    throw std::runtime_error("the driver has no host-coherent memory");
}

void show_to_host(VkCommandBuffer commands) {
    const VkMemoryBarrier barrier{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_TRANSFER_WRITE_BIT,
                                  VK_ACCESS_HOST_READ_BIT};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &barrier, 0,
                         nullptr, 0, nullptr);
}

}  // namespace

VkResult CommandBuffer::begin(VkCommandBufferUsageFlags usage) const {
    const VkCommandBufferInheritanceInfo inheritance{VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO};
    const VkCommandBufferBeginInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr, usage, &inheritance};
    return vkBeginCommandBuffer(handle_, &info);
}

const CommandBuffer& CommandBuffer::record(const std::function<void(VkCommandBuffer)>& body,
                                           VkCommandBufferUsageFlags usage) const {
    must(begin(usage), "vkBeginCommandBuffer");
    if (body) body(handle_);
    must(end(), "vkEndCommandBuffer");
    return *this;
}

void CommandBuffer::free() const {
    vkFreeCommandBuffers(gpu_->device(), pool_, 1, &handle_);
}

VkCommandPool Gpu::command_pool(VkCommandPoolCreateFlags flags, uint32_t family) {
    const VkCommandPoolCreateInfo info{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr, flags, family};
    VkCommandPool pool = VK_NULL_HANDLE;
    must(vkCreateCommandPool(device_, &info, nullptr, &pool), "vkCreateCommandPool");
    own(pool, [this, pool] { vkDestroyCommandPool(device_, pool, nullptr); });
    return pool;
}

CommandBuffer Gpu::command_buffer(VkCommandPool pool, VkCommandBufferLevel level) {
    const VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool, level, 1};
    VkCommandBuffer commands = VK_NULL_HANDLE;
    must(vkAllocateCommandBuffers(device_, &info, &commands), "vkAllocateCommandBuffers");
    return {*this, commands, pool};
}

VkCommandPool Gpu::pool(uint32_t family, VkCommandPoolCreateFlags flags) {
    VkCommandPool& pool = pools_[{family, flags}];
    if (pool == VK_NULL_HANDLE) pool = command_pool(flags, family);
    return pool;
}

VkCommandBuffer Gpu::record(const std::function<void(VkCommandBuffer)>& body, uint32_t family,
                            VkCommandPoolCreateFlags flags) {
    const std::lock_guard lock(pools_mutex_);
    return command_buffer(pool(family, flags)).record(body, VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT);
}

VkCommandBuffer Gpu::work(uint32_t family) {
    return record([](VkCommandBuffer) {}, family);
}

Buffer Gpu::buffer(uint32_t words) {
    const VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                  .size = words * sizeof(uint32_t),
                                  .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                                           VK_BUFFER_USAGE_STORAGE_BUFFER_BIT};
    VkBuffer buffer = VK_NULL_HANDLE;
    must(vkCreateBuffer(device_, &info, nullptr, &buffer), "vkCreateBuffer");
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(device_, buffer, &needs);
    const VkMemoryAllocateInfo allocation{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, needs.size,
                                          host_memory_type(physical_device(), needs.memoryTypeBits)};
    VkDeviceMemory memory = VK_NULL_HANDLE;
    must(vkAllocateMemory(device_, &allocation, nullptr, &memory), "vkAllocateMemory");
    own(buffer, [this, buffer, memory] {
        vkDestroyBuffer(device_, buffer, nullptr);
        vkFreeMemory(device_, memory, nullptr);
    });
    must(vkBindBufferMemory(device_, buffer, memory, 0), "vkBindBufferMemory");
    void* mapped = nullptr;
    must(vkMapMemory(device_, memory, 0, VK_WHOLE_SIZE, 0, &mapped), "vkMapMemory");
    std::fill_n(static_cast<uint32_t*>(mapped), words, 0);
    return {buffer, static_cast<uint32_t*>(mapped), words};
}

VkCommandBuffer Gpu::fill(const Buffer& buffer, uint32_t value, uint32_t family) {
    const auto body = [&](VkCommandBuffer commands) {
        vkCmdFillBuffer(commands, buffer.handle, 0, buffer.size * sizeof(uint32_t), value);
        show_to_host(commands);
    };
    return record(body, family);
}

VkCommandBuffer Gpu::copy(const Buffer& from, const Buffer& to, uint32_t family) {
    const auto body = [&](VkCommandBuffer commands) {
        const VkBufferCopy region{0, 0, from.size * sizeof(uint32_t)};
        vkCmdCopyBuffer(commands, from.handle, to.handle, 1, &region);
        show_to_host(commands);
    };
    return record(body, family);
}

VkEvent Gpu::event() {
    const VkEventCreateInfo info{VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
    VkEvent event = VK_NULL_HANDLE;
    must(vkCreateEvent(device_, &info, nullptr, &event), "vkCreateEvent");
    own(event, [this, event] { vkDestroyEvent(device_, event, nullptr); });
    return event;
}

VkQueryPool Gpu::query_pool(uint32_t queries, VkQueryType type) {
    const VkQueryPoolCreateInfo info{VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, type, queries};
    VkQueryPool pool = VK_NULL_HANDLE;
    must(vkCreateQueryPool(device_, &info, nullptr, &pool), "vkCreateQueryPool");
    own(pool, [this, pool] { vkDestroyQueryPool(device_, pool, nullptr); });
    return pool;
}

Gate Gpu::gate() {
    // A gate is opened after its submit, which is invalid but works on these drivers. Nothing else stops a real one.
    for (const char* id : {"VUID-vkSetEvent-event-09543", "VUID-vkCmdWaitEvents-srcStageMask-01158"})
        messages().ignore(id);
    if (instance_->options().driver == Driver::lavapipe_20) {
        throw std::logic_error("lavapipe 20.3 never sees an event that is set after it has begun to wait");
    }
    VkEvent event = this->event();
    const auto body = [&](VkCommandBuffer commands) {
        vkCmdWaitEvents(commands, 1, &event, VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, nullptr,
                        0, nullptr, 0, nullptr);
    };
    return {record(body), device_, event};
}

}  // namespace signalbox::test
