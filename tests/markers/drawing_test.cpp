// Real render passes on the real drivers: the marked stream is valid, and draws what the bare driver draws.

#include <array>
#include <set>

#include "pictures.h"

using namespace signalbox::test;

namespace {

Commands paint_row(int32_t row) {
    return [row](VkCommandBuffer commands) {
        const VkClearAttachment colour{VK_IMAGE_ASPECT_COLOR_BIT, 0, {{{static_cast<float>(row + 1) / side, 0, 0, 1}}}};
        const VkClearRect rectangle{{{0, row}, {side, 1}}, 0, 1};
        vkCmdClearAttachments(commands, 1, &colour, 1, &rectangle);
    };
}

VkCommandBuffer continuing(Marked& gpu, const VkCommandBufferInheritanceInfo& inheritance, const Commands& commands) {
    const CommandBuffer buffer = gpu.command_buffer(gpu.command_pool(), VK_COMMAND_BUFFER_LEVEL_SECONDARY);
    const VkCommandBufferBeginInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr,
                                        VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT, &inheritance};
    vkBeginCommandBuffer(buffer, &info);
    commands(buffer);
    buffer.end();
    return buffer;
}

// Runs the command buffers twice, since queries must be fit for a second use.
std::vector<uint32_t> draw_and_read(Marked& gpu, const Picture& picture, std::vector<VkCommandBuffer> buffers) {
    gpu.messages().ignore("DrawState-InvalidImageLayout");  // Advice on speed, about the copy below.
    const Buffer pixels = gpu.buffer(side * side);
    buffers.push_back(
        gpu.primary("read", {[&](VkCommandBuffer commands) {
                        const VkBufferImageCopy region{.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                                       .imageExtent = {side, side, 1}};
                        full_barrier(commands);
                        vkCmdCopyImageToBuffer(commands, picture.image, picture_layout, pixels.handle, 1, &region);
                        full_barrier(commands);
                    }}));
    for (int run = 0; run < 2; ++run) {
        gpu.queue().submit({.commands = buffers});
        gpu.queue().wait_idle();
    }
    return pixels.read();
}

// Two subpasses, of which the second takes secondaries. A label begins outside the pass and ends inside it.
std::vector<uint32_t> draw_subpasses(Marked& gpu, uint32_t views) {
    const Picture picture = make_picture(gpu, views);
    const VkAttachmentDescription attachment{.format = picture_format,
                                             .samples = VK_SAMPLE_COUNT_1_BIT,
                                             .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                             .initialLayout = picture_layout,
                                             .finalLayout = picture_layout};
    const VkAttachmentReference colour{0, picture_layout};
    const VkSubpassDescription subpass{.colorAttachmentCount = 1, .pColorAttachments = &colour};
    const std::array subpasses{subpass, subpass};
    const VkSubpassDependency order{0,
                                    1,
                                    VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
                                    VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
                                    VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                                    VK_ACCESS_COLOR_ATTACHMENT_READ_BIT | VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT};
    const std::array masks{(1U << views) - 1, (1U << views) - 1};
    const VkRenderPassMultiviewCreateInfo multiview{VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO, nullptr, 2,
                                                    masks.data()};
    VkRenderPass pass = make(gpu, vkCreateRenderPass, vkDestroyRenderPass,
                             {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, views > 1 ? &multiview : nullptr, 0, 1,
                              &attachment, 2, subpasses.data(), 1, &order});
    VkFramebuffer target =
        make(gpu, vkCreateFramebuffer, vkDestroyFramebuffer,
             {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, pass, 1, &picture.view, side, side, 1});
    VkCommandBuffer late =
        continuing(gpu, {VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO, nullptr, pass, 1, target},
                   gpu.label("late", {paint_row(2)}));

    return draw_and_read(
        gpu, picture,
        {gpu.primary("draw", {[&](VkCommandBuffer commands) {
                         const VkClearValue blue{{{0, 0, 1, 1}}};
                         const VkRenderPassBeginInfo begin{
                             VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, nullptr, pass, target, whole_picture, 1, &blue};
                         gpu.begin_label("straddling")(commands);
                         vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
                         in_turn({paint_row(0), gpu.end_label(), gpu.label("early", {paint_row(1)})})(commands);
                         vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS);
                         vkCmdExecuteCommands(commands, 1, &late);
                         vkCmdEndRenderPass(commands);
                     }})});
}

