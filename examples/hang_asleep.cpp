// Hangs outside Vulkan: a frame returns early after resetting its fence, and the next sleeps until that is submitted.
#include <condition_variable>
#include <cstdlib>
#include <mutex>

#include "gpu.h"

static int draw_frames(example::Gpu& gpu) {
    VkFence in_flight = gpu.fence("frame in flight", VK_FENCE_CREATE_SIGNALED_BIT);
    std::mutex mutex;
    std::condition_variable changed;
    bool submitted = true;

    for (int frame = 0; frame < 4; ++frame) {
        std::unique_lock lock(mutex);
        changed.wait(lock, [&] { return submitted; });
        gpu.wait(in_flight);
        example::check(vkResetFences(gpu.device(), 1, &in_flight), "vkResetFences");
        submitted = false;
        const bool window_resized = frame == 2;
        if (window_resized) continue;
        gpu.submit({.fence = in_flight});
        submitted = true;
    }
    return EXIT_SUCCESS;
}

int main() {
    example::name_thread("render");
    return example::run(draw_frames);
}
