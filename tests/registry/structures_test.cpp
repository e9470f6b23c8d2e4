// generated/structures.h gives by number what the Vulkan headers give by name. Where both know a thing, they agree.
#include "generated/structures.h"

#include <algorithm>
#include <string>

#include "generated/external_sync.h"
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

std::string text_of(std::span<const SyncedParameter> parameters) {
    std::string text;
    for (const SyncedParameter& parameter : parameters) {
        text += text.empty() ? "" : " ";
        text += parameter.how == SyncedHow::implied ? "of:" : "";
        text += parameter.path;
        text += parameter.when == SyncedWhen::maybe ? "?" : "";
    }
    return text;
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

TEST_CASE("externally synchronised parameters are found by a command's name at compile time") {
    static_assert(externally_synchronised("vkWaitForFences").empty());
    static_assert(externally_synchronised("vkDeviceWaitIdle")[0].kind == SyncedKind::queue);
    static_assert(externally_synchronised("vkCmdSetEvent2KHR")[1].kind == SyncedKind::command_pool);
    CHECK(std::ranges::is_sorted(synced_commands, {}, &SyncedCommand::name));
    CHECK(text_of(externally_synchronised("vkQueueSubmit2KHR")) == "queue? fence");
    CHECK(text_of(externally_synchronised("vkDeviceWaitIdle")) == "of:device?");
    CHECK(text_of(externally_synchronised("vkDestroyDevice")) == "of:device");
    CHECK(text_of(externally_synchronised("vkResetFences")) == "pFences[]");
    CHECK(text_of(externally_synchronised("vkBeginCommandBuffer")) == "commandBuffer of:commandBuffer");
    CHECK(text_of(externally_synchronised("vkAllocateCommandBuffers")) == "pAllocateInfo->commandPool");
    CHECK(text_of(externally_synchronised("vkQueuePresentKHR")) ==
          "queue? pPresentInfo->pWaitSemaphores[] pPresentInfo->pSwapchains[]");
}

}  // namespace signalbox::generated
