// The application's calls on fences, and the one place where a fence is got back from the layer's use of it.
#pragma once

#include <span>

#include "emulation/intake.h"
#include "emulation/scheduler.h"

namespace signalbox::emulation {

class FenceKeeper {
public:
    FenceKeeper(State& state, Completion& completion, Intake& intake, Scheduler& scheduler)
        : state_(state), completion_(completion), intake_(intake), scheduler_(scheduler) {}

    VkResult create(const VkFenceCreateInfo& info, const VkAllocationCallbacks* allocator, VkFence* fence);
    void add(VkFence handle, bool signalled, bool shared);
    void destroy(VkFence handle, const VkAllocationCallbacks* allocator);
    VkResult reset(std::span<const VkFence> handles);
    VkResult status(VkFence handle);
    VkResult export_payload(const Transfer& transfer);
    VkResult import_payload(const Transfer& transfer);
    void note_acquired(VkFence handle);

private:
    enum class Purpose { reuse, destruction };

    void reclaim(Lock& lock, const Ref<Fence>& fence, Purpose purpose);
    void withdraw(Lock& lock, Fence& fence);

    State& state_;
    Completion& completion_;
    Intake& intake_;
    Scheduler& scheduler_;
};

}  // namespace signalbox::emulation
