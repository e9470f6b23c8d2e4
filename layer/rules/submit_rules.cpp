#include "rules/submit_rules.h"

#include "api/chain.h"
#include "api/newer_vulkan.h"
#include "os/compiler.h"
#include "rules/stage_rules.h"
#include "rules/use_rules.h"

namespace signalbox::rules {
namespace {

struct Checked {
    Verdict& verdict;
    const Model& model;
    const Submission& submission;
    const QueueIds& ids;
    const Batch& batch;
    size_t index;
};

const VkSwapchainPresentFenceInfoEXT* present_fences(const Submission& submission) {
    return find_in_chain<VkSwapchainPresentFenceInfoEXT>(submission.batches[0].as<VkPresentInfoKHR>().pNext,
                                                         VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT);
}

template <class Info>
void require_semaphore_arrays(const Checked& c, const Info& info) {
    require_array(c.verdict, c.ids.waits_pointer, {c.ids.waits_path, c.index}, info.pWaitSemaphores,
                  info.waitSemaphoreCount);
    if constexpr (!std::is_same_v<Info, VkPresentInfoKHR>) {
        require_array(c.verdict, c.ids.signals_pointer, {c.ids.signals_path, c.index}, info.pSignalSemaphores,
                      info.signalSemaphoreCount);
    }
}

// Names the null array that made the batch unreadable.
SIGNALBOX_COLD SIGNALBOX_NOINLINE void report_null_arrays(const Checked& c) {
    if (c.submission.call == Call::submit) {
        const auto& info = c.batch.as<VkSubmitInfo>();
        require_semaphore_arrays(c, info);
        require_array(c.verdict, "VUID-VkSubmitInfo-pWaitDstStageMask-parameter",
                      {"pSubmits[{}].pWaitDstStageMask", c.index}, info.pWaitDstStageMask, info.waitSemaphoreCount);
        require_array(c.verdict, "VUID-VkSubmitInfo-pCommandBuffers-parameter",
                      {"pSubmits[{}].pCommandBuffers", c.index}, info.pCommandBuffers, info.commandBufferCount);
    } else if (c.submission.call == Call::submit2) {
        const auto& info = c.batch.as<VkSubmitInfo2>();
        require_array(c.verdict, c.ids.waits_pointer, {c.ids.waits_path, c.index}, info.pWaitSemaphoreInfos,
                      info.waitSemaphoreInfoCount);
        require_array(c.verdict, c.ids.signals_pointer, {c.ids.signals_path, c.index}, info.pSignalSemaphoreInfos,
                      info.signalSemaphoreInfoCount);
        require_array(c.verdict, "VUID-VkSubmitInfo2-pCommandBufferInfos-parameter",
                      {"pSubmits[{}].pCommandBufferInfos", c.index}, info.pCommandBufferInfos,
                      info.commandBufferInfoCount);
    } else if (c.submission.call == Call::bind_sparse) {
        require_semaphore_arrays(c, c.batch.as<VkBindSparseInfo>());
    } else {
        require_semaphore_arrays(c, c.batch.as<VkPresentInfoKHR>());
    }
}

SIGNALBOX_COLD SIGNALBOX_NOINLINE void report_handle(const Checked& c, VkSemaphore handle, size_t index, bool signal) {
    const Path path = element_path(c.submission.call, signal ? c.ids.signal_path : c.ids.wait_path, c.index, index);
    const char* id = signal ? c.ids.signal_handle : c.ids.wait_handle;
    require_binary(c.verdict, "VUID-vkQueuePresentKHR-pWaitSemaphores-03267", path,
                   require_semaphore(c.verdict, c.model, handle, path, id, c.ids.semaphore_parent));
}

// Returns the first timeline among the batch's waits or signals, if there is one.
const Semaphore* check_handles(const Checked& c, bool signals) {
    const std::span<const SemaphoreOp> ops = signals ? c.batch.signals : c.batch.waits;
    const Semaphore* first_timeline = nullptr;
    for (size_t i = 0; i < ops.size(); ++i) {
        const Semaphore* semaphore = c.model.semaphores.find(ops[i].handle);
        const bool timeline = semaphore && semaphore->is_timeline();
        if (!semaphore || (timeline && c.submission.call == Call::present)) [[unlikely]] {
            report_handle(c, ops[i].handle, i, signals);
        } else if (timeline && !first_timeline) {
            first_timeline = semaphore;
        }
    }
    return first_timeline;
}

SIGNALBOX_COLD SIGNALBOX_NOINLINE void report_missing_values(const Checked& c, const Object& timeline) {
    c.verdict.refuse(c.ids.values_missing,
                     concat(Path(c.ids.batch_path, c.index), "pNext has no VkTimelineSemaphoreSubmitInfo, but the ",
                            "batch uses the timeline ", describe(timeline), ". Chain one that gives the values."),
                     {reference(timeline)});
}

SIGNALBOX_COLD SIGNALBOX_NOINLINE void report_value_count(const Checked& c, const char* id, const char* kind,
                                                          const Semaphore& timeline, size_t wanted, uint32_t count,
                                                          const uint64_t* values) {
    const std::string text =
        concat(Path(c.ids.batch_path, c.index), kind, "SemaphoreCount is ", wanted, " and the list holds the timeline ",
               describe(timeline.object), ", but VkTimelineSemaphoreSubmitInfo::", kind, "SemaphoreValueCount is ",
               count, values || count == 0 ? "" : " with a NULL array",
               ". Give one value for each semaphore; those of binary semaphores are ignored.");
    if (values && count > wanted) {
        c.verdict.error(id, text, {reference(timeline.object)});
    } else {
        c.verdict.refuse(id, text, {reference(timeline.object)});
    }
}

void check_values(const Checked& c, const Semaphore* waited, const Semaphore* signalled) {
    const VkTimelineSemaphoreSubmitInfo* values = c.batch.values;
    if (!values) {
        report_missing_values(c, (waited ? waited : signalled)->object);
        return;
    }
    if (waited && (!values->pWaitSemaphoreValues || values->waitSemaphoreValueCount != c.batch.waits.size())) {
        report_value_count(c, c.ids.wait_value_count, "wait", *waited, c.batch.waits.size(),
                           values->waitSemaphoreValueCount, values->pWaitSemaphoreValues);
    }
    if (signalled && (!values->pSignalSemaphoreValues || values->signalSemaphoreValueCount != c.batch.signals.size())) {
        report_value_count(c, c.ids.signal_value_count, "signal", *signalled, c.batch.signals.size(),
                           values->signalSemaphoreValueCount, values->pSignalSemaphoreValues);
    }
}

SIGNALBOX_COLD SIGNALBOX_NOINLINE void report_device_index(const Checked& c, const char* id, const Path& path,
                                                           uint32_t index) {
    const uint32_t count = c.model.traits.physical_device_count;
    const std::string text =
        concat(path, " is ", index, ", but the device has ", count,
               count == 1 ? " physical device" : " physical devices", ". Use an index below ", count, ".");
    // Only the driver of a group has something to look up by it.
    count == 1 ? c.verdict.error(id, text) : void(c.verdict.refuse(id, text));
}

void check_group_list(const Checked& c, const char* count_id, const char* array_id, const char* count_name,
                      const char* array_name, size_t wanted, uint32_t count, const uint32_t* indices) {
    if (count != wanted) {
        const std::string text =
            concat("VkDeviceGroupSubmitInfo::", count_name, " is ", count, ", but pSubmits[", c.index, "].", count_name,
                   " is ", wanted, ". Give one device index for each semaphore.");
        count < wanted ? void(c.verdict.refuse(count_id, text)) : c.verdict.error(count_id, text);
    }
    if (!require_array(c.verdict, array_id, array_name, indices, count)) return;
    for (uint32_t i = 0; i < std::min<size_t>(count, wanted); ++i) {
        if (indices[i] < c.model.traits.physical_device_count) continue;
        const std::string path = concat(array_name, "[", i, "]");
        report_device_index(c, "VUID-VkDeviceGroupSubmitInfo-pWaitSemaphoreDeviceIndices-00085", path.c_str(),
                            indices[i]);
    }
}

SIGNALBOX_NOINLINE void check_device_group(const Checked& c, const VkDeviceGroupSubmitInfo& group) {
    check_group_list(c, "VUID-VkDeviceGroupSubmitInfo-waitSemaphoreCount-00082",
                     "VUID-VkDeviceGroupSubmitInfo-pWaitSemaphoreDeviceIndices-parameter", "waitSemaphoreCount",
                     "VkDeviceGroupSubmitInfo::pWaitSemaphoreDeviceIndices", c.batch.waits.size(),
                     group.waitSemaphoreCount, group.pWaitSemaphoreDeviceIndices);
    check_group_list(c, "VUID-VkDeviceGroupSubmitInfo-signalSemaphoreCount-00084",
                     "VUID-VkDeviceGroupSubmitInfo-pSignalSemaphoreDeviceIndices-parameter", "signalSemaphoreCount",
                     "VkDeviceGroupSubmitInfo::pSignalSemaphoreDeviceIndices", c.batch.signals.size(),
                     group.signalSemaphoreCount, group.pSignalSemaphoreDeviceIndices);
}

void check_d3d12_count(const Checked& c, const char* id, const char* kind, size_t wanted, uint32_t count,
                       const uint64_t* values) {
    if (count == wanted) return;
    const std::string text = concat("VkD3D12FenceSubmitInfoKHR::", kind, "SemaphoreValuesCount is ", count,
                                    ", but pSubmits[", c.index, "].", kind, "SemaphoreCount is ", wanted,
                                    ". Give one value for each semaphore; those that are no D3D12 fence are ignored.");
    values&& count < wanted ? void(c.verdict.refuse(id, text)) : c.verdict.error(id, text);
}

SIGNALBOX_NOINLINE void check_d3d12_values(const Checked& c, const D3d12FenceSubmitInfo& d3d12) {
    check_d3d12_count(c, "VUID-VkD3D12FenceSubmitInfoKHR-waitSemaphoreValuesCount-00079", "wait", c.batch.waits.size(),
                      d3d12.waitSemaphoreValuesCount, d3d12.pWaitSemaphoreValues);
    check_d3d12_count(c, "VUID-VkD3D12FenceSubmitInfoKHR-signalSemaphoreValuesCount-00080", "signal",
                      c.batch.signals.size(), d3d12.signalSemaphoreValuesCount, d3d12.pSignalSemaphoreValues);
}

void check_semaphore_infos(const Checked& c, std::span<const VkSemaphoreSubmitInfo> infos, bool signals) {
    const uint32_t devices = c.model.traits.physical_device_count;
    for (size_t i = 0; i < infos.size(); ++i) {
        const Path path(signals ? "pSubmits[{}].pSignalSemaphoreInfos[{}]." : "pSubmits[{}].pWaitSemaphoreInfos[{}].",
                        c.index, i);
        check_type(c.verdict, "VUID-VkSemaphoreSubmitInfo-sType-sType", path, infos[i].sType,
                   VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO);
        check_chain(c.verdict, "VUID-VkSemaphoreSubmitInfo-pNext-pNext", path, infos[i].pNext);
        if (infos[i].deviceIndex < devices) continue;
        const Path index_path(signals ? "pSubmits[{}].pSignalSemaphoreInfos[{}].deviceIndex"
                                      : "pSubmits[{}].pWaitSemaphoreInfos[{}].deviceIndex",
                              c.index, i);
        report_device_index(
            c, devices > 1 ? "VUID-VkSemaphoreSubmitInfo-device-03889" : "VUID-VkSemaphoreSubmitInfo-device-03888",
            index_path, infos[i].deviceIndex);
    }
}

SIGNALBOX_NOINLINE void check_present_fences(const Checked& c, const VkSwapchainPresentFenceInfoEXT& info) {
    if (!c.model.traits.present_fences) {
        c.verdict.error("VUID-VkPresentInfoKHR-swapchainMaintenance1-10158",
                        "pPresentInfo->pNext has a VkSwapchainPresentFenceInfoKHR, but the device was created without "
                        "the swapchainMaintenance1 feature. Enable it in vkCreateDevice.");
    }
    const uint32_t swapchains = c.batch.as<VkPresentInfoKHR>().swapchainCount;
    const auto count_text = [&] {
        return concat("VkSwapchainPresentFenceInfoKHR::swapchainCount is ", info.swapchainCount,
                      ", but pPresentInfo->swapchainCount is ", swapchains,
                      ". Give one fence or VK_NULL_HANDLE for each swapchain.");
    };
    if (info.swapchainCount == 0) {
        c.verdict.refuse("VUID-VkSwapchainPresentFenceInfoKHR-swapchainCount-arraylength", count_text());
        return;
    }
    constexpr const char* count_id = "VUID-VkSwapchainPresentFenceInfoKHR-swapchainCount-07757";
    if (info.swapchainCount < swapchains) {
        c.verdict.refuse(count_id, count_text());
        return;
    }
    if (info.swapchainCount > swapchains) c.verdict.error(count_id, count_text());
    if (require_array(c.verdict, c.ids.fence_handle, "VkSwapchainPresentFenceInfoKHR::pFences", info.pFences,
                      swapchains)) {
        for (uint32_t i = 0; i < swapchains; ++i) {
            if (!info.pFences[i]) continue;
            require_fence(c.verdict, c.model, info.pFences[i], {"VkSwapchainPresentFenceInfoKHR::pFences[{}]", i},
                          c.ids.fence_handle);
        }
    }
}

void check_stripes(const Checked& c, const StripeSubmitInfo& stripes) {
    constexpr const char* array_id = "VUID-VkRenderPassStripeSubmitInfoARM-pStripeSemaphoreInfos-parameter";
    const uint32_t count = stripes.stripeSemaphoreInfoCount;
    check_not_empty(c.verdict, "VUID-VkRenderPassStripeSubmitInfoARM-stripeSemaphoreInfoCount-arraylength",
                    "VkRenderPassStripeSubmitInfoARM::stripeSemaphoreInfoCount", count);
    if (!require_array(c.verdict, array_id, "VkRenderPassStripeSubmitInfoARM::pStripeSemaphoreInfos",
                       stripes.pStripeSemaphoreInfos, count))
        return;
    for (uint32_t i = 0; i < count; ++i) {
        const Path path("VkRenderPassStripeSubmitInfoARM::pStripeSemaphoreInfos[{}].semaphore", i);
        require_binary(
            c.verdict, "VUID-VkRenderPassStripeSubmitInfoARM-semaphore-09447", path,
            require_semaphore(c.verdict, c.model, stripes.pStripeSemaphoreInfos[i].semaphore, path, array_id));
    }
}

void check_command_buffers(const Checked& c) {
    for (uint32_t i = 0; i < c.batch.command_buffer_count; ++i) {
        VkCommandBuffer handle = c.submission.command_buffer(c.batch, i);
        if (!c.model.command_buffers.find(handle)) {
            detail::bad_handle(c.verdict, c.model, VK_OBJECT_TYPE_COMMAND_BUFFER, handle_bits(handle),
                               {c.ids.command_buffer_path, c.index, i}, c.ids.command_buffer_handle,
                               c.ids.semaphore_parent);
        }
        const void* chain =
            c.submission.call == Call::submit2 ? c.batch.as<VkSubmitInfo2>().pCommandBufferInfos[i].pNext : nullptr;
        if (const auto* stripes = find_in_chain<StripeSubmitInfo>(chain, stripe_submit_info_type))
            check_stripes(c, *stripes);
    }
}

void check_batch(const Checked& c) {
    const Path path(c.ids.batch_path, c.index);
    const auto& header = c.batch.as<VkBaseInStructure>();
    check_type(c.verdict, c.ids.batch_type, path, header.sType, c.ids.batch_structure);
    if (!c.batch.chains_only_values() && !check_chain(c.verdict, c.ids.chain, path, header.pNext)) return;
    if (!c.batch.readable) {
        report_null_arrays(c);
        return;
    }
    const Semaphore* waited = check_handles(c, false);
    const Semaphore* signalled = check_handles(c, true);
    if (c.ids.values_missing && (waited || signalled)) check_values(c, waited, signalled);
    check_stages(c.verdict, c.model, c.submission, c.index);
    check_command_buffers(c);

    if (c.batch.device_group) check_device_group(c, *c.batch.device_group);
    if (c.batch.d3d12_values) check_d3d12_values(c, *c.batch.d3d12_values);
    if (c.submission.call == Call::submit2) {
        const auto& info = c.batch.as<VkSubmitInfo2>();
        check_semaphore_infos(c, {info.pWaitSemaphoreInfos, info.waitSemaphoreInfoCount}, false);
        check_semaphore_infos(c, {info.pSignalSemaphoreInfos, info.signalSemaphoreInfoCount}, true);
    } else if (c.submission.call == Call::present) {
        if (const auto* fences = present_fences(c.submission)) check_present_fences(c, *fences);
    }
}

}  // namespace

void report_null_batches(Verdict& verdict, Call call, uint32_t count) {
    const QueueIds& ids = ids_for(call);
    if (call == Call::present) {
        require_pointer(verdict, ids.batches_pointer, ids.batches_path, nullptr);
    } else {
        require_array(verdict, ids.batches_pointer, ids.batches_path, nullptr, count);
    }
}

void check_submission(Verdict& verdict, const Model& model, const Submission& submission) {
    const QueueIds& ids = ids_for(submission.call);
    for (size_t i = 0; i < submission.batches.size(); ++i) {
        check_batch({verdict, model, submission, ids, submission.batches[i], i});
    }
    if (submission.call != Call::present && submission.fence()) {
        require_fence(verdict, model, submission.fence(), "fence", ids.fence_handle, ids.fence_parent);
    }
}

void check_submitted_fences(Verdict& verdict, const Model& model, const Submission& submission) {
    const auto check_fence = [&](VkFence handle, const Path& path) SIGNALBOX_MODEL_LOCKED {
        const QueueIds& ids = ids_for(submission.call);
        if (const Fence* fence = model.fences.find(handle)) {
            check_fence_free(verdict, model, ids.fence_signalled, ids.fence_in_use, path, *fence);
        }
    };
    if (submission.call != Call::present) {
        check_fence(submission.fence(), "fence");
        return;
    }
    const VkSwapchainPresentFenceInfoEXT& info = *present_fences(submission);
    for (uint32_t i = 0; i < submission.batches[0].as<VkPresentInfoKHR>().swapchainCount; ++i) {
        check_fence(info.pFences[i], {"VkSwapchainPresentFenceInfoKHR::pFences[{}]", i});
    }
}

}  // namespace signalbox::rules
