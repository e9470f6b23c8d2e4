// The memory that the GPU writes marks and times into, and the queries that the times come from.
//
// It is mapped, because memory can be read while the GPU hangs and after it is lost. Queries cannot: lavapipe idles
// the device in vkGetQueryPoolResults.
#pragma once

#include <atomic>
#include <list>
#include <optional>

#include "api/device_traits.h"
#include "markers/abilities.h"
#include "support/mutex.h"

namespace signalbox::markers {

class Storage {
    struct Slab;

public:
    static constexpr uint32_t queries_a_block = 32;

    // As vkCmdCopyQueryPoolResults writes it.
    struct Reading {
        uint64_t ticks;
        uint64_t available;
    };

    // One word for marks and, where there are timestamps, some queries.
    class Block {
    public:
        VkBuffer buffer() const { return slab_->buffer; }
        VkDeviceSize word_offset() const { return offset_; }
        // libc++ has no std::atomic_ref before version 19.
        std::atomic<uint32_t>& word() const {
            static_assert(std::atomic<uint32_t>::is_always_lock_free && sizeof(std::atomic<uint32_t>) == 4);
            return *reinterpret_cast<std::atomic<uint32_t>*>(slab_->bytes + offset_);
        }

        VkQueryPool query_pool() const { return slab_->queries; }
        uint32_t query(uint32_t index) const { return number_ * queries_a_block + index; }
        VkDeviceSize reading_offset(uint32_t index) const { return offset_ + (index + 1) * sizeof(Reading); }
        Reading& reading(uint32_t index) const {
            return *reinterpret_cast<Reading*>(slab_->bytes + reading_offset(index));
        }

    private:
        friend class Storage;

        Slab* slab_ = nullptr;
        uint32_t number_ = 0;
        VkDeviceSize offset_ = 0;
    };

    Storage(const Functions& vk, const Abilities& abilities, const DeviceTraits& traits);
    Storage(const Storage&) = delete;
    Storage& operator=(const Storage&) = delete;
    ~Storage();

    // These two call the driver, and so perhaps the application's allocator: call them only on its threads.
    std::optional<Block> take();
    void free_unused();

    // No work may be using them. A block that is taken has them reset.
    void reset_queries(const Block& block) const;
    void give_back(const Block& block) noexcept;
    // For when the GPU may still write.
    void abandon() noexcept { abandoned_ = true; }

private:
    struct Slab {
        VkBuffer buffer = VK_NULL_HANDLE;
        VkDeviceMemory memory = VK_NULL_HANDLE;
        VkQueryPool queries = VK_NULL_HANDLE;
        std::byte* bytes = nullptr;
        std::vector<uint32_t> free_blocks;
    };

    bool create(Slab& slab) const;
    void destroy(const Slab& slab) const;
    bool is_unused(const Slab& slab) const { return slab.free_blocks.size() == blocks_a_slab_; }

    const Functions& vk_;
    const Abilities& abilities_;
    const uint32_t blocks_a_slab_;
    const VkDeviceSize block_size_;
    std::vector<uint32_t> families_;
    bool abandoned_ = false;

    Mutex mutex_;
    std::list<Slab> slabs_ SIGNALBOX_GUARDED_BY(mutex_);
    size_t unused_slabs_ SIGNALBOX_GUARDED_BY(mutex_) = 0;
};

}  // namespace signalbox::markers
