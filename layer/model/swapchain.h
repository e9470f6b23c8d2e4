// A swapchain. It owns the last present of each image, which the next acquire of that image proves finished.
#pragma once

#include "model/operation.h"
#include "support/ring.h"

namespace signalbox {

class Swapchain : public Pooled<Swapchain> {
public:
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_SWAPCHAIN_KHR;

    void start(const VkSwapchainCreateInfoKHR& info, const Swapchain* replaced);

    // Its one image is never acquired again, so nothing proves a present finished.
    bool has_shared_image() const { return shared_image_; }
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

    // Each orders the operation after the presents that it must follow. A present ID of zero is none.
    void acquire(Operation& acquire);
    void present(Operation& present, uint32_t image, uint64_t present_id);

    void drop_links() noexcept;
    void clear() noexcept { reported_once = false; }

    Object object{object_type};
    bool reported_once = false;  // Kept for the rules, whose warning would otherwise come every frame.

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
    std::vector<Image> images_;
    Ref<Operation> last_present_;
    Ref<Operation> last_acquire_;
    Ring<PresentId> present_ids_;
};

}  // namespace signalbox
