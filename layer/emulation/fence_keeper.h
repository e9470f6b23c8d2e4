// The application's calls on fences. The layer uses those fences for its milestones, and gives them back here.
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
    // With `peek_as`, this is the layer's question and not the application's; see Driver::peek_fence.
    VkResult status(VkFence handle, std::optional<FenceSource> peek_as = {});
    VkResult export_payload(const Transfer& transfer);
    VkResult import_payload(const Transfer& transfer);
    void note_acquired(VkFence handle);

private:
    enum class Purpose { reuse, destruction };

    VkResult ask_about_untracked(StateLock& lock, const Ref<Fence>& fence) SIGNALBOX_REQUIRES(state_mutex);
    void take_back(StateLock& lock, const Ref<Fence>& fence, Purpose purpose) SIGNALBOX_REQUIRES(state_mutex);
    void withdraw(StateLock& lock, Fence& fence) SIGNALBOX_REQUIRES(state_mutex);

    State& state_;
    Completion& completion_;
    Intake& intake_;
    Scheduler& scheduler_;
};

}  // namespace signalbox::emulation
