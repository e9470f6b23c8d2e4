// The commands at which markers go. They are handed out only while gpu_markers is on.
#include <array>

#include "api/chain.h"
#include "entry/hooks.h"
#include "entry/registry.h"
#include "markers/markers.h"
#include "markers/split_pass.h"

namespace signalbox {
namespace {

using markers::Functions;
using markers::Writer;

// `body` gets a null writer for a buffer that has none, and must pass the call on regardless.
template <class Body>
void with_writer(VkCommandBuffer handle, Body body) {
    Device* device = find_device_of(handle);
    if (!device || !device->markers) return;
    try {
        body(*device->markers, device->markers->writer_of(handle));
    } catch (const std::exception&) {
        // Only the copy of a split pass allocates.
    }
}

Writer::Contents contents_of(VkSubpassContents contents) {
    return contents == VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS ? Writer::Contents::secondaries
                                                                     : Writer::Contents::commands;
}

Writer::Contents contents_of(const VkSubpassBeginInfo* info) {
    return contents_of(info ? info->contents : VK_SUBPASS_CONTENTS_INLINE);
}

const char* name_of(const VkDebugUtilsLabelEXT& label) {
    return label.pLabelName;
}

const char* name_of(const VkDebugMarkerMarkerInfoEXT& marker) {
    return marker.pMarkerName;
}

template <auto Forward, class Label>
VKAPI_ATTR void VKAPI_CALL begin_label(VkCommandBuffer handle, const Label* label) {
    with_writer(handle, [&](markers::Markers& markers, Writer* writer) {
        if (markers.vk.*Forward) (markers.vk.*Forward)(handle, label);
        if (writer) writer->begin_label(label ? name_of(*label) : nullptr);
    });
}

template <auto Forward>
VKAPI_ATTR void VKAPI_CALL end_label(VkCommandBuffer handle) {
    with_writer(handle, [&](markers::Markers& markers, Writer* writer) {
        if (writer) writer->end_label();
        if (markers.vk.*Forward) (markers.vk.*Forward)(handle);
    });
}

template <auto Forward, class Subpass>
VKAPI_ATTR void VKAPI_CALL begin_pass(VkCommandBuffer handle, const VkRenderPassBeginInfo* info, Subpass subpass) {
    with_writer(handle, [&](markers::Markers& markers, Writer* writer) {
        if (writer) writer->begin_pass(contents_of(subpass));
        (markers.vk.*Forward)(handle, info, subpass);
    });
}

template <auto Forward, class Subpass, class... Rest>
VKAPI_ATTR void VKAPI_CALL next_subpass(VkCommandBuffer handle, Subpass subpass, Rest... rest) {
    with_writer(handle, [&](markers::Markers& markers, Writer* writer) {
        if (writer) writer->next_subpass(contents_of(subpass));
        (markers.vk.*Forward)(handle, subpass, rest...);
    });
}

template <auto Forward, class... Rest>
VKAPI_ATTR void VKAPI_CALL end_pass(VkCommandBuffer handle, Rest... rest) {
    with_writer(handle, [&](markers::Markers& markers, Writer* writer) {
        (markers.vk.*Forward)(handle, rest...);
        if (writer) writer->end_pass();
    });
}

VKAPI_ATTR void VKAPI_CALL begin_rendering(VkCommandBuffer handle, const VkRenderingInfo* info) {
    with_writer(handle, [&](markers::Markers& markers, Writer* writer) {
        if (!info || markers.abilities.obstacle) return markers.vk.CmdBeginRendering(handle, info);
        Arena arena;
        const VkRenderingInfo whole = markers::as_whole_pass(arena, *info);
        const bool secondaries = (info->flags & VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT) != 0;
        markers.context().note_view_mask(info->viewMask);
        if (writer) writer->begin_pass(secondaries ? Writer::Contents::secondaries : Writer::Contents::commands);
        if ((info->flags & VK_RENDERING_RESUMING_BIT) != 0) markers::follow_suspended_pass(markers.vk, handle);
        markers.vk.CmdBeginRendering(handle, &whole);
    });
}

void note_views(markers::WriterContext& context, const VkRenderPassCreateInfo& info) {
    const auto* views =
        find_in_chain<VkRenderPassMultiviewCreateInfo>(info.pNext, VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO);
    for (uint32_t i = 0; views && views->pViewMasks && i < views->subpassCount; ++i)
        context.note_view_mask(views->pViewMasks[i]);
}

void note_views(markers::WriterContext& context, const VkRenderPassCreateInfo2& info) {
    for (uint32_t i = 0; info.pSubpasses && i < info.subpassCount; ++i)
        context.note_view_mask(info.pSubpasses[i].viewMask);
}

template <auto Forward, class Info>
VKAPI_ATTR VkResult VKAPI_CALL create_pass(VkDevice handle, const Info* info, const VkAllocationCallbacks* allocator,
                                           VkRenderPass* pass) {
    return with_device("vkCreateRenderPass", handle, [&](Device& device) {
        if (!device.markers) return refused;
        if (info) note_views(device.markers->context(), *info);
        return (device.markers->vk.*Forward)(handle, info, allocator, pass);
    });
}

}  // namespace

std::span<const Hook> marker_hooks() {
    using Begin = const VkSubpassBeginInfo*;
    using End = const VkSubpassEndInfo*;
    constexpr auto next_subpass2 = next_subpass<&Functions::CmdNextSubpass2, Begin, End>;
    constexpr auto end_pass2 = end_pass<&Functions::CmdEndRenderPass2, End>;
    constexpr auto end_rendering2 = end_pass<&Functions::CmdEndRendering2, const void*>;
    constexpr Hook::Need marking = Hook::Need::marking;
    static const std::array hooks{
        Hook("vkCmdBeginDebugUtilsLabelEXT", begin_label<&Functions::CmdBeginDebugUtilsLabelEXT, VkDebugUtilsLabelEXT>,
             marking),
        Hook("vkCmdEndDebugUtilsLabelEXT", end_label<&Functions::CmdEndDebugUtilsLabelEXT>, marking),
        Hook("vkCmdDebugMarkerBeginEXT", begin_label<&Functions::CmdDebugMarkerBeginEXT, VkDebugMarkerMarkerInfoEXT>,
             marking),
        Hook("vkCmdDebugMarkerEndEXT", end_label<&Functions::CmdDebugMarkerEndEXT>, marking),
        Hook("vkCreateRenderPass", create_pass<&Functions::CreateRenderPass, VkRenderPassCreateInfo>, marking),
        Hook("vkCreateRenderPass2", create_pass<&Functions::CreateRenderPass2, VkRenderPassCreateInfo2>, marking),
        Hook("vkCreateRenderPass2KHR", create_pass<&Functions::CreateRenderPass2, VkRenderPassCreateInfo2>, marking),
        Hook("vkCmdBeginRenderPass", begin_pass<&Functions::CmdBeginRenderPass, VkSubpassContents>, marking),
        Hook("vkCmdBeginRenderPass2", begin_pass<&Functions::CmdBeginRenderPass2, Begin>, marking),
        Hook("vkCmdBeginRenderPass2KHR", begin_pass<&Functions::CmdBeginRenderPass2, Begin>, marking),
        Hook("vkCmdNextSubpass", next_subpass<&Functions::CmdNextSubpass, VkSubpassContents>, marking),
        Hook("vkCmdNextSubpass2", next_subpass2, marking),
        Hook("vkCmdNextSubpass2KHR", next_subpass2, marking),
        Hook("vkCmdEndRenderPass", end_pass<&Functions::CmdEndRenderPass>, marking),
        Hook("vkCmdEndRenderPass2", end_pass2, marking),
        Hook("vkCmdEndRenderPass2KHR", end_pass2, marking),
        Hook("vkCmdBeginRendering", begin_rendering, marking),
        Hook("vkCmdBeginRenderingKHR", begin_rendering, marking),
        Hook("vkCmdEndRendering", end_pass<&Functions::CmdEndRendering>, marking),
        Hook("vkCmdEndRenderingKHR", end_pass<&Functions::CmdEndRendering>, marking),
        Hook("vkCmdEndRendering2EXT", end_rendering2, marking),
        Hook("vkCmdEndRendering2KHR", end_rendering2, marking),
    };
    return hooks;
}

}  // namespace signalbox
