#include "markers/storage.h"

#include <algorithm>

namespace signalbox::markers {
namespace {

// The host reads single words while the GPU works, so the memory must be coherent. Every buffer has such a type.
std::optional<uint32_t> coherent_type(const VkPhysicalDeviceMemoryProperties& memory, uint32_t allowed,
                                      VkMemoryPropertyFlags also) {
    const VkMemoryPropertyFlags wanted =
        VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT | also;
    for (uint32_t type = 0; type < memory.memoryTypeCount; ++type) {
        if ((allowed >> type & 1) != 0 && (memory.memoryTypes[type].propertyFlags & wanted) == wanted) return type;
    }
    return std::nullopt;
}

}  // namespace

Storage::Storage(const Functions& vk, const Abilities& abilities, const DeviceTraits& traits)
    : vk_(vk),
      abilities_(abilities),
      blocks_a_slab_(abilities.timestamps ? 128 : 1024),
      block_size_(sizeof(Reading) * (abilities.timestamps ? 1 + queries_a_block : 1)) {
    for (const QueueTraits& queue : traits.queues) {
        if (std::ranges::count(families_, queue.family) == 0) families_.push_back(queue.family);
    }
}

Storage::~Storage() {
    if (abandoned_) return;
    for (const Slab& slab : slabs_) destroy(slab);
}

std::optional<Storage::Block> Storage::take() {
    Lock lock(mutex_);
    auto slab = std::ranges::find_if(slabs_, [](const Slab& each) { return !each.free_blocks.empty(); });
    if (slab == slabs_.end()) {
        lock.unlock();
        std::list<Slab> added(1);
        slab = added.begin();
        for (uint32_t number = blocks_a_slab_; number > 0; --number) slab->free_blocks.push_back(number - 1);
        if (!create(*slab)) {
            destroy(*slab);
            return std::nullopt;
        }
        lock.lock();
        slabs_.splice(slabs_.end(), added);
        ++unused_slabs_;
    }
    if (is_unused(*slab)) --unused_slabs_;
    Block block;
    block.slab_ = &*slab;
    block.number_ = slab->free_blocks.back();
    block.offset_ = block.number_ * block_size_;
    slab->free_blocks.pop_back();
    block.word().store(0);
    lock.unlock();
    if (block.query_pool()) reset_queries(block);
    return block;
}

void Storage::reset_queries(const Block& block) const {
    vk_.ResetQueryPool(vk_.device, block.query_pool(), block.query(0), queries_a_block);
}

void Storage::give_back(const Block& block) noexcept {
    const Lock lock(mutex_);
    block.slab_->free_blocks.push_back(block.number_);
    if (is_unused(*block.slab_)) ++unused_slabs_;
}

// One is kept, or a frame whose need lies at a slab's edge would allocate every time.
void Storage::free_unused() {
    std::list<Slab> unused;
    {
        const Lock lock(mutex_);
        for (auto slab = slabs_.begin(); unused_slabs_ > 1;) {
            const auto candidate = slab++;
            if (!is_unused(*candidate)) continue;
            unused.splice(unused.end(), slabs_, candidate);
            --unused_slabs_;
        }
    }
    for (const Slab& slab : unused) destroy(slab);
}

bool Storage::create(Slab& slab) const {
    // A call that fails may leave anything in its output.
    const auto make = [&]<class Handle>(auto function, const auto& info, Handle& handle) {
        Handle made = VK_NULL_HANDLE;
        if (function(vk_.device, &info, nullptr, &made) == VK_SUCCESS) handle = made;
        return handle != VK_NULL_HANDLE;
    };
    const VkBufferCreateInfo buffer{
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .size = blocks_a_slab_ * block_size_,
        .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT,
        .sharingMode = families_.size() > 1 ? VK_SHARING_MODE_CONCURRENT : VK_SHARING_MODE_EXCLUSIVE,
        .queueFamilyIndexCount = static_cast<uint32_t>(families_.size()),
        .pQueueFamilyIndices = families_.data()};
    if (!make(vk_.CreateBuffer, buffer, slab.buffer)) return false;

    VkMemoryRequirements needs{};
    vk_.GetBufferMemoryRequirements(vk_.device, slab.buffer, &needs);
    // In other memory, marks can stay in the GPU's cache during a hang, and be lost with it.
    const VkMemoryPropertyFlags uncached = abilities_.coherent_memory ? VK_MEMORY_PROPERTY_DEVICE_COHERENT_BIT_AMD : 0;
    std::optional<uint32_t> type = coherent_type(abilities_.memory, needs.memoryTypeBits, uncached);
    if (!type) type = coherent_type(abilities_.memory, needs.memoryTypeBits, 0);
    if (!type) return false;
    const VkMemoryAllocateInfo allocation{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, needs.size, *type};
    void* mapped = nullptr;
    if (!make(vk_.AllocateMemory, allocation, slab.memory) ||
        vk_.BindBufferMemory(vk_.device, slab.buffer, slab.memory, 0) != VK_SUCCESS ||
        vk_.MapMemory(vk_.device, slab.memory, 0, VK_WHOLE_SIZE, 0, &mapped) != VK_SUCCESS) {
        return false;
    }
    slab.bytes = static_cast<std::byte*>(mapped);
    std::fill_n(slab.bytes, buffer.size, std::byte{});
    if (!abilities_.timestamps) return true;

    const VkQueryPoolCreateInfo queries{.sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
                                        .queryType = VK_QUERY_TYPE_TIMESTAMP,
                                        .queryCount = blocks_a_slab_ * queries_a_block};
    return make(vk_.CreateQueryPool, queries, slab.queries);
}

void Storage::destroy(const Slab& slab) const {
    if (slab.queries) vk_.DestroyQueryPool(vk_.device, slab.queries, nullptr);
    if (slab.buffer) vk_.DestroyBuffer(vk_.device, slab.buffer, nullptr);
    if (slab.memory) vk_.FreeMemory(vk_.device, slab.memory, nullptr);
}

}  // namespace signalbox::markers
