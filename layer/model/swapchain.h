// A swapchain. It owns the last present of each image, which the next acquire of that image proves finished.
#pragma once

#include "model/fence.h"
#include "model/queue.h"
#include "support/ring.h"

namespace signalbox {

class Swapchain : public Record<Swapchain> {
public:
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_SWAPCHAIN_KHR;

    void start(const VkSwapchainCreateInfoKHR& info, const Swapchain* replaced);

    // Its one image is never acquired again, so nothing proves a present finished.
    bool has_shared_image() const { return shared_image_; }
    // Destroying it ends its presents, which takes the model's lock.
    static bool is_surely_unused(const ObservedClock& /*clock*/) { return false; }
    bool has_image(uint32_t image) const { return image < images_.size(); }
    bool is_acquired(uint32_t image) const { return acquire_of(image) != nullptr; }
    size_t acquired_count() const {
        return static_cast<size_t>(
            std::ranges::count_if(images_, [](const Image& image) { return image.acquire.get(); }));
    }
    const Operation* last_acquire() const { return last_acquire_.get(); }
    // Inherited from the swapchain that it replaced.
    const Operation* last_present() const { return last_present_.get(); }
    Operation* present_reaching(uint64_t present_id) const;
    uint64_t highest_present_id() const { return present_ids_.empty() ? 0 : present_ids_.back().id; }
    // Null unless the application holds the image.
    const Operation* acquire_of(uint32_t image) const {
        return has_image(image) ? images_[image].acquire.get() : nullptr;
    }

    // Whether the application holds every image, as far as the requested count tells.
    bool is_drained() const { return acquired_count() >= std::max<size_t>(images_.size(), fewest_images_); }
    size_t image_count() const { return images_.size(); }  // Of those that it has given out so far.
    // The acquires that have failed since the last that gave an image, and the newest of them.
    uint64_t refusals() const { return refusals_; }
    const FailedCall& last_refusal() const { return last_refusal_; }
    bool is_refusing_for_good() const { return refusals_ > 0 && last_refusal_.result < VK_SUCCESS; }

    void refuse(const FailedCall& acquire) {
        ++refusals_;
        last_refusal_ = acquire;
    }
    // The application gives an image back without presenting it.
    void release(uint32_t image) {
        if (has_image(image)) images_[image].acquire = nullptr;
    }

    // Each orders the operation after the presents that it must follow. A present ID of zero is none.
    void acquire(Operation& acquire);
    void present(Operation& present, uint32_t image, uint64_t present_id);

    void drop_links() noexcept;
    void clear() noexcept { refusals_ = 0; }

    Object object{object_type};

private:
    struct Image {
        Ref<Operation> last_present;
        Ref<Operation> acquire;
    };
    struct PresentId {
        uint64_t id = 0;
        Ref<Operation> present;
    };

    bool shared_image_ = false;
    uint32_t fewest_images_ = 0;
    uint64_t refusals_ = 0;
    FailedCall last_refusal_;
    std::vector<Image> images_;
    Ref<Operation> last_present_;
    Ref<Operation> last_acquire_;
    Ring<PresentId> present_ids_;
};

}  // namespace signalbox
