// Turns a render pass that is suspended and resumed into passes of its own, with the same output.
//
// Nothing may run between a suspension and its resumption, and the start of a command buffer is marked before anybody
// knows that a resumption follows. So each part stores its attachments, the next loads them, and the last resolves.
#pragma once

#include "driver/dispatch.h"
#include "support/arena.h"

namespace signalbox::markers {

VkRenderingInfo as_whole_pass(Arena& arena, const VkRenderingInfo& info);
// A secondary must be begun with the flags of the pass that it continues.
VkCommandBufferBeginInfo for_whole_pass(Arena& arena, const VkCommandBufferBeginInfo& info);
// Orders the attachments' uses, as the resumption would have.
void follow_suspended_pass(const DeviceDispatch& vk, VkCommandBuffer commands);

}  // namespace signalbox::markers
