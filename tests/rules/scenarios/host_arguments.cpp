// The arguments of the host's waits, signals, queries and resets.
#include "rules/latency.h"
#include "rules/spoiler.h"

namespace signalbox::test {
namespace {

struct WaitSemaphores : InfoCall<VkSemaphoreWaitInfo> {
    explicit WaitSemaphores(Scene& s) : InfoCall(s, VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO), semaphores{s.t, s.u} {
        info.semaphoreCount = 2;
        info.pSemaphores = semaphores;
        info.pValues = values;
    }
    VkResult operator()() { return s->gpu.vk().wait_semaphores(device, pointer, 0); }

    VkSemaphore semaphores[2];
    uint64_t values[2] = {};
};

struct SignalSemaphore : InfoCall<VkSemaphoreSignalInfo> {
    explicit SignalSemaphore(Scene& s) : InfoCall(s, VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO) {
        info.semaphore = s.t;
        info.value = 1;
    }
    VkResult operator()() { return s->gpu.vk().signal_semaphore(device, pointer); }
    void finish() { expect(s->t.value() == 1, "the signal to be made"); }
};

struct GetCounter : Call {
    explicit GetCounter(Scene& s) : Call(s), semaphore(s.t) { s.t.signal(7); }
    VkResult operator()() { return s->gpu.vk().get_semaphore_counter_value(device, semaphore, out); }
    void finish() const { expect(value == 7, "the counter"); }

    VkSemaphore semaphore;
    uint64_t value = 0;
    uint64_t* out = &value;
};

struct FenceList : Call {
    explicit FenceList(Scene& s)
        : Call(s),
          fences{s.gpu.fence("", VK_FENCE_CREATE_SIGNALED_BIT), s.gpu.fence("", VK_FENCE_CREATE_SIGNALED_BIT)} {}

    VkFence fences[2];
    uint32_t count = 2;
    const VkFence* pointer = fences;
};

struct WaitForFences : FenceList {
    using FenceList::FenceList;
    VkResult operator()() { return proc<PFN_vkWaitForFences>("vkWaitForFences")(device, count, pointer, VK_TRUE, 0); }
};

struct ResetFences : FenceList {
    using FenceList::FenceList;
    VkResult operator()() { return proc<PFN_vkResetFences>("vkResetFences")(device, count, pointer); }
};

struct GetFenceStatus : Call {
    explicit GetFenceStatus(Scene& s) : Call(s), fence(s.f) {}
    VkResult operator()() { return proc<PFN_vkGetFenceStatus>("vkGetFenceStatus")(device, fence); }

