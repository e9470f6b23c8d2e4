// Shaders that do not end, on lavapipe. It rasterises behind the queue's back, so a mark that did not wait for the
// drawing would run ahead of it.
#include <array>
#include <cstring>

#include "pictures.h"

using namespace signalbox::test;

namespace {

// Lavapipe ends every loop after 65,535 turns, so it is the number of invocations that makes these endless.
// A lane that is not in use reads zero, so it must be zero that releases.
const std::string until_released = R"(#version 450
layout(binding = 0) readonly buffer Words { uint words[]; };
uint spin() {
    uint at = 0;
    while (words[at] != 0) at = words[at + 1];
    return at;
}
)";

VkPipelineShaderStageCreateInfo compile(Marked& gpu, VkShaderStageFlagBits stage, const std::string& kind,
                                        const std::string& source) {
    need_program("glslangValidator");
    const std::string path = gpu / ("shader." + kind);
    write_file(path, source);
    const Outcome compiled = run({"glslangValidator", "-V", path, "-o", path + ".spv"});
    INFO(compiled.out);
    REQUIRE(compiled.status == 0);
    const std::string bytes = read_file(path + ".spv");
    std::vector<uint32_t> code(bytes.size() / 4);
    std::memcpy(code.data(), bytes.data(), bytes.size());
    VkShaderModule module = make(gpu, vkCreateShaderModule, vkDestroyShaderModule,
                                 {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0, bytes.size(), code.data()});
    return {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0, stage, module, "main"};
}

// The buffer whose first word releases the shaders.
struct Release {
    explicit Release(Marked& gpu) : buffer(gpu.buffer()) {
        const VkDescriptorSetLayoutBinding binding{0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_ALL};
        VkDescriptorSetLayout set_layout =
            make(gpu, vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
                 {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, 0, 1, &binding});
        layout = make(gpu, vkCreatePipelineLayout, vkDestroyPipelineLayout,
                      {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, 1, &set_layout});
        const VkDescriptorPoolSize size{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1};
        VkDescriptorPool pool = make(gpu, vkCreateDescriptorPool, vkDestroyDescriptorPool,
                                     {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 1, 1, &size});
        const VkDescriptorSetAllocateInfo allocation{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, 1,
                                                     &set_layout};
        must(vkAllocateDescriptorSets(gpu.device(), &allocation, &set), "vkAllocateDescriptorSets");
        const VkDescriptorBufferInfo whole{buffer.handle, 0, VK_WHOLE_SIZE};
        const VkWriteDescriptorSet write{
            VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, 0, 0, 1, binding.descriptorType, nullptr, &whole};
        vkUpdateDescriptorSets(gpu.device(), 1, &write, 0, nullptr);
    }

    Commands bind(Marked& gpu, VkPipelineBindPoint point, VkPipeline pipeline) const {
        gpu.own(pipeline, [&gpu, pipeline] { vkDestroyPipeline(gpu.device(), pipeline, nullptr); });
        return [=, this](VkCommandBuffer commands) {
            vkCmdBindPipeline(commands, point, pipeline);
            vkCmdBindDescriptorSets(commands, point, layout, 0, 1, &set, 0, nullptr);
        };
    }

    Buffer buffer;
    VkPipelineLayout layout = VK_NULL_HANDLE;
    VkDescriptorSet set = VK_NULL_HANDLE;
};

Commands endless_dispatch(Marked& gpu, const Release& release) {
    const std::string source = until_released +
                               "layout(binding = 0) buffer Out { uint results[]; };\n"
                               "layout(local_size_x = 32) in;\nvoid main() { results[9] = spin(); }";
    const VkComputePipelineCreateInfo info{VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, nullptr, 0,
                                           compile(gpu, VK_SHADER_STAGE_COMPUTE_BIT, "comp", source), release.layout};
    VkPipeline pipeline = VK_NULL_HANDLE;
    must(vkCreateComputePipelines(gpu.device(), VK_NULL_HANDLE, 1, &info, nullptr, &pipeline),
         "vkCreateComputePipelines");
    return in_turn({release.bind(gpu, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline),
                    [](VkCommandBuffer commands) { vkCmdDispatch(commands, 8000, 1, 1); }});
}

