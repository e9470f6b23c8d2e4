// What the driver is asked for when the application asks for timelines.

#include "harness/test.h"

using namespace signalbox::test;
namespace sim = signalbox::sim;

namespace {

/// A structure from a Vulkan that is newer than the layer.
struct FutureFeatures {
    VkStructureType type = static_cast<VkStructureType>(1000999001);
    const void* next = nullptr;
    uint64_t payload[5] = {11, 22, 33, 44, 55};
};

/// A page for a chain, on which any write after seal() is a crash.
class ReadOnlyPage {
public:
    template <class Structure>
    Structure* add(const Structure& structure) {
        auto* copy = new (static_cast<char*>(start_) + used_) Structure(structure);
        used_ += sizeof(Structure);
        return copy;
    }
    void seal() { seal_page(start_); }

private:
    void* start_ = new_page();
    size_t used_ = 0;
};

std::vector<sim::Structure> received(Gpu& gpu, VkStructureType type) {
    auto chain = gpu.sim().device_creation().chain;
    std::erase_if(chain, [&](const sim::Structure& structure) { return structure.type != type; });
    return chain;
}

bool driver_was_asked_for_timelines(Gpu& gpu) {
    const auto extensions = gpu.sim().device_creation().extensions;
    bool asked = std::count(extensions.begin(), extensions.end(), VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME) > 0;
    for (const auto& features : received(gpu, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES)) {
        asked = asked || features.as<VkPhysicalDeviceTimelineSemaphoreFeatures>().timelineSemaphore == VK_TRUE;
    }
    for (const auto& features : received(gpu, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES)) {
        asked = asked || features.as<VkPhysicalDeviceVulkan12Features>().timelineSemaphore == VK_TRUE;
    }
    return asked;
}

}  // namespace

TEST_CASE("a driver without timelines is not asked for them") {
    auto gpu = Gpu::simulated();

    CHECK_FALSE(driver_was_asked_for_timelines(gpu));
    CHECK(gpu.timeline("frames", 4).value() == 4);
}

TEST_CASE("native timelines are used by default and bypassed when emulation is forced") {
    const std::string emulation = GENERATE("auto", "off", "force");
    CAPTURE(emulation);
    auto gpu = Gpu::simulated({.settings = {{"emulation", emulation}}, .sim = {.timelines = true}});
    auto timeline = gpu.timeline();

    timeline.signal(1);
    CHECK(timeline.value() == 1);
    CHECK(gpu.sim().calls("vkSignalSemaphore") == (emulation == "force" ? 0 : 1));
}

TEST_CASE("a read-only chain with unknown structures reaches the driver intact") {
    const bool unknown_comes_first = GENERATE(false, true);
    CAPTURE(unknown_comes_first);
    ReadOnlyPage page;
    auto* future = page.add(FutureFeatures{});
    auto* timeline = page.add(VkPhysicalDeviceTimelineSemaphoreFeatures{
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES, nullptr, VK_TRUE});
    auto* head = page.add(VkPhysicalDeviceFeatures2{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2,
                                                    .features = {.sparseBinding = VK_TRUE}});
    if (unknown_comes_first) {
        head->pNext = future;
        future->next = timeline;
    } else {
        head->pNext = timeline;
        timeline->pNext = future;
    }
    page.seal();

    auto gpu = Gpu::simulated({.extensions = {VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME},
                               .timelines = false,
                               .device_next = head,
                               .sim = {.structure_sizes = {{future->type, sizeof(FutureFeatures)}}}});

    CHECK_FALSE(driver_was_asked_for_timelines(gpu));
    const auto unknown = received(gpu, future->type);
    REQUIRE(unknown.size() == 1);
    CHECK(std::ranges::equal(unknown[0].as<FutureFeatures>().payload, future->payload));
    CHECK(received(gpu, head->sType).at(0).as<VkPhysicalDeviceFeatures2>().features.sparseBinding == VK_TRUE);
    CHECK(gpu.timeline("frames", 4).value() == 4);
}

TEST_CASE("the feature is taken out of the Vulkan 1.2 structure and nothing is added beside it") {
    ReadOnlyPage page;
    const auto* features = page.add(VkPhysicalDeviceVulkan12Features{
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES, .timelineSemaphore = VK_TRUE});
    page.seal();

    auto gpu =
        Gpu::simulated({.timelines = false, .device_next = features, .sim = {.api_version = VK_API_VERSION_1_2}});

    CHECK_FALSE(driver_was_asked_for_timelines(gpu));
    CHECK(received(gpu, features->sType).size() == 1);
    CHECK(received(gpu, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES).empty());
    CHECK(gpu.timeline("frames", 4).value() == 4);
}

TEST_CASE("with emulation off a request for timelines fails as it would without the layer") {
    CHECK_THROWS_WITH(Gpu::simulated({.settings = {{"emulation", "off"}}}),
                      "vkCreateDevice returned " + std::to_string(VK_ERROR_EXTENSION_NOT_PRESENT));
}

TEST_CASE("a device that the driver fails to create leaves the instance usable") {
    auto instance = std::make_shared<Instance>(Options{.driver = Driver::sim});
    instance->sim().fail_call("vkCreateDevice");
    CHECK_THROWS_WITH(Gpu(instance), "vkCreateDevice returned " + std::to_string(VK_ERROR_OUT_OF_DEVICE_MEMORY));

    Gpu gpu(instance);
    CHECK(gpu.timeline("frames", 4).value() == 4);
}
