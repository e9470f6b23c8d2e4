// Device loss, and devices that end with work still held.
#include <list>

#include "rigs.h"

using namespace signalbox::test;

namespace {

bool ended(VkResult result) {
    return result == VK_SUCCESS || result == VK_ERROR_DEVICE_LOST;
}

/// Threads blocked in each kind of wait, on a value that nothing signals and on work held behind it.
class Sleepers {
public:
    Sleepers(Gpu& gpu, const Queue& queue) : never_(gpu.timeline("never")), held_(gpu.fence("held")) {
        queue.submit({.wait = {{never_, 1}}, .commands = {gpu.work()}, .signal = {{never_, 2}}, .fence = held_});
        threads_.emplace_back([this] { return never_.wait(1); });
        threads_.emplace_back([this, &gpu] { return gpu.wait_any({{never_, 2}, {never_, 3}}); });
        threads_.emplace_back([this] { return held_.wait(); });
        threads_.emplace_back([&queue] { return queue.wait_idle(); });
        for (const Thread& thread : threads_) CHECK(thread.blocks());
    }

    void check_all_wake() {
        for (Thread& thread : threads_) CHECK(ended(thread.join()));
    }

private:
    Semaphore never_;
    Fence held_;
    std::list<Thread> threads_;
};

void check_loss_is_remembered(Gpu& gpu) {
    auto timeline = gpu.timeline();
    CHECK(timeline.wait(1) == VK_ERROR_DEVICE_LOST);
    CHECK(gpu.queue(3).submit({.wait = {{timeline, 1}}, .commands = {gpu.work()}}) == VK_ERROR_DEVICE_LOST);
    CHECK(gpu.wait_idle() == VK_ERROR_DEVICE_LOST);
}

/// Validation dumps the pending work, once.
void take_loss_report(Gpu& gpu) {
    CHECK(gpu.messages().count("SIGNALBOX-device-lost") <= 1);
    gpu.messages().ignore("SIGNALBOX-device-lost");
}

}  // namespace

TEST_CASE("device loss ends every wait including those on held work") {
    auto gpu = each_simulated_gpu();
    auto timeline = gpu.timeline();
    auto fence = gpu.fence();
    gpu.sim().hold_marker(1);
    gpu.queue(0).submit({.commands = {marker(gpu, 1)}, .signal = {{timeline, 1}}, .fence = fence});
    Sleepers sleepers(gpu, gpu.queue(1));
    Thread for_value([&] { return timeline.wait(1); });
    Thread for_fence([&] { return fence.wait(); });
    CHECK(for_value.blocks());
    CHECK(for_fence.blocks());

    gpu.sim().lose_device();
    CHECK(ended(for_value.join()));
    CHECK(ended(for_fence.join()));
    sleepers.check_all_wake();
    check_loss_is_remembered(gpu);
    take_loss_report(gpu);
}

TEST_CASE("device loss wakes waits on held work when no thread waits on the driver's work") {
    auto gpu = each_simulated_gpu();
    gpu.sim().hold_marker(1);
    gpu.queue(0).submit({.commands = {marker(gpu, 1)}});
    Sleepers sleepers(gpu, gpu.queue(0));

    gpu.sim().lose_device();
    sleepers.check_all_wake();
    take_loss_report(gpu);
}

TEST_CASE("device loss that a submit discovers wakes the sleepers") {
    auto gpu = each_simulated_gpu();
    Sleepers sleepers(gpu, gpu.queue(1));

    gpu.sim().lose_device();
    CHECK(gpu.queue(0).submit({.commands = {gpu.work()}}) == VK_ERROR_DEVICE_LOST);
    sleepers.check_all_wake();
    take_loss_report(gpu);
}

TEST_CASE("after device loss a counter shows no value that was not signalled") {
    auto gpu = each_simulated_gpu();
    auto timeline = gpu.timeline("frames", 3);
    gpu.sim().hold_marker(1);
    gpu.queue().submit({.commands = {marker(gpu, 1)}, .signal = {{timeline, 4}}});

    gpu.sim().lose_device();
    uint64_t value = 0;
    const VkResult result = timeline.query(value);
    CHECK((result == VK_ERROR_DEVICE_LOST || (result == VK_SUCCESS && value == 3)));
    CHECK(ended(timeline.wait(4)));
    take_loss_report(gpu);
}

TEST_CASE("a held submit that the driver has no memory for is made again") {
    auto gpu = each_simulated_gpu();
    auto start = gpu.timeline("start");
    auto done = gpu.fence();
    REQUIRE(gpu.queue().submit({.wait = {{start, 1}}, .commands = {marker(gpu, 1)}, .fence = done}) == VK_SUCCESS);

    gpu.sim().fail_call("vkQueueSubmit");
    start.signal(1);
    CHECK(done.wait() == VK_SUCCESS);
    CHECK(gpu.sim().failed_call() == "vkQueueSubmit");
    CHECK(gpu.sim().markers() == std::vector<uint32_t>{1});
}

TEST_CASE("a held submit that keeps failing later becomes device loss") {
    auto gpu = each_simulated_gpu();
    auto start = gpu.timeline("start");
    auto done = gpu.fence();
    Sleepers sleepers(gpu, gpu.queue(1));
    REQUIRE(gpu.queue(0).submit({.wait = {{start, 1}}, .commands = {marker(gpu, 1)}, .fence = done}) == VK_SUCCESS);

    gpu.sim().on_call([&sim = gpu.sim()](std::string_view) { sim.fail_call("vkQueueSubmit"); });
    start.signal(1);
    CHECK(done.wait() == VK_ERROR_DEVICE_LOST);
    CHECK(done.status() == VK_ERROR_DEVICE_LOST);
    sleepers.check_all_wake();
    check_loss_is_remembered(gpu);
    CHECK(gpu.messages().await("SIGNALBOX-emulation-submit-failed").is_error());
    CHECK_FALSE(gpu.sim().has_run(1));
    take_loss_report(gpu);
}

TEST_CASE("destroying a device with work still held is reported and returns") {
    const Driver driver = GENERATE(Driver::sim, Driver::lavapipe, Driver::swiftshader, Driver::lavapipe_20);
    const std::string validation = GENERATE("true", "false");
    CAPTURE(driver, validation);
    auto gpu = Gpu::emulated({.driver = driver, .settings = {{"validation", validation}}});
    auto never = gpu.timeline("never");
    gpu.queue().submit({.wait = {{never, 1}}, .signal = {{never, 2}}});

    // The semaphore is still in use, but leaving it would be a leak instead.
    gpu.messages().ignore("05149");
    never.destroy();
    gpu.destroy_device();
    CHECK(gpu.messages().take("SIGNALBOX-emulation-held-work-destroyed").is_error());
}
