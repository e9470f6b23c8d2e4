// Which objects a device has. An ObjectTable owns the records of one kind, and the Catalogue lists the tables, so that
// any object can be named and any stale handle explained.
//
// Look-ups take no lock. Adding and removing need the model's.
#pragma once

#include <vector>

#include "model/object.h"
#include "report/finding.h"
#include "support/handle_table.h"
#include "support/pool.h"
#include "support/ring.h"

namespace signalbox {

class Catalogue;

// What became of a handle that this device does not have.
struct Whereabouts {
    enum class Kind { unknown, destroyed, other_device } kind = Kind::unknown;
    ObjectRef object;
    Origin destroyer;
    uint64_t device = 0;
};

// The part of a table that does not depend on its kind.
class ObjectKind {
public:
    ObjectKind(const ObjectKind&) = delete;
    ObjectKind& operator=(const ObjectKind&) = delete;

protected:
    ObjectKind(Catalogue& catalogue, VkObjectType type);
    virtual ~ObjectKind() = default;

    void enrol(Object& object, uint64_t handle, bool has_allocator, const Creator& creator);
    void bury(Object& object, const Origin& destroyer) noexcept;

private:
    friend class Catalogue;

    virtual Object* find_object(uint64_t handle) const = 0;
    virtual void drop_links() noexcept = 0;

    Catalogue& catalogue_;
    const VkObjectType type_;
    uint64_t created_ = 0;
    mutable std::mutex graves_mutex_;
    Ring<Whereabouts> graves_;  // The last few objects destroyed, newest first.
};

// T has an `object`, an `object_type`, and drop_links(), which lets go of the operations and objects that it refers to.
template <class T>
class ObjectTable final : public ObjectKind {
public:
    explicit ObjectTable(Catalogue& catalogue) : ObjectKind(catalogue, T::object_type) {}
    ~ObjectTable() override {
        table_.for_each([](T& record) { Ref<T>::adopt(&record); });
    }

    template <class Handle>
    T* find(Handle handle) const {
        return table_.find(handle);
    }
    template <class Visit>
    void for_each(Visit visit) const {
        table_.for_each(visit);
    }

    template <class Handle>
    T& add(Handle handle, bool has_allocator, const Creator& creator) {
        if (T* stale = find(handle)) remove(*stale, creator.origin);
        Ref<T> added = pool_.take();
        while (added->object.occupancy.any()) {
            haunted_.push_back(std::move(added));
            added = pool_.take();
        }
        enrol(added->object, handle_bits(handle), has_allocator, creator);
        table_.insert(handle, added.get());
        return *added.release();
    }

    // The record lives on while an operation refers to it.
    void remove(T& record, const Origin& destroyer) noexcept {
        const Ref<T> last = Ref<T>::adopt(table_.erase(record.object.handle));
        bury(record.object, destroyer);
        record.drop_links();
    }

private:
    Object* find_object(uint64_t handle) const override {
        T* record = find(handle);
        return record ? &record->object : nullptr;
    }
    void drop_links() noexcept override {
        table_.for_each([](T& record) { record.drop_links(); });
    }

    HandleTable<T> table_;
    Pool<T> pool_{Pool<T>::keep_all};
    std::vector<Ref<T>> haunted_;  // Destroyed under a thread that is still in its call, so they are not used again.
};

class Catalogue {
public:
    explicit Catalogue(const Object& device) : device_(device) {}
    Catalogue(const Catalogue&) = delete;
    Catalogue& operator=(const Catalogue&) = delete;

    // Between these, every table exists and other devices may look into them. Closing drops every link.
    void open();
    void close() noexcept;

    Object* find(VkObjectType type, uint64_t handle) const;
    Whereabouts whereabouts(VkObjectType type, uint64_t handle) const;
    // The same, whether or not the handle has been given out again.
    Whereabouts grave_of(VkObjectType type, uint64_t handle) const;

private:
    friend class ObjectKind;

    const ObjectKind* kind_of(VkObjectType type) const;

    const Object& device_;
    std::vector<ObjectKind*> kinds_;
    uint64_t last_serial_ = 0;
};

}  // namespace signalbox
