#include "rules/stage_rules.h"

#include <array>
#include <bit>
#include <string_view>

#include "api/chain.h"
#include "api/names.h"

namespace signalbox::rules {
namespace {

using Stages = VkPipelineStageFlags2;

constexpr Stages bit(int position) {
    return Stages{1} << position;
}

// Stages and queue kinds that Debian 12's headers lack, or keep among the provisional ones.
constexpr Stages video_decode_stage = bit(26);
constexpr Stages video_encode_stage = bit(27);
constexpr Stages subpass_shader_stage = bit(39);
constexpr Stages cluster_culling_stage = bit(41);
constexpr Stages convert_vector_matrix_stage = bit(44);
constexpr Stages data_graph_stage = bit(42);
constexpr Stages memory_decompression_stage = bit(45);
constexpr Stages copy_indirect_stage = bit(46);
constexpr VkQueueFlags data_graph_queue = 0x400;
constexpr VkQueueFlags decode_queue = 0x20;
constexpr VkQueueFlags encode_queue = 0x40;

constexpr Stages tessellation_stages =
    VK_PIPELINE_STAGE_2_TESSELLATION_CONTROL_SHADER_BIT | VK_PIPELINE_STAGE_2_TESSELLATION_EVALUATION_SHADER_BIT;

struct QueueNeed {
    VkQueueFlags any_of;
    Stages stages;
};

constexpr std::array queue_needs{
    QueueNeed{VK_QUEUE_GRAPHICS_BIT,
              VK_PIPELINE_STAGE_2_VERTEX_INPUT_BIT | VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT | tessellation_stages |
                  VK_PIPELINE_STAGE_2_GEOMETRY_SHADER_BIT | VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT |
                  VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT |
                  VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT | VK_PIPELINE_STAGE_2_ALL_GRAPHICS_BIT |
                  VK_PIPELINE_STAGE_2_TASK_SHADER_BIT_EXT | VK_PIPELINE_STAGE_2_MESH_SHADER_BIT_EXT |
                  VK_PIPELINE_STAGE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR |
                  VK_PIPELINE_STAGE_2_FRAGMENT_DENSITY_PROCESS_BIT_EXT |
                  VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT | VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT |
                  VK_PIPELINE_STAGE_2_VERTEX_ATTRIBUTE_INPUT_BIT | VK_PIPELINE_STAGE_2_PRE_RASTERIZATION_SHADERS_BIT |
                  subpass_shader_stage | VK_PIPELINE_STAGE_2_INVOCATION_MASK_BIT_HUAWEI | cluster_culling_stage},
    QueueNeed{VK_QUEUE_COMPUTE_BIT, VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT |
                                        VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR |
                                        VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_BUILD_BIT_KHR |
                                        VK_PIPELINE_STAGE_2_MICROMAP_BUILD_BIT_EXT},
    QueueNeed{VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT,
              VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT | VK_PIPELINE_STAGE_2_COMMAND_PREPROCESS_BIT_NV |
                  VK_PIPELINE_STAGE_2_CONDITIONAL_RENDERING_BIT_EXT | memory_decompression_stage},
    QueueNeed{VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT,
              VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT | VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_COPY_BIT_KHR |
                  VK_PIPELINE_STAGE_2_COPY_BIT | VK_PIPELINE_STAGE_2_RESOLVE_BIT | VK_PIPELINE_STAGE_2_BLIT_BIT |
                  VK_PIPELINE_STAGE_2_CLEAR_BIT | convert_vector_matrix_stage | copy_indirect_stage},
    QueueNeed{data_graph_queue, data_graph_stage},
    QueueNeed{decode_queue, video_decode_stage},
    QueueNeed{encode_queue, video_encode_stage},
    QueueNeed{VK_QUEUE_OPTICAL_FLOW_BIT_NV, VK_PIPELINE_STAGE_2_OPTICAL_FLOW_BIT_NV},
};

constexpr Stages stages_of_any_queue = VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT | VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT |
                                       VK_PIPELINE_STAGE_2_HOST_BIT | VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;

constexpr Stages supported_by(VkQueueFlags capabilities) {
    Stages stages = stages_of_any_queue;
    for (const QueueNeed& need : queue_needs) stages |= (need.any_of & capabilities) != 0 ? need.stages : 0;
    return stages;
}

constexpr Stages known_stages = supported_by(~VkQueueFlags{0});

struct FeatureNeed {
    Stages stages;
    const char* feature;
    const char* submit_id;
    const char* submit2_id;
};

constexpr std::array feature_needs{
    FeatureNeed{VK_PIPELINE_STAGE_2_GEOMETRY_SHADER_BIT, "geometryShader", "VUID-VkSubmitInfo-pWaitDstStageMask-04090",
                "VUID-VkSemaphoreSubmitInfo-stageMask-03929"},
    FeatureNeed{tessellation_stages, "tessellationShader", "VUID-VkSubmitInfo-pWaitDstStageMask-04091",
                "VUID-VkSemaphoreSubmitInfo-stageMask-03930"},
    FeatureNeed{VK_PIPELINE_STAGE_2_CONDITIONAL_RENDERING_BIT_EXT, "conditionalRendering",
                "VUID-VkSubmitInfo-pWaitDstStageMask-04092", "VUID-VkSemaphoreSubmitInfo-stageMask-03931"},
    FeatureNeed{VK_PIPELINE_STAGE_2_FRAGMENT_DENSITY_PROCESS_BIT_EXT, "fragmentDensityMap",
                "VUID-VkSubmitInfo-pWaitDstStageMask-04093", "VUID-VkSemaphoreSubmitInfo-stageMask-03932"},
    FeatureNeed{VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT, "transformFeedback",
                "VUID-VkSubmitInfo-pWaitDstStageMask-04094", "VUID-VkSemaphoreSubmitInfo-stageMask-03933"},
    FeatureNeed{VK_PIPELINE_STAGE_2_MESH_SHADER_BIT_EXT, "meshShader", "VUID-VkSubmitInfo-pWaitDstStageMask-04095",
                "VUID-VkSemaphoreSubmitInfo-stageMask-03934"},
    FeatureNeed{VK_PIPELINE_STAGE_2_TASK_SHADER_BIT_EXT, "taskShader", "VUID-VkSubmitInfo-pWaitDstStageMask-04096",
                "VUID-VkSemaphoreSubmitInfo-stageMask-03935"},
    FeatureNeed{VK_PIPELINE_STAGE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR,
                "attachmentFragmentShadingRate or shadingRateImage", "VUID-VkSubmitInfo-pWaitDstStageMask-07318",
                "VUID-VkSemaphoreSubmitInfo-stageMask-07316"},
    FeatureNeed{VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR, "rayTracingPipeline",
                "VUID-VkSubmitInfo-pWaitDstStageMask-07949", "VUID-VkSemaphoreSubmitInfo-stageMask-07946"},
    FeatureNeed{subpass_shader_stage, "subpassShading", nullptr, "VUID-VkSemaphoreSubmitInfo-stageMask-04957"},
    FeatureNeed{VK_PIPELINE_STAGE_2_INVOCATION_MASK_BIT_HUAWEI, "invocationMask", nullptr,
                "VUID-VkSemaphoreSubmitInfo-stageMask-04995"},
    FeatureNeed{VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_BUILD_BIT_KHR, "accelerationStructure",
                "VUID-VkSubmitInfo-pWaitDstStageMask-10754", "VUID-VkSemaphoreSubmitInfo-stageMask-10751"},
    FeatureNeed{VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_COPY_BIT_KHR, "rayTracingMaintenance1", nullptr,
                "VUID-VkSemaphoreSubmitInfo-stageMask-10752"},
    FeatureNeed{VK_PIPELINE_STAGE_2_MICROMAP_BUILD_BIT_EXT, "micromap", nullptr,
                "VUID-VkSemaphoreSubmitInfo-stageMask-11541"},
};

std::string first_stage(Stages stages) {
    return stage_name(bit(std::countr_zero(stages)));
}

// Every feature structure named here has the feature as the `index`th VkBool32 after its header.
bool has_feature(const VkDeviceCreateInfo& info, VkStructureType type, size_t index = 0) {
    const auto* header = find_in_chain<VkBaseInStructure>(info.pNext, type);
    return header && reinterpret_cast<const VkBool32*>(header + 1)[index] != VK_FALSE;
}

}  // namespace

void detail::check_mask(Verdict& verdict, const Model& model, const Submission& submission, const Path& path,
                        Stages stages, bool signal) {
    const DeviceTraits& traits = model.traits;
    const bool second = submission.call == Call::submit2;
    const Stages known = second ? known_stages : known_32_bit_stages;
    check_flags(
        verdict, model,
        second ? "VUID-VkSemaphoreSubmitInfo-stageMask-parameter" : "VUID-VkSubmitInfo-pWaitDstStageMask-parameter",
        path, stages, known);
    if (!second && stages == 0 && !traits.synchronization2) {
        verdict.error("VUID-VkSubmitInfo-pWaitDstStageMask-03937",
                      concat(path, " is 0, which needs the synchronization2 feature. Name the stages that must wait."));
    }
    if (!second && (stages & VK_PIPELINE_STAGE_2_HOST_BIT) != 0) {
        verdict.error("VUID-VkSubmitInfo-pWaitDstStageMask-00078",
                      concat(path, " has VK_PIPELINE_STAGE_HOST_BIT, but a queue cannot hold the host up. Clear it."));
    }
    for (const FeatureNeed& need : feature_needs) {
        const Stages disabled = stages & need.stages & traits.disabled_stages;
        if (disabled == 0 || (!second && !need.submit_id)) continue;
        verdict.error(second ? need.submit2_id : need.submit_id,
                      concat(path, " has ", first_stage(disabled), ", but the device was created without the ",
                             need.feature, " feature. Enable it, or clear the bit."));
    }
    const QueueTraits& queue = traits.queues[submission.queue];
    const Stages unsupported = stages & known & ~traits.disabled_stages & ~supported_by(queue.capabilities);
    if (unsupported == 0) return;
    const char* submit2_id = signal ? "VUID-vkQueueSubmit2-stageMask-03869" : "VUID-vkQueueSubmit2-stageMask-03870";
    verdict.error(second ? submit2_id : "VUID-vkQueueSubmit-pWaitDstStageMask-00066",
                  concat(path, " has ", first_stage(unsupported), ", which queue family ", queue.family,
                         " cannot run. Use a stage of that family, such as ALL_COMMANDS."),
                  {reference(model.queues[submission.queue].object)});
}

VkPipelineStageFlags2 usable_stages(const DeviceTraits& traits, VkQueueFlags capabilities) {
    return supported_by(capabilities) & ~traits.disabled_stages & ~VK_PIPELINE_STAGE_2_HOST_BIT;
}

VkPipelineStageFlags2 disabled_stages(const VkDeviceCreateInfo& info) {
    const auto* features2 =
        find_in_chain<VkPhysicalDeviceFeatures2>(info.pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2);
    const VkPhysicalDeviceFeatures* core = features2 ? &features2->features : info.pEnabledFeatures;
    const auto has = [&](VkStructureType type, size_t index = 0) { return has_feature(info, type, index); };
    const auto has_mesh_feature = [&](size_t index) {
        return has(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT, index) ||
               has(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_NV, index);
    };
    const bool nv_ray_tracing =
        std::ranges::any_of(std::span(info.ppEnabledExtensionNames, info.enabledExtensionCount),
                            [](std::string_view name) { return name == VK_NV_RAY_TRACING_EXTENSION_NAME; });

    // In the order of feature_needs.
    const std::array<bool, feature_needs.size()> enabled{
        core && core->geometryShader,
        core && core->tessellationShader,
        has(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CONDITIONAL_RENDERING_FEATURES_EXT),
        has(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_DENSITY_MAP_FEATURES_EXT),
        has(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_FEATURES_EXT),
        has_mesh_feature(1),
        has_mesh_feature(0),
        has(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADING_RATE_FEATURES_KHR, 2) ||
            has(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADING_RATE_IMAGE_FEATURES_NV),
        nv_ray_tracing || has(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_FEATURES_KHR),
        has(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBPASS_SHADING_FEATURES_HUAWEI),
        has(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_INVOCATION_MASK_FEATURES_HUAWEI),
        nv_ray_tracing || has(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR),
        has(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_MAINTENANCE_1_FEATURES_KHR),
        has(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_OPACITY_MICROMAP_FEATURES_EXT),
    };
    Stages disabled = 0;
    for (size_t i = 0; i < enabled.size(); ++i) disabled |= enabled[i] ? 0 : feature_needs[i].stages;
    return disabled;
}

}  // namespace signalbox::rules
