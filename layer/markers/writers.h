// The writer of each command buffer of a device. It needs no lock of the model's.
#pragma once

#include <shared_mutex>
#include <span>
#include <unordered_map>
#include <unordered_set>

#include "markers/writer.h"

namespace signalbox::markers {

// A pool or a buffer that there is no memory to note has no writer, and goes unmarked.
class Writers {
public:
    Writers(Workshop& workshop, const DeviceTraits& traits) : workshop_(workshop), traits_(traits) {}

    void add_pool(VkCommandPool pool, const VkCommandPoolCreateInfo& info) noexcept;
    void reset_pool(VkCommandPool pool) noexcept;
    void remove_pool(VkCommandPool pool) noexcept;
    void add_buffers(const VkCommandBufferAllocateInfo& info, const VkCommandBuffer* buffers) noexcept;
    void remove_buffers(VkCommandPool pool, std::span<const VkCommandBuffer> buffers) noexcept;

    std::shared_ptr<Writer> find(VkCommandBuffer buffer);
    std::shared_ptr<Script> script_of(VkCommandBuffer buffer);

private:
    struct Pool {
        PoolAbilities abilities;
        std::unordered_set<VkCommandBuffer> buffers;
    };

    PoolAbilities abilities_of(const VkCommandPoolCreateInfo& info) const;

    Workshop& workshop_;
    const DeviceTraits& traits_;
    std::shared_mutex mutex_;
    std::unordered_map<VkCommandPool, Pool> pools_;
    std::unordered_map<VkCommandBuffer, std::shared_ptr<Writer>> writers_;
};

}  // namespace signalbox::markers
