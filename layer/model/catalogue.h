// Which objects a device has. An ObjectTable owns the records of one kind, and the Catalogue lists the tables, so that
// any object can be named and any stale handle explained.
//
// Looking an object up takes no lock. Adding and removing one take only the mutex of the shard that its handle falls
// into, and not the model's. Two things make that safe:
//
// - Whoever changes a record under the model's lock, or keeps a reference to it, gets it through link(). Removing a
//   linked record only puts it on a list, and the next holder of the model's lock drops its references. A record that
//   was never linked has none, and is reused at once.
// - The diagnosis asks the driver about objects that the application is free to destroy. It holds a Catalogue::Pause
//   meanwhile.
#pragma once

#include <array>
#include <vector>

#include "model/object.h"
#include "report/finding.h"
#include "support/handle_table.h"
#include "support/ring.h"

namespace signalbox {

class Catalogue;

// What became of a handle that this device does not have.
struct MissingObject {
    enum class Kind { unknown, destroyed, other_device } kind = Kind::unknown;
    ObjectRef object;
    Origin destroyer;
    uint64_t device = 0;
};

// The part of a shard that does not depend on the kind of object.
class ObjectShard {
public:
    // The shard's last destroyed objects are remembered, so that a message can say who did it.
    static constexpr size_t most_graves = 256;

protected:
    friend class Catalogue;

    void bury(const Object& object, const Origin& destroyer) noexcept SIGNALBOX_REQUIRES(mutex_);

    mutable Mutex mutex_;
    Ring<MissingObject> graves_ SIGNALBOX_GUARDED_BY(mutex_);  // Newest first.
};

// The part of a table that does not depend on the kind of object.
class ObjectKind {
public:
    ObjectKind(const ObjectKind&) = delete;
    ObjectKind& operator=(const ObjectKind&) = delete;

protected:
    ObjectKind(Catalogue& catalogue, VkObjectType type);
    virtual ~ObjectKind() = default;

    void enrol(Object& object, uint64_t handle, bool has_allocator, const Creator& creator);

    Catalogue& catalogue_;

private:
    friend class Catalogue;

    virtual Object* find_object(uint64_t handle) const = 0;
    virtual const ObjectShard& shard(size_t index) const = 0;
    virtual void unlink_removed() noexcept SIGNALBOX_MODEL_LOCKED = 0;
    virtual void unlink_all() noexcept SIGNALBOX_MODEL_LOCKED = 0;

    const VkObjectType type_;
    const size_t index_;  // Among the catalogue's kinds.
};

class Catalogue {
public:
    // No object is added or removed while one exists. Take it after the model's lock.
    class Pause {
    public:
        explicit Pause(Catalogue& catalogue);
        Pause(const Pause&) = delete;
        Pause& operator=(const Pause&) = delete;
        ~Pause() { catalogue_.paused_ = false; }

    private:
        Catalogue& catalogue_;
        std::lock_guard<Mutex> lock_;
    };

    explicit Catalogue(const Object& device) : device_(device) {}
    Catalogue(const Catalogue&) = delete;
    Catalogue& operator=(const Catalogue&) = delete;

    // Between these, every table exists and other devices may look into them. Closing drops every reference.
    void open();
    void close() noexcept SIGNALBOX_MODEL_LOCKED;

    Object* find(VkObjectType type, uint64_t handle) const;
    MissingObject explain_missing(VkObjectType type, uint64_t handle) const;
    // The same, whether or not the handle has been given out again.
    MissingObject grave_of(VkObjectType type, uint64_t handle) const;

    // Drops the references of the linked records that have been removed.
    void unlink_removed() noexcept SIGNALBOX_MODEL_LOCKED {
        if (has_removed_.load(std::memory_order_relaxed)) unlink_each_kind();
    }

private:
    friend class ObjectKind;
    template <class T>
    friend class ObjectTable;

    const ObjectKind* kind_of(VkObjectType type) const;
    // Gives the shard's mutex up while there is a pause.
    void wait_for_pause(Mutex& shard_mutex) SIGNALBOX_REQUIRES(shard_mutex);
    void unlink_each_kind() noexcept SIGNALBOX_MODEL_LOCKED;

    const Object& device_;
    std::vector<ObjectKind*> kinds_;
    Mutex pause_mutex_;  // Held throughout a pause, so that others can sleep on it.
    std::atomic<bool> paused_{false};
    std::atomic<bool> has_removed_{false};

