#include "call.h"

#include <utility>

namespace signalbox::sim {
namespace {

bool clash(Access first, Access second) {
    return first == Access::exclusive || second == Access::exclusive ||
           (first == Access::submit && second == Access::submit);
}

bool synchronises_itself(const Object& object) {
    return object.type == Queue::object_type &&
           (static_cast<const Queue&>(object).flags & internally_synchronized_bit) != 0;
}

}  // namespace

Call::Call(Device& target, std::string_view name, Claims claims)
    : device(target),
      world(*target.world),
      lock(lock_driver()),
      number(++world.all_calls),
      name_(name),
      claims_(std::move(claims)) {
    ++world.calls[name];
    check_claims();
    device.active_calls.push_back(this);
    if (claims_.empty() && !world.hook) return;

    const auto hook = world.hook;
    const bool linger = world.options.jitter && world.random() % 8 == 0;
    if (hook) state_changed();
    lock.unlock();
    if (hook) (*hook)(name);
    if (linger) let_others_run();
    lock.lock();
}

Call::~Call() {
    std::erase(device.active_calls, this);
    state_changed();
}

void Call::check_claims() const {
    for (const Call* other : device.active_calls) {
        for (const Claim& theirs : other->claims_) {
            for (const Claim& ours : claims_) {
                if (ours.handle != theirs.handle || !clash(ours.access, theirs.access)) continue;
                const auto object = device.objects.find(ours.handle);
                if (object == device.objects.end() || synchronises_itself(*object->second)) continue;
                violation("unsynchronised", device.describe(*object->second) + " is being used by " +
                                                std::string(other->name_) + " on another thread");
                return;
            }
        }
    }
}

VkResult Call::fault() {
    auto& failure = world.failure;
    if (!failure || (!failure->name.empty() && failure->name != name_) || --failure->countdown > 0) return VK_SUCCESS;
    const VkResult result = failure->result;
    failure.reset();
    world.failed_call = name_;
    if (result == VK_ERROR_DEVICE_LOST) device.lost = true;
    return result;
}

VkResult Call::fault_or_loss() {
    return device.lost ? VK_ERROR_DEVICE_LOST : fault();
}

void Call::violation(const char* kind, const std::string& text) const {
    device.violation(kind, std::string(name_) + ": " + text);
}

void Call::violation(const char* kind, const Object& object, const char* problem) const {
    violation(kind, device.describe(object) + " " + problem);
}

void Call::check_unused(const Object& object) const {
    if (object.uses > 0 && !device.lost) violation("in-use", object, "is used by unfinished work");
}

VkResult Call::wait(const Condition& condition, uint64_t timeout) {
    const Condition ended = [&] { return device.lost || condition(); };
    if (!ended() && timeout > 0) {
        ++world.blocked_threads;
        state_changed();
        sleep_until(lock, ended, deadline_after(timeout));
        --world.blocked_threads;
    }
    if (device.lost) return VK_ERROR_DEVICE_LOST;
    return condition() ? VK_SUCCESS : VK_TIMEOUT;
}

std::shared_ptr<Object> Call::find(VkObjectType type, uint64_t handle) const {
    const auto found = device.objects.find(handle);
    if (found != device.objects.end() && found->second->type == type) return found->second;
    violation("bad-handle", Object{.type = type, .handle = handle}, "is not a live object of this device");
    return nullptr;
}

uint64_t Call::adopt(const std::shared_ptr<Object>& object, VkObjectType type) {
    // Spaced like heap addresses, but never reused, so that a stale handle is always caught.
    static uint64_t next_handle = 0x51'0000'0000;
    if (object->handle == 0) object->handle = next_handle += 0x40;
    object->type = type;
    device.objects[object->handle] = object;
    return object->handle;
}

bool Call::allocate(Object& object, const VkAllocationCallbacks* allocator) {
    if (allocator == nullptr) return true;
    object.allocator = *allocator;
    object.allocation = allocator->pfnAllocation(allocator->pUserData, 16, 8, VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    return object.allocation != nullptr;
}

void Call::deallocate(Object& object, const VkAllocationCallbacks* allocator) const {
    note_allocator(object, allocator);
    const auto& own = object.allocator;
    if ((own ? own->pfnFree : nullptr) != (allocator != nullptr ? allocator->pfnFree : nullptr)) {
        violation("allocator", object, "was created with other allocation callbacks");
    }
    if (own) own->pfnFree(own->pUserData, std::exchange(object.allocation, nullptr));
}

void Call::note_allocator(const Object& object, const VkAllocationCallbacks* allocator) const {
    if (!world.options.recording) return;
    const bool given = allocator != nullptr;
    world.allocator_uses.push_back({std::string(name_), object.handle, given, given ? allocator->pUserData : nullptr});
}

}  // namespace signalbox::sim
