#include "model/presentation.h"

#include "api/chain.h"
#include "api/newer_vulkan.h"

namespace signalbox {

Ref<Operation> prepare_acquire(Model& model, const Acquisition& acquisition, const Origin& origin) {
    Ref<Operation> acquire = model.order.begin_acquire(acquisition.call, origin);
    acquire->swapchain = handle_bits(acquisition.swapchain);
    if (Semaphore* semaphore = model.semaphores.link(acquisition.semaphore)) semaphore->make_room_for_signal();
    return acquire;
}

void record_acquire(Model& model, Operation& acquire, const Acquisition& acquisition, uint32_t image) noexcept {
    acquire.image = image;
    acquire.answered = model.order.next_moment();
    try {
        if (Swapchain* swapchain = model.swapchains.link(acquire.swapchain)) swapchain->acquire(acquire);
    } catch (const std::bad_alloc&) {
        // Presents of this image will need no proof.
    }
    if (Semaphore* semaphore = model.semaphores.link(acquisition.semaphore)) semaphore->signal_by_acquire(acquire);
    if (Fence* fence = model.fences.link(acquisition.fence)) {
        const bool seen_early = fence->seen() && !fence->operation();  // By a thread that was already waiting.
        fence->signal_by(acquire);
        if (seen_early) model.evidence.operation_finished(acquire, true);
    }
}

void record_failed_acquire(Model& model, const Operation& acquire, const Acquisition& acquisition) noexcept {
    const VkResult result = acquire.result;
    if (Semaphore* semaphore = model.semaphores.link(acquisition.semaphore))
        semaphore->note_failed_acquire(result, acquire.origin);
    const FailedCall failure{acquire.call, result, acquire.origin.thread, acquire.id, model.fence_resets};
    if (Fence* fence = model.fences.link(acquisition.fence)) fence->note_failed_call(failure);
    if (Swapchain* swapchain = model.swapchains.link(acquire.swapchain)) swapchain->refuse(failure);
    FailedCall& newest = model.failed_acquires.front();
    if (newest.result == result && newest.thread == failure.thread && newest.fence_resets == failure.fence_resets)
        return;
    std::shift_right(model.failed_acquires.begin(), model.failed_acquires.end(), 1);
    newest = failure;
}

void note_presented_image(Operation& present, const VkPresentInfoKHR& info) noexcept {
    if (info.swapchainCount == 0 || !info.pSwapchains || !info.pImageIndices) return;
    present.swapchain = handle_bits(info.pSwapchains[0]);
    present.image = info.pImageIndices[0];
}

void record_present(Model& model, Operation& present, const VkPresentInfoKHR& info, VkResult result) noexcept try {
    present.result = result;
    // The image of a rejected present never comes back.
    present.needs_no_proof = result < VK_SUCCESS && !present.fence;
    const auto* ids = find_in_chain<VkPresentIdKHR>(info.pNext, present_id2_type);
    if (!ids || !ids->pPresentIds) ids = find_in_chain<VkPresentIdKHR>(info.pNext, VK_STRUCTURE_TYPE_PRESENT_ID_KHR);
    for (uint32_t i = 0; info.pSwapchains && info.pImageIndices && i < info.swapchainCount; ++i) {
        Swapchain* swapchain = model.swapchains.link(info.pSwapchains[i]);
        const uint32_t image = info.pImageIndices[i];
        // With no record of the swapchain, no acquire could prove the present.
        if (!swapchain || !swapchain->has_image(image)) {
            present.needs_no_proof = true;
            continue;
        }
        present.needs_no_proof |= swapchain->has_shared_image() && !model.traits.present_fences;
        swapchain->present(present, image,
                           ids && ids->pPresentIds && i < ids->swapchainCount ? ids->pPresentIds[i] : 0);
    }
} catch (const std::bad_alloc&) {
    present.needs_no_proof = true;
}

}  // namespace signalbox
