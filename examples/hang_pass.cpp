// Hangs in one of three labelled passes, which `signalbox run --gpu-markers` names. An event that nobody sets stands
// for an endless shader. The argument chooses the pass: shadows, lighting (the default) or bloom.
#include <cstdlib>
#include <string_view>

#include "gpu.h"

static int draw_frame(example::Gpu& gpu, std::string_view stuck_pass) {
    const example::Buffer target = gpu.buffer(1024);
    VkFence drawn = gpu.fence("drawn");
    const VkEventCreateInfo info{.sType = VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
    VkEvent gate = VK_NULL_HANDLE;
    example::check(vkCreateEvent(gpu.device(), &info, nullptr, &gate), "vkCreateEvent");
    gpu.at_exit([&gpu, gate] { vkDestroyEvent(gpu.device(), gate, nullptr); });

    VkCommandBuffer frame = gpu.record([&](VkCommandBuffer commands) {
        VkDeviceSize offset = 0;
        const auto pass = [&](const char* name) {
            gpu.label(commands, name, [&] {
                vkCmdFillBuffer(commands, target.handle, offset += 256, 256, 1);
                if (name != stuck_pass) return;
                vkCmdWaitEvents(commands, 1, &gate, VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0,
                                nullptr, 0, nullptr, 0, nullptr);
            });
        };
        gpu.label(commands, "frame", [&] {
            for (const char* name : {"shadows", "lighting", "bloom"}) pass(name);
        });
    });
    gpu.name(VK_OBJECT_TYPE_COMMAND_BUFFER, frame, "main");

    gpu.submit({.commands = frame, .fence = drawn});
    const VkResult result = vkWaitForFences(gpu.device(), 1, &drawn, VK_TRUE, example::forever);

    vkSetEvent(gpu.device(), gate);  // Frees the GPU, as a driver's reset would.
    example::check(result, "vkWaitForFences");
    return EXIT_SUCCESS;
}

int main(int argc, char** argv) {
    example::name_thread("render");
    return example::run([&](example::Gpu& gpu) { return draw_frame(gpu, argc > 1 ? argv[1] : "lighting"); });
}
