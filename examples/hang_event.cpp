// Hangs because the host resets an event between the batch that sets it and the batch that waits for it.
#include <cstdlib>

#include "gpu.h"

static int upload_and_draw(example::Gpu& gpu) {
    VkEvent uploaded = gpu.event("uploaded");
    VkFence upload_done = gpu.fence("upload done");
    VkFence drawn = gpu.fence("drawn");
    VkCommandBuffer upload = gpu.record(
        [&](VkCommandBuffer commands) { vkCmdSetEvent(commands, uploaded, VK_PIPELINE_STAGE_TRANSFER_BIT); });
    VkCommandBuffer draw = gpu.record([&](VkCommandBuffer commands) {
        vkCmdWaitEvents(commands, 1, &uploaded, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0,
                        nullptr, 0, nullptr, 0, nullptr);
    });

    gpu.submit({.commands = upload, .fence = upload_done});
    gpu.wait(upload_done);
    example::check(vkResetEvent(gpu.device(), uploaded), "vkResetEvent");  // This belongs after the draw.
    gpu.submit({.commands = draw, .fence = drawn});
    const VkResult result = vkWaitForFences(gpu.device(), 1, &drawn, VK_TRUE, example::forever);

    vkSetEvent(gpu.device(), uploaded);  // Frees the GPU, as a driver's reset would.
    example::check(result, "vkWaitForFences");
    return EXIT_SUCCESS;
}

int main() {
    example::name_thread("render");
    return example::run(upload_and_draw);
}
