// Claims the objects of a call for as long as it lasts, and reports a call of another thread that overlaps it. The
// Vulkan registry says which objects each call must have to itself, so a hook simply adds all that it was given.
#pragma once

#include "api/newer_vulkan.h"
#include "entry/tracker.h"
#include "generated/external_sync.h"
#include "os/compiler.h"

namespace signalbox {

constexpr uint32_t kind_bit(VkObjectType type) {
    return uint32_t{1} << (type <= VK_OBJECT_TYPE_COMMAND_POOL ? type : VK_OBJECT_TYPE_UNKNOWN);
}

consteval ThreadedCall threaded_call(const char* name) {
    using generated::SyncedKind;
    // In the order of SyncedKind. A command buffer is claimed through its pool.
    constexpr VkObjectType types[] = {VK_OBJECT_TYPE_QUEUE,        VK_OBJECT_TYPE_FENCE,
                                      VK_OBJECT_TYPE_SEMAPHORE,    VK_OBJECT_TYPE_SWAPCHAIN_KHR,
                                      VK_OBJECT_TYPE_COMMAND_POOL, VK_OBJECT_TYPE_COMMAND_POOL,
                                      VK_OBJECT_TYPE_EVENT,        VK_OBJECT_TYPE_QUERY_POOL};
    const std::string_view text = name;
    ThreadedCall call{name, 0, true,
                      text.starts_with("vkDestroy") || text.starts_with("vkReset") || text.starts_with("vkImport")};
    for (const generated::SyncedParameter& parameter : generated::externally_synchronised(name)) {
        call.exclusive_kinds |=
            parameter.kind == SyncedKind::any ? ~0U : kind_bit(types[static_cast<size_t>(parameter.kind)]);
        if (parameter.kind == SyncedKind::queue && parameter.when == generated::SyncedWhen::always)
            call.may_share_queue = false;
    }
    return call;
}

class Claims {
public:
    // With no tracker, it does nothing. `call` must be static.
    Claims(Tracker* tracker, const ThreadedCall& call) : tracker_(tracker), call_(call), verdict_(call.name) {}
    Claims(const Claims&) = delete;
    Claims& operator=(const Claims&) = delete;
    ~Claims() { release(); }

    void add(Object& object) {
        if (!wants(object.object_type)) return;
        if (!take(object.claims.owner)) {
            check_overlap(object, object.claims.owner, false);
        } else if (call_.disturbs_waiters && object.claims.waiter.is_taken()) {
            check_overlap(object, object.claims.waiter, false);
        }
    }
    void add(Queue& queue) {
        if ((queue.traits.flags & internally_synchronized_bit) == 0 || !call_.may_share_queue) add(queue.object);
    }
    template <class T, class Handle>
    void add(ObjectTable<T> Model::*table, Handle handle) {
        if (T* record = wants(T::object_type) ? (tracker_->model.*table).find(handle) : nullptr) add(record->object);
    }
    void add_queue(uint32_t index) {
        if (tracker_) add(tracker_->model.queues[index]);
    }
    void add_all_queues() {
        for (uint32_t index = 0; tracker_ && index < tracker_->model.traits.queues.size(); ++index) add_queue(index);
    }

    // Any number of threads may wait for an object, also while it is submitted or presented.
    template <class T, class Handle>
    void add_awaited(ObjectTable<T> Model::*table, Handle handle) {
        T* record = (tracker_->model.*table).find(handle);
        if (!record) return;
        take(record->object.claims.waiter);
        if (record->object.claims.owner.is_taken()) check_overlap(record->object, record->object.claims.owner, true);
    }

    bool overlaps() const { return overlaps_; }
    // Delivers what was found. False if the call must not go on.
    bool deliver() { return emulation_only || !overlaps_ || tracker_->deliver(verdict_); }

    void release() noexcept {
        while (!emulation_only && slots_) std::exchange(slots_, slots_->next)->leave();
    }

private:
    bool wants(VkObjectType type) const { return tracker_ && (call_.exclusive_kinds & kind_bit(type)) != 0; }
    bool take(ClaimSlot& slot) {
        if (!slot.try_take(call_, remembered_thread_id())) return false;
        slot.next = std::exchange(slots_, &slot);
        if (tracker_->settings.backtraces) slot.set_stack(tracker_->origin().stack);
        return true;
    }
    SIGNALBOX_COLD void check_overlap(const Object& object, const ClaimSlot& slot, bool waiting);

    const InFullBuild<Tracker*> tracker_;
    const ThreadedCall& call_;
    Verdict verdict_;
    ClaimSlot* slots_ = nullptr;
    bool overlaps_ = false;
};

}  // namespace signalbox
