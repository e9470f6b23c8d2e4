// generated/structures.h gives by number what the Vulkan headers give by name. Where both know a thing, they agree.
#include "generated/structures.h"

#include <algorithm>

#include "harness/test.h"

namespace signalbox::generated {
namespace {

const StructureLayout& layout_of(VkStructureType type) {
    const auto* found = std::find_if(std::begin(batch_structures), std::end(batch_structures),
                                     [type](const StructureLayout& layout) { return layout.type == type; });
    REQUIRE(found != std::end(batch_structures));
    return *found;
}

bool has(std::span<const int32_t> sorted, int32_t type) {
    return std::binary_search(sorted.begin(), sorted.end(), type);
}

}  // namespace

TEST_CASE("generated layouts match the headers' structures") {
    CHECK(layout_of(VK_STRUCTURE_TYPE_PROTECTED_SUBMIT_INFO).size == sizeof(VkProtectedSubmitInfo));
    CHECK(layout_of(VK_STRUCTURE_TYPE_PROTECTED_SUBMIT_INFO).arrays.empty());
    CHECK(layout_of(VK_STRUCTURE_TYPE_DEVICE_GROUP_BIND_SPARSE_INFO).size == sizeof(VkDeviceGroupBindSparseInfo));
    CHECK(layout_of(VK_STRUCTURE_TYPE_DEVICE_GROUP_SUBMIT_INFO).size == sizeof(VkDeviceGroupSubmitInfo));
    CHECK(layout_of(VK_STRUCTURE_TYPE_DEVICE_GROUP_SUBMIT_INFO).arrays.size() == 3);
    CHECK(layout_of(VK_STRUCTURE_TYPE_WIN32_KEYED_MUTEX_ACQUIRE_RELEASE_INFO_KHR).arrays.size() == 5);

    const StructureLayout& values = layout_of(VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
    CHECK(values.size == sizeof(VkTimelineSemaphoreSubmitInfo));
    REQUIRE(values.arrays.size() == 2);
    CHECK(values.arrays[1].pointer_offset == offsetof(VkTimelineSemaphoreSubmitInfo, pSignalSemaphoreValues));
    CHECK(values.arrays[1].count_offset == offsetof(VkTimelineSemaphoreSubmitInfo, signalSemaphoreValueCount));
    CHECK(values.arrays[1].count_size == sizeof(uint32_t));
    CHECK(values.arrays[1].element_size == sizeof(uint64_t));
}

TEST_CASE("generated lists of structure types are sorted and match the headers' numbers") {
    const std::span<const int32_t> chains[] = {extends_VkSubmitInfo,          extends_VkSubmitInfo2,
                                               extends_VkBindSparseInfo,      extends_VkPresentInfoKHR,
                                               extends_VkSemaphoreCreateInfo, extends_VkFenceCreateInfo};
    CHECK(std::is_sorted(std::begin(known_structure_types), std::end(known_structure_types)));
    for (const auto chain : chains) {
        CHECK(std::is_sorted(chain.begin(), chain.end()));
        for (const int32_t type : chain) CHECK(has(known_structure_types, type));
    }
    CHECK(has(known_structure_types, VK_STRUCTURE_TYPE_APPLICATION_INFO));
    CHECK(has(known_structure_types, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES));
    CHECK(has(extends_VkPresentInfoKHR, VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT));
    CHECK(has(extends_VkSubmitInfo, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO));
    CHECK_FALSE(has(extends_VkSubmitInfo2, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO));
}

}  // namespace signalbox::generated
