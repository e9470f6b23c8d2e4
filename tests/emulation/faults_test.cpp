// Each driver call and each allocation of a busy program is failed in turn.
#include "layer_heap.h"
#include "rigs.h"

using namespace signalbox::test;

namespace {

/// Takes every path of the emulation. It repeats a call that ran out of memory, which works only if that call changed
/// nothing, and it stops at device loss.
class BusyProgram {
public:
    explicit BusyProgram(Gpu& gpu) : gpu_(gpu), swapchain_(gpu.swapchain()) {
        for (uint32_t number = 1; number <= 6; ++number) markers_[number] = marker(gpu, number);
    }

    void run() {
        Semaphore chain;
        Semaphore start;
        Semaphore acquired;
        Semaphore drawn;
        Fence fence;
        create(chain, [&] { return gpu_.timeline("chain"); });
        create(start, [&] { return gpu_.timeline("start"); });
        create(acquired, [&] { return gpu_.binary("acquired"); });
        create(drawn, [&] { return gpu_.binary("drawn"); });
        create(fence, [&] { return gpu_.fence("done"); });
        if (lost_) return;

        gpu_.sim().hold_marker(1);
        send(0, Entry::submit, {.commands = {markers_[1]}, .signal = {{chain, 1}}});
        send(0, Entry::submit2, {.wait = {{chain, 1}}, .commands = {markers_[2]}, .signal = {{chain, 2}}});
        send(1, Entry::submit, {.wait = {{chain, 2}}, .commands = {markers_[3]}, .signal = {{chain, 3}}});
        send(1, Entry::submit, {});
        send(3, Entry::submit,
             {.wait = {{chain, 5}}, .commands = {markers_[5]}, .signal = {{chain, 6}}, .fence = fence});
        send(8, Entry::bind_sparse, {.wait = {{chain, 3}}, .signal = {{chain, 4}}});
        send(2, Entry::submit2, {.wait = {{chain, 4}, {start, 1}}, .commands = {markers_[4]}, .signal = {{chain, 5}}});
        call([&] { return start.signal(1); });
        gpu_.sim().release_marker(1);
        wait([&] { return gpu_.wait_any({{chain, 3}, {start, 2}}); });
        wait([&] { return fence.wait(); });
        call([&] { return fence.reset(); });

        Acquired next{};
        call([&] { return (next = swapchain_.acquire({acquired})).result; });
        send(0, Entry::submit,
             {.wait = {acquired, {chain, 6}},
              .commands = {markers_[6], swapchain_.draw(next.image)},
              .signal = {drawn, {chain, 7}},
              .fence = fence});
        call([&] { return gpu_.queue().present({{drawn}, swapchain_, next.image}); });
        wait([&] { return chain.wait(7); });
        wait([&] { return gpu_.queue().wait_idle(); });
        wait([&] { return gpu_.wait_idle(); });
        call([&] { return chain.query(final_value_); });
    }

    void check_outcome() {
        const std::vector<uint32_t> all{1, 2, 3, 4, 5, 6};
        const auto ran = gpu_.sim().markers();
        if (lost_) {
            CHECK(gpu_.wait_idle() == VK_ERROR_DEVICE_LOST);
            CHECK((ran.size() <= all.size() && std::equal(ran.begin(), ran.end(), all.begin())));
            gpu_.messages().ignore("SIGNALBOX-emulation-submit-failed");
            gpu_.messages().ignore("SIGNALBOX-device-lost");
        } else {
            CHECK(ran == all);
            CHECK(final_value_ == 7);
        }
    }

    int failed_waits() const { return failed_waits_; }

private:
    static bool is_out_of_memory(VkResult result) {
        return result == VK_ERROR_OUT_OF_HOST_MEMORY || result == VK_ERROR_OUT_OF_DEVICE_MEMORY;
    }

    /// Whether the call had to be repeated.
    bool call(const std::function<VkResult()>& function) {
        if (lost_) return false;
        CAPTURE(++calls_);
        const VkResult first = function();
        const VkResult result = is_out_of_memory(first) ? function() : first;
        lost_ = result == VK_ERROR_DEVICE_LOST;
        if (!lost_) REQUIRE(result == VK_SUCCESS);
        return is_out_of_memory(first);
    }

    void wait(const std::function<VkResult()>& function) { failed_waits_ += call(function) ? 1 : 0; }

    void send(size_t queue, Entry entry, const Batch& batch) {
        call([&] { return gpu_.queue(queue).send(entry, batch); });
    }

    template <class Object, class Function>
    void create(Object& object, Function function) {
        call([&] {
            try {
                object = function();
                return VK_SUCCESS;
            } catch (const CallFailed& failure) {
                return failure.result;
            }
        });
    }

