// A frame of 100 labelled passes, recorded afresh each time, for the cost of gpu_markers.
#include <benchmark/benchmark.h>

#include "objects.h"

namespace signalbox::bench {
namespace {

constexpr int passes_a_frame = 100;

using Memory = Owned<VkDeviceMemory, vkFreeMemory>;

VkMemoryAllocateInfo allocation_of(VkDeviceSize size) {
    return {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, size};
}

// Each pass copies a mebibyte: about the least that could be called work.
class Copying {
public:
    explicit Copying(const Device& device)
        : memory_(device, vkAllocateMemory, allocation_of(2 * size)),
          buffer_(device, vkCreateBuffer,
                  VkBufferCreateInfo{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                     .size = 2 * size,
                                     .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT}) {
        check(vkBindBufferMemory(device.handle(), buffer_.handle(), memory_.handle(), 0), "vkBindBufferMemory");
    }

    void record(VkCommandBuffer commands, int pass) const {
        const VkBufferCopy region{pass % 2 * size, (pass + 1) % 2 * size, size};
        vkCmdCopyBuffer(commands, buffer_.handle(), buffer_.handle(), 1, &region);
    }

private:
    static constexpr VkDeviceSize size = 1 << 20;

    Memory memory_;
    Owned<VkBuffer, vkDestroyBuffer> buffer_;
};

// Each pass clears a small picture in a render pass, and scales half of it onto the other half through a filter.
class Drawing {
public:
    explicit Drawing(const Device& device)
        : memory_(device, vkAllocateMemory, allocation_of(8 * side * side)),
          image_(device, vkCreateImage,
                 VkImageCreateInfo{VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                   nullptr,
                                   0,
                                   VK_IMAGE_TYPE_2D,
                                   format,
                                   {side, side, 1},
                                   1,
                                   1,
                                   VK_SAMPLE_COUNT_1_BIT,
                                   VK_IMAGE_TILING_OPTIMAL,
                                   VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT |
                                       VK_IMAGE_USAGE_TRANSFER_DST_BIT}),
          view_(device, vkCreateImageView, bind_for_view(device)),
          pass_(device, vkCreateRenderPass,
                VkRenderPassCreateInfo{VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, nullptr, 0, 1, &attachment, 1,
                                       &subpass, 1, &then_blit}),
          target_(device, vkCreateFramebuffer,
                  VkFramebufferCreateInfo{VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, pass_.handle(), 1,
                                          &view_handle_, side, side, 1}) {}

    void record(VkCommandBuffer commands, int pass) const {
        const VkClearValue colour{{{static_cast<float>(pass) / passes_a_frame, 0, 0, 1}}};
        const VkRenderPassBeginInfo begin{VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                          nullptr,
                                          pass_.handle(),
                                          target_.handle(),
                                          {{}, {side, side}},
                                          1,
                                          &colour};
        vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
        vkCmdEndRenderPass(commands);
        constexpr VkImageSubresourceLayers layer{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
        const VkImageBlit region{layer, {{}, {side / 2, side / 4, 1}}, layer, {{0, side / 2, 0}, {side, side, 1}}};
        vkCmdBlitImage(commands, image_.handle(), layout, image_.handle(), layout, 1, &region, VK_FILTER_LINEAR);
    }

private:
    static constexpr uint32_t side = 256;
    static constexpr VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;
    static constexpr VkImageLayout layout = VK_IMAGE_LAYOUT_GENERAL;
    static constexpr VkAttachmentDescription attachment{.format = format,
                                                        .samples = VK_SAMPLE_COUNT_1_BIT,
                                                        .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                                        .finalLayout = layout};
    static constexpr VkAttachmentReference reference{0, layout};
    static constexpr VkSubpassDescription subpass{.colorAttachmentCount = 1, .pColorAttachments = &reference};
    static constexpr VkSubpassDependency then_blit{0,
                                                   VK_SUBPASS_EXTERNAL,
                                                   VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
                                                   VK_PIPELINE_STAGE_TRANSFER_BIT,
                                                   VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                                                   VK_ACCESS_TRANSFER_READ_BIT | VK_ACCESS_TRANSFER_WRITE_BIT};

    VkImageViewCreateInfo bind_for_view(const Device& device) const {
        check(vkBindImageMemory(device.handle(), image_.handle(), memory_.handle(), 0), "vkBindImageMemory");
        return {
            VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, nullptr, 0, image_.handle(), VK_IMAGE_VIEW_TYPE_2D, format, {},
            {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
    }

    Memory memory_;
    Owned<VkImage, vkDestroyImage> image_;
    Owned<VkImageView, vkDestroyImageView> view_;
    VkImageView view_handle_ = view_.handle();
    Owned<VkRenderPass, vkDestroyRenderPass> pass_;
    Owned<VkFramebuffer, vkDestroyFramebuffer> target_;
};

// One frame at a time, so that the cost of recording is not hidden behind the GPU's work.
template <class Work>
void labelled_passes(benchmark::State& state) {
    const Device& device = Device::shared();
    const Work work(device);
    const Fence done(device);
    const Owned<VkCommandPool, vkDestroyCommandPool> pool(
        device, vkCreateCommandPool, VkCommandPoolCreateInfo{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO});
    const VkCommandBufferAllocateInfo allocation{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool.handle(),
                                                 VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    VkCommandBuffer commands = VK_NULL_HANDLE;
    check(vkAllocateCommandBuffers(device.handle(), &allocation, &commands), "vkAllocateCommandBuffers");
    const auto begin_label = reinterpret_cast<PFN_vkCmdBeginDebugUtilsLabelEXT>(
        vkGetDeviceProcAddr(device.handle(), "vkCmdBeginDebugUtilsLabelEXT"));
    const auto end_label = reinterpret_cast<PFN_vkCmdEndDebugUtilsLabelEXT>(
        vkGetDeviceProcAddr(device.handle(), "vkCmdEndDebugUtilsLabelEXT"));

    const auto frame = [&] {
        const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
        const VkDebugUtilsLabelEXT label{VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, "a pass of the frame"};
        const VkMemoryBarrier written{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT,
                                      VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
        check(device.vk().reset_pool(device.handle(), pool.handle(), 0), "vkResetCommandPool");
        check(device.vk().begin(commands, &begin), "vkBeginCommandBuffer");
        for (int pass = 0; pass < passes_a_frame; ++pass) {
            begin_label(commands, &label);
            work.record(commands, pass);
            device.vk().barrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 1,
                                &written, 0, nullptr, 0, nullptr);
            end_label(commands);
        }
        check(device.vk().end(commands), "vkEndCommandBuffer");
        device.submit(device.queues()[0], Batch({}, commands, {}), done.handle());
        device.wait_and_reset(done.handle());
    };
    device.wait_and_reset(done.handle());
    frame();
    while (state.KeepRunning()) frame();
}

BENCHMARK(labelled_passes<Drawing>)->Name("passes/drawing")->UseRealTime();
BENCHMARK(labelled_passes<Copying>)->Name("passes/copying")->UseRealTime();

}  // namespace
}  // namespace signalbox::bench
