// Frames on several queues of the simulated driver, where a command buffer sleeps for its time on the GPU. They show
// what emulation makes a queue or a thread wait for, and what it adds to the driver's work.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdlib>
#include <semaphore>
#include <set>
#include <thread>

#include "objects.h"
#include "resident_memory.h"
#include "sim/control.h"

namespace signalbox::bench {
namespace {

using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

double nanoseconds_since(Clock::time_point start) {
    return std::chrono::duration<double, std::nano>(Clock::now() - start).count();
}

enum Family : uint32_t { graphics, compute, copy };
enum class Recording { off, on };

struct Gpu {
    explicit Gpu(Recording recording)
        : driver({.families = {{VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT},
                               {VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT},
                               {VK_QUEUE_TRANSFER_BIT}},
                  .timelines = true,
                  .recording = recording == Recording::on,
                  .habits = {.status_query_blocks = std::getenv("SIGNALBOX_BENCH_BLOCKING_STATUS") != nullptr}}) {}

    VkQueue queue(Family family) const { return device.queues(family)[0]; }

    VkCommandBuffer work(Family family, std::chrono::microseconds time) {
        return device.record(
            [&](VkCommandBuffer commands) {
                driver.call_back(commands, [time] { std::this_thread::sleep_for(time); });
            },
            family);
    }

    void submit(Family family, const Batch& batch, VkFence fence = VK_NULL_HANDLE) const {
        device.submit(queue(family), batch, fence);
    }

    // A figure that was bought with an illegal call is no figure.
    void finish(benchmark::State& state) const {
        device.wait_idle();
        if (!driver.violations().empty()) state.SkipWithError(driver.violations().front().text.c_str());
    }

    sim::Driver driver;
    Device device{Surface::headless};
};

// Three images, and two frames in flight.
class Presenter {
public:
    explicit Presenter(Gpu& gpu)
        : gpu_(gpu),
          swapchain_(gpu.device, vkCreateSwapchainKHR,
                     VkSwapchainCreateInfoKHR{.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                              .surface = gpu.device.surface(),
                                              .minImageCount = 3,
                                              .imageFormat = VK_FORMAT_B8G8R8A8_UNORM,
                                              .imageExtent = {64, 64},
                                              .imageArrayLayers = 1,
                                              .imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                                              .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                                              .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                                              .presentMode = VK_PRESENT_MODE_FIFO_KHR}) {}

    void begin_frame() {
        slot_ = 1 - slot_;
        gpu_.device.wait_and_reset(done_[slot_].handle());
        check(vkAcquireNextImageKHR(gpu_.device.handle(), swapchain_.handle(), UINT64_MAX, acquired_[slot_].handle(),
                                    VK_NULL_HANDLE, &image_),
              "vkAcquireNextImageKHR");
    }

    // Submits the frame's last pass and presents it. Returns the nanoseconds inside the present.
    double end_frame(Point input, VkCommandBuffer last_pass) {
        VkSemaphore drawn = drawn_.at(image_).handle();
        VkSwapchainKHR swapchain = swapchain_.handle();
        gpu_.submit(graphics, Batch({input, acquired_[slot_].point()}, last_pass, {{drawn}}), done_[slot_].handle());
        const VkPresentInfoKHR info{.sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                                    .waitSemaphoreCount = 1,
                                    .pWaitSemaphores = &drawn,
                                    .swapchainCount = 1,
                                    .pSwapchains = &swapchain,
                                    .pImageIndices = &image_};
        const auto start = Clock::now();
        check(vkQueuePresentKHR(gpu_.queue(graphics), &info), "vkQueuePresentKHR");
        return nanoseconds_since(start);
    }

