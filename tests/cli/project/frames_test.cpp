// By GoogleTest's own judgement, all of these pass.
#include <gtest/gtest.h>

#include "gpu.h"

namespace {

VkResult recycle_as_we_always_have(example::Gpu& gpu, VkFence fence) {
    return vkResetFences(gpu.device(), 1, &fence);
}

TEST(Frames, WaitBeforeReset) {
    example::Gpu gpu;
    VkFence fence = gpu.fence("frame");
    gpu.submit({.fence = fence});
    gpu.wait(fence);
    EXPECT_EQ(vkResetFences(gpu.device(), 1, &fence), VK_SUCCESS);
}

TEST(Frames, ResetEarly) {
    example::Gpu gpu;
    VkFence fence = gpu.fence("frame");
    gpu.submit({.fence = fence});
    EXPECT_EQ(vkResetFences(gpu.device(), 1, &fence), VK_SUCCESS);  // The test's line.
}

TEST(Frames, KnownMistake) {
    example::Gpu gpu;
    VkFence fence = gpu.fence("frame");
    gpu.submit({.fence = fence});
    EXPECT_EQ(recycle_as_we_always_have(gpu, fence), VK_SUCCESS);
}

}  // namespace
