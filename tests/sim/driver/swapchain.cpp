// An image can be acquired as soon as its present has been submitted; the acquire's signals follow once that has run.
#include "chain.h"
#include "functions.h"
#include "submit.h"
#include "sync.h"

namespace signalbox::sim {
namespace {

VkResult VKAPI_CALL create_swapchain(VkDevice device, const VkSwapchainCreateInfoKHR* info,
                                     const VkAllocationCallbacks* allocator, VkSwapchainKHR* handle) {
    Call call(device, "vkCreateSwapchainKHR", {info->oldSwapchain});
    if (info->oldSwapchain != VK_NULL_HANDLE) {
        if (const auto old = call.find<Swapchain>(info->oldSwapchain)) old->retired = true;
    }
    const auto swapchain = std::make_shared<Swapchain>();
    if (const VkResult result = call.create(swapchain, allocator, handle)) return result;
    swapchain->flags = info->flags;
    swapchain->shared = info->presentMode == VK_PRESENT_MODE_SHARED_DEMAND_REFRESH_KHR ||
                        info->presentMode == VK_PRESENT_MODE_SHARED_CONTINUOUS_REFRESH_KHR;
    for (uint32_t index = 0; index < (swapchain->shared ? 1 : info->minImageCount); ++index) {
        const auto image = std::make_shared<Image>();
        image->implicit = true;
        swapchain->images.push_back(from_bits<VkImage>(call.adopt(image, Image::object_type)));
        swapchain->unacquired.push_back(index);
        swapchain->last_present.emplace_back();
    }
    return VK_SUCCESS;
}

void VKAPI_CALL destroy_swapchain(VkDevice device, VkSwapchainKHR handle, const VkAllocationCallbacks* allocator) {
    Call call(device, "vkDestroySwapchainKHR", {handle});
    if (const auto swapchain = call.destroy<Swapchain>(handle, allocator)) {
        for (VkImage image : swapchain->images) call.device.objects.erase(bits(image));
    }
}

VkResult VKAPI_CALL get_images(VkDevice device, VkSwapchainKHR handle, uint32_t* count, VkImage* images) {
    const Call call(device, "vkGetSwapchainImagesKHR");
    const auto swapchain = call.find<Swapchain>(handle);
    return swapchain ? enumerate(swapchain->images, count, images) : refused;
}

template <typename T>
T next_in(std::deque<T>& script, T otherwise) {
    if (script.empty()) return otherwise;
    const T next = script.front();
    script.pop_front();
    return next;
}

void signal_when_free(const Call& call, const VkAcquireNextImageInfoKHR& info, SignalPtr image_free) {
    Acquisition acquisition{.image_free = std::move(image_free), .fence_signal = add_fence_signal(call, info.fence)};
    if (info.semaphore != VK_NULL_HANDLE) acquisition.semaphore = call.find<Semaphore>(info.semaphore);
    if (Semaphore* semaphore = acquisition.semaphore.get()) {
        if (semaphore->timeline) call.violation("bad-value", *semaphore, "is a timeline");
        Payload& payload = *semaphore->payload();
        if (payload.signals.empty()) {
            call.check_unused(*semaphore);
        } else {
            call.violation("double-signal", *semaphore, "has a signal that no submitted wait takes");
        }
        payload.last_run = acquisition.semaphore_signal = std::make_shared<Signal>();
        payload.signals = {acquisition.semaphore_signal};
        ++semaphore->uses;
    }
    call.device.acquisitions.push_back(std::move(acquisition));
    call.device.advance_presentation();
}

VkResult acquire_image(VkDevice device, std::string_view name, const VkAcquireNextImageInfoKHR& info, uint32_t* index) {
    Call call(device, name, {info.swapchain, info.semaphore, {info.fence, Access::submit}});
    if (const VkResult result = call.fault_or_loss()) return result;
    const auto swapchain = call.find<Swapchain>(info.swapchain);
    if (!swapchain) return refused;
    if (info.semaphore == VK_NULL_HANDLE && info.fence == VK_NULL_HANDLE) {
        call.violation("bad-value", "there is neither a semaphore nor a fence");
    }
    if (swapchain->retired) return VK_ERROR_OUT_OF_DATE_KHR;
    const auto scripted = next_in(call.world.acquire_script, {VK_SUCCESS, std::nullopt});
    if (scripted.result != VK_SUCCESS && scripted.result != VK_SUBOPTIMAL_KHR) return scripted.result;

    auto& unacquired = swapchain->unacquired;
    const auto choice = [&] {
        return scripted.image ? std::find(unacquired.begin(), unacquired.end(), *scripted.image) : unacquired.begin();
    };
    const VkResult waited = call.wait([&] { return choice() != unacquired.end(); }, info.timeout);
    if (waited != VK_SUCCESS) return waited == VK_TIMEOUT && info.timeout == 0 ? VK_NOT_READY : waited;
    *index = *choice();
    if (!swapchain->shared) unacquired.erase(choice());
    signal_when_free(call, info, swapchain->last_present[*index]);
    return scripted.result;
}

VkResult VKAPI_CALL acquire(VkDevice device, VkSwapchainKHR swapchain, uint64_t timeout, VkSemaphore semaphore,
                            VkFence fence, uint32_t* index) {
    return acquire_image(device, "vkAcquireNextImageKHR",
                         {.swapchain = swapchain, .timeout = timeout, .semaphore = semaphore, .fence = fence}, index);
}

VkResult VKAPI_CALL acquire2(VkDevice device, const VkAcquireNextImageInfoKHR* info, uint32_t* index) {
    return acquire_image(device, "vkAcquireNextImage2KHR", *info, index);
}

bool give_back(const Call& call, Swapchain& swapchain, uint32_t index) {
    auto& unacquired = swapchain.unacquired;
    if (index >= swapchain.images.size() ||
        (!swapchain.shared && std::count(unacquired.begin(), unacquired.end(), index) != 0)) {
        call.violation("swapchain-state", swapchain, "has not given out this image");
        return false;
    }
    if (!swapchain.shared) unacquired.push_back(index);
    return true;
}

VkResult VKAPI_CALL present(VkQueue handle, const VkPresentInfoKHR* info) {
    Queue& queue = Dispatchable<Queue>::of(handle);
    Claims claims = claim_all(info->pSwapchains, info->swapchainCount, Access::exclusive);
    claims.emplace_back(handle);
    Call call(queue.device, "vkQueuePresentKHR", std::move(claims));
    if (const VkResult result = begin_queue_call(call)) return result;
    for (VkSemaphore wait : std::span(info->pWaitSemaphores, info->waitSemaphoreCount)) {
        if (const VkResult result = block_for_signal(call, wait)) return result;
    }
    if (queue.abilities == VK_QUEUE_SPARSE_BINDING_BIT) call.violation("unsupported", queue, "cannot present");
    const auto* ids2 = find_in<VkPresentIdKHR>(info->pNext, present_id2_type);
    const auto* ids = ids2 != nullptr ? ids2 : find_in<VkPresentIdKHR>(info->pNext, VK_STRUCTURE_TYPE_PRESENT_ID_KHR);
    const auto* fences =
        find_in<VkSwapchainPresentFenceInfoEXT>(info->pNext, VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT);

    VkResult overall = VK_SUCCESS;
    std::vector<Presentation> presentations;
    for (uint32_t i = 0; i < info->swapchainCount; ++i) {
        const VkResult result = next_in(call.world.present_script, VK_SUCCESS);
        // Only running out of memory leaves the waits untouched.
        if (result == VK_ERROR_OUT_OF_HOST_MEMORY || result == VK_ERROR_OUT_OF_DEVICE_MEMORY) return result;
        if (info->pResults != nullptr) info->pResults[i] = result;
        if (overall >= 0 && result != VK_SUCCESS) overall = result;
        const auto swapchain = call.find<Swapchain>(info->pSwapchains[i]);
        if (!swapchain || !give_back(call, *swapchain, info->pImageIndices[i])) continue;
        if (ids2 != nullptr && (swapchain->flags & present_id2_bit) == 0) {
            call.violation("swapchain-state", *swapchain, "was not created for VK_KHR_present_id2");
        }
        Presentation& presentation = presentations.emplace_back(Presentation{swapchain, std::make_shared<Signal>()});
        swapchain->last_present[info->pImageIndices[i]] = presentation.image_free;
        if (fences != nullptr && i < fences->swapchainCount) {
            presentation.fence = add_fence_signal(call, fences->pFences[i]);
        }
        if (ids != nullptr && ids->pPresentIds != nullptr) presentation.id = ids->pPresentIds[i];
    }
    Batch batch{.entry = Entry::present};
    for (VkSemaphore wait : std::span(info->pWaitSemaphores, info->waitSemaphoreCount)) batch.waits.push_back({wait});
    enqueue(call, queue, std::move(batch), info->pNext, std::move(presentations));
    return overall;
}

VkResult VKAPI_CALL wait_for_present(VkDevice device, VkSwapchainKHR handle, uint64_t id, uint64_t timeout) {
    Call call(device, "vkWaitForPresentKHR");
    if (const VkResult result = call.fault_or_loss()) return result;
    const auto swapchain = call.find<Swapchain>(handle);
    return swapchain ? call.wait([&] { return swapchain->shown_id >= id; }, timeout) : refused;
}

VkResult VKAPI_CALL wait_for_present2(VkDevice device, VkSwapchainKHR handle, const PresentWait2Info* info) {
    Call call(device, "vkWaitForPresent2KHR");
    if (const VkResult result = call.fault_or_loss()) return result;
    const auto swapchain = call.find<Swapchain>(handle);
    if (!swapchain) return refused;
    if ((swapchain->flags & present_wait2_bit) == 0) {
        call.violation("swapchain-state", *swapchain, "was not created for VK_KHR_present_wait2");
    }
    return call.wait([&] { return swapchain->shown_id >= info->id; }, info->timeout);
}

VkResult VKAPI_CALL release_images(VkDevice device, const VkReleaseSwapchainImagesInfoEXT* info) {
    const Call call(device, "vkReleaseSwapchainImagesEXT", {info->swapchain});
    const auto swapchain = call.find<Swapchain>(info->swapchain);
    if (!swapchain) return refused;
    for (const uint32_t index : std::span(info->pImageIndices, info->imageIndexCount))
        give_back(call, *swapchain, index);
    return VK_SUCCESS;
}

}  // namespace

void add_swapchain_functions(Functions& functions) {
    constexpr const char* swapchain = VK_KHR_SWAPCHAIN_EXTENSION_NAME;
    functions.extension("vkCreateSwapchainKHR", create_swapchain, swapchain);
    functions.extension("vkDestroySwapchainKHR", destroy_swapchain, swapchain);
    functions.extension("vkGetSwapchainImagesKHR", get_images, swapchain);
    functions.extension("vkAcquireNextImageKHR", acquire, swapchain);
    functions.extension("vkAcquireNextImage2KHR", acquire2, swapchain);
    functions.extension("vkQueuePresentKHR", present, swapchain);
    functions.extension("vkWaitForPresentKHR", wait_for_present, VK_KHR_PRESENT_WAIT_EXTENSION_NAME);
    functions.extension("vkWaitForPresent2KHR", wait_for_present2, present_wait2_extension);
    functions.extension("vkReleaseSwapchainImagesKHR", release_images, khr_swapchain_maintenance1_extension);
    functions.extension("vkReleaseSwapchainImagesEXT", release_images, VK_EXT_SWAPCHAIN_MAINTENANCE_1_EXTENSION_NAME);
}

}  // namespace signalbox::sim
