// Emulated semaphores as Vulkan objects: names, data, lifetime, export and allocation callbacks.

#include <cstring>
#include <set>
#include <span>

#include "rigs.h"

using namespace signalbox::test;

namespace {

uint64_t number_of(VkSemaphore semaphore) {
    return reinterpret_cast<uint64_t>(semaphore);
}

/// Allocation callbacks that know what is outstanding.
class CountingAllocator {
public:
    const VkAllocationCallbacks* callbacks() const { return &callbacks_; }
    int outstanding() const { return outstanding_; }
    void refuse(bool refuse) { refuse_ = refuse; }

private:
    static constexpr size_t widest = 256;

    static VKAPI_ATTR void* VKAPI_CALL allocate(void* user_data, size_t size, size_t alignment,
                                                VkSystemAllocationScope) {
        auto& self = *static_cast<CountingAllocator*>(user_data);
        if (self.refuse_ || alignment > widest) return nullptr;
        ++self.outstanding_;
        auto* block = static_cast<std::byte*>(operator new (widest + size, std::align_val_t{widest}));
        new (block) size_t(size);
        return block + widest;
    }

    static VKAPI_ATTR void* VKAPI_CALL reallocate(void* self, void* memory, size_t size, size_t alignment,
                                                  VkSystemAllocationScope scope) {
        void* moved = allocate(self, size, alignment, scope);
        if (memory == nullptr || moved == nullptr) return moved;
        std::memcpy(moved, memory,
                    std::min(size, *reinterpret_cast<size_t*>(static_cast<std::byte*>(memory) - widest)));
        release(self, memory);
        return moved;
    }

    static VKAPI_ATTR void VKAPI_CALL release(void* self, void* memory) {
        if (memory == nullptr) return;
        --static_cast<CountingAllocator*>(self)->outstanding_;
        operator delete (static_cast<std::byte*>(memory) - widest, std::align_val_t{widest});
    }

    VkAllocationCallbacks callbacks_{this, allocate, reallocate, release};
    std::atomic<int> outstanding_ = 0;
    std::atomic<bool> refuse_ = false;
};

}  // namespace

TEST_CASE("an emulated semaphore takes a name and a tag") {
    auto gpu = each_emulating_gpu();
    auto timeline = gpu.timeline();
    const VkDebugUtilsObjectTagInfoEXT tag{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_TAG_INFO_EXT,
                                           nullptr,
                                           VK_OBJECT_TYPE_SEMAPHORE,
                                           number_of(timeline),
                                           1,
                                           4,
                                           "data"};

    CHECK(gpu.name(VK_OBJECT_TYPE_SEMAPHORE, timeline, "upload") == VK_SUCCESS);
    CHECK(gpu.instance().proc<PFN_vkSetDebugUtilsObjectTagEXT>("vkSetDebugUtilsObjectTagEXT")(gpu.device(), &tag) ==
          VK_SUCCESS);
    if (gpu.instance().options().layers == Layers::signalbox && gpu.instance().is_simulated()) {
        CHECK(gpu.sim().object_name(number_of(timeline)) == "upload");
    }
}

TEST_CASE("a debug-marker name reaches the driver and the layer's reports") {
    auto gpu = Gpu::simulated({.instance_extensions = {VK_EXT_DEBUG_REPORT_EXTENSION_NAME},
                               .extensions = {VK_EXT_DEBUG_MARKER_EXTENSION_NAME}});
    auto timeline = gpu.timeline("", 5);
    const VkDebugMarkerObjectNameInfoEXT name{VK_STRUCTURE_TYPE_DEBUG_MARKER_OBJECT_NAME_INFO_EXT, nullptr,
                                              VK_DEBUG_REPORT_OBJECT_TYPE_SEMAPHORE_EXT, number_of(timeline), "upload"};

    CHECK(gpu.proc<PFN_vkDebugMarkerSetObjectNameEXT>("vkDebugMarkerSetObjectNameEXT")(gpu.device(), &name) ==
          VK_SUCCESS);
    CHECK(gpu.sim().object_name(number_of(timeline)) == "upload");
    timeline.signal(4);
    CHECK(gpu.messages().take("03258").says("\"upload\""));
}

