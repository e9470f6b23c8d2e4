// The arguments of vkQueueSubmit, vkQueueSubmit2 and vkQueueBindSparse.
#include "rules/spoiler.h"

namespace signalbox::test {
namespace {

/// One batch that waits for B and T = 0, and signals C, U = 1 and F.
template <class Info>
struct QueueCall : InfoCall<Info> {
    QueueCall(Scene& s, VkStructureType type) : InfoCall<Info>(s, type), fence(s.f) { s.signal_now(s.b); }
    void finish() { must(this->s->q0.wait_idle(), "vkQueueWaitIdle"); }

    uint32_t count = 1;
    VkFence fence;
};

template <class Info>
struct ArrayCall : QueueCall<Info> {
    ArrayCall(Scene& s, VkStructureType type) : QueueCall<Info>(s, type), waits{s.b, s.t}, signals{s.c, s.u} {
        this->info.pNext = &values;
        this->info.waitSemaphoreCount = this->info.signalSemaphoreCount = 2;
        this->info.pWaitSemaphores = waits;
        this->info.pSignalSemaphores = signals;
    }

    VkSemaphore waits[2], signals[2];
    uint64_t wait_values[3] = {}, signal_values[3] = {0, 1};
    VkTimelineSemaphoreSubmitInfo values{
        VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 2, wait_values, 2, signal_values};
};

struct Submit : ArrayCall<VkSubmitInfo> {
    explicit Submit(Scene& s) : ArrayCall(s, VK_STRUCTURE_TYPE_SUBMIT_INFO) { info.pWaitDstStageMask = stages; }
    VkResult operator()() { return proc<PFN_vkQueueSubmit>("vkQueueSubmit")(queue, count, pointer, fence); }

    VkPipelineStageFlags stages[2] = {VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT};
};

struct GroupSubmit : Submit {
    explicit GroupSubmit(Scene& s) : Submit(s) { values.pNext = &group; }

    uint32_t wait_devices[2] = {}, signal_devices[2] = {};
    VkDeviceGroupSubmitInfo group{
        VK_STRUCTURE_TYPE_DEVICE_GROUP_SUBMIT_INFO, nullptr, 2, wait_devices, 0, nullptr, 2, signal_devices};
};

struct BindSparse : ArrayCall<VkBindSparseInfo> {
    explicit BindSparse(Scene& s) : ArrayCall(s, VK_STRUCTURE_TYPE_BIND_SPARSE_INFO) {}
    VkResult operator()() { return proc<PFN_vkQueueBindSparse>("vkQueueBindSparse")(queue, count, pointer, fence); }
};

struct Submit2 : QueueCall<VkSubmitInfo2> {
    explicit Submit2(Scene& s) : QueueCall(s, VK_STRUCTURE_TYPE_SUBMIT_INFO_2) {
        wait.semaphore = s.b;
        signal.semaphore = s.u;
        info.waitSemaphoreInfoCount = info.signalSemaphoreInfoCount = 1;
        info.pWaitSemaphoreInfos = &wait;
        info.pSignalSemaphoreInfos = &signal;
    }
    VkResult operator()() { return s->gpu.vk().queue_submit2(queue, count, pointer, fence); }