    void wait_for_frame() const {
        VkFence fence = done_[slot_].handle();
        check(vkWaitForFences(gpu_.device.handle(), 1, &fence, VK_TRUE, UINT64_MAX), "vkWaitForFences");
    }

private:
    Gpu& gpu_;
    std::array<Fence, 2> done_{Fence(gpu_.device), Fence(gpu_.device)};
    std::array<Binary, 2> acquired_{Binary(gpu_.device), Binary(gpu_.device)};
    std::array<Binary, 3> drawn_{Binary(gpu_.device), Binary(gpu_.device), Binary(gpu_.device)};
    Owned<VkSwapchainKHR, vkDestroySwapchainKHR> swapchain_;
    size_t slot_ = 0;
    uint32_t image_ = 0;
};

// The compute pass overlaps the second graphics pass, so a frame takes 16 ms.
void async_compute(benchmark::State& state) {
    Gpu gpu(Recording::off);
    Presenter presenter(gpu);
    Timeline depth_ready(gpu.device);
    Timeline light_ready(gpu.device);
    VkCommandBuffer short_pass = gpu.work(graphics, 4ms);
    VkCommandBuffer long_pass = gpu.work(graphics, 8ms);
    VkCommandBuffer lighting = gpu.work(compute, 8ms);
    const auto frame = [&] {
        presenter.begin_frame();
        gpu.device.submit(gpu.queue(graphics), std::array{Batch({}, short_pass, {depth_ready.next()}).info(),
                                                          Batch({}, long_pass, {}).info()});
        gpu.submit(compute, Batch({depth_ready.last()}, lighting, {light_ready.next()}));
        return presenter.end_frame(light_ready.last(), short_pass);
    };

    for (int warm_up = 0; warm_up < 4; ++warm_up) frame();
    double present_ns = 0;
    while (state.KeepRunning()) present_ns += frame();
    state.counters["present_ns"] = benchmark::Counter(present_ns, benchmark::Counter::kAvgIterations);
    gpu.finish(state);
}
BENCHMARK(async_compute)->Name("queues/async_compute")->Iterations(30)->UseRealTime();

// From the first submit to the end of a frame that needs the first of two uploads.
void long_upload(benchmark::State& state) {
    Gpu gpu(Recording::off);
    Presenter presenter(gpu);
    Timeline uploaded(gpu.device);
    VkCommandBuffer small = gpu.work(copy, 10ms);
    VkCommandBuffer large = gpu.work(copy, 500ms);
    VkCommandBuffer pass = gpu.work(graphics, 6ms);

    while (state.KeepRunning()) {
        const Point needed = uploaded.next();
        gpu.submit(copy, Batch({}, small, {needed}));
        gpu.submit(copy, Batch({}, large, {uploaded.next()}));
        presenter.begin_frame();
        presenter.end_frame(needed, pass);
        presenter.wait_for_frame();
    }
    gpu.finish(state);
}
BENCHMARK(long_upload)->Name("queues/long_upload")->Iterations(1)->UseRealTime();

// Every frame waits for one early upload, which the host never asks about. The program records no barrier itself.
void reached_value(benchmark::State& state) {
    constexpr VkPipelineStageFlags stage = VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT;
    Gpu gpu(Recording::on);
    Timeline uploaded(gpu.device);
    const std::array done{Fence(gpu.device), Fence(gpu.device)};
    VkCommandBuffer pass = gpu.work(graphics, 50us);

    gpu.submit(copy, Batch({}, gpu.work(copy, 10ms), {uploaded.next()}));
    for (size_t frame = 0; state.KeepRunning(); ++frame) {
        VkFence fence = done[frame % done.size()].handle();
        gpu.device.wait_and_reset(fence);
        gpu.submit(graphics, Batch({uploaded.last()}, pass, {}, stage), fence);
    }
    gpu.finish(state);

    double barriers = 0;
    double wide = 0;
    for (const sim::Batch& batch : gpu.driver.batches()) {
        for (const sim::Barrier& barrier : batch.barriers) {
            ++barriers;
            if (barrier.destination_stages != stage) ++wide;
        }
    }
    state.counters["barriers"] = barriers;
    state.counters["wide_barriers"] = wide;
}
BENCHMARK(reached_value)->Name("queues/reached_value")->Iterations(2'000);

// The driver's submits for one call with eight batches, of which the last signals a timeline.
void eight_batches(benchmark::State& state) {
    Gpu gpu(Recording::off);
    Timeline done(gpu.device);
    VkCommandBuffer pass = gpu.work(graphics, 50us);
    const Batch plain({}, pass, {});
    std::vector<VkSubmitInfo> batches(8, plain.info());

    while (state.KeepRunning()) {
        const Batch last({}, pass, {done.next()});
        batches.back() = last.info();
        gpu.device.submit(gpu.queue(graphics), batches);
        gpu.device.wait(done.last());
    }
    state.counters["driver_calls"] =
        benchmark::Counter(static_cast<double>(gpu.driver.calls("vkQueueSubmit")), benchmark::Counter::kAvgIterations);
    gpu.finish(state);
}
BENCHMARK(eight_batches)->Name("queues/eight_batches")->Iterations(1);

// A submit to the copy queue, while the driver takes 200 ms in another thread's submit that waits for that queue.
void slow_submit(benchmark::State& state) {
    Gpu gpu(Recording::on);
    Timeline uploaded(gpu.device);
    VkCommandBuffer upload = gpu.work(copy, 1ms);
    VkCommandBuffer pass = gpu.work(graphics, 1ms);
    // Runs `scene` while an upload is pending, and returns the driver's submits up to and with the one to graphics.
    const auto behind_an_upload = [&](const std::function<void()>& scene) {
        gpu.driver.pause(gpu.queue(copy));
        gpu.submit(copy, Batch({}, upload, {uploaded.next()}));
        const size_t earlier = gpu.driver.batches().size();
        scene();
        gpu.driver.resume(gpu.queue(copy));
        gpu.device.wait_idle();
        const std::vector<sim::Batch> batches = gpu.driver.batches();
        std::set<uint64_t> calls;
        for (const sim::Batch& batch : std::span(batches).subspan(earlier)) {
            calls.insert(batch.call);
            if (batch.queue == gpu.queue(graphics)) break;
        }
        return calls.size();
    };
    const auto draw = [&] { gpu.submit(graphics, Batch({uploaded.last()}, pass, {})); };

    // The hook is not told the queue, and a layer may make submits of its own first. Rehearsals show which is which.
    behind_an_upload(draw);
    const size_t slow_call = behind_an_upload(draw);
    std::atomic<size_t> submits = 0;
    std::binary_semaphore in_driver(0);
    const auto delay = [&](std::string_view call) {
        if (call != "vkQueueSubmit" || ++submits != slow_call) return;
        in_driver.release();
        std::this_thread::sleep_for(200ms);
    };

    bool delayed = false;
    behind_an_upload([&] {
        gpu.driver.on_call(delay);
        const std::jthread renderer(draw);
        delayed = in_driver.try_acquire_for(1s);
        while (state.KeepRunning()) gpu.submit(copy, Batch({}, upload, {}));
    });
    gpu.driver.on_call(nullptr);
    if (!delayed) state.SkipWithError("the submit to graphics did not reach the driver while its wait was pending");
    gpu.finish(state);
}
BENCHMARK(slow_submit)->Name("queues/slow_submit")->Iterations(1)->UseRealTime();

// Growth of resident memory over empty batches that each signal two timelines.
void two_signals(benchmark::State& state) {
    constexpr int burst = 1'000;
    Gpu gpu(Recording::off);
    Timeline first(gpu.device);
    Timeline second(gpu.device);
    const auto step = [&] {
        for (int batch = 0; batch < burst; ++batch) {
            gpu.submit(graphics, Batch({}, VK_NULL_HANDLE, {first.next(), second.next()}));
        }
        // A backlog would rightly take memory. This way of keeping pace tells a layer nothing.
        gpu.driver.wait_until_settled();
    };

    // Real work first, as emulation has nothing to keep for an empty batch on a queue that was never busy.
    gpu.submit(graphics, Batch({}, gpu.work(graphics, 1ms), {first.next(), second.next()}));
    step();
    resident_bytes();  // The first reading pages its own code in.
    const double before = resident_bytes();
    while (state.KeepRunningBatch(burst)) step();
    state.counters["growth_bytes"] = resident_bytes() - before;
    gpu.finish(state);
}
BENCHMARK(two_signals)->Name("queues/two_signals")->Iterations(2'000'000);

}  // namespace
}  // namespace signalbox::bench