    // Messages number objects in the order of their creation, so these are all that creating threads share.
    static constexpr size_t most_kinds = 31;
    alignas(64) std::atomic<uint64_t> last_serial_{0};
    std::array<std::atomic<uint64_t>, most_kinds> created_{};
};

// The records whose handles fall into one shard. They are never freed, so a look-up that races with a removal meets a
// stale record, and never freed memory.
template <class T>
class RecordShard : public ObjectShard {
public:
    // Ref calls this when the last reference to a record has gone.
    void recycle(T* record) noexcept {
        const Lock lock(mutex_);
        put_back(*record);
    }

private:
    template <class>
    friend class ObjectTable;

    T& take() SIGNALBOX_REQUIRES(mutex_) {
        // One that was destroyed while another thread's call has it claimed is left out for good.
        while (free_ && free_->object.claims.any()) free_ = free_->next_free;
        T& record = free_ ? *std::exchange(free_, free_->next_free) : *records_.emplace_back(std::make_unique<T>());
        record.pool = this;
        record.references = 1;  // The table's.
        return record;
    }
    void put_back(T& record) noexcept SIGNALBOX_REQUIRES(mutex_) {
        record.clear();
        record.next_free = std::exchange(free_, &record);
    }

    std::vector<std::unique_ptr<T>> records_ SIGNALBOX_GUARDED_BY(mutex_);
    T* free_ SIGNALBOX_GUARDED_BY(mutex_) = nullptr;
    HandleTable<T> live_;
};

// T derives from Record<T>, and has:
// - `object` and `object_type`;
// - drop_links(), which lets go of the operations and objects that it refers to, under the model's lock;
// - clear(), which readies it for reuse;
// - optionally on_destroy(), for what must happen at once, without that lock.
template <class T>
class ObjectTable final : public ObjectKind {
public:
    explicit ObjectTable(Catalogue& catalogue) : ObjectKind(catalogue, T::object_type) {}

    template <class Handle>
    T* find(Handle handle) const {
        return shards_[shard_of(handle)].live_.find(handle);
    }
    // As find(), for a caller that will change the record or refer to it.
    template <class Handle>
    T* link(Handle handle) SIGNALBOX_MODEL_LOCKED {
        T* record = find(handle);
        return record && record->object.link() ? record : nullptr;
    }
    template <class Visit>
    void for_each(Visit visit) const {
        for (const RecordShard<T>& each : shards_) each.live_.for_each(visit);
    }

    // `start` fills the record in before any other thread can find it. It must not throw.
    template <class Handle, class Start>
    T& add(Handle handle, bool has_allocator, const Creator& creator, Start start) {
        if (T* stale = find(handle)) remove(handle, *stale, creator.origin);
        RecordShard<T>& home = shards_[shard_of(handle)];
        const Lock lock(home.mutex_);
        catalogue_.wait_for_pause(home.mutex_);
        home.live_.reserve_one();
        T& record = home.take();
        enrol(record.object, handle_bits(handle), has_allocator, creator);
        start(record);
        record.object.publish();
        home.live_.insert(handle, &record);
        return record;
    }

    // False if another thread has removed it first. The record lives on while an operation refers to it.
    template <class Handle>
    bool remove(Handle handle, T& record, const Origin& destroyer) noexcept {
        if constexpr (requires { record.on_destroy(); }) record.on_destroy();
        RecordShard<T>& home = shards_[shard_of(handle)];
        const Lock lock(home.mutex_);
        catalogue_.wait_for_pause(home.mutex_);
        if (home.live_.find(handle) != &record) return false;
        home.live_.erase(handle);
        home.bury(record.object, destroyer);
        record.object.mark_destroyed() ? push_removed(record) : home.put_back(record);
        return true;
    }

private:
    void push_removed(T& record) noexcept {
        record.next_free = removed_.load();
        while (!removed_.compare_exchange_weak(record.next_free, &record)) continue;
        catalogue_.has_removed_ = true;
    }

    Object* find_object(uint64_t handle) const override {
        T* record = find(handle);
        return record ? &record->object : nullptr;
    }
    const ObjectShard& shard(size_t index) const override { return shards_[index]; }
    void unlink_removed() noexcept SIGNALBOX_MODEL_LOCKED override {
        for (T* record = removed_.load() ? removed_.exchange(nullptr) : nullptr; record;) {
            const Ref<T> tables_reference = Ref<T>::adopt(std::exchange(record, record->next_free));
            tables_reference->drop_links();
        }
    }
    // Unchecked: the device is going, so no other thread is here, and dropping a reference may take the shard's mutex.
    void unlink_all() noexcept SIGNALBOX_UNCHECKED_LOCKING override {
        for (RecordShard<T>& each : shards_) {
            for (const std::unique_ptr<T>& record : each.records_) record->drop_links();
        }
    }

    std::array<RecordShard<T>, shard_count> shards_;
    std::atomic<T*> removed_{nullptr};  // Linked records that still have their references.
};

}  // namespace signalbox