Commands endless_drawing(Marked& gpu, const Release& release) {
    const std::array stages{
        compile(gpu, VK_SHADER_STAGE_VERTEX_BIT, "vert",
                "#version 450\nvoid main() { gl_Position = vec4(gl_VertexIndex % 2 * 4 - 1, gl_VertexIndex / 2 * 4 - "
                "1, 0, 1); }"),
        compile(gpu, VK_SHADER_STAGE_FRAGMENT_BIT, "frag",
                until_released + "layout(location = 0) out vec4 colour;\nvoid main() { colour = vec4(spin()); }")};
    const VkPipelineVertexInputStateCreateInfo input{VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO};
    const VkPipelineInputAssemblyStateCreateInfo assembly{VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
                                                          nullptr, 0, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST};
    const VkViewport view{0, 0, side, side, 0, 1};
    const VkPipelineViewportStateCreateInfo viewport{
        VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, nullptr, 0, 1, &view, 1, &whole_picture};
    const VkPipelineRasterizationStateCreateInfo raster{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO, .lineWidth = 1};
    const VkPipelineMultisampleStateCreateInfo samples{VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
                                                       nullptr, 0, VK_SAMPLE_COUNT_1_BIT};
    const VkPipelineColorBlendAttachmentState channels{.colorWriteMask = VK_COLOR_COMPONENT_R_BIT};
    const VkPipelineColorBlendStateCreateInfo blend{.sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
                                                    .attachmentCount = 1,
                                                    .pAttachments = &channels};
    const VkPipelineRenderingCreateInfo formats{VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO, nullptr, 0, 1,
                                                &picture_format};
    const VkGraphicsPipelineCreateInfo info{VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                            &formats,
                                            0,
                                            2,
                                            stages.data(),
                                            &input,
                                            &assembly,
                                            nullptr,
                                            &viewport,
                                            &raster,
                                            &samples,
                                            nullptr,
                                            &blend,
                                            nullptr,
                                            release.layout};
    VkPipeline pipeline = VK_NULL_HANDLE;
    must(vkCreateGraphicsPipelines(gpu.device(), VK_NULL_HANDLE, 1, &info, nullptr, &pipeline),
         "vkCreateGraphicsPipelines");

    return in_turn({release.bind(gpu, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline),
                    [picture = make_picture(gpu, 1)](VkCommandBuffer commands) {
                        const VkRenderingAttachmentInfo colour{VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, nullptr,
                                                               picture.view, picture_layout};
                        const VkRenderingInfo pass{
                            VK_STRUCTURE_TYPE_RENDERING_INFO, nullptr, 0, whole_picture, 1, 0, 1, &colour};
                        vkCmdBeginRendering(commands, &pass);
                        vkCmdDraw(commands, 3, 1000, 0, 0);
                        vkCmdEndRendering(commands);
                    }});
}

}  // namespace

TEST_CASE("whichever of three passes has a shader that does not end is the one named") {
    const bool draws = GENERATE(false, true);
    const VkPhysicalDeviceDynamicRenderingFeatures dynamic{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DYNAMIC_RENDERING_FEATURES,
                                                           nullptr, VK_TRUE};
    Marked gpu(impatient({.device_next = &dynamic}));
    const Release release(gpu);
    const Commands endless = draws ? endless_drawing(gpu, release) : endless_dispatch(gpu, release);
    const Names passes{"shadows", "lighting", "bloom"};

    for (const std::string& stuck : passes) {
        CAPTURE(draws, stuck);
        std::vector<Commands> frame;
        for (const std::string& pass : passes)
            frame.push_back(pass == stuck ? gpu.label(pass, {endless}) : gpu.label(pass));
        const Fence done = gpu.fence();
        release.buffer.words[0] = 1;
        gpu.queue().submit({.commands = {gpu.primary("main", frame)}, .fence = done});

        const Said stall = gpu.stall(done, [&] { std::atomic_ref(release.buffer.words[0]).store(0); });

        INFO(stall.text);
        CHECK(stall.id == "SIGNALBOX-stall-driver");
        for (const std::string& pass : passes) {
            CHECK(contains(stall.saved.cause, pass) == (pass == stuck));
            CHECK(stall.says(pass));
        }
    }
}
