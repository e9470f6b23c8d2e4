#include "pictures.h"

namespace signalbox::test {

void full_barrier(VkCommandBuffer commands, const VkImageMemoryBarrier* image) {
    const VkMemoryBarrier memory{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT,
                                 VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 1,
                         &memory, 0, nullptr, image ? 1 : 0, image);
}

Picture make_picture(Gpu& gpu, uint32_t layers, VkSampleCountFlagBits samples) {
    Picture picture;
    picture.image = make(gpu, vkCreateImage, vkDestroyImage,
                         {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                          nullptr,
                          0,
                          VK_IMAGE_TYPE_2D,
                          picture_format,
                          {side, side, 1},
                          1,
                          layers,
                          samples,
                          VK_IMAGE_TILING_OPTIMAL,
                          VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT});
    VkMemoryRequirements needs;
    vkGetImageMemoryRequirements(gpu.device(), picture.image, &needs);
    vkBindImageMemory(
        gpu.device(), picture.image,
        make(gpu, vkAllocateMemory, vkFreeMemory, {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, needs.size}), 0);
    const VkImageSubresourceRange all{VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, layers};
    picture.view = make(gpu, vkCreateImageView, vkDestroyImageView,
                        {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                         nullptr,
                         0,
                         picture.image,
                         VK_IMAGE_VIEW_TYPE_2D_ARRAY,
                         picture_format,
                         {},
                         all});
    const VkImageMemoryBarrier first_use{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                         .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
                                         .newLayout = picture_layout,
                                         .image = picture.image,
                                         .subresourceRange = all};
    gpu.queue().submit(
        {.commands = {gpu.record([&](VkCommandBuffer commands) { full_barrier(commands, &first_use); })}});
    // The Khronos layer 1.4.363 objects to a host reset of some queries while any other of their pool is in use.
    gpu.queue().wait_idle();
    return picture;
}

}  // namespace signalbox::test