    VkFence fence;
};

void add_semaphore_wait(Table& table) {
    Spoiler<WaitSemaphores> wait(table, "vkWaitSemaphores");
    const std::string handles = "VkSemaphoreWaitInfo-pSemaphores-parameter";
    wait.bad_device();
    wait.refused("vkWaitSemaphores-device-parameter", "destroyed", [](auto& c) {
        const Gpu gone = c.s->gpu.another_device();
        c.device = gone.device();
    });
    wait.refused("vkWaitSemaphores-device-parameter", "a queue",
                 [](auto& c) { c.device = reinterpret_cast<VkDevice>(c.queue); });
    wait.null_info("pWaitInfo");
    wait.bad_header("VkSemaphoreWaitInfo");
    wait.bad_handle(
        handles, handles, Null::forbidden, [](auto& c) -> auto& { return c.semaphores[1]; });
    wait.refused(handles, "a fence", [](auto& c) { c.semaphores[1] = as_handle<VkSemaphore>(c.s->f); });
    wait.refused(handles, "no array", [](auto& c) { c.info.pSemaphores = nullptr; });
    wait.refused("VkSemaphoreWaitInfo-pValues-parameter", "null", [](auto& c) { c.info.pValues = nullptr; });
    wait.refused("VkSemaphoreWaitInfo-pSemaphores-03256", "binary", [](auto& c) { c.semaphores[1] = c.s->b; });
    wait.goes_on("VkSemaphoreWaitInfo-semaphoreCount-arraylength", "0", [](auto& c) { c.info.semaphoreCount = 0; });
    wait.goes_on("VkSemaphoreWaitInfo-flags-parameter", "an impossible bit",
                 [](auto& c) { c.info.flags = impossible_bit; });
    wait.goes_on("VkSemaphoreWaitInfo-flags-parameter", "a bit that this version of Vulkan lacks",
                 [](auto& c) { c.info.flags = 2; });
    wait.accepts("the any flag", [](auto& c) { c.info.flags = VK_SEMAPHORE_WAIT_ANY_BIT; });
    wait.accepts("one semaphore twice", [](auto& c) { c.semaphores[1] = c.s->t; });

    Spoiler<WaitSemaphores> future(table, "vkWaitSemaphores", needs::simulator, [](Setup& setup) {
        setup.options.api_version = setup.options.sim.api_version = VK_MAKE_API_VERSION(0, 1, 9, 0);
    });
    future.accepts("an unknown bit on a newer Vulkan", [](auto& c) { c.info.flags = 2; }).tolerated = true;
    Spoiler<WaitSemaphores> extended(table, "vkWaitSemaphores", needs::simulator, [](Setup& setup) {
        setup.options.extensions = setup.options.sim.extra_extensions = {"VK_EXT_newer_than_the_layer"};
    });
    extended.accepts("an unknown bit and an unknown extension", [](auto& c) { c.info.flags = 2; }).tolerated = true;
    future.goes_on("VkSemaphoreWaitInfo-flags-parameter", "an impossible bit on a newer Vulkan",
                   [](auto& c) { c.info.flags = impossible_bit; });
}

void add_signal_and_query(Table& table) {
    Spoiler<SignalSemaphore> signal(table, "vkSignalSemaphore");
    const std::string handle = "VkSemaphoreSignalInfo-semaphore-parameter";
    signal.bad_device();
    signal.null_info("pSignalInfo");
    signal.bad_header("VkSemaphoreSignalInfo");
    signal.bad_handle(
        handle, handle, Null::forbidden, [](auto& c) -> auto& { return c.info.semaphore; });
    signal.refused("VkSemaphoreSignalInfo-semaphore-03257", "binary", [](auto& c) { c.info.semaphore = c.s->b; });

    Spoiler<GetCounter> query(table, "vkGetSemaphoreCounterValue");
    query.bad_device();
    query.bad_handle(
        "vkGetSemaphoreCounterValue-semaphore-parameter", "vkGetSemaphoreCounterValue-semaphore-parent",
        Null::forbidden, [](auto& c) -> auto& { return c.semaphore; });
    query.refused("vkGetSemaphoreCounterValue-semaphore-03255", "binary", [](auto& c) { c.semaphore = c.s->b; });
    query.refused("vkGetSemaphoreCounterValue-pValue-parameter", "null", [](auto& c) { c.out = nullptr; });
}

template <class List>
void add_fence_list(Table& table, const std::string& call) {
    Spoiler<List> list(table, call);
    list.bad_device();
    list.bad_handle(
        call + "-pFences-parameter", call + "-pFences-parent", Null::forbidden,
        [](auto& c) -> auto& { return c.fences[1]; });
    list.refused(call + "-pFences-parameter", "no array", [](auto& c) { c.pointer = nullptr; });
    list.goes_on(call + "-fenceCount-arraylength", "0", [](auto& c) { c.count = 0; });
    list.accepts("one fence twice", [](auto& c) { c.fences[1] = c.fences[0]; });
}

void add_fence_status(Table& table) {
    Spoiler<GetFenceStatus> status(table, "vkGetFenceStatus");
    status.bad_device();
    status.bad_handle(
        "vkGetFenceStatus-fence-parameter", "vkGetFenceStatus-fence-parent", Null::forbidden,
        [](auto& c) -> auto& { return c.fence; });
}

void add_latency_sleep(Table& table) {
    Spoiler<LatencySleep> sleep(table, "vkLatencySleepNV", needs::simulator | needs::swapchain | needs::native,
                                LatencySleep::enable);
    const std::string handle = "VkLatencySleepInfoNV-signalSemaphore-parameter";
    sleep.bad_device();
    sleep.null_info("pSleepInfo");
    sleep.bad_handle(
        handle, handle, Null::forbidden, [](auto& c) -> auto& { return c.info.semaphore; });
    sleep.refused("VkLatencySleepInfoNV-signalSemaphore-09361", "binary", [](auto& c) { c.info.semaphore = c.s->b; });
    sleep.goes_on("VkLatencySleepInfoNV-sType-sType", "another type",
                  [](auto& c) { c.info.sType = VK_STRUCTURE_TYPE_EVENT_CREATE_INFO; });
}

}  // namespace

Table host_arguments() {
    Table table;
    add_semaphore_wait(table);
    add_signal_and_query(table);
    add_fence_list<WaitForFences>(table, "vkWaitForFences");
    add_fence_list<ResetFences>(table, "vkResetFences");
    add_fence_status(table);
    add_latency_sleep(table);
    return table;
}

}  // namespace signalbox::test