TEST_CASE("an emulated semaphore keeps private data") {
    const Driver driver = GENERATE(Driver::lavapipe, Driver::swiftshader);
    CAPTURE(driver);
    const VkPhysicalDevicePrivateDataFeatures features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRIVATE_DATA_FEATURES, nullptr,
                                                       VK_TRUE};
    auto gpu = Gpu::emulated({.driver = driver, .device_next = &features});
    auto timeline = gpu.timeline();
    const VkPrivateDataSlotCreateInfo info{VK_STRUCTURE_TYPE_PRIVATE_DATA_SLOT_CREATE_INFO};
    VkPrivateDataSlot slot = VK_NULL_HANDLE;
    REQUIRE(vkCreatePrivateDataSlot(gpu.device(), &info, nullptr, &slot) == VK_SUCCESS);

    CHECK(vkSetPrivateData(gpu.device(), VK_OBJECT_TYPE_SEMAPHORE, number_of(timeline), slot, 1234) == VK_SUCCESS);
    timeline.signal(1);
    uint64_t data = 0;
    vkGetPrivateData(gpu.device(), VK_OBJECT_TYPE_SEMAPHORE, number_of(timeline), slot, &data);
    CHECK(data == 1234);
    vkDestroyPrivateDataSlot(gpu.device(), slot, nullptr);
}

TEST_CASE("a semaphore created as binary through the type structure is binary") {
    auto gpu = each_gpu();
    const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                         VK_SEMAPHORE_TYPE_BINARY};
    auto binary = gpu.binary("explicit", &type);
    auto done = gpu.fence();

    gpu.queue().submit({.signal = {binary}});
    gpu.queue().submit({.wait = {binary}, .fence = done});
    CHECK(done.wait() == VK_SUCCESS);
}

TEST_CASE("objects are destroyed the moment that their work is seen to finish") {
    auto gpu = each_gpu();
    VkCommandBuffer work = gpu.work();
    auto frames = gpu.timeline("frames");

    for (uint64_t round = 1; round <= 30; ++round) {
        auto timeline = gpu.timeline();
        auto binary = gpu.binary();
        auto fence = gpu.fence();
        gpu.queue().submit({.commands = {work}, .signal = {binary}});
        gpu.queue().submit(
            {.wait = {binary, {timeline, 1}}, .commands = {work}, .signal = {{timeline, 2}}, .fence = fence});
        gpu.queue().submit({.commands = {work}, .signal = {{frames, round}}});
        timeline.signal(1);

        CHECK((round % 2 == 0 ? fence.wait() : frames.wait(round)) == VK_SUCCESS);
        timeline.destroy();
        binary.destroy();
        CHECK(fence.wait() == VK_SUCCESS);
        fence.destroy();
    }
}

TEST_CASE("a fence is reset or destroyed while another thread waits on the timeline of the same batch") {
    auto gpu = each_emulating_gpu();
    auto timeline = gpu.timeline();
    VkCommandBuffer work = gpu.work();
    constexpr uint64_t last = 100;
    Thread follower([&] {
        for (uint64_t value = 1; value <= last; ++value) must(timeline.wait(value), "vkWaitSemaphores");
        return VK_SUCCESS;
    });

    auto fence = gpu.fence();
    for (uint64_t value = 1; value <= last; ++value) {
        gpu.queue().submit({.commands = {work}, .signal = {{timeline, value}}, .fence = fence});
        must(fence.wait(), "vkWaitForFences");
        if (value % 2 == 0) {
            fence.reset();
        } else {
            fence.destroy();
            fence = gpu.fence();
        }
    }
    CHECK(follower.join() == VK_SUCCESS);
    CHECK(fence.status() == VK_NOT_READY);
}

TEST_CASE("a producer's objects are destroyed once a consumer on another queue has finished") {
    auto gpu = each_simulated_gpu({.sim = {.jitter = 2}});
    VkCommandBuffer work = gpu.work();
    for (int round = 0; round < 50; ++round) {
        auto timeline = gpu.timeline();
        auto done = gpu.fence();
        gpu.queue(1).submit({.wait = {{timeline, 1}}, .commands = {work}, .fence = done});
        gpu.queue(0).submit({.commands = {work}, .signal = {{timeline, 1}}});
        CHECK(done.wait() == VK_SUCCESS);
        timeline.destroy();
        done.destroy();
    }
}