    Gpu& gpu_;
    Swapchain swapchain_;
    std::map<uint32_t, VkCommandBuffer> markers_;
    bool lost_ = false;
    int calls_ = 0;
    int failed_waits_ = 0;
    uint64_t final_value_ = 0;
};

Options fault_options(const std::string& validation) {
    return {.driver = Driver::sim, .settings = {{"validation", validation}}, .swapchain = true};
}

}  // namespace

TEST_CASE("whichever driver call fails the program either carries on correctly or loses its device") {
    const std::string validation = GENERATE("true", "false");
    uint64_t number = 1;
    for (bool struck = true; struck; ++number) {
        CAPTURE(validation, number);
        Gpu gpu(fault_options(validation));
        BusyProgram program(gpu);
        gpu.sim().fail_call("", number);
        program.run();

        struck = gpu.sim().failed_call().has_value();
        CAPTURE(gpu.sim().failed_call().value_or("none"));
        gpu.sim().cancel_failure();
        program.check_outcome();
    }
    CHECK(number > 20);
}

TEST_CASE("whichever allocation fails the program either carries on correctly or loses its device") {
    const std::string validation = GENERATE("true", "false");
    uint64_t number = 1;
    for (bool struck = true; struck; ++number) {
        CAPTURE(validation, number);
        Gpu gpu(fault_options(validation));
        gpu.messages().ignore("SIGNALBOX-internal");
        BusyProgram program(gpu);
        {
            const LayerHeap heap(number);
            program.run();
            struck = heap.allocations() >= number;
        }
        program.check_outcome();
        CHECK(program.failed_waits() == 0);
    }
    CHECK(number > 10);
}

TEST_CASE("whichever allocation fails while a device is being created nothing is left behind") {
    uint64_t number = 1;
    for (bool struck = true; struck; ++number) {
        CAPTURE(number);
        const auto instance = std::make_shared<Instance>(Options{.driver = Driver::sim});
        instance->messages().ignore("SIGNALBOX-internal");
        const float priority = 1;
        const VkDeviceQueueCreateInfo queue{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
        const VkPhysicalDeviceTimelineSemaphoreFeatures features{
            VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES, nullptr, VK_TRUE};
        const char* extension = VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME;
        const VkDeviceCreateInfo info{
            VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &features, 0, 1, &queue, 0, nullptr, 1, &extension};

        VkDevice device = VK_NULL_HANDLE;
        const LayerHeap heap(number);
        const VkResult result = vkCreateDevice(instance->physical_device(), &info, nullptr, &device);
        CHECK((result == VK_SUCCESS || result == VK_ERROR_OUT_OF_HOST_MEMORY));
        if (result == VK_SUCCESS) vkDestroyDevice(device, nullptr);
        struck = heap.allocations() >= number;
        CHECK(instance->sim().live(VK_OBJECT_TYPE_DEVICE) == 0);
    }
    CHECK(number > 3);
}

TEST_CASE("a submit that the driver refuses returns its error and changes nothing") {
    auto gpu = each_simulated_gpu();
    auto timeline = gpu.timeline();
    auto binary = gpu.binary();
    auto fence = gpu.fence();
    const Batch batch{.commands = {marker(gpu, 1)}, .signal = {{timeline, 1}, binary}, .fence = fence};
    gpu.queue(1).submit({.wait = {{timeline, 1}}, .commands = {marker(gpu, 2)}});

    gpu.sim().fail_call("vkQueueSubmit");
    CHECK(gpu.queue(0).submit(batch) == VK_ERROR_OUT_OF_DEVICE_MEMORY);
    CHECK(gpu.queue(0).wait_idle() == VK_SUCCESS);
    CHECK(timeline.value() == 0);
    CHECK(fence.status() == VK_NOT_READY);
    CHECK(stays_back(gpu, 2));

    CHECK(gpu.queue(0).submit(batch) == VK_SUCCESS);
    CHECK(gpu.wait_idle() == VK_SUCCESS);
    CHECK(gpu.sim().markers() == std::vector<uint32_t>{1, 2});
}

TEST_CASE("a native signal that the driver refuses is forgotten") {
    auto gpu = Gpu::simulated({.sim = {.timelines = true}});
    auto timeline = gpu.timeline();

    gpu.sim().fail_call("vkSignalSemaphore");
    CHECK(timeline.signal(5) == VK_ERROR_OUT_OF_DEVICE_MEMORY);
    CHECK(timeline.signal(1) == VK_SUCCESS);
    CHECK(timeline.value() == 1);
}
