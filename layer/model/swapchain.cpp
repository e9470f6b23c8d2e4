#include "model/swapchain.h"

#include "model/semaphore.h"

namespace signalbox {
namespace {

// Indices beyond this are a driver's fault, and must not size a vector.
constexpr uint32_t most_images = 1024;

}  // namespace

void Swapchain::start(const VkSwapchainCreateInfoKHR& info, const Swapchain* replaced) {
    shared_image_ = info.presentMode == VK_PRESENT_MODE_SHARED_DEMAND_REFRESH_KHR ||
                    info.presentMode == VK_PRESENT_MODE_SHARED_CONTINUOUS_REFRESH_KHR;
    fewest_images_ = info.minImageCount;
    refusals_ = 0;
    if (replaced) last_present_ = replaced->last_present_;
    images_.reserve(std::min(info.minImageCount, most_images) + 2);
}

Operation* Swapchain::present_reaching(uint64_t present_id) const {
    const PresentId* shown = present_ids_.first_not([&](const PresentId& entry) { return entry.id < present_id; });
    return shown ? shown->present.get() : nullptr;
}

void Swapchain::acquire(Operation& acquire) {
    refusals_ = 0;
    if (acquire.image >= most_images) return;
    if (!has_image(acquire.image)) images_.resize(acquire.image + 1);
    Image& image = images_[acquire.image];
    image.acquire = &acquire;
    last_acquire_ = &acquire;
    if (const Operation* present = image.last_present.get()) {
        acquire.clock.join(present->clock);
        acquire.clock.raise(present->lane->index, present->position());
    }
}

void Swapchain::present(Operation& present, uint32_t image, uint64_t present_id) {
    // A swapchain shows its images in order, whichever queue presents them.
    if (last_present_) present.clock.raise(last_present_->lane->index, last_present_->position());
    last_present_ = &present;
    images_[image] = {&present, nullptr};
    if (present_id == 0) return;
    constexpr size_t most_ids = 64;
    if (present_ids_.size() == most_ids) present_ids_.pop_front();
    present_ids_.push_back({present_id, &present});
}

void Swapchain::drop_links() noexcept {
    // No proof can come any more, and drivers finish a swapchain's presents when it is destroyed.
    for (const Image& image : images_) {
        if (image.last_present) image.last_present->needs_no_proof = true;
    }
    images_.clear();
    last_present_ = nullptr;
    last_acquire_ = nullptr;
    present_ids_.clear();
}

}  // namespace signalbox
