// Small images to render into, on the real drivers.
#pragma once

#include "marked.h"

namespace signalbox::test {

inline constexpr uint32_t side = 16;
inline constexpr VkRect2D whole_picture{{0, 0}, {side, side}};
inline constexpr VkFormat picture_format = VK_FORMAT_R8G8B8A8_UNORM;
inline constexpr VkImageLayout picture_layout = VK_IMAGE_LAYOUT_GENERAL;

struct Picture {
    VkImage image = VK_NULL_HANDLE;
    VkImageView view = VK_NULL_HANDLE;
};

template <class Handle, class Info>
Handle make(Gpu& gpu, VkResult (*create)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
            void (*destroy)(VkDevice, Handle, const VkAllocationCallbacks*), const std::type_identity_t<Info>& info) {
    Handle handle = VK_NULL_HANDLE;
    must(create(gpu.device(), &info, nullptr, &handle), "creating an object");
    gpu.own(handle, [&gpu, destroy, handle] { destroy(gpu.device(), handle, nullptr); });
    return handle;
}

void full_barrier(VkCommandBuffer commands, const VkImageMemoryBarrier* image = nullptr);
Picture make_picture(Gpu& gpu, uint32_t layers, VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT);

}  // namespace signalbox::test
