// Calls and structures that are newer than Debian 12's headers.
#include "rules/spoiler.h"
#include "sim/newer_vulkan.h"

namespace signalbox::test {
namespace {

struct LegacySleep : Call {
    explicit LegacySleep(Scene& scene) : Call(scene), semaphore(scene.t) {}
    void operator()() { proc<sim::LatencySleepLegacy>("vkLatencySleepLegacyNV")(device, semaphore, 1); }

    VkSemaphore semaphore;
};

void add_legacy_sleep(Table& table) {
    const auto enable = [](Setup& setup) { setup.options.legacy_low_latency = true; };
    Spoiler<LegacySleep> sleep(table, "vkLatencySleepLegacyNV", needs::simulator, enable);
    const std::string stem = "vkLatencySleepLegacyNV-signalSemaphore-";
    sleep.bad_device();
    sleep.bad_handle(
        stem + "parameter", stem + "parent", Null::forbidden, [](auto& c) -> auto& { return c.semaphore; });
    table
        .valid("a legacy latency sleep signals its timeline", needs::simulator,
               [](Scene& s) {
                   LegacySleep{s}();
                   s.q0.submit({.wait = {{s.t, 1}}, .signal = {s.b}});
                   SUSPECT(s.q0.submit({.wait = {s.b}, .fence = s.f}));
                   must(s.f.wait(), "the wait");
                   expect(s.t.value() == 1, "the timeline has risen");
               })
        .with(enable);
}

struct PresentWait : Call {
    explicit PresentWait(Scene& scene) : Call(scene), swapchain(scene.swapchain()) {
        scene.q0.present({.swapchain = swapchain, .image = scene.ready_image(), .id = 1});
    }
    VkResult operator()() { return proc<sim::WaitForPresent2>("vkWaitForPresent2KHR")(device, swapchain, pointer); }

    VkSwapchainKHR swapchain;
    sim::PresentWait2Info info{.id = 1, .timeout = patience_ns};
    const sim::PresentWait2Info* pointer = &info;
};

void add_present_wait(Table& table) {
    const auto enable = [](Setup& setup) { setup.options.present_wait2 = true; };
    Spoiler<PresentWait> wait(table, "vkWaitForPresent2KHR", needs::simulator, enable);
    wait.bad_device();
    wait.null_info("pPresentWait2Info");
    wait.goes_on("VkPresentWait2InfoKHR-pNext-pNext", "a structure that belongs elsewhere",
                 [](auto& c) { c.chain(c.info.next, VK_STRUCTURE_TYPE_EVENT_CREATE_INFO); });
    wait.goes_on("VkPresentWait2InfoKHR-sType-sType", "another type",
                 [](auto& c) { c.info.type = VK_STRUCTURE_TYPE_EVENT_CREATE_INFO; });

    table
        .valid("frames that are paced by vkWaitForPresent2KHR need only two semaphores", needs::simulator,
               [](Scene& s) {
                   for (uint64_t frame = 1; frame <= 8; ++frame) {
                       const uint32_t image = s.swapchain().acquire({s.a}).image;
                       s.q0.submit({.wait = {s.a}, .commands = {s.swapchain().draw(image)}, .signal = {s.b}});
                       s.q0.present({.wait = {s.b}, .swapchain = s.swapchain(), .image = image, .id = frame});
                       must(s.swapchain().wait_for_present(frame), "the wait");
                   }
                   SUSPECT(s.b.destroy());
               })
        .with(enable);
    table
        .rule("VkSwapchainPresentFenceInfoKHR-pFences-07758", "with the KHR extension", needs::simulator,
              [](Scene& s) {
                  const Fence fence = s.gpu.fence("shown", s.pick<VkFlags>(VK_FENCE_CREATE_SIGNALED_BIT, 0));
                  const uint32_t image = s.ready_image();
                  SUSPECT(s.q0.present({.swapchain = s.swapchain(), .image = image, .fence = fence}));
              })
        .with([](Setup& setup) { setup.options.khr_present_fences = true; });
}

struct StripedSubmit : InfoCall<VkSubmitInfo2> {
    explicit StripedSubmit(Scene& scene) : InfoCall(scene, VK_STRUCTURE_TYPE_SUBMIT_INFO_2) {
        stripe.semaphore = scene.c;
        commands.commandBuffer = scene.gpu.work();
        info.commandBufferInfoCount = 1;
        info.pCommandBufferInfos = &commands;
    }
    VkResult operator()() { return s->gpu.vk().queue_submit2(queue, 1, pointer, VK_NULL_HANDLE); }

    VkSemaphoreSubmitInfo stripe{VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO};
    struct {
        VkStructureType type;
        const void* next;
        uint32_t count;
        const VkSemaphoreSubmitInfo* semaphores;
    } stripes{static_cast<VkStructureType>(1'000'424'004), nullptr, 1, &stripe};
    VkCommandBufferSubmitInfo commands{VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, &stripes};
};

void add_stripes(Table& table) {
    Spoiler<StripedSubmit> submit(table, "vkQueueSubmit2", needs::simulator);
    const std::string stem = "VkRenderPassStripeSubmitInfoARM-";
    submit.refused(stem + "semaphore-09447", "a timeline", [](auto& c) { c.stripe.semaphore = c.s->t; });
    submit.refused(stem + "pStripeSemaphoreInfos-parameter", "null", [](auto& c) { c.stripes.semaphores = nullptr; });
    submit.goes_on(stem + "stripeSemaphoreInfoCount-arraylength", "0", [](auto& c) { c.stripes.count = 0; });
}

template <class Handle, class Info, class Create, class Destroy>
void add_queue_count(Table& table, const char* id, Info info, Create create, Destroy destroy) {
    table.rule(id, "a device with no queue", needs::simulator, [=](Scene& s) {
        const float priority = 1;
        const VkDeviceQueueCreateInfo queue{
            .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &priority};
        const VkDeviceCreateInfo device_info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                             .queueCreateInfoCount = s.pick(0U, 1),
                                             .pQueueCreateInfos = &queue};
        VkDevice device = VK_NULL_HANDLE;
        must(vkCreateDevice(s.gpu.physical_device(), &device_info, nullptr, &device), "vkCreateDevice");
        Handle handle = VK_NULL_HANDLE;
        SUSPECT(create(device, &info, nullptr, &handle));
        destroy(device, handle, nullptr);
        vkDestroyDevice(device, nullptr);
    });
}

}  // namespace

Table newer_calls() {
    Table table;
    add_legacy_sleep(table);
    add_present_wait(table);
    add_stripes(table);
    add_queue_count<VkFence>(table, "vkCreateFence-device-queuecount",
                             VkFenceCreateInfo{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}, vkCreateFence, vkDestroyFence);
    add_queue_count<VkSemaphore>(table, "vkCreateSemaphore-device-queuecount",
                                 VkSemaphoreCreateInfo{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO}, vkCreateSemaphore,
                                 vkDestroySemaphore);
    table
        .valid("the newest stages", needs::simulator,
               [](Scene& s) {
                   constexpr VkPipelineStageFlags2 decompression_and_indirect_copy = uint64_t{3} << 45;
                   SUSPECT(s.q0.submit2({.wait = {{s.t, 0, decompression_and_indirect_copy}}}));
               })
        .tolerated = true;
    return table;
}

}  // namespace signalbox::test
