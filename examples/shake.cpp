// Reads each frame back without waiting for it. That passes by luck: the frame is quick, and some drivers (lavapipe is
// one) finish all their work inside vkGetQueryPoolResults. The shake setting delays batches and exposes it.
// With --fixed it waits, and passes under any seed.
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <string_view>
#include <thread>

#include "gpu.h"

constexpr uint32_t frames = 32;

// Returns a pool whose one timestamp is already written.
static VkQueryPool take_start_time(example::Gpu& gpu) {
    const VkQueryPoolCreateInfo info{
        .sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryType = VK_QUERY_TYPE_TIMESTAMP, .queryCount = 1};
    VkQueryPool pool = VK_NULL_HANDLE;
    example::check(vkCreateQueryPool(gpu.device(), &info, nullptr, &pool), "vkCreateQueryPool");
    gpu.at_exit([&gpu, pool] { vkDestroyQueryPool(gpu.device(), pool, nullptr); });
    VkCommandBuffer stamp = gpu.record([pool](VkCommandBuffer commands) {
        vkCmdResetQueryPool(commands, pool, 0, 1);
        vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool, 0);
    });
    VkFence stamped = gpu.fence("stamped");
    gpu.submit({.commands = stamp, .fence = stamped});
    gpu.wait(stamped);
    return pool;
}

// Unrelated work that happens to hide the bug.
static void update_profiler(const example::Gpu& gpu, VkQueryPool start_time) {
    uint64_t ticks = 0;
    example::check(vkGetQueryPoolResults(gpu.device(), start_time, 0, 1, sizeof ticks, &ticks, sizeof ticks,
                                         VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT),
                   "vkGetQueryPoolResults");
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
}

static int read_frames_back(example::Gpu& gpu, bool fixed) {
    const example::Buffer readback = gpu.buffer(1);
    readback.words[0] = 0;
    VkSemaphore drawn = gpu.timeline("drawn");
    VkQueryPool start_time = take_start_time(gpu);

    for (uint32_t frame = 1; frame <= frames; ++frame) {
        VkCommandBuffer draw = gpu.record(
            [&](VkCommandBuffer commands) { vkCmdFillBuffer(commands, readback.handle, 0, VK_WHOLE_SIZE, frame); });
        gpu.submit({.wait = {drawn, frame - 1}, .commands = draw, .signal = {drawn, frame}});
        update_profiler(gpu, start_time);

        gpu.wait({drawn, fixed ? frame : frame - 1});  // The bug: frame - 1.
        if (const uint32_t seen = readback.words[0]; seen != frame) {
            std::printf("Frame %u was read before it was drawn: the buffer held frame %u.\n", frame, seen);
            return EXIT_FAILURE;
        }
    }
    std::printf("All %u frames were read back right.\n", frames);
    return EXIT_SUCCESS;
}

int main(int argc, char** argv) {
    const bool fixed = argc > 1 && std::string_view(argv[1]) == "--fixed";
    example::name_thread("render");
    return example::run([fixed](example::Gpu& gpu) { return read_frames_back(gpu, fixed); });
}
