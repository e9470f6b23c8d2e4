// Vulkan programs for the command's tests to run. Usage: cli_scenario NAME [ARGUMENT]
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <string>
#include <thread>

#include "gpu.h"

namespace {

using example::Gpu;

// Each frame is submitted before the decoder has its picture, with two frames in flight.
int play(Gpu& gpu, uint64_t frames, uint64_t pictures) {
    VkSemaphore wanted = gpu.timeline("wanted");
    VkSemaphore decode = gpu.timeline("decode");
    VkSemaphore shown = gpu.timeline("shown");
    std::jthread decoder([&] {
        example::name_thread("decoder");
        for (uint64_t picture = 1; picture <= pictures; ++picture) {
            if (gpu.try_wait({wanted, picture}, example::forever) != VK_SUCCESS) return;
            std::this_thread::sleep_for(std::chrono::milliseconds(picture % 4 == 0 ? 28 : 12));  // The decoding.
            gpu.signal({decode, picture});
        }
    });
    for (uint64_t frame = 1; frame <= frames; ++frame) {
        gpu.submit({.wait = {decode, frame}, .signal = {shown, frame}});
        gpu.signal({wanted, frame});
        if (frame > 1) gpu.wait({shown, frame - 1});
    }
    gpu.wait({shown, frames});
    return EXIT_SUCCESS;
}

void stream(Gpu& gpu, const char* name, uint64_t batches) {
    VkSemaphore timeline = gpu.timeline(name);
    for (uint64_t value = 1; value <= batches; ++value) {
        gpu.submit({.wait = {timeline, value - 1}, .signal = {timeline, value}});
        if (value % 4 == 0 || value == batches) gpu.wait({timeline, value});
    }
}

int hang_behind(Gpu& gpu, const char* name, uint64_t batches) {
    VkSemaphore missing = gpu.timeline(name);
    VkSemaphore done = gpu.timeline("done");
    gpu.submit({.wait = {missing, 1}, .signal = {done, 1}});
    for (uint64_t value = 2; value <= batches; ++value)
        gpu.submit({.wait = {done, value - 1}, .signal = {done, value}});
    gpu.wait({done, batches});
    return EXIT_SUCCESS;
}

int wait_for_either(Gpu& gpu) {
    const VkSemaphore timelines[] = {gpu.timeline("late"), gpu.timeline("early")};
    VkSemaphore gate = gpu.timeline("gate");
    const uint64_t values[] = {1, 1};
    gpu.submit({.wait = {gate, 1}, .signal = {timelines[0], 1}});
    gpu.signal({timelines[1], 1});
    const VkSemaphoreWaitInfo info{
        VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, VK_SEMAPHORE_WAIT_ANY_BIT, 2, timelines, values};
    const auto wait = reinterpret_cast<PFN_vkWaitSemaphores>(vkGetDeviceProcAddr(gpu.device(), "vkWaitSemaphoresKHR"));
    example::check(wait(gpu.device(), &info, example::forever), "vkWaitSemaphores");
    gpu.signal({gate, 1});
    return EXIT_SUCCESS;
}

int wait_for_huge_value(Gpu& gpu) {
    const example::Point point{gpu.timeline("huge"), (uint64_t{1} << 63) + 1};
    gpu.signal(point);
    gpu.wait(point);
    return EXIT_SUCCESS;
}

int chain_through_binary(Gpu& gpu) {
    VkSemaphore link = gpu.semaphore("link");
    VkFence end = gpu.fence("end");
    gpu.submit({.signal = {link}});
    gpu.submit({.wait = {link}, .fence = end});
    gpu.wait(end);
    return EXIT_SUCCESS;
}

int make_a_fence_for_each_frame(Gpu& gpu) {
    for (int frame = 0; frame < 5; ++frame) {
        VkFence fence = gpu.fence("");
        gpu.submit({.fence = fence});
        gpu.wait(fence);
    }
    return EXIT_SUCCESS;
}

// The host looks at the 500th, and then at the last.
int burst(Gpu& gpu, uint64_t batches) {
    VkFence early = gpu.fence("early");
    VkFence last = gpu.fence("last");
    for (uint64_t batch = 1; batch <= batches; ++batch)
        gpu.submit({.fence = batch == 500 ? early : batch == batches ? last : VK_NULL_HANDLE});
    gpu.wait(early);
    gpu.wait(last);
    return EXIT_SUCCESS;
}

enum class Pace { gpu, cpu, in_turns };

int draw_frames(Gpu& gpu, Pace pace, const char* label) {
    const example::Buffer target = gpu.buffer(pace == Pace::cpu ? 16 : 1 << 20);
    VkSemaphore drawn = gpu.timeline("drawn");
    constexpr uint64_t frames = 6;
    for (uint64_t frame = 1; frame <= frames; ++frame) {
        VkCommandBuffer commands = gpu.record([&](VkCommandBuffer buffer) {
            gpu.label(buffer, label, [&] {
                for (uint32_t fill = 0; fill < 16; ++fill)
                    vkCmdFillBuffer(buffer, target.handle, 0, VK_WHOLE_SIZE, fill + 1);
            });
        });
        const auto submitted = std::chrono::steady_clock::now();
        gpu.submit({.commands = commands, .signal = {drawn, frame}});
        if (pace == Pace::cpu) std::this_thread::sleep_for(std::chrono::milliseconds(30));
        if (pace != Pace::in_turns) continue;
        example::check(vkQueueWaitIdle(gpu.queue()), "vkQueueWaitIdle");
        std::this_thread::sleep_for((std::chrono::steady_clock::now() - submitted) * 3 / 4);
    }
    gpu.wait({drawn, frames});
    return EXIT_SUCCESS;
}

int poll_beside_worker(Gpu& gpu) {
    VkSemaphore jobs = gpu.timeline("jobs");
    VkFence forgotten = gpu.fence("forgotten");
    std::atomic_flag started;
    const std::jthread worker([&] {
        example::name_thread("worker");
        started.test_and_set();
        started.notify_one();
        gpu.try_wait({jobs, 1}, example::forever);
    });
    started.wait(false);
    while (vkGetFenceStatus(gpu.device(), forgotten) == VK_NOT_READY)
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    return EXIT_FAILURE;
}

int stream_in_new_instance(const char* name) {
    return example::run([name](Gpu& gpu) {
        stream(gpu, name, 2);
        return EXIT_SUCCESS;
    });
}

int stream_around_fork(Gpu& gpu) {
    stream(gpu, "before", 2);
    const pid_t child = fork();
    if (child == 0) _exit(stream_in_new_instance("child"));
    int status = -1;
    waitpid(child, &status, 0);
    stream(gpu, "after", 2);
    return status == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

// Submits until the device is lost, and then does its work on a new one.
int recover() {
    const int status = example::run([](Gpu& gpu) {
        VkSemaphore timeline = gpu.timeline("work");
        for (uint64_t value = 1; value <= 20; ++value) {
            std::printf("submit %d\n", static_cast<int>(value));
            gpu.submit({.signal = {timeline, value}});
            gpu.wait({timeline, value});
        }
        return EXIT_SUCCESS;
    });
    if (status != example::status_device_lost) return status;
    std::puts("recovering");
    return stream_in_new_instance("again");
}

}  // namespace

int main(int argc, char** argv) {
    const std::string name = argc > 1 ? argv[1] : "";
    const char* text = argc > 2 ? argv[2] : "";
    const uint64_t count = std::strtoull(text, nullptr, 10);
    example::name_thread("render");
    if (name == "recover") return recover();
    if (name == "twice") return stream_in_new_instance("first") + stream_in_new_instance("second");

    const std::map<std::string, std::function<int(Gpu&)>> scenarios = {
        {"play", [&](Gpu& gpu) { return play(gpu, count, count); }},
        {"play-and-hang", [&](Gpu& gpu) { return play(gpu, count, count - 2); }},
        {"stream", [&](Gpu& gpu) { return stream(gpu, "stream", count), EXIT_SUCCESS; }},
        {"stream-and-hang", [&](Gpu& gpu) { return stream(gpu, "stream", count), hang_behind(gpu, "missing", 1); }},
        {"stream-and-exit", [&](Gpu& gpu) { return stream(gpu, "stream", count), std::exit(0), EXIT_FAILURE; }},
        {"hang-on", [&](Gpu& gpu) { return hang_behind(gpu, text, 1); }},
        {"hang-behind", [&](Gpu& gpu) { return hang_behind(gpu, "missing", count); }},
        {"burst", [&](Gpu& gpu) { return burst(gpu, count); }},
        {"gpu-bound", [&](Gpu& gpu) { return draw_frames(gpu, Pace::gpu, text); }},
        {"cpu-bound", [&](Gpu& gpu) { return draw_frames(gpu, Pace::cpu, text); }},
        {"in-turns", [&](Gpu& gpu) { return draw_frames(gpu, Pace::in_turns, text); }},
        {"poll-beside-worker", poll_beside_worker},
        {"either", wait_for_either},
        {"huge", wait_for_huge_value},
        {"binary", chain_through_binary},
        {"fences", make_a_fence_for_each_frame},
        {"fork", stream_around_fork},
    };
    return example::run(scenarios.at(name));
}
