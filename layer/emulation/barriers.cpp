#include "emulation/barriers.h"

#include <algorithm>
#include <array>

#include "support/ring.h"

namespace signalbox::emulation {
namespace {

using Stages = VkPipelineStageFlags2;

// In their logical order.
constexpr std::array graphics_stages{VK_PIPELINE_STAGE_2_VERTEX_INPUT_BIT | VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT |
                                         VK_PIPELINE_STAGE_2_VERTEX_ATTRIBUTE_INPUT_BIT,
                                     VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT,
                                     VK_PIPELINE_STAGE_2_TESSELLATION_CONTROL_SHADER_BIT,
                                     VK_PIPELINE_STAGE_2_TESSELLATION_EVALUATION_SHADER_BIT,
                                     VK_PIPELINE_STAGE_2_GEOMETRY_SHADER_BIT,
                                     VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT,
                                     VK_PIPELINE_STAGE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR,
                                     VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT,
                                     VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT,
                                     VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT,
                                     VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT};
constexpr Stages transfer_stages = VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT | VK_PIPELINE_STAGE_2_COPY_BIT |
                                   VK_PIPELINE_STAGE_2_BLIT_BIT | VK_PIPELINE_STAGE_2_RESOLVE_BIT |
                                   VK_PIPELINE_STAGE_2_CLEAR_BIT;
constexpr Stages unchanged_stages = VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT | VK_PIPELINE_STAGE_2_ALL_GRAPHICS_BIT |
                                    VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT;

// A wait holds up its stages and the logically later ones, and makes memory visible to them all. A barrier makes it
// visible only to those that it names, so it names the later ones too, in the terms of Vulkan 1.0.
VkPipelineStageFlags barrier_stages(Stages waiting, Stages usable) {
    Stages stages = waiting & unchanged_stages;
    if ((waiting & transfer_stages) != 0) stages |= VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT;
    Stages graphics = 0;
    for (const Stages stage : graphics_stages) {
        graphics |= stage;
        if ((waiting & graphics) != 0) stages |= stage;
    }
    const auto named = static_cast<VkPipelineStageFlags>(stages & usable);
    const bool others = (waiting & ~(unchanged_stages | transfer_stages | graphics)) != 0;
    return others || named == 0 ? VkPipelineStageFlags{VK_PIPELINE_STAGE_ALL_COMMANDS_BIT} : named;
}

}  // namespace

VkResult Barriers::get(const DeviceDispatch& vk, const VkAllocationCallbacks* allocator, const QueueTraits& queue,
                       VkPipelineStageFlags2 wait_stages, VkCommandBuffer& commands) {
    const VkPipelineStageFlags stages = barrier_stages(wait_stages, queue.usable_stages);
    if (const auto found = std::ranges::find(recorded_, stages, &Recorded::stages); found != recorded_.end()) {
        commands = found->commands;
        return VK_SUCCESS;
    }
    make_room(recorded_, 1);
    if (!exist()) {
        const VkCommandPoolCreateInfo info{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr, 0, queue.family};
        VkCommandPool pool = VK_NULL_HANDLE;
        if (const VkResult result = vk.CreateCommandPool(vk.device, &info, allocator, &pool)) return result;
        pool_ = pool;
    }
    if (const VkResult result = record(vk, stages, commands)) return result;
    recorded_.push_back({stages, commands});
    return VK_SUCCESS;
}

VkResult Barriers::record(const DeviceDispatch& vk, VkPipelineStageFlags stages, VkCommandBuffer& commands) const {
    const VkCommandBufferAllocateInfo allocate_info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool_,
                                                    VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    if (const VkResult result = vk.AllocateCommandBuffers(vk.device, &allocate_info, &commands)) return result;
    if (const VkResult result = vk.adopt(commands)) return result;

    const VkCommandBufferBeginInfo begin_info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr,
                                              VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT};
    if (const VkResult result = vk.BeginCommandBuffer(commands, &begin_info)) return result;
    const VkMemoryBarrier memory{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT,
                                 VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
    vk.CmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, stages, 0, 1, &memory, 0, nullptr, 0, nullptr);
    return vk.EndCommandBuffer(commands);
}

void Barriers::destroy(const DeviceDispatch& vk, const VkAllocationCallbacks* allocator) noexcept {
    if (exist()) vk.DestroyCommandPool(vk.device, std::exchange(pool_, VK_NULL_HANDLE), allocator);
    recorded_.clear();
}

}  // namespace signalbox::emulation
