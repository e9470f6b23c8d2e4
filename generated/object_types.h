// Made by scripts/generate from the Vulkan 1.4.363 registry. Do not edit.
#pragma once

#include <cstdint>

// clang-format off
namespace signalbox::generated {

struct ObjectType {
    const char* handle;
    const char* kind;
    int32_t debug_report_type;
};

constexpr ObjectType object_type(int32_t type) {
    switch (type) {
        case 1: return {"VkInstance", "instance", 1};
        case 2: return {"VkPhysicalDevice", "physical device", 2};
        case 3: return {"VkDevice", "device", 3};
        case 4: return {"VkQueue", "queue", 4};
        case 5: return {"VkSemaphore", "semaphore", 5};
        case 6: return {"VkCommandBuffer", "command buffer", 6};
        case 7: return {"VkFence", "fence", 7};
        case 8: return {"VkDeviceMemory", "device memory", 8};
        case 9: return {"VkBuffer", "buffer", 9};
        case 10: return {"VkImage", "image", 10};
        case 11: return {"VkEvent", "event", 11};
        case 12: return {"VkQueryPool", "query pool", 12};
        case 13: return {"VkBufferView", "buffer view", 13};
        case 14: return {"VkImageView", "image view", 14};
        case 15: return {"VkShaderModule", "shader module", 15};
        case 16: return {"VkPipelineCache", "pipeline cache", 16};
        case 17: return {"VkPipelineLayout", "pipeline layout", 17};
        case 18: return {"VkRenderPass", "render pass", 18};
        case 19: return {"VkPipeline", "pipeline", 19};
        case 20: return {"VkDescriptorSetLayout", "descriptor set layout", 20};
        case 21: return {"VkSampler", "sampler", 21};
        case 22: return {"VkDescriptorPool", "descriptor pool", 22};
        case 23: return {"VkDescriptorSet", "descriptor set", 23};
        case 24: return {"VkFramebuffer", "framebuffer", 24};
        case 25: return {"VkCommandPool", "command pool", 25};
        case 1000000000: return {"VkSurfaceKHR", "surface", 26};
        case 1000001000: return {"VkSwapchainKHR", "swapchain", 27};
        case 1000002000: return {"VkDisplayKHR", "display", 29};
        case 1000002001: return {"VkDisplayModeKHR", "display mode", 30};
        case 1000011000: return {"VkDebugReportCallbackEXT", "debug report callback", 28};
        case 1000023000: return {"VkVideoSessionKHR", "video session", 0};
        case 1000023001: return {"VkVideoSessionParametersKHR", "video session parameters", 0};
        case 1000029000: return {"VkCuModuleNVX", "cu module", 1000029000};
        case 1000029001: return {"VkCuFunctionNVX", "cu function", 1000029001};
        case 1000085000: return {"VkDescriptorUpdateTemplate", "descriptor update template", 1000085000};
        case 1000128000: return {"VkDebugUtilsMessengerEXT", "debug utils messenger", 0};
        case 1000133000: return {"VkGpaSessionAMD", "gpa session", 0};
        case 1000150000: return {"VkAccelerationStructureKHR", "acceleration structure", 1000150000};
        case 1000156000: return {"VkSamplerYcbcrConversion", "sampler ycbcr conversion", 1000156000};
        case 1000160000: return {"VkValidationCacheEXT", "validation cache", 33};
        case 1000165000: return {"VkAccelerationStructureNV", "acceleration structure", 1000165000};
        case 1000210000: return {"VkPerformanceConfigurationINTEL", "performance configuration", 0};
        case 1000268000: return {"VkDeferredOperationKHR", "deferred operation", 0};
        case 1000277000: return {"VkIndirectCommandsLayoutNV", "indirect commands layout", 0};
        case 1000295000: return {"VkPrivateDataSlot", "private data slot", 0};
        case 1000307000: return {"VkCudaModuleNV", "cuda module", 1000307000};
        case 1000307001: return {"VkCudaFunctionNV", "cuda function", 1000307001};
        case 1000366000: return {"VkBufferCollectionFUCHSIA", "buffer collection", 1000366000};
        case 1000396000: return {"VkMicromapEXT", "micromap", 0};
        case 1000460000: return {"VkTensorARM", "tensor", 0};
        case 1000460001: return {"VkTensorViewARM", "tensor view", 0};
        case 1000464000: return {"VkOpticalFlowSessionNV", "optical flow session", 0};
        case 1000482000: return {"VkShaderEXT", "shader", 0};
        case 1000483000: return {"VkPipelineBinaryKHR", "pipeline binary", 0};
        case 1000507000: return {"VkDataGraphPipelineSessionARM", "data graph pipeline session", 0};
        case 1000556000: return {"VkExternalComputeQueueNV", "external compute queue", 0};
        case 1000572000: return {"VkIndirectCommandsLayoutEXT", "indirect commands layout", 0};
        case 1000572001: return {"VkIndirectExecutionSetEXT", "indirect execution set", 0};
        case 1000607000: return {"VkShaderInstrumentationARM", "shader instrumentation", 0};
        default: return {"unknown", "object", 0};
    }
}

}  // namespace signalbox::generated
// clang-format on
