// Swapchains, acquires and presents.
//
// A present has no completion of its own to observe. Its proof is a later acquire of the same image, whose clock
// covers it; a present fence; a present wait; or a later present on the same queue.
#include "api/chain.h"
#include "model/model.h"

namespace signalbox {
namespace {

// Indices beyond this are a driver's fault, and must not size a vector.
constexpr uint32_t most_images = 1024;

}  // namespace

Swapchain* Model::swapchain(uint64_t handle) {
    const auto found = swapchains_.find(handle);
    return found == swapchains_.end() ? nullptr : &found->second;
}

void Model::add_swapchain(VkSwapchainKHR handle, const VkSwapchainCreateInfoKHR& info) {
    swapchains_.erase(handle_bits(handle));
    Swapchain& added = swapchains_[handle_bits(handle)];
    enrol(added.object, handle_bits(handle), false);
    added.shared_image = info.presentMode == VK_PRESENT_MODE_SHARED_DEMAND_REFRESH_KHR ||
                         info.presentMode == VK_PRESENT_MODE_SHARED_CONTINUOUS_REFRESH_KHR;
    if (const Swapchain* old = swapchain(handle_bits(info.oldSwapchain))) added.last_present = old->last_present;
    added.images.reserve(std::min(info.minImageCount, most_images) + 2);
}

void Model::remove_swapchain(VkSwapchainKHR handle) noexcept {
    Swapchain* removed = swapchain(handle_bits(handle));
    if (!removed) return;
    // No proof can come any more, and drivers finish a swapchain's presents when it is destroyed.
    for (const Swapchain::Image& image : removed->images) {
        if (image.last_present) image.last_present->needs_no_proof = true;
    }
    swapchains_.erase(handle_bits(handle));
}

void Model::record_present(Operation& present, const VkPresentInfoKHR& info, VkResult result) noexcept try {
    present.result = result;
    // The image of a rejected present never comes back.
    present.needs_no_proof = result < VK_SUCCESS && !present.fence;
    const auto* ids = find_in_chain<VkPresentIdKHR>(info.pNext, VK_STRUCTURE_TYPE_PRESENT_ID_KHR);
    for (uint32_t i = 0; info.pSwapchains && info.pImageIndices && i < info.swapchainCount; ++i) {
        Swapchain* presented = swapchain(handle_bits(info.pSwapchains[i]));
        const uint32_t image = info.pImageIndices[i];
        if (i == 0 && presented) {
            present.swapchain = presented->object.handle;
            present.image = image;
        }
        // With no record of the swapchain, no acquire could prove the present.
        if (!presented || image >= presented->images.size()) {
            present.needs_no_proof = true;
            continue;
        }
        present.needs_no_proof |= presented->shared_image && !traits_.present_fences;
        // A swapchain shows its images in order, whichever queue presents them.
        if (const Operation* previous = presented->last_present.get()) {
            present.clock.raise(previous->lane->index, previous->position());
        }
        presented->last_present = &present;
        presented->images[image] = {&present, false};
        if (!ids || !ids->pPresentIds || i >= ids->swapchainCount || ids->pPresentIds[i] == 0) continue;
        constexpr size_t most_ids = 64;
        if (presented->present_ids.size() == most_ids) presented->present_ids.pop_front();
        presented->present_ids.push_back({ids->pPresentIds[i], &present});
    }
} catch (const std::bad_alloc&) {
    present.needs_no_proof = true;
}

Ref<Operation> Model::prepare_acquire(const Acquisition& acquisition, const Origin& origin) {
    Ref<Operation> acquire = operation_pool_.take();
    acquire->clock.reset(lanes_.size());
    acquire->call = acquisition.call;
    acquire->origin = origin;
    acquire->swapchain = handle_bits(acquisition.swapchain);
    acquire->id = ++last_serial_;
    acquire->ready = true;
    if (Semaphore* signalled = semaphore(acquisition.semaphore)) signalled->unconsumed.reserve(1);
    return acquire;
}

void Model::record_acquire(Operation& acquire, const Acquisition& acquisition, uint32_t image) noexcept {
    acquire.image = image;
    acquire.device_idles = device_idles_;
    try {
        Swapchain* source = swapchain(acquire.swapchain);
        if (source && image < most_images) {
            if (image >= source->images.size()) source->images.resize(image + 1);
            source->images[image].acquired = true;
            source->last_acquire = &acquire;
            if (const Operation* present = source->images[image].last_present.get()) {
                acquire.clock.join(present->clock);
                acquire.clock.raise(present->lane->index, present->position());
            }
        }
    } catch (const std::bad_alloc&) {
        // Presents of this image will need no proof.
    }
    if (Semaphore* signalled = semaphore(acquisition.semaphore)) {
        signalled->unconsumed.clear();
        signalled->unconsumed.emplace_back(&acquire);
        signalled->last_signal = &acquire;
        signalled->sharing.temporary = 0;
        signalled->failed_acquire = VK_SUCCESS;
        signalled->exported_last = false;
    }
    if (Fence* signalled = fence(acquisition.fence)) {
        const bool seen_early = signalled->seen && !signalled->operation;  // By a thread that was already waiting.
        signalled->operation = &acquire;
        if (seen_early) observe(acquire, true);
    }
}

void Model::record_failed_acquire(const Acquisition& acquisition, VkResult result) noexcept {
    if (Semaphore* unsignalled = semaphore(acquisition.semaphore)) unsignalled->failed_acquire = result;
    if (Fence* unsignalled = fence(acquisition.fence)) unsignalled->failed_acquire = result;
}

void Model::observe_present(VkSwapchainKHR handle, uint64_t present_id) noexcept {
    Swapchain* presented = swapchain(handle_bits(handle));
    if (!presented) return;
    const auto* shown = presented->present_ids.first_not([&](const auto& entry) { return entry.id < present_id; });
    if (shown) observe(*shown->present, false);
}

}  // namespace signalbox
