#include "markers/split_pass.h"

#include "api/chain.h"

namespace signalbox::markers {
namespace {

constexpr VkRenderingFlags split_flags = VK_RENDERING_SUSPENDING_BIT | VK_RENDERING_RESUMING_BIT;

bool is_read_only(VkImageLayout layout, VkImageAspectFlags aspect) {
    switch (layout) {
        case VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL:
        case VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL:
        case VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL:
        case VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL:
            return true;
        case VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL:
            return aspect == VK_IMAGE_ASPECT_DEPTH_BIT;
        case VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL:
            return aspect == VK_IMAGE_ASPECT_STENCIL_BIT;
        default:
            return false;
    }
}

const VkRenderingAttachmentInfo* carry_over(Arena& arena, VkRenderingFlags flags, VkImageAspectFlags aspect,
                                            const VkRenderingAttachmentInfo* given, uint32_t count) {
    VkRenderingAttachmentInfo* copies = arena.copy(given, count);
    for (VkRenderingAttachmentInfo& attachment : std::span(copies, copies ? count : 0)) {
        if ((flags & VK_RENDERING_RESUMING_BIT) != 0) attachment.loadOp = VK_ATTACHMENT_LOAD_OP_LOAD;
        if ((flags & VK_RENDERING_SUSPENDING_BIT) == 0) continue;
        if (attachment.storeOp != VK_ATTACHMENT_STORE_OP_NONE || !is_read_only(attachment.imageLayout, aspect))
            attachment.storeOp = VK_ATTACHMENT_STORE_OP_STORE;
        // With no image of its own, it is rendered straight into the one to resolve to.
        if (attachment.imageView) attachment.resolveMode = VK_RESOLVE_MODE_NONE;
    }
    return copies;
}

}  // namespace

VkRenderingInfo as_whole_pass(Arena& arena, const VkRenderingInfo& info) {
    if ((info.flags & split_flags) == 0) return info;
    VkRenderingInfo whole = info;
    whole.flags &= ~split_flags;
    whole.pColorAttachments =
        carry_over(arena, info.flags, VK_IMAGE_ASPECT_COLOR_BIT, info.pColorAttachments, info.colorAttachmentCount);
    whole.pDepthAttachment = carry_over(arena, info.flags, VK_IMAGE_ASPECT_DEPTH_BIT, info.pDepthAttachment, 1);
    whole.pStencilAttachment = carry_over(arena, info.flags, VK_IMAGE_ASPECT_STENCIL_BIT, info.pStencilAttachment, 1);
    return whole;
}

VkCommandBufferBeginInfo for_whole_pass(Arena& arena, const VkCommandBufferBeginInfo& info) {
    constexpr VkStructureType type = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO;
    if ((info.flags & VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT) == 0 || !info.pInheritanceInfo) return info;
    const auto* given = find_in_chain<VkCommandBufferInheritanceRenderingInfo>(info.pInheritanceInfo->pNext, type);
    if (!given || (given->flags & split_flags) == 0) return info;
    VkCommandBufferInheritanceInfo* inheritance = arena.copy(info.pInheritanceInfo);
    reinterpret_cast<VkCommandBufferInheritanceRenderingInfo*>(make_writable(arena, inheritance->pNext, type))->flags &=
        ~split_flags;
    return {info.sType, info.pNext, info.flags, inheritance};
}

void follow_suspended_pass(const DeviceDispatch& vk, VkCommandBuffer commands) {
    constexpr VkAccessFlags writes =
        VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT | VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT;
    constexpr VkAccessFlags reads = VK_ACCESS_COLOR_ATTACHMENT_READ_BIT | VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_READ_BIT;
    const VkMemoryBarrier memory{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, writes, reads | writes};
    vk.CmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT, VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT, 0, 1,
                          &memory, 0, nullptr, 0, nullptr);
}

}  // namespace signalbox::markers
