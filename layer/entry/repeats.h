// Recognises a repeat (model/run.h) in the application's own structures, and reads its values.
//
// Anything unusual is simply not a repeat, and goes on to be decoded and judged.
#pragma once

#include "api/chain.h"
#include "model/run.h"

namespace signalbox {

inline bool read_repeat(const Run::Form& form, const VkSubmitInfo& info, Run::Values& values) {
    const uint32_t waits = form.wait_count;
    const uint32_t signals = form.signal_count;
    if (info.sType != VK_STRUCTURE_TYPE_SUBMIT_INFO || info.waitSemaphoreCount != waits ||
        info.signalSemaphoreCount != signals || (info.commandBufferCount > 0 && !info.pCommandBuffers)) {
        return false;
    }
    const VkBaseInStructure* chained = chain_start(info.pNext);
    if (!chained) return waits + signals == 0;
    if (chained->sType != VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO || chained->pNext) return false;
    const auto& given = *static_cast<const VkTimelineSemaphoreSubmitInfo*>(info.pNext);
    if (given.waitSemaphoreValueCount != waits || given.signalSemaphoreValueCount != signals) return false;

    if (waits > 0 && (!info.pWaitSemaphores || !info.pWaitDstStageMask || !given.pWaitSemaphoreValues)) return false;
    for (uint32_t i = 0; i < waits; ++i) {
        if (info.pWaitSemaphores[i] != form.ops[i].handle || info.pWaitDstStageMask[i] != form.ops[i].stages)
            return false;
        values[i] = given.pWaitSemaphoreValues[i];
    }
    if (signals > 0 && (!info.pSignalSemaphores || !given.pSignalSemaphoreValues)) return false;
    for (uint32_t i = 0; i < signals; ++i) {
        if (info.pSignalSemaphores[i] != form.ops[waits + i].handle) return false;
        values[waits + i] = given.pSignalSemaphoreValues[i];
    }
    return true;
}

inline bool read_repeat(const Run::Form& form, const VkSubmitInfo2& info, Run::Values& values) {
    if (info.sType != VK_STRUCTURE_TYPE_SUBMIT_INFO_2 || info.pNext || info.waitSemaphoreInfoCount != form.wait_count ||
        info.signalSemaphoreInfoCount != form.signal_count) {
        return false;
    }
    // A command buffer's chain can name semaphores too.
    for (uint32_t i = 0; i < info.commandBufferInfoCount; ++i) {
        if (!info.pCommandBufferInfos || info.pCommandBufferInfos[i].pNext) return false;
    }
    const auto read = [&](const VkSemaphoreSubmitInfo* infos, uint32_t count, uint32_t first_slot) {
        if (count > 0 && !infos) return false;
        for (uint32_t i = 0; i < count; ++i) {
            const VkSemaphoreSubmitInfo& given = infos[i];
            const SemaphoreOp& op = form.ops[first_slot + i];
            if (given.sType != VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO || given.pNext || given.semaphore != op.handle ||
                given.stageMask != op.stages || given.deviceIndex != op.device_index) {
                return false;
            }
            values[first_slot + i] = given.value;
        }
        return true;
    };
    return read(info.pWaitSemaphoreInfos, form.wait_count, 0) &&
           read(info.pSignalSemaphoreInfos, form.signal_count, form.wait_count);
}

}  // namespace signalbox
