// Maps Vulkan handles to objects. A look-up takes no lock and never dereferences the handle, so a bad one is safe.
//
// Open addressing under a sequence lock. Outgrown arrays stay allocated, since a reader may still be in one;
// together they are smaller than the current array.
//
// Slots are stored with release and loaded with acquire. So a reader that sees any store of an edit also sees the odd
// version before it, at its second load, which those acquires keep from moving up; and it sees the object as it was
// built. A reader whose first load sees an even version sees all earlier edits. The relaxed loads are under the mutex.
#pragma once

#include <atomic>
#include <bit>
#include <cstdint>
#include <memory>
#include <type_traits>
#include <vector>

#include "os/compiler.h"
#include "support/mutex.h"

namespace signalbox {

// Handles and timeline values keep their 64 bits on every processor. A lock inside an atomic could be held across a
// fork.
static_assert(std::atomic<uint64_t>::is_always_lock_free);

template <class Handle>
uint64_t handle_bits(Handle handle) {
    if constexpr (std::is_pointer_v<Handle>) {
        return reinterpret_cast<uintptr_t>(handle);
    } else {
        return handle;
    }
}

template <class Handle>
Handle handle_from_bits(uint64_t bits) {
    if constexpr (std::is_pointer_v<Handle>) {
        return reinterpret_cast<Handle>(static_cast<uintptr_t>(bits));  // NOLINT(performance-no-int-to-ptr)
    } else {
        return bits;
    }
}

// A table that many threads edit is split into this many, so that threads with different objects seldom share one.
inline constexpr size_t shard_count = 32;

// Most drivers' handles are addresses, and allocators give each thread regions of its own. Going by the region
// therefore keeps a thread in a few shards, whose memory stays in its processor's cache. Handles that are counters
// share a shard.
template <class Handle>
size_t shard_of(Handle handle) {
    // As large as glibc's. With smaller ones, counters would wander through every shard, and fill each one's memory.
    constexpr int region_bits = 26;
    const uint64_t region = handle_bits(handle) >> region_bits;
    return static_cast<size_t>((region * 0x9E3779B97F4A7C15) >> (64 - std::countr_zero(shard_count)));
}

template <class T>
class HandleTable {
public:
    template <class Handle>
    T* find(Handle handle) const {
        const uint64_t key = handle_bits(handle);
        const uint64_t version = version_.load(std::memory_order_acquire);
        T* found = probe(key);
        if (version % 2 == 0 && version == version_.load(std::memory_order_acquire)) [[likely]] {
            return found;
        }
        return find_locked(key);
    }

    // Returns the object that had this handle before, if any. Changes nothing if it throws.
    template <class Handle>
    T* insert(Handle handle, T* object) {
        const Lock lock(mutex_);
        grow_if_full();
        const Edit edit(version_);
        Slot& slot = arrays_->slot_for(handle_bits(handle));
        T* previous = slot.object.load(std::memory_order_relaxed);
        if (!previous) ++size_;
        slot.set(handle_bits(handle), object);
        return previous;
    }

    // So that the next insert() cannot throw.
    void reserve_one() {
        const Lock lock(mutex_);
        grow_if_full();
    }

    template <class Handle>
    T* erase(Handle handle) {
        const Lock lock(mutex_);
        if (!arrays_) return nullptr;
        Slot& slot = arrays_->slot_for(handle_bits(handle));
        T* object = slot.object.load(std::memory_order_relaxed);
        if (!object) return nullptr;
        const Edit edit(version_);
        arrays_->close_gap(static_cast<size_t>(&slot - arrays_->slots.data()));
        --size_;
        return object;
    }

    // No object is erased while `visit` runs.
    template <class Visit>
    void for_each(Visit visit) const {
        const Lock lock(mutex_);
        if (!arrays_) return;
        for (const Slot& slot : arrays_->slots) {
            if (T* object = slot.object.load(std::memory_order_relaxed)) visit(*object);
        }
    }

    Mutex& mutex() const SIGNALBOX_RETURNS_MUTEX(mutex_) { return mutex_; }

private:
    struct Slot {
        std::atomic<uint64_t> key{0};
        std::atomic<T*> object{nullptr};

        void set(uint64_t new_key, T* new_object) {
            key.store(new_key, std::memory_order_release);
            object.store(new_object, std::memory_order_release);
        }
    };

    struct Array {
        explicit Array(size_t capacity) : mask(capacity - 1), shift(64 - std::countr_zero(capacity)), slots(capacity) {}

        size_t home(uint64_t key) const { return static_cast<size_t>((key * 0x9E3779B97F4A7C15) >> shift); }

        // The slot that holds `key`, or the empty one where it belongs.
        Slot& slot_for(uint64_t key) {
            for (size_t i = home(key);; i = (i + 1) & mask) {
                const uint64_t found = slots[i].key.load(std::memory_order_acquire);
                if (found == key || found == 0) return slots[i];
            }
        }

        // Moves later entries back instead of leaving tombstones, which would force rebuilds under churn.
        void close_gap(size_t gap) {
            for (size_t i = (gap + 1) & mask; const uint64_t key = slots[i].key.load(); i = (i + 1) & mask) {
                if (((i - home(key)) & mask) < ((i - gap) & mask)) continue;
                slots[gap].set(key, slots[i].object.load());
                gap = i;
            }
            slots[gap].set(0, nullptr);
        }

        size_t mask;
        int shift;
        std::vector<Slot> slots;
        std::unique_ptr<Array> outgrown;
    };

    // Keeps the version odd while the slots change.
    class Edit {
    public:
        explicit Edit(std::atomic<uint64_t>& version) : version_(version) { ++version_; }
        Edit(const Edit&) = delete;
        Edit& operator=(const Edit&) = delete;
        ~Edit() { ++version_; }

    private:
        std::atomic<uint64_t>& version_;
    };

    T* probe(uint64_t key) const {
        Array* array = current_.load(std::memory_order_acquire);
        return array ? array->slot_for(key).object.load(std::memory_order_acquire) : nullptr;
    }

    SIGNALBOX_COLD SIGNALBOX_NOINLINE T* find_locked(uint64_t key) const {
        const Lock lock(mutex_);
        return probe(key);
    }

    void grow_if_full() SIGNALBOX_REQUIRES(mutex_) {
        if (arrays_ && (size_ + 1) * 2 <= arrays_->mask) return;
        auto larger = std::make_unique<Array>(arrays_ ? arrays_->slots.size() * 2 : 8);
        if (arrays_) {
            for (const Slot& slot : arrays_->slots) {
                if (const uint64_t key = slot.key.load()) larger->slot_for(key).set(key, slot.object.load());
            }
        }
        larger->outgrown = std::move(arrays_);
        arrays_ = std::move(larger);
        current_.store(arrays_.get(), std::memory_order_release);
    }

    alignas(64) std::atomic<uint64_t> version_{0};
    std::atomic<Array*> current_{nullptr};
    std::unique_ptr<Array> arrays_ SIGNALBOX_GUARDED_BY(mutex_);
    size_t size_ SIGNALBOX_GUARDED_BY(mutex_) = 0;
    mutable Mutex mutex_;
};

}  // namespace signalbox
