// What every device-level call does: it is counted, claims its objects, may be failed, and holds the lock.
#pragma once

#include <span>

#include "world.h"

namespace signalbox::sim {

// A fence may be read while it is submitted, as applications do, but neither may meet an exclusive use.
enum class Access { read, submit, exclusive };

struct Claim {
    template <typename Handle>
    Claim(Handle object, Access how = Access::exclusive) : handle(bits(object)), access(how) {}

    uint64_t handle;
    Access access;
};
using Claims = std::vector<Claim>;

template <typename Handle>
Claims claim_all(const Handle* handles, uint32_t count, Access access) {
    Claims claims;
    for (const Handle handle : std::span(handles, count)) claims.emplace_back(handle, access);
    return claims;
}

class Call {
public:
    Call(Device& target, std::string_view name, Claims claims = {});
    Call(VkDevice target, std::string_view name, Claims claims = {})
        : Call(Dispatchable<Device>::of(target), name, std::move(claims)) {}
    ~Call();
    Call(const Call&) = delete;
    Call& operator=(const Call&) = delete;

    VkResult fault();          // the failure that the test asked for, if this is the call
    VkResult fault_or_loss();  // for calls that report device loss
    void violation(const char* kind, const std::string& text) const;
    void violation(const char* kind, const Object& object, const char* problem) const;
    void check_unused(const Object& object) const;

    // Gives VK_SUCCESS, VK_TIMEOUT or VK_ERROR_DEVICE_LOST.
    VkResult wait(const Condition& condition, uint64_t timeout = UINT64_MAX);

    // Null, with a violation, for a handle that is not a live object of this type and device.
    std::shared_ptr<Object> find(VkObjectType type, uint64_t handle) const;
    template <typename T, typename Handle>
    std::shared_ptr<T> find(Handle handle) const {
        return std::static_pointer_cast<T>(find(T::object_type, bits(handle)));
    }

    template <typename T, typename Handle>
    VkResult create(const std::shared_ptr<T>& object, const VkAllocationCallbacks* allocator, Handle* handle) {
        if (const VkResult result = fault()) return result;
        if (!allocate(*object, allocator)) return VK_ERROR_OUT_OF_HOST_MEMORY;
        *handle = from_bits<Handle>(adopt(object, T::object_type));
        note_allocator(*object, allocator);
        return VK_SUCCESS;
    }

    template <typename T, typename Handle>
    std::shared_ptr<T> destroy(Handle handle, const VkAllocationCallbacks* allocator) {
        auto object = handle == VK_NULL_HANDLE ? nullptr : find<T>(handle);
        if (!object) return nullptr;
        check_unused(*object);
        ++object->version;
        deallocate(*object, allocator);
        device.objects.erase(object->handle);
        return object;
    }

    uint64_t adopt(const std::shared_ptr<Object>& object, VkObjectType type);
    static bool allocate(Object& object, const VkAllocationCallbacks* allocator);
    void deallocate(Object& object, const VkAllocationCallbacks* allocator) const;
    void note_allocator(const Object& object, const VkAllocationCallbacks* allocator) const;

    Device& device;
    World& world;
    Lock lock;
    const uint64_t number;

private:
    void check_claims() const;

    std::string_view name_;
    Claims claims_;
};

// The answer to a call with a bad handle, where a real driver would crash.
constexpr VkResult refused = VK_ERROR_UNKNOWN;

}  // namespace signalbox::sim
