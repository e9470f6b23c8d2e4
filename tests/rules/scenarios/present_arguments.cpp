// The arguments of the two acquires and of present.
#include "rules/spoiler.h"

namespace signalbox::test {
namespace {

struct Acquire2 : InfoCall<VkAcquireNextImageInfoKHR> {
    explicit Acquire2(Scene& s) : InfoCall(s, VK_STRUCTURE_TYPE_ACQUIRE_NEXT_IMAGE_INFO_KHR) {
        info = {info.sType, nullptr, s.swapchain(), patience_ns, s.a, s.f, 1};
    }
    VkResult operator()() {
        return proc<PFN_vkAcquireNextImage2KHR>("vkAcquireNextImage2KHR")(device, pointer, &image);
    }
    void finish() {
        if (info.fence != VK_NULL_HANDLE) must(s->f.wait(), "vkWaitForFences");
        if (info.semaphore != VK_NULL_HANDLE) s->q0.submit({.wait = {s->a}});
    }

    uint32_t image = 0;
};

struct Acquire1 : Acquire2 {
    using Acquire2::Acquire2;
    VkResult operator()() {
        const auto acquire = proc<PFN_vkAcquireNextImageKHR>("vkAcquireNextImageKHR");
        return acquire(device, info.swapchain, info.timeout, info.semaphore, info.fence, &image);
    }
};

struct QueuePresent : InfoCall<VkPresentInfoKHR> {
    explicit QueuePresent(Scene& s)
        : InfoCall(s, VK_STRUCTURE_TYPE_PRESENT_INFO_KHR), wait(s.b), swapchain(s.swapchain()), image(s.ready_image()) {
        info = {info.sType, nullptr, 1, &wait, 1, &swapchain, &image};
        s.signal_now(s.b);
    }
    VkResult operator()() { return proc<PFN_vkQueuePresentKHR>("vkQueuePresentKHR")(queue, pointer); }

    VkSemaphore wait;
    VkSwapchainKHR swapchain;
    uint32_t image;
};

struct FencedPresent : QueuePresent {
    explicit FencedPresent(Scene& s) : QueuePresent(s), fences{s.f} {
        info.pNext = &fence_info;
        info.waitSemaphoreCount = 0;
    }
    void finish() {
        if (fence_info.swapchainCount == 1 && fences[0] != VK_NULL_HANDLE) must(s->f.wait(), "vkWaitForFences");
    }

    VkFence fences[2];
    VkSwapchainPresentFenceInfoEXT fence_info{VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT, nullptr, 1, fences};
};

struct AcquireArgumentRules {
    std::string owner, foreign_semaphore, foreign_fence, nothing_to_signal, timeline;
};

template <class Arguments>
void add_acquire(Spoiler<Arguments>& acquire, const AcquireArgumentRules& rules) {
    const std::string stem = rules.owner + "-";
    acquire.bad_device();
    acquire.bad_handle(
        stem + "semaphore-parameter", stem + rules.foreign_semaphore, Null::allowed,
        [](auto& c) -> auto& { return c.info.semaphore; });
    acquire.bad_handle(
        stem + "fence-parameter", stem + rules.foreign_fence, Null::allowed,
        [](auto& c) -> auto& { return c.info.fence; });
    acquire.refused(stem + rules.timeline, "a timeline", [](auto& c) { c.info.semaphore = c.s->t; });
    acquire.goes_on(stem + rules.nothing_to_signal, "nothing to signal", [](auto& c) {
        c.info.semaphore = VK_NULL_HANDLE;
        c.info.fence = VK_NULL_HANDLE;
    });
    acquire.accepts("a semaphore alone", [](auto& c) { c.info.fence = VK_NULL_HANDLE; });
    acquire.accepts("a fence alone", [](auto& c) { c.info.semaphore = VK_NULL_HANDLE; });
}

void add_acquires(Table& table) {
    Spoiler<Acquire1> first(table, "vkAcquireNextImageKHR", needs::swapchain);
    add_acquire(first,
                {"vkAcquireNextImageKHR", "semaphore-parent", "fence-parent", "semaphore-01780", "semaphore-03265"});

    Spoiler<Acquire2> second(table, "vkAcquireNextImage2KHR", needs::swapchain);
    add_acquire(second,
                {"VkAcquireNextImageInfoKHR", "commonparent", "commonparent", "semaphore-01782", "semaphore-03266"});
    second.null_info("pAcquireInfo");
    second.bad_header("VkAcquireNextImageInfoKHR");
}

void add_present(Table& table) {
    Spoiler<QueuePresent> present(table, "vkQueuePresentKHR", needs::swapchain);
    const std::string waits = "VkPresentInfoKHR-pWaitSemaphores-parameter";
    present.bad_queue();
    present.null_info("pPresentInfo");
    present.bad_header("VkPresentInfoKHR");
    present.repeated_structure("VkPresentInfoKHR", VK_STRUCTURE_TYPE_DEVICE_GROUP_PRESENT_INFO_KHR);
    present.bad_handle(
        waits, "VkPresentInfoKHR-commonparent", Null::forbidden, [](auto& c) -> auto& { return c.wait; });
    present.refused(waits, "no array", [](auto& c) { c.info.pWaitSemaphores = nullptr; });
    present.refused("vkQueuePresentKHR-pWaitSemaphores-03267", "a timeline", [](auto& c) { c.wait = c.s->t; });
}

void add_present_fences(Table& table) {
    Spoiler<FencedPresent> present(table, "vkQueuePresentKHR", needs::present_fences);
    const std::string stem = "VkSwapchainPresentFenceInfoKHR-";
    const std::string fences = stem + "pFences-parameter";
    present.bad_handle(
        fences, fences, Null::allowed, [](auto& c) -> auto& { return c.fences[0]; });
    present.refused(fences, "no array", [](auto& c) { c.fence_info.pFences = nullptr; });
    present.refused(stem + "swapchainCount-arraylength", "0", [](auto& c) { c.fence_info.swapchainCount = 0; });
    present.goes_on(stem + "swapchainCount-07757", "2 for 1", [](auto& c) {
        c.fences[0] = VK_NULL_HANDLE;
        c.fence_info.swapchainCount = 2;
    });
    present.accepts("a null present fence", [](auto& c) { c.fences[0] = VK_NULL_HANDLE; });

    table
        .rule("VkPresentInfoKHR-swapchainMaintenance1-10158", "present fences without the feature", needs::swapchain,
              [](Scene& s) {
                  FencedPresent call(s);
                  call.fences[0] = VK_NULL_HANDLE;
                  SUSPECT(call());
              })
        .with([](Setup& setup) { setup.options.present_fences = !setup.wrong; });
}

}  // namespace

Table present_arguments() {
    Table table;
    add_acquires(table);
    add_present(table);
    add_present_fences(table);
    return table;
}

}  // namespace signalbox::test
