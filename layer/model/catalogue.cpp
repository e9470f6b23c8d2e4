#include "model/catalogue.h"

#include "model/describe.h"
#include "os/process.h"

namespace signalbox {
namespace {

// Never destroyed: other threads may still be in the layer while the process exits.
std::vector<const Catalogue*>& open_catalogues() SIGNALBOX_REQUIRES(fork_safe_mutex()) {
    static auto* catalogues = new std::vector<const Catalogue*>;
    return *catalogues;
}

}  // namespace

void ObjectShard::bury(const Object& object, const Origin& destroyer) noexcept try {
    // Drivers give the same handle out again and again, and only its last grave is ever read.
    if (!graves_.empty() && graves_.front().object.handle == object.handle) graves_.pop_front();
    if (graves_.size() == most_graves) graves_.pop_back();
    graves_.push_front({MissingObject::Kind::destroyed, reference(object), destroyer});
} catch (const std::bad_alloc&) {
    // A later use of the handle is then reported as unknown rather than as destroyed.
}

ObjectKind::ObjectKind(Catalogue& catalogue, VkObjectType type)
    : catalogue_(catalogue), type_(type), index_(catalogue.kinds_.size()) {
    catalogue.created_.at(index_) = 0;
    catalogue.kinds_.push_back(this);
}

void ObjectKind::enrol(Object& object, uint64_t handle, bool has_allocator, const Creator& creator) {
    const uint64_t serial = ++catalogue_.last_serial_;
    const uint64_t number = ++catalogue_.created_[index_];
    object.become(handle, creator, number);
    object.serial.store(serial, std::memory_order_relaxed);  // The table publishes it.
    object.has_allocator = has_allocator;
}

// A thread that takes a shard's mutex after this has passed it sees the flag. One that took it before has finished.
Catalogue::Pause::Pause(Catalogue& catalogue) : catalogue_(catalogue), lock_(catalogue.pause_mutex_) {
    catalogue.paused_ = true;
    for (const ObjectKind* kind : catalogue.kinds_) {
        for (size_t index = 0; index < shard_count; ++index) const Lock passing(kind->shard(index).mutex_);
    }
}

void Catalogue::wait_for_pause(Mutex& shard_mutex) {
    while (paused_) {
        shard_mutex.unlock();
        { const Lock until_it_ends(pause_mutex_); }
        shard_mutex.lock();
    }
}

// A record that is removed during this sets the flag again.
void Catalogue::unlink_each_kind() noexcept {
    has_removed_ = false;
    for (ObjectKind* kind : kinds_) kind->unlink_removed();
}

void Catalogue::open() {
    const Lock lock(fork_safe_mutex());
    open_catalogues().push_back(this);
}

void Catalogue::close() noexcept {
    {
        const Lock lock(fork_safe_mutex());
        std::erase(open_catalogues(), this);
    }
    for (ObjectKind* kind : kinds_) kind->unlink_all();
}

const ObjectKind* Catalogue::kind_of(VkObjectType type) const {
    const auto found = std::ranges::find(kinds_, type, &ObjectKind::type_);
    return found == kinds_.end() ? nullptr : *found;
}

Object* Catalogue::find(VkObjectType type, uint64_t handle) const {
    const ObjectKind* kind = kind_of(type);
    return kind ? kind->find_object(handle) : nullptr;
}

MissingObject Catalogue::explain_missing(VkObjectType type, uint64_t handle) const {
    {
        // A driver may have given a destroyed object's handle to a live one, so the living come first.
        const Lock lock(fork_safe_mutex());
        for (const Catalogue* other : open_catalogues()) {
            if (const Object* object = other == this ? nullptr : other->find(type, handle))
                return {MissingObject::Kind::other_device, reference(*object), {}, other->device_.handle};
        }
    }
    return grave_of(type, handle);
}

MissingObject Catalogue::grave_of(VkObjectType type, uint64_t handle) const {
    const ObjectShard& shard = kind_of(type)->shard(shard_of(handle));
    const Lock lock(shard.mutex_);
    for (size_t i = 0; i < shard.graves_.size(); ++i) {
        if (shard.graves_[i].object.handle == handle) return shard.graves_[i];
    }
    return {MissingObject::Kind::unknown, {type, handle, {}}};
}

}  // namespace signalbox