TEST_CASE("a sync file exported from a fence that the driver has not been given signals with its work") {
    auto gpu = each_simulated_gpu({.extensions = {VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME}});
    const VkExportFenceCreateInfo exportable{VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, nullptr,
                                             VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT};
    auto fence = gpu.fence("exported", 0, &exportable);
    auto timeline = gpu.timeline();
    gpu.sim().hold_marker(1);
    gpu.sim().hold_marker(2);
    gpu.queue(1).submit({.commands = {marker(gpu, 1)}, .signal = {{timeline, 1}}});
    gpu.queue(1).submit({.commands = {gpu.work()}});
    gpu.queue(0).submit(
        {.wait = {{timeline, 1}}, .commands = {marker(gpu, 2)}, .signal = {{timeline, 2}}, .fence = fence});

    int sync_file = -1;
    const VkFenceGetFdInfoKHR info{VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR, nullptr, fence,
                                   VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT};
    Thread exporter([&] { return gpu.proc<PFN_vkGetFenceFdKHR>("vkGetFenceFdKHR")(gpu.device(), &info, &sync_file); });
    exporter.blocks();
    gpu.sim().release_marker(1);
    REQUIRE(exporter.join() == VK_SUCCESS);
    REQUIRE_FALSE(sync_file_signals(sync_file, 0));

    gpu.sim().release_marker(2);
    CHECK(sync_file_signals(sync_file, 20'000));
    // The export reset the fence, which must not cost the timeline its signal.
    CHECK(timeline.wait(2) == VK_SUCCESS);
    CHECK(fence.status() == VK_NOT_READY);
}

TEST_CASE("a sync file exported from a semaphore whose signal is held signals with its work") {
    auto gpu = each_simulated_gpu({.extensions = {VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME}});
    const VkExportSemaphoreCreateInfo exportable{VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, nullptr,
                                                 VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT};
    auto binary = gpu.binary("exported", &exportable);
    auto timeline = gpu.timeline();
    gpu.sim().hold_marker(1);
    gpu.sim().hold_marker(2);
    gpu.queue(1).submit({.commands = {marker(gpu, 1)}, .signal = {{timeline, 1}}});
    gpu.queue(1).submit({.commands = {gpu.work()}});
    gpu.queue(0).submit({.wait = {{timeline, 1}}, .commands = {marker(gpu, 2)}, .signal = {binary}});

    int sync_file = -1;
    const VkSemaphoreGetFdInfoKHR info{VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, nullptr, binary,
                                       VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT};
    Thread exporter(
        [&] { return gpu.proc<PFN_vkGetSemaphoreFdKHR>("vkGetSemaphoreFdKHR")(gpu.device(), &info, &sync_file); });
    exporter.blocks();
    gpu.sim().release_marker(1);
    REQUIRE(exporter.join() == VK_SUCCESS);
    REQUIRE_FALSE(sync_file_signals(sync_file, 0));
    gpu.sim().release_marker(2);
    CHECK(sync_file_signals(sync_file, 20'000));
}

TEST_CASE("a fence imported as signalled reads as signalled until it is reset") {
    auto gpu = each_simulated_gpu({.extensions = {VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME}});
    auto fence = gpu.fence();
    const VkImportFenceFdInfoKHR info{
        VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR, nullptr, fence, VK_FENCE_IMPORT_TEMPORARY_BIT,
        VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT,  -1};

    REQUIRE(gpu.proc<PFN_vkImportFenceFdKHR>("vkImportFenceFdKHR")(gpu.device(), &info) == VK_SUCCESS);
    CHECK(fence.status() == VK_SUCCESS);
    CHECK(fence.wait() == VK_SUCCESS);
    fence.reset();
    CHECK(fence.status() == VK_NOT_READY);
}

TEST_CASE("a display event's fence is waited on together with a held one") {
    auto gpu = each_simulated_gpu({.extensions = {VK_EXT_DISPLAY_CONTROL_EXTENSION_NAME}, .swapchain = true});
    auto start = gpu.timeline("start");
    auto held = gpu.fence("held");
    gpu.queue().submit({.wait = {{start, 1}}, .fence = held});
    const VkDeviceEventInfoEXT hotplug{VK_STRUCTURE_TYPE_DEVICE_EVENT_INFO_EXT};
    VkFence event = VK_NULL_HANDLE;
    REQUIRE(gpu.proc<PFN_vkRegisterDeviceEventEXT>("vkRegisterDeviceEventEXT")(gpu.device(), &hotplug, nullptr,
                                                                               &event) == VK_SUCCESS);

    Thread waiter([&] { return gpu.wait_any_fence({held, event}); });
    CHECK(waiter.blocks());
    gpu.sim().fire_display_events();
    CHECK(waiter.join() == VK_SUCCESS);
    vkDestroyFence(gpu.device(), event, nullptr);
    start.signal(1);
}

TEST_CASE("all that is taken from the application's allocator is given back") {
    CountingAllocator allocator;
    {
        auto gpu = each_gpu({.allocator = allocator.callbacks()});
        const int before = allocator.outstanding();
        auto timeline = gpu.timeline();
        if (!gpu.instance().is_simulated() && real_drivers_use_allocators) CHECK(allocator.outstanding() > before);

        gpu.queue().submit({.wait = {{timeline, 1}}, .commands = {gpu.work()}, .signal = {{timeline, 2}}});
        gpu.queue().submit({.wait = {{timeline, 2}}, .commands = {gpu.work()}, .fence = gpu.fence()});
        timeline.signal(1);
    }
    CHECK(allocator.outstanding() == 0);
}

TEST_CASE("an object's allocation callbacks are used for that object and no other") {
    CountingAllocator allocator;
    auto gpu = each_simulated_gpu();
    const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                         VK_SEMAPHORE_TYPE_TIMELINE};
    const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type};
    VkSemaphore timeline = VK_NULL_HANDLE;
    REQUIRE(vkCreateSemaphore(gpu.device(), &info, allocator.callbacks(), &timeline) == VK_SUCCESS);
    gpu.queue(1).submit({.wait = {{timeline, 1}}, .commands = {gpu.work()}});
    gpu.queue(0).submit({.commands = {gpu.work()}, .signal = {{timeline, 1}}});
    gpu.wait_idle();
    vkDestroySemaphore(gpu.device(), timeline, allocator.callbacks());

    std::vector<std::string> calls;
    for (const auto& use : gpu.sim().allocator_uses()) {
        if (!use.given) continue;
        CHECK(use.handle == number_of(timeline));
        CHECK(use.user_data == &allocator);
        calls.push_back(use.call);
    }
    CHECK(calls == std::vector<std::string>{"vkCreateSemaphore", "vkDestroySemaphore"});
}

TEST_CASE("the driver has no cause to fall back on the device's allocation callbacks for the layer's objects") {
    CountingAllocator allocator;
    auto gpu = each_simulated_gpu({.allocator = allocator.callbacks()});
    auto timeline = gpu.timeline();
    gpu.sim().hold_marker(1);
    const Batch first{.commands = {marker(gpu, 1)}, .signal = {{timeline, 1}}};
    const Batch waiter{.wait = {{timeline, 1}}, .commands = {gpu.work()}};
    const size_t earlier = gpu.sim().allocator_uses().size();
    for (const Batch& batch : {first, waiter}) gpu.queue(0).submit(batch);
    gpu.queue(1).submit(waiter);

    const auto uses = gpu.sim().allocator_uses();
    std::set<std::string> calls;
    for (const auto& use : std::span(uses).subspan(earlier)) {
        CHECK((use.given && use.user_data != &allocator));
        calls.insert(use.call);
    }
    CHECK(calls == std::set<std::string>{"vkCreateCommandPool", "vkCreateFence", "vkCreateSemaphore"});
    gpu.sim().release_all();
}

TEST_CASE("an allocator that refuses makes creation fail cleanly") {
    if (!real_drivers_use_allocators) skip("Wine keeps allocation callbacks from the driver");
    CountingAllocator allocator;
    auto gpu = Gpu::emulated({.allocator = allocator.callbacks()});

    allocator.refuse(true);
    CHECK_THROWS_WITH(gpu.timeline(), "vkCreateSemaphore returned " + std::to_string(VK_ERROR_OUT_OF_HOST_MEMORY));
    allocator.refuse(false);
    CHECK(gpu.timeline("second try", 3).value() == 3);
}
