// What a GPU tells of itself: buffer markers, checkpoints, its clock, and why it was lost.
#include "chain.h"
#include "commands.h"
#include "functions.h"

namespace signalbox::sim {
namespace {

void VKAPI_CALL write_buffer_marker(VkCommandBuffer handle, VkPipelineStageFlagBits /*stage*/, VkBuffer buffer,
                                    VkDeviceSize offset, uint32_t marker) {
    const Recording call(handle, "vkCmdWriteBufferMarkerAMD");
    VkDeviceSize size = sizeof marker;
    if (const auto target = range_of(call, buffer, offset, size))
        call.add_write(buffer, [=] { store_word(target.get(), marker); });
}

void VKAPI_CALL set_checkpoint(VkCommandBuffer handle, const void* marker) {
    Recording(handle, "vkCmdSetCheckpointNV").add({.checkpoint = marker});
}

void require_loss(const Call& call) {
    if (!call.device.lost) call.violation("bad-value", "the device is not lost");
}

void VKAPI_CALL get_checkpoints(VkQueue handle, uint32_t* count, VkCheckpointDataNV* out) {
    Queue& queue = Dispatchable<Queue>::of(handle);
    const Call call(queue.device, "vkGetQueueCheckpointDataNV");
    require_loss(call);
    std::vector<VkCheckpointDataNV> stages;
    for (const auto stage : {VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT}) {
        if (const auto last = queue.submits.last_checkpoint)
            stages.push_back({VK_STRUCTURE_TYPE_CHECKPOINT_DATA_NV, nullptr, stage, const_cast<void*>(*last)});
    }
    enumerate(stages, count, out);
}

VkResult VKAPI_CALL get_calibrated_timestamps(VkDevice device, uint32_t count,
                                              const VkCalibratedTimestampInfoEXT* /*infos*/, uint64_t* ticks,
                                              uint64_t* deviation) {
    Call call(device, "vkGetCalibratedTimestampsEXT");
    if (const VkResult result = call.fault()) return result;
    std::fill_n(ticks, count, read_clock(call.device));
    *deviation = 1;
    return VK_SUCCESS;
}

VkResult begin_fault_query(Call& call) {
    require_loss(call);
    if (!call.device.fault_reports) call.violation("unsupported", "deviceFault is not enabled");
    return call.fault();
}

// Vulkan's two-call idiom, with a first answer that may be too high.
template <typename List, typename Count, typename Item>
void hand_over(const Fault& fault, const List& items, bool counting, Count& count, Item* out) {
    count = static_cast<Count>(counting ? items.size() + fault.overstated
                                        : std::min<size_t>(out ? count : 0, items.size()));
    if (!counting) std::copy_n(items.begin(), count, out);
}

VkResult VKAPI_CALL get_fault_info(VkDevice device, VkDeviceFaultCountsEXT* counts, VkDeviceFaultInfoEXT* info) {
    Call call(device, "vkGetDeviceFaultInfoEXT");
    if (const VkResult result = begin_fault_query(call)) return result;
    const Fault& fault = call.world.options.fault;
    const VkDeviceFaultInfoEXT given = info ? *info : VkDeviceFaultInfoEXT{};
    hand_over(fault, fault.addresses, !info, counts->addressInfoCount, given.pAddressInfos);
    hand_over(fault, fault.vendor_codes, !info, counts->vendorInfoCount, given.pVendorInfos);
    hand_over(fault, fault.binary, !info, counts->vendorBinarySize, static_cast<char*>(given.pVendorBinaryData));
    if (info) fault.description.copy(info->description, sizeof info->description);
    return info && fault.incomplete ? VK_INCOMPLETE : VK_SUCCESS;
}

// A report for the description, and one for each address and each code.
VkResult VKAPI_CALL get_fault_reports(VkDevice device, uint64_t /*timeout*/, uint32_t* count, FaultReport* out) {
    Call call(device, "vkGetDeviceFaultReportsKHR");
    if (const VkResult result = begin_fault_query(call)) return result;
    const Fault& fault = call.world.options.fault;
    std::vector<FaultReport> reports;
    if (!fault.description.empty()) {
        fault.description.copy(reports.emplace_back(FaultReport{.flags = fault_lost_device}).description,
                               VK_MAX_DESCRIPTION_SIZE);
    }
    for (const VkDeviceFaultAddressInfoEXT& address : fault.addresses) {
        const bool of_code = address.addressType >= VK_DEVICE_FAULT_ADDRESS_TYPE_INSTRUCTION_POINTER_UNKNOWN_EXT;
        reports.push_back(of_code ? FaultReport{.flags = fault_has_instruction, .instruction = address}
                                  : FaultReport{.flags = fault_has_memory, .memory = address});
    }
    for (const auto& code : fault.vendor_codes)
        reports.push_back({.flags = fault_has_vendor_code, .vendor_code = code});
    hand_over(fault, reports, !out, *count, out);
    return *count == 0 ? VK_TIMEOUT : out && fault.incomplete ? VK_INCOMPLETE : VK_SUCCESS;
}

VkResult VKAPI_CALL get_fault_debug_info(VkDevice device, FaultDebugInfo* info) {
    Call call(device, "vkGetDeviceFaultDebugInfoKHR");
    if (const VkResult result = begin_fault_query(call)) return result;
    const Fault& fault = call.world.options.fault;
    hand_over(fault, fault.binary, !info->binary, info->binary_size, static_cast<char*>(info->binary));
    return VK_SUCCESS;
}

}  // namespace

void add_diagnostic_functions(Functions& functions) {
    constexpr const char* checkpoints = VK_NV_DEVICE_DIAGNOSTIC_CHECKPOINTS_EXTENSION_NAME;
    functions.extension("vkCmdWriteBufferMarkerAMD", write_buffer_marker, VK_AMD_BUFFER_MARKER_EXTENSION_NAME);
    functions.extension("vkCmdSetCheckpointNV", set_checkpoint, checkpoints);
    functions.extension("vkGetQueueCheckpointDataNV", get_checkpoints, checkpoints);
    functions.extension("vkGetCalibratedTimestampsEXT", get_calibrated_timestamps,
                        VK_EXT_CALIBRATED_TIMESTAMPS_EXTENSION_NAME);
    functions.extension("vkGetDeviceFaultInfoEXT", get_fault_info, VK_EXT_DEVICE_FAULT_EXTENSION_NAME);
    functions.extension("vkGetDeviceFaultReportsKHR", get_fault_reports, khr_fault_extension);
    functions.extension("vkGetDeviceFaultDebugInfoKHR", get_fault_debug_info, khr_fault_extension);
}

}  // namespace signalbox::sim
