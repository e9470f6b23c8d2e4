// Hangs although every semaphore wait is met: the GPU never finishes a batch. An event that nobody sets stands for an
// endless shader or a driver fault.
#include <cstdlib>

#include "gpu.h"

static int run_endless_work(example::Gpu& gpu) {
    VkSemaphore input = gpu.timeline("input");
    VkFence computed = gpu.fence("computed");

    const VkEventCreateInfo info{.sType = VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
    VkEvent gate = VK_NULL_HANDLE;
    example::check(vkCreateEvent(gpu.device(), &info, nullptr, &gate), "vkCreateEvent");
    gpu.at_exit([&gpu, gate] { vkDestroyEvent(gpu.device(), gate, nullptr); });
    VkCommandBuffer endless = gpu.record([gate](VkCommandBuffer commands) {
        vkCmdWaitEvents(commands, 1, &gate, VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, nullptr,
                        0, nullptr, 0, nullptr);
    });

    gpu.signal({input, 1});
    gpu.submit({.wait = {input, 1}, .commands = endless, .fence = computed});
    const VkResult result = vkWaitForFences(gpu.device(), 1, &computed, VK_TRUE, example::forever);

    vkSetEvent(gpu.device(), gate);  // Frees the GPU, as a driver's reset would.
    example::check(result, "vkWaitForFences");
    return EXIT_SUCCESS;
}

int main() {
    example::name_thread("render");
    return example::run(run_endless_work);
}
