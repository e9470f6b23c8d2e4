// Hangs although every wait is met: the GPU does not finish a batch. Terabytes of fills stand for an endless shader or
// a driver fault.
#include <cstdlib>

#include "gpu.h"

static int run_endless_work(example::Gpu& gpu) {
    VkSemaphore input = gpu.timeline("input");
    VkFence computed = gpu.fence("computed");
    const example::Buffer buffer = gpu.buffer(16 << 20);
    VkCommandBuffer endless = gpu.record([&](VkCommandBuffer commands) {
        for (uint32_t pass = 0; pass < 100'000; ++pass)
            vkCmdFillBuffer(commands, buffer.handle, 0, VK_WHOLE_SIZE, pass);
    });

    gpu.signal({input, 1});
    gpu.submit({.wait = {input, 1}, .commands = endless, .fence = computed});
    // A loss that the layer brings about does not stop the real GPU, so nothing may be freed.
    if (vkWaitForFences(gpu.device(), 1, &computed, VK_TRUE, example::forever) == VK_ERROR_DEVICE_LOST)
        std::_Exit(example::status_device_lost);
    return EXIT_SUCCESS;
}

int main() {
    example::name_thread("render");
    return example::run(run_endless_work);
}
