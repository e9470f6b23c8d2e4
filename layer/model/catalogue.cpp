#include "model/catalogue.h"

#include "model/describe.h"
#include "os/process.h"

namespace signalbox {
namespace {

// Never destroyed: other threads may still be in the layer while the process exits. Under fork_safe_mutex().
std::vector<const Catalogue*>& open_catalogues() {
    static auto* catalogues = new std::vector<const Catalogue*>;
    return *catalogues;
}

}  // namespace

ObjectKind::ObjectKind(Catalogue& catalogue, VkObjectType type) : catalogue_(catalogue), type_(type) {
    catalogue.kinds_.push_back(this);
}

void ObjectKind::enrol(Object& object, uint64_t handle, bool has_allocator, const Creator& creator) {
    object.become(handle, creator, ++created_);
    object.serial = ++catalogue_.last_serial_;
    object.has_allocator = has_allocator;
}

void ObjectKind::bury(Object& object, const Origin& destroyer) noexcept {
    constexpr size_t most_graves = 256;
    object.destroyed = true;
    try {
        const std::lock_guard lock(graves_mutex_);
        if (graves_.size() == most_graves) graves_.pop_back();
        graves_.push_front({Whereabouts::Kind::destroyed, reference(object), destroyer});
    } catch (const std::bad_alloc&) {
        // A later use of the handle is then reported as unknown rather than as destroyed.
    }
}

void Catalogue::open() {
    const std::lock_guard lock(fork_safe_mutex());
    open_catalogues().push_back(this);
}

void Catalogue::close() noexcept {
    {
        const std::lock_guard lock(fork_safe_mutex());
        std::erase(open_catalogues(), this);
    }
    for (ObjectKind* kind : kinds_) kind->drop_links();
}

const ObjectKind* Catalogue::kind_of(VkObjectType type) const {
    const auto found = std::ranges::find(kinds_, type, &ObjectKind::type_);
    return found == kinds_.end() ? nullptr : *found;
}

Object* Catalogue::find(VkObjectType type, uint64_t handle) const {
    const ObjectKind* kind = kind_of(type);
    return kind ? kind->find_object(handle) : nullptr;
}

Whereabouts Catalogue::whereabouts(VkObjectType type, uint64_t handle) const {
    {
        // A driver may have given a destroyed object's handle to a live one, so the living come first.
        const std::lock_guard lock(fork_safe_mutex());
        for (const Catalogue* other : open_catalogues()) {
            if (const Object* object = other == this ? nullptr : other->find(type, handle))
                return {Whereabouts::Kind::other_device, reference(*object), {}, other->device_.handle};
        }
    }
    return grave_of(type, handle);
}

Whereabouts Catalogue::grave_of(VkObjectType type, uint64_t handle) const {
    const ObjectKind& kind = *kind_of(type);
    const std::lock_guard lock(kind.graves_mutex_);
    for (size_t i = 0; i < kind.graves_.size(); ++i) {
        if (kind.graves_[i].object.handle == handle) return kind.graves_[i];
    }
    return {Whereabouts::Kind::unknown, {type, handle, {}}};
}

}  // namespace signalbox
