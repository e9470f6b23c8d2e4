#include "markers/pool_abilities.h"

#include <algorithm>

namespace signalbox::markers {

PoolAbilities abilities_of(const CommandPool& pool, const Abilities& device, const DeviceTraits& traits) {
    if (device.obstacle) return {device.obstacle};
    if ((pool.flags & VK_COMMAND_POOL_CREATE_PROTECTED_BIT) != 0) return {"it is protected"};
    const VkQueueFamilyProperties family =
        pool.queue_family < device.families.size() ? device.families[pool.queue_family] : VkQueueFamilyProperties{};
    constexpr VkQueueFlags video = 0x20 | 0x40;  // Decoding and encoding, inside which no transfer may be recorded.
    const bool has_shaders = (family.queueFlags & (VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT)) != 0;
    const bool transfers = has_shaders || (family.queueFlags & VK_QUEUE_TRANSFER_BIT) != 0;
    const bool can_write =
        transfers && (device.buffer_marker || has_shaders || traits.api_version >= VK_API_VERSION_1_1);
    if (!can_write || (family.queueFlags & video) != 0) return {"its queue family cannot write marks"};
    return {.timestamps = device.timestamps && has_shaders && family.timestampValidBits != 0,
            .checkpoints = device.checkpoints,
            .several_queues = std::ranges::count(traits.queues, pool.queue_family, &QueueTraits::family) > 1};
}

}  // namespace signalbox::markers