    VkSemaphoreSubmitInfo wait{VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, VK_NULL_HANDLE, 1,
                               VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
    VkSemaphoreSubmitInfo signal = wait;
};

template <class Arguments>
void add_common(Spoiler<Arguments>& spoil, const std::string& call, const std::string& batches,
                const std::string& structure) {
    spoil.bad_queue();
    spoil.null_info(batches);
    spoil.bad_header(structure);
    spoil.bad_handle(
        call + "-fence-parameter", call + "-commonparent", Null::allowed, [](auto& c) -> auto& { return c.fence; });
    spoil.accepts("no batches and no array", [](auto& c) {
        c.count = 0;
        c.pointer = nullptr;
    });
}

struct ValueRules {
    std::string no_values, wait_count, signal_count;
};

template <class Arguments>
void add_arrays(Spoiler<Arguments>& spoil, const std::string& structure, const ValueRules& rules) {
    const std::string stem = structure + "-";
    const std::string waits = stem + "pWaitSemaphores-parameter";
    const std::string signals = stem + "pSignalSemaphores-parameter";
    spoil.bad_handle(
        waits, stem + "commonparent", Null::forbidden, [](auto& c) -> auto& { return c.waits[1]; });
    spoil.bad_handle(
        signals, stem + "commonparent", Null::forbidden, [](auto& c) -> auto& { return c.signals[0]; });
    spoil.refused(waits, "no array", [](auto& c) { c.info.pWaitSemaphores = nullptr; });
    spoil.refused(signals, "no array", [](auto& c) { c.info.pSignalSemaphores = nullptr; });

    spoil.refused(stem + rules.no_values, "timelines with no values", [](auto& c) { c.info.pNext = nullptr; });
    spoil.refused(stem + rules.wait_count, "too few", [](auto& c) { c.values.waitSemaphoreValueCount = 1; });
    spoil.goes_on(stem + rules.wait_count, "too many", [](auto& c) { c.values.waitSemaphoreValueCount = 3; });
    spoil.refused(stem + rules.wait_count, "no array", [](auto& c) { c.values.pWaitSemaphoreValues = nullptr; });
    spoil.refused(stem + rules.signal_count, "too few", [](auto& c) { c.values.signalSemaphoreValueCount = 1; });
    spoil.goes_on(stem + rules.signal_count, "too many", [](auto& c) { c.values.signalSemaphoreValueCount = 3; });
    spoil.refused(stem + rules.signal_count, "no array", [](auto& c) { c.values.pSignalSemaphoreValues = nullptr; });

    spoil.accepts("values in the slots of binary semaphores", [](auto& c) {
        c.wait_values[0] = 42;
        c.signal_values[0] = UINT64_MAX;
    });
    spoil.accepts("no values for a list of binary waits", [](auto& c) {
        c.info.waitSemaphoreCount = 1;
        c.values.waitSemaphoreValueCount = 0;
        c.values.pWaitSemaphoreValues = nullptr;
    });
    spoil.accepts("no values for a list of binary signals", [](auto& c) {
        c.info.signalSemaphoreCount = 1;
        c.values.signalSemaphoreValueCount = 0;
        c.values.pSignalSemaphoreValues = nullptr;
    });
}

void add_submit(Table& table) {
    Spoiler<Submit> submit(table, "vkQueueSubmit");
    add_common(submit, "vkQueueSubmit", "pSubmits", "VkSubmitInfo");
    add_arrays(submit, "VkSubmitInfo", {"pWaitSemaphores-03239", "pNext-03240", "pNext-03241"});
    submit.repeated_structure("VkSubmitInfo", VK_STRUCTURE_TYPE_PROTECTED_SUBMIT_INFO);
    const std::string stages = "VkSubmitInfo-pWaitDstStageMask-parameter";
    submit.refused(stages, "no array", [](auto& c) { c.info.pWaitDstStageMask = nullptr; });
    submit.goes_on(stages, "an impossible bit", [](auto& c) { c.stages[1] |= impossible_bit; });
    submit.goes_on("VkSubmitInfo-pWaitDstStageMask-00078", "the host stage",
                   [](auto& c) { c.stages[0] = VK_PIPELINE_STAGE_HOST_BIT; });
}

void add_device_indices(Table& table) {
    const std::string stem = "VkDeviceGroupSubmitInfo-";
    const std::string index = stem + "pWaitSemaphoreDeviceIndices-00085";
    Spoiler<GroupSubmit> lone(table, "vkQueueSubmit");
    lone.refused(stem + "waitSemaphoreCount-00082", "1 of 2", [](auto& c) { c.group.waitSemaphoreCount = 1; });
    lone.refused(stem + "signalSemaphoreCount-00084", "1 of 2", [](auto& c) { c.group.signalSemaphoreCount = 1; });
    lone.goes_on(index, "a wait on device 1 of 1", [](auto& c) { c.wait_devices[0] = 1; });
    lone.refused(stem + "pWaitSemaphoreDeviceIndices-parameter", "null",
                 [](auto& c) { c.group.pWaitSemaphoreDeviceIndices = nullptr; });
    lone.refused(stem + "pSignalSemaphoreDeviceIndices-parameter", "null",
                 [](auto& c) { c.group.pSignalSemaphoreDeviceIndices = nullptr; });

    Spoiler<GroupSubmit> group(table, "vkQueueSubmit", needs::device_group);
    group.refused(index, "a signal on device 2 of 2", [](auto& c) { c.signal_devices[0] = 2; });
    group.accepts("the second device of a group", [](auto& c) { c.wait_devices[0] = c.signal_devices[1] = 1; });

    Spoiler<Submit2> group2(table, "vkQueueSubmit2", needs::device_group);
    group2.refused("VkSemaphoreSubmitInfo-device-03889", "device 2 of 2", [](auto& c) { c.wait.deviceIndex = 2; });
    group2.accepts("the second device of a group", [](auto& c) { c.wait.deviceIndex = c.signal.deviceIndex = 1; });
}

void add_submit2(Table& table) {
    Spoiler<Submit2> submit(table, "vkQueueSubmit2");
    const std::string handle = "VkSemaphoreSubmitInfo-semaphore-parameter";
    add_common(submit, "vkQueueSubmit2", "pSubmits", "VkSubmitInfo2");
    submit.repeated_structure("VkSubmitInfo2", VK_STRUCTURE_TYPE_PERFORMANCE_QUERY_SUBMIT_INFO_KHR);
    submit.bad_header("VkSemaphoreSubmitInfo", &Submit2::wait);
    submit.bad_handle(
        handle, handle, Null::forbidden, [](auto& c) -> auto& { return c.signal.semaphore; });
    submit.refused(handle, "a null wait", [](auto& c) { c.wait.semaphore = VK_NULL_HANDLE; });
    submit.refused("VkSubmitInfo2-pWaitSemaphoreInfos-parameter", "null",
                   [](auto& c) { c.info.pWaitSemaphoreInfos = nullptr; });
    submit.refused("VkSubmitInfo2-pSignalSemaphoreInfos-parameter", "null",
                   [](auto& c) { c.info.pSignalSemaphoreInfos = nullptr; });
    submit.goes_on("VkSemaphoreSubmitInfo-device-03888", "device 1 of 1", [](auto& c) { c.wait.deviceIndex = 1; });
    submit.goes_on("VkSemaphoreSubmitInfo-stageMask-parameter", "bit 63",
                   [](auto& c) { c.wait.stageMask |= uint64_t{1} << 63; });
    submit.accepts("no stages", [](auto& c) { c.wait.stageMask = c.signal.stageMask = VK_PIPELINE_STAGE_2_NONE; });

    // The simulated driver does not know the structure, so it has no signal for the wait.
    table
        .valid("a striped render pass signals a semaphore", needs::simulator,
               [](Scene& s) {
                   struct {
                       VkStructureType type;
                       const void* next;
                       uint32_t count;
                       const VkSemaphoreSubmitInfo* semaphores;
                   } stripes{static_cast<VkStructureType>(1'000'424'004), nullptr, 1, nullptr};
                   const VkSemaphoreSubmitInfo stripe{VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, s.c};
                   stripes.semaphores = &stripe;
                   const VkCommandBufferSubmitInfo commands{VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, &stripes,
                                                            s.gpu.work()};
                   Submit2 call(s);
                   call.info.commandBufferInfoCount = 1;
                   call.info.pCommandBufferInfos = &commands;
                   call();
                   SUSPECT(s.q1.submit2({.wait = {s.c}}));
               })
        .tolerated = true;

    Spoiler<Submit2> future(table, "vkQueueSubmit2", needs::simulator, [](Setup& setup) {
        setup.options.api_version = setup.options.sim.api_version = VK_MAKE_API_VERSION(0, 1, 9, 0);
    });
    future.accepts("a newer stage", [](auto& c) { c.wait.stageMask |= uint64_t{1} << 60; }).tolerated = true;
}

void add_bind_sparse(Table& table) {
    Spoiler<BindSparse> bind(table, "vkQueueBindSparse", needs::sparse);
    add_common(bind, "vkQueueBindSparse", "pBindInfo", "VkBindSparseInfo");
    add_arrays(bind, "VkBindSparseInfo", {"pWaitSemaphores-03246", "pNext-03247", "pNext-03248"});
    bind.repeated_structure("VkBindSparseInfo", VK_STRUCTURE_TYPE_DEVICE_GROUP_BIND_SPARSE_INFO);
}

}  // namespace

Table submit_arguments() {
    Table table;
    add_submit(table);
    add_device_indices(table);
    add_submit2(table);
    add_bind_sparse(table);
    return table;
}

}  // namespace signalbox::test