// One multisampled pass, suspended and resumed across three command buffers, whose samples are not kept.
std::vector<uint32_t> draw_suspended(Marked& gpu) {
    const Picture samples = make_picture(gpu, 1, VK_SAMPLE_COUNT_4_BIT);
    const Picture picture = make_picture(gpu, 1);
    const auto part = [&](VkRenderingFlags flags, const Commands& inside) -> Commands {
        return [=, &gpu](VkCommandBuffer commands) {
            const VkRenderingAttachmentInfo colour{VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                                   nullptr,
                                                   samples.view,
                                                   picture_layout,
                                                   VK_RESOLVE_MODE_AVERAGE_BIT,
                                                   picture.view,
                                                   picture_layout,
                                                   VK_ATTACHMENT_LOAD_OP_CLEAR,
                                                   VK_ATTACHMENT_STORE_OP_DONT_CARE,
                                                   {{{0, 1, 0, 1}}}};
            const VkRenderingInfo info{
                VK_STRUCTURE_TYPE_RENDERING_INFO, nullptr, flags, whole_picture, 1, 0, 1, &colour};
            gpu.proc<PFN_vkCmdBeginRendering>("vkCmdBeginRenderingKHR")(commands, &info);
            inside(commands);
            gpu.proc<PFN_vkCmdEndRendering>("vkCmdEndRenderingKHR")(commands);
        };
    };
    constexpr VkRenderingFlags both = VK_RENDERING_SUSPENDING_BIT | VK_RENDERING_RESUMING_BIT;
    const VkCommandBufferInheritanceRenderingInfo rendering{
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO,
        .flags = both,
        .colorAttachmentCount = 1,
        .pColorAttachmentFormats = &picture_format,
        .rasterizationSamples = VK_SAMPLE_COUNT_4_BIT};
    VkCommandBuffer middle =
        continuing(gpu, {VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO, &rendering}, paint_row(1));

    return draw_and_read(gpu, picture,
                         {gpu.primary("first", {part(VK_RENDERING_SUSPENDING_BIT, paint_row(0))}),
                          gpu.primary("second", {part(both | VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT,
                                                      Marked::execute({middle}))}),
                          gpu.primary("third", {gpu.label("last", {part(VK_RENDERING_RESUMING_BIT, paint_row(2))})})});
}

// The Khronos layer is below, with its checks of synchronisation on, and any message of it fails the test.
Traced check_against_bare_driver(Options options, const std::function<std::vector<uint32_t>(Marked&)>& draw) {
    options.layers = Layers::none;
    Marked bare(options);
    const std::vector<uint32_t> expected = draw(bare);
    REQUIRE(std::set(expected.begin(), expected.end()).size() == 4);

    static constexpr auto synchronisation = VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT;
    static constexpr VkValidationFeaturesEXT checks{VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT, nullptr, 1,
                                                    &synchronisation};
    options.layers = Layers::signalbox_over_khronos;
    options.instance_next = &checks;
    Marked untraced(options);
    // So that LeakSanitizer can tell whose leaks these are.
    load_symbol("libVkLayer_khronos_validation.so", "vkGetInstanceProcAddr");
    CHECK(draw(untraced) == expected);
    return trace_of(options, [&](Marked& gpu) { CHECK(draw(gpu) == expected); });
}

}  // namespace

TEST_CASE("marked subpasses and secondaries are valid and draw the same") {
    const auto [driver, views] =
        GENERATE(table<Driver, uint32_t>({{Driver::lavapipe, 1}, {Driver::lavapipe, 2}, {Driver::swiftshader, 2}}));
    CAPTURE(driver, views);
    const VkPhysicalDeviceMultiviewFeatures multiview{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTIVIEW_FEATURES, nullptr,
                                                      VK_TRUE};

    const Traced trace = check_against_bare_driver({.driver = driver, .device_next = &multiview},
                                                   [count = views](Marked& gpu) { return draw_subpasses(gpu, count); });

    for (const char* name : {"straddling", "early", "late"}) CHECK(std::ranges::count(trace.region_names(), name) == 2);
}

TEST_CASE("a marked render pass that is suspended and resumed is valid and draws the same") {
    const Driver driver = GENERATE(Driver::lavapipe, Driver::swiftshader);
    CAPTURE(driver);
    const VkPhysicalDeviceDynamicRenderingFeatures dynamic{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DYNAMIC_RENDERING_FEATURES,
                                                           nullptr, VK_TRUE};

    const Traced trace = check_against_bare_driver(
        {.driver = driver, .extensions = {VK_KHR_DYNAMIC_RENDERING_EXTENSION_NAME}, .device_next = &dynamic},
        draw_suspended);

    CHECK(std::ranges::count(trace.region_names(), "last") == 2);
}
