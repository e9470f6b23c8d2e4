// Stages that need a feature, or a kind of queue.
#include "rules/scene.h"

namespace signalbox::test {
namespace {

/// Any structure of features: its members are all VkBool32.
struct Features {
    VkStructureType type;
    void* next;
    VkBool32 members[64];
};

#define FEATURE(Structure, member) ((offsetof(Structure, member) - offsetof(Features, members)) / sizeof(VkBool32))

struct Stage {
    const char* name;
    VkPipelineStageFlags2 bit;
    const char* submit_rule;  ///< Null for a stage that only vkQueueSubmit2 can name.
    const char* submit2_rule;
    Needs needs;
    const char* extension;
    VkStructureType type;
    size_t member;
};

constexpr Stage stages[] = {
    {"geometry", VK_PIPELINE_STAGE_2_GEOMETRY_SHADER_BIT, "04090", "03929", needs::nothing, nullptr,
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, FEATURE(VkPhysicalDeviceFeatures2, features.geometryShader)},
    {"tessellation control", VK_PIPELINE_STAGE_2_TESSELLATION_CONTROL_SHADER_BIT, "04091", "03930", needs::nothing,
     nullptr, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2,
     FEATURE(VkPhysicalDeviceFeatures2, features.tessellationShader)},
    {"tessellation evaluation", VK_PIPELINE_STAGE_2_TESSELLATION_EVALUATION_SHADER_BIT, "04091", "03930",
     needs::nothing, nullptr, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2,
     FEATURE(VkPhysicalDeviceFeatures2, features.tessellationShader)},
    {"conditional rendering", VK_PIPELINE_STAGE_2_CONDITIONAL_RENDERING_BIT_EXT, "04092", "03931", needs::nothing,
     VK_EXT_CONDITIONAL_RENDERING_EXTENSION_NAME, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CONDITIONAL_RENDERING_FEATURES_EXT,
     FEATURE(VkPhysicalDeviceConditionalRenderingFeaturesEXT, conditionalRendering)},
    {"transform feedback", VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT, "04094", "03933", needs::nothing,
     VK_EXT_TRANSFORM_FEEDBACK_EXTENSION_NAME, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_FEATURES_EXT,
     FEATURE(VkPhysicalDeviceTransformFeedbackFeaturesEXT, transformFeedback)},
    {"fragment density", VK_PIPELINE_STAGE_2_FRAGMENT_DENSITY_PROCESS_BIT_EXT, "04093", "03932", needs::simulator,
     VK_EXT_FRAGMENT_DENSITY_MAP_EXTENSION_NAME, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_DENSITY_MAP_FEATURES_EXT,
     FEATURE(VkPhysicalDeviceFragmentDensityMapFeaturesEXT, fragmentDensityMap)},
    {"mesh", VK_PIPELINE_STAGE_2_MESH_SHADER_BIT_EXT, "04095", "03934", needs::simulator,
     VK_EXT_MESH_SHADER_EXTENSION_NAME, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT,
     FEATURE(VkPhysicalDeviceMeshShaderFeaturesEXT, meshShader)},
    {"NV mesh", VK_PIPELINE_STAGE_2_MESH_SHADER_BIT_EXT, "04095", "03934", needs::simulator,
     VK_NV_MESH_SHADER_EXTENSION_NAME, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_NV,
     FEATURE(VkPhysicalDeviceMeshShaderFeaturesNV, meshShader)},
    {"task", VK_PIPELINE_STAGE_2_TASK_SHADER_BIT_EXT, "04096", "03935", needs::simulator,
     VK_EXT_MESH_SHADER_EXTENSION_NAME, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT,
     FEATURE(VkPhysicalDeviceMeshShaderFeaturesEXT, taskShader)},
    {"NV task", VK_PIPELINE_STAGE_2_TASK_SHADER_BIT_EXT, "04096", "03935", needs::simulator,
     VK_NV_MESH_SHADER_EXTENSION_NAME, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_NV,
     FEATURE(VkPhysicalDeviceMeshShaderFeaturesNV, taskShader)},
    {"shading rate", VK_PIPELINE_STAGE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR, "07318", "07316", needs::simulator,
     VK_KHR_FRAGMENT_SHADING_RATE_EXTENSION_NAME, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADING_RATE_FEATURES_KHR,
     FEATURE(VkPhysicalDeviceFragmentShadingRateFeaturesKHR, attachmentFragmentShadingRate)},
    {"NV shading rate", VK_PIPELINE_STAGE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR, "07318", "07316",
     needs::simulator, VK_NV_SHADING_RATE_IMAGE_EXTENSION_NAME,
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADING_RATE_IMAGE_FEATURES_NV,
     FEATURE(VkPhysicalDeviceShadingRateImageFeaturesNV, shadingRateImage)},
    {"ray tracing", VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR, "07949", "07946", needs::simulator,
     VK_KHR_RAY_TRACING_PIPELINE_EXTENSION_NAME, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_FEATURES_KHR,
     FEATURE(VkPhysicalDeviceRayTracingPipelineFeaturesKHR, rayTracingPipeline)},
    // This extension has no feature, so the structure only fills the row.
    {"NV ray tracing", VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR, "07949", "07946", needs::simulator,
     VK_NV_RAY_TRACING_EXTENSION_NAME, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2,
     FEATURE(VkPhysicalDeviceFeatures2, features.robustBufferAccess)},
    {"subpass", VK_PIPELINE_STAGE_2_SUBPASS_SHADING_BIT_HUAWEI, nullptr, "04957", needs::simulator,
     VK_HUAWEI_SUBPASS_SHADING_EXTENSION_NAME, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBPASS_SHADING_FEATURES_HUAWEI,
     FEATURE(VkPhysicalDeviceSubpassShadingFeaturesHUAWEI, subpassShading)},
    {"invocation mask", VK_PIPELINE_STAGE_2_INVOCATION_MASK_BIT_HUAWEI, nullptr, "04995", needs::simulator,
     VK_HUAWEI_INVOCATION_MASK_EXTENSION_NAME, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_INVOCATION_MASK_FEATURES_HUAWEI,
     FEATURE(VkPhysicalDeviceInvocationMaskFeaturesHUAWEI, invocationMask)},
    {"acceleration structure build", VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_BUILD_BIT_KHR, "10754", "10751",
     needs::simulator, VK_KHR_ACCELERATION_STRUCTURE_EXTENSION_NAME,
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR,
     FEATURE(VkPhysicalDeviceAccelerationStructureFeaturesKHR, accelerationStructure)},
    {"acceleration structure copy", VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_COPY_BIT_KHR, nullptr, "10752",
     needs::simulator, VK_KHR_RAY_TRACING_MAINTENANCE_1_EXTENSION_NAME,
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_MAINTENANCE_1_FEATURES_KHR,
     FEATURE(VkPhysicalDeviceRayTracingMaintenance1FeaturesKHR, rayTracingMaintenance1)},
    {"micromap build", VK_PIPELINE_STAGE_2_MICROMAP_BUILD_BIT_EXT, nullptr, "11541", needs::simulator,
     VK_EXT_OPACITY_MICROMAP_EXTENSION_NAME, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_OPACITY_MICROMAP_FEATURES_EXT,
     FEATURE(VkPhysicalDeviceOpacityMicromapFeaturesEXT, micromap)},
};

/// The twin makes the same call, on a device with the feature.
void add_feature_rule(Table& table, const std::string& id, const Stage& stage, Entry entry) {
    auto features = std::make_shared<Features>(Features{stage.type});
    features->members[stage.member] = VK_TRUE;
    const std::string what = std::string("the ") + stage.name + " stage without its feature";
    Scenario& scenario = table.rule(id, what, stage.needs, [&stage, entry](Scene& s) {
        SUSPECT(s.q0.send(entry, {.wait = {{s.t, 0, stage.bit}}}));
    });
    scenario.with([&stage, features](Setup& setup) {
        if (setup.wrong) return;
        setup.options.device_next = features.get();
        if (stage.extension == nullptr) return;
        setup.options.extensions.emplace_back(stage.extension);
        setup.options.sim.extra_extensions.emplace_back(stage.extension);
    });
}

const Queue& queue_with_only(const Scene& s, VkQueueFlags flags) {
    const auto& queues = s.gpu.queues();
    return *std::find_if(queues.begin(), queues.end(), [flags](const Queue& queue) { return queue.flags() == flags; });
}

void add_queue_rules(Table& table) {
    constexpr VkQueueFlags compute = VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT;
    table.rule(
        "vkQueueSubmit-pWaitDstStageMask-00066", "a graphics stage on a compute queue", needs::simulator, [](Scene& s) {
            const auto stage = s.pick(VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT, VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT);
            SUSPECT(queue_with_only(s, compute).submit({.wait = {{s.t, 0, stage}}}));
        });
    table.rule("vkQueueSubmit2-stageMask-03870", "a compute stage on a transfer queue", needs::simulator, [](Scene& s) {
        const auto stage = s.pick(VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT, VK_PIPELINE_STAGE_2_COPY_BIT);
        SUSPECT(queue_with_only(s, VK_QUEUE_TRANSFER_BIT).submit2({.wait = {{s.t, 0, stage}}}));
    });
    table.rule("vkQueueSubmit2-stageMask-03869", "a graphics stage on a compute queue", needs::simulator, [](Scene& s) {
        const auto stage = s.pick(VK_PIPELINE_STAGE_2_ALL_GRAPHICS_BIT, VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT);
        SUSPECT(queue_with_only(s, compute).submit2({.signal = {{s.t, 1, stage}}}));
    });
    table.valid("stages that every queue has, on a queue that only binds", needs::simulator, [](Scene& s) {
        constexpr auto any = VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT | VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT |
                             VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
        SUSPECT(queue_with_only(s, VK_QUEUE_SPARSE_BINDING_BIT).submit({.wait = {{s.t, 0, any}}}));
    });
    table
        .valid("a transfer stage on a queue that has it only by implication", needs::simulator,
               [](Scene& s) {
                   SUSPECT(s.q0.submit({.wait = {{s.t, 0, VK_PIPELINE_STAGE_TRANSFER_BIT}}}));
               })
        .with([](Setup& setup) {
            setup.options.sim.families = {{VK_QUEUE_COMPUTE_BIT, 2}};
        });
}

void add_empty_mask(Table& table) {
    table.rule("VkSubmitInfo-pWaitDstStageMask-03937", "no stages without synchronization2", needs::old_lavapipe,
               [](Scene& s) {
                   s.signal_now(s.b);
                   SUSPECT(s.q0.submit({.wait = {{s.b, 0, s.pick<VkFlags>(0, VK_PIPELINE_STAGE_TRANSFER_BIT)}}}));
               });
    table.valid("no stages with synchronization2", needs::nothing, [](Scene& s) {
        SUSPECT(s.q0.submit({.wait = {{s.t, 0, VK_PIPELINE_STAGE_NONE}}}));
    });
    table.valid("the shorthand for all graphics stages with none of their features", needs::nothing, [](Scene& s) {
        constexpr auto all = VK_PIPELINE_STAGE_2_ALL_GRAPHICS_BIT | VK_PIPELINE_STAGE_2_PRE_RASTERIZATION_SHADERS_BIT;
        SUSPECT(s.q0.submit2({.wait = {{s.t, 0, all}}}));
    });
}

}  // namespace

Table stage_masks() {
    Table table;
    for (const Stage& stage : stages) {
        if (stage.submit_rule != nullptr) {
            add_feature_rule(table, std::string("VkSubmitInfo-pWaitDstStageMask-") + stage.submit_rule, stage,
                             Entry::submit);
        }
        add_feature_rule(table, std::string("VkSemaphoreSubmitInfo-stageMask-") + stage.submit2_rule, stage,
                         Entry::submit2);
    }
    add_queue_rules(table);
    add_empty_mask(table);
    return table;
}

}  // namespace signalbox::test
