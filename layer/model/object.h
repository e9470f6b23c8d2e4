// What every kind of object has: a handle, a name, a creator, its last uses, and the threads that are in calls with it.
#pragma once

#include <vulkan/vulkan_core.h>

#include <memory>
#include <string>

#include "model/claim_slot.h"
#include "model/last_uses.h"
#include "model/model_lock.h"
#include "report/finding.h"
#include "support/pool.h"

namespace signalbox {

// Who made a call.
struct Origin {
    uint32_t thread = 0;
    Stack stack;  // Only with the backtraces setting.
};

struct Creator {
    Origin origin;
    Birth birth;  // Without its number.
};

template <class T>
class RecordShard;

// Base of the record of any kind of object. An ObjectTable owns those.
template <class T>
using Record = Pooled<T, RecordShard<T>>;

class Object {
public:
    explicit Object(VkObjectType type) : object_type(type) {}

    std::string name() const {
        const Lock lock(name_mutex_);
        return name_;
    }
    void set_name(const char* name) {
        const Lock lock(name_mutex_);
        name_ = name ? name : "";
    }
    ObjectRef reference() const {
        const Lock lock(name_mutex_);
        return {object_type, handle, name_, birth_};
    }
    // The record starts to stand for a new object.
    void become(uint64_t new_handle, const Creator& new_creator, uint64_t number) {
        const Lock lock(name_mutex_);
        name_.clear();
        handle = new_handle;
        birth_ = {number, new_creator.birth.stack};
        creator = new_creator.origin;
        last_uses.clear();
    }

    // ObjectTable explains these. Linking fails if the object has been destroyed.
    void publish() { life_.store(Life::unlinked, std::memory_order_release); }
    bool link() {
        Life life = life_.load(std::memory_order_acquire);
        return life == Life::linked || (life == Life::unlinked && life_.compare_exchange_strong(life, Life::linked));
    }
    // Returns whether it had been linked.
    bool mark_destroyed() { return life_.exchange(Life::destroyed) == Life::linked; }
    bool is_destroyed() const { return life_.load(std::memory_order_acquire) == Life::destroyed; }

    const VkObjectType object_type;
    uint64_t handle = 0;
    std::atomic<uint64_t> serial{0};  // Order of creation.
    Origin creator;
    bool has_allocator = false;
    LastUses last_uses;
    ClaimSlots claims;

private:
    enum class Life : uint8_t { unlinked, linked, destroyed };

    std::atomic<Life> life_{Life::unlinked};
    mutable Mutex name_mutex_;  // Its own, so that a message can be written without the model's lock.
    std::string name_ SIGNALBOX_GUARDED_BY(name_mutex_);
    Birth birth_ SIGNALBOX_GUARDED_BY(name_mutex_);
};

// What import and export have done to a semaphore or a fence. Handle types are of the object's own kind.
struct Sharing {
    VkFlags exportable = 0;
    VkFlags exported = 0;   // The types that it has been exported as.
    VkFlags imported = 0;   // The type of a permanently imported payload.
    VkFlags temporary = 0;  // The type of a temporarily imported one.
    bool opened = false;    // Someone outside can reach the permanent payload.
    uint64_t payload = 0;   // Unless zero, the same in each object of this process that is known to have it.

    bool outside_access() const { return opened || temporary != 0; }
};

}  // namespace signalbox
