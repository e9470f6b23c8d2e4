// Hangs because a frame returns early between resetting its fence and submitting it.
#include <cstdlib>

#include "gpu.h"

static int draw_frames(example::Gpu& gpu) {
    VkFence in_flight = gpu.fence("frame in flight", VK_FENCE_CREATE_SIGNALED_BIT);

    for (int frame = 0; frame < 4; ++frame) {
        gpu.wait(in_flight);
        example::check(vkResetFences(gpu.device(), 1, &in_flight), "vkResetFences");
        const bool window_resized = frame == 2;  // Stands for VK_ERROR_OUT_OF_DATE_KHR from an acquire.
        if (window_resized) continue;            // The reset belongs below this line.
        gpu.submit({.fence = in_flight});
    }
    return EXIT_SUCCESS;
}

int main() {
    example::name_thread("render");
    return example::run(draw_frames);
}
