// Names, tags, queue labels, hints and private data: the calls that would crash on a handle made up by a layer.
#include "call.h"
#include "functions.h"

namespace signalbox::sim {
namespace {

Object* find_any(const Call& call, VkObjectType type, uint64_t handle) {
    return type == VK_OBJECT_TYPE_DEVICE ? &call.device : call.find(type, handle).get();
}

VkResult annotate(Call& call, VkObjectType type, uint64_t handle, std::optional<const char*> name = {}) {
    if (const VkResult result = call.fault()) return result;
    const bool checked = type == VK_OBJECT_TYPE_SEMAPHORE || type == VK_OBJECT_TYPE_FENCE;
    if (checked && !call.find(type, handle)) return refused;
    if (name && call.world.options.recording) call.world.names[handle] = *name == nullptr ? "" : *name;
    return VK_SUCCESS;
}

VkResult VKAPI_CALL set_name(VkDevice device, const VkDebugUtilsObjectNameInfoEXT* info) {
    Call call(device, "vkSetDebugUtilsObjectNameEXT");
    return annotate(call, info->objectType, info->objectHandle, info->pObjectName);
}

VkResult VKAPI_CALL set_tag(VkDevice device, const VkDebugUtilsObjectTagInfoEXT* info) {
    Call call(device, "vkSetDebugUtilsObjectTagEXT");
    return annotate(call, info->objectType, info->objectHandle);
}

// The two enumerations agree on the types of Vulkan 1.0.
VkResult VKAPI_CALL set_marker_name(VkDevice device, const VkDebugMarkerObjectNameInfoEXT* info) {
    Call call(device, "vkDebugMarkerSetObjectNameEXT");
    return annotate(call, static_cast<VkObjectType>(info->objectType), info->object, info->pObjectName);
}

VkResult VKAPI_CALL set_marker_tag(VkDevice device, const VkDebugMarkerObjectTagInfoEXT* info) {
    Call call(device, "vkDebugMarkerSetObjectTagEXT");
    return annotate(call, static_cast<VkObjectType>(info->objectType), info->object);
}

void use_queue(VkQueue queue, std::string_view name) {
    const Call call(Dispatchable<Queue>::of(queue).device, name, {queue});
}

void VKAPI_CALL begin_label(VkQueue queue, const VkDebugUtilsLabelEXT* /*label*/) {
    use_queue(queue, "vkQueueBeginDebugUtilsLabelEXT");
}

void VKAPI_CALL insert_label(VkQueue queue, const VkDebugUtilsLabelEXT* /*label*/) {
    use_queue(queue, "vkQueueInsertDebugUtilsLabelEXT");
}

void VKAPI_CALL end_label(VkQueue queue) {
    use_queue(queue, "vkQueueEndDebugUtilsLabelEXT");
}

void VKAPI_CALL notify_out_of_band(VkQueue queue, const void* /*info*/) {
    use_queue(queue, "vkQueueNotifyOutOfBandNV");
}

void VKAPI_CALL notify_out_of_band_legacy(VkQueue queue, uint32_t /*type*/) {
    use_queue(queue, "vkQueueNotifyOutOfBandLegacyNV");
}

VkResult VKAPI_CALL set_perf_hint(VkQueue queue, const PerfHintInfo* /*info*/) {
    return Call(Dispatchable<Queue>::of(queue).device, "vkQueueSetPerfHintQCOM", {queue}).fault_or_loss();
}

VkResult VKAPI_CALL create_slot(VkDevice device, const VkPrivateDataSlotCreateInfo* /*info*/,
                                const VkAllocationCallbacks* allocator, VkPrivateDataSlot* slot) {
    return Call(device, "vkCreatePrivateDataSlot").create(std::make_shared<PrivateDataSlot>(), allocator, slot);
}

void VKAPI_CALL destroy_slot(VkDevice device, VkPrivateDataSlot slot, const VkAllocationCallbacks* allocator) {
    Call(device, "vkDestroyPrivateDataSlot", {slot}).destroy<PrivateDataSlot>(slot, allocator);
}

VkResult VKAPI_CALL set_private_data(VkDevice device, VkObjectType type, uint64_t handle, VkPrivateDataSlot slot,
                                     uint64_t data) {
    Call call(device, "vkSetPrivateData");
    if (const VkResult result = call.fault()) return result;
    Object* object = find_any(call, type, handle);
    if (object == nullptr || !call.find<PrivateDataSlot>(slot)) return refused;
    object->private_data[bits(slot)] = data;
    return VK_SUCCESS;
}

void VKAPI_CALL get_private_data(VkDevice device, VkObjectType type, uint64_t handle, VkPrivateDataSlot slot,
                                 uint64_t* data) {
    const Call call(device, "vkGetPrivateData");
    Object* object = find_any(call, type, handle);
    *data = object != nullptr && call.find<PrivateDataSlot>(slot) ? object->private_data[bits(slot)] : 0;
}

}  // namespace

void add_annotation_functions(Functions& functions) {
    functions.core("vkSetDebugUtilsObjectNameEXT", set_name);
    functions.core("vkSetDebugUtilsObjectTagEXT", set_tag);
    functions.core("vkQueueBeginDebugUtilsLabelEXT", begin_label);
    functions.core("vkQueueInsertDebugUtilsLabelEXT", insert_label);
    functions.core("vkQueueEndDebugUtilsLabelEXT", end_label);
    functions.extension("vkQueueNotifyOutOfBandNV", notify_out_of_band, low_latency2_extension);
    functions.extension("vkQueueNotifyOutOfBandLegacyNV", notify_out_of_band_legacy, low_latency_extension);
    functions.extension("vkQueueSetPerfHintQCOM", set_perf_hint, perf_hint_extension);
    functions.extension("vkDebugMarkerSetObjectNameEXT", set_marker_name, VK_EXT_DEBUG_MARKER_EXTENSION_NAME);
    functions.extension("vkDebugMarkerSetObjectTagEXT", set_marker_tag, VK_EXT_DEBUG_MARKER_EXTENSION_NAME);
    const auto private_data = [&](const char* name, auto* function) {
        functions.promoted(name, function, VK_API_VERSION_1_3, "EXT", VK_EXT_PRIVATE_DATA_EXTENSION_NAME);
    };
    private_data("vkCreatePrivateDataSlot", create_slot);
    private_data("vkDestroyPrivateDataSlot", destroy_slot);
    private_data("vkSetPrivateData", set_private_data);
    private_data("vkGetPrivateData", get_private_data);
}

}  // namespace signalbox::sim
