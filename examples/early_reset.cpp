// Reuses a frame's fence without waiting for it. On a quick GPU that goes unnoticed. With --fixed, it waits.
#include <cstdlib>
#include <string_view>

#include "gpu.h"

static void draw_frame(example::Gpu& gpu, VkFence fence, bool waits) {
    if (waits) gpu.wait(fence);
    vkResetFences(gpu.device(), 1, &fence);
    gpu.submit({.fence = fence});
}

int main(int argc, char** argv) {
    example::name_thread("render");
    const bool fixed = argc > 1 && std::string_view(argv[1]) == "--fixed";
    return example::run([&](example::Gpu& gpu) {
        VkFence fence = gpu.fence("frame", VK_FENCE_CREATE_SIGNALED_BIT);
        for (int frame = 0; frame < 2; ++frame) draw_frame(gpu, fence, fixed);
        return EXIT_SUCCESS;
    });
}
