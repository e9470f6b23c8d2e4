#include "markers/writers.h"

#include <algorithm>

namespace signalbox::markers {

PoolAbilities Writers::abilities_of(const VkCommandPoolCreateInfo& info) const {
    const Abilities& device = workshop_.abilities;
    if (device.obstacle) return {device.obstacle};
    if ((info.flags & VK_COMMAND_POOL_CREATE_PROTECTED_BIT) != 0) return {"it is protected"};
    const VkQueueFamilyProperties family = info.queueFamilyIndex < device.families.size()
                                               ? device.families[info.queueFamilyIndex]
                                               : VkQueueFamilyProperties{};
    constexpr VkQueueFlags video = 0x20 | 0x40;  // Decoding and encoding, inside which no transfer may be recorded.
    const bool has_shaders = (family.queueFlags & (VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT)) != 0;
    const bool transfers = has_shaders || (family.queueFlags & VK_QUEUE_TRANSFER_BIT) != 0;
    const bool can_write =
        transfers && (device.buffer_marker || has_shaders || traits_.api_version >= VK_API_VERSION_1_1);
    if (!can_write || (family.queueFlags & video) != 0) return {"its queue family cannot write marks"};
    return {.timestamps = device.timestamps && has_shaders && family.timestampValidBits != 0,
            .checkpoints = device.checkpoints,
            .several_queues = std::ranges::count(traits_.queues, info.queueFamilyIndex, &QueueTraits::family) > 1};
}

void Writers::add_pool(VkCommandPool pool, const VkCommandPoolCreateInfo& info) noexcept try {
    const std::lock_guard lock(mutex_);
    pools_[pool].abilities = abilities_of(info);
} catch (const std::bad_alloc&) {
    // See the class.
}

void Writers::reset_pool(VkCommandPool pool) noexcept {
    const std::shared_lock lock(mutex_);
    const auto found = pools_.find(pool);
    if (found == pools_.end()) return;
    for (VkCommandBuffer buffer : found->second.buffers) {
        if (const auto writer = writers_.find(buffer); writer != writers_.end()) writer->second->reset();
    }
}

void Writers::remove_pool(VkCommandPool pool) noexcept {
    {
        const std::lock_guard lock(mutex_);
        const auto removed = pools_.extract(pool);
        if (removed.empty()) return;
        for (VkCommandBuffer buffer : removed.mapped().buffers) writers_.erase(buffer);
    }
    workshop_.storage.free_unused();
}

void Writers::add_buffers(const VkCommandBufferAllocateInfo& info, const VkCommandBuffer* buffers) noexcept try {
    const std::lock_guard lock(mutex_);
    const auto pool = pools_.find(info.commandPool);
    if (pool == pools_.end()) return;
    for (VkCommandBuffer buffer : std::span(buffers, info.commandBufferCount)) {
        pool->second.buffers.insert(buffer);
        writers_[buffer] = std::make_shared<Writer>(workshop_, buffer, pool->second.abilities,
                                                    info.level == VK_COMMAND_BUFFER_LEVEL_SECONDARY);
    }
} catch (const std::bad_alloc&) {
    // See the class.
}

void Writers::remove_buffers(VkCommandPool pool, std::span<const VkCommandBuffer> buffers) noexcept {
    {
        const std::lock_guard lock(mutex_);
        const auto found = pools_.find(pool);
        for (VkCommandBuffer buffer : buffers) {
            if (found != pools_.end()) found->second.buffers.erase(buffer);
            writers_.erase(buffer);
        }
    }
    workshop_.storage.free_unused();
}

std::shared_ptr<Writer> Writers::find(VkCommandBuffer buffer) {
    const std::shared_lock lock(mutex_);
    const auto found = writers_.find(buffer);
    return found == writers_.end() ? nullptr : found->second;
}

std::shared_ptr<Script> Writers::script_of(VkCommandBuffer buffer) {
    const std::shared_ptr<Writer> writer = find(buffer);
    return writer ? writer->script() : nullptr;
}

}  // namespace signalbox::markers
