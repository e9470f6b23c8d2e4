#include "api/chain.h"

#include <array>

#include "harness/test.h"

namespace signalbox {
namespace {

constexpr VkStructureType timeline_type = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES;
constexpr VkPhysicalDeviceTimelineSemaphoreFeatures timeline{timeline_type, nullptr, VK_TRUE};

// Laid out as VkPresentId2KHR, which Debian 12's headers lack.
struct PresentIds {
    VkStructureType type;
    const void* next;
    uint32_t count;
    const uint64_t* ids;
};

}  // namespace

TEST_CASE("the size of a structure comes from the registry, whatever the headers") {
    CHECK(structure_size(timeline_type) == sizeof timeline);
    CHECK(structure_size(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2) == sizeof(VkPhysicalDeviceFeatures2));
    CHECK(structure_size(static_cast<VkStructureType>(1000479001)) == sizeof(PresentIds));
    CHECK(structure_size(VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO) == 0);
    CHECK(structure_size(VK_STRUCTURE_TYPE_MAX_ENUM) == 0);
}

TEST_CASE("editing a chain copies no more than the structures before the edit") {
    const uint64_t id = 7;
    const PresentIds ids{static_cast<VkStructureType>(1000479001), &timeline, 1, &id};
    alignas(8) std::array<std::byte, 128> room{};
    Arena arena(room);
    const void* chain = &ids;
    remove_from_chain(arena, chain, timeline_type);

    REQUIRE(chain == room.data());
    CHECK(arena.allocate(1) == room.data() + sizeof ids);
    CHECK(static_cast<const PresentIds*>(chain)->next == nullptr);
    CHECK(static_cast<const PresentIds*>(chain)->ids == &id);
    CHECK(ids.next == &timeline);
}

TEST_CASE("a structure that is newer than the registry is copied whole") {
    // The copy reads on past the structure, which the system allows and the sanitizers do not see.
    struct {
        VkStructureType type = static_cast<VkStructureType>(1009998000);
        const void* next = &timeline;
        std::array<char, 1000> text{};
    } newer;
    newer.text.fill('x');
    Arena arena;
    const void* chain = &newer;
    const auto* writable = make_writable(arena, chain, timeline_type);

    REQUIRE(chain != &newer);
    CHECK(static_cast<const decltype(newer)*>(chain)->next == writable);
    CHECK(static_cast<const decltype(newer)*>(chain)->text == newer.text);
    CHECK(reinterpret_cast<const VkPhysicalDeviceTimelineSemaphoreFeatures*>(writable)->timelineSemaphore == VK_TRUE);
}

}  // namespace signalbox
