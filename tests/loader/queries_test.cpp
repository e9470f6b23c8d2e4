// What a physical device says about itself under the layer.
#include <cstring>

#include "harness/test.h"

using namespace signalbox::test;

namespace {

constexpr uint64_t least_difference_limit = INT32_MAX;

template <class Features>
Features features_of(const Instance& instance, const char* function, VkStructureType type) {
    Features features{type};
    VkPhysicalDeviceFeatures2 head{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &features};
    instance.proc<PFN_vkGetPhysicalDeviceFeatures2>(function)(instance.physical_device(), &head);
    return features;
}

template <class Properties>
uint64_t difference_limit(const Instance& instance, const char* function, VkStructureType type) {
    Properties properties{type};
    VkPhysicalDeviceProperties2 head{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &properties};
    instance.proc<PFN_vkGetPhysicalDeviceProperties2>(function)(instance.physical_device(), &head);
    return properties.maxTimelineSemaphoreValueDifference;
}

bool has_timelines(const Instance& instance, const char* function = "vkGetPhysicalDeviceFeatures2KHR") {
    return features_of<VkPhysicalDeviceTimelineSemaphoreFeatures>(
               instance, function, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES)
               .timelineSemaphore == VK_TRUE;
}

uint64_t timeline_limit(const Instance& instance, const char* function = "vkGetPhysicalDeviceProperties2KHR") {
    return difference_limit<VkPhysicalDeviceTimelineSemaphoreProperties>(
        instance, function, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_PROPERTIES);
}

VkExternalSemaphoreProperties external_properties(const Instance& instance, VkSemaphoreType type,
                                                  const char* function) {
    const VkSemaphoreTypeCreateInfo type_info{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr, type};
    const bool has_fds = has_extension(instance.device_extensions(), VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME);
    const VkPhysicalDeviceExternalSemaphoreInfo info{
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_SEMAPHORE_INFO, &type_info,
        has_fds ? VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT : VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_BIT};
    VkExternalSemaphoreProperties properties{VK_STRUCTURE_TYPE_EXTERNAL_SEMAPHORE_PROPERTIES, nullptr, ~0U, ~0U, ~0U};
    instance.proc<PFN_vkGetPhysicalDeviceExternalSemaphoreProperties>(function)(instance.physical_device(), &info,
                                                                                &properties);
    return properties;
}

std::vector<std::string> sorted_names(const std::vector<VkExtensionProperties>& extensions) {
    std::vector<std::string> names;
    names.reserve(extensions.size());
    for (const auto& extension : extensions) names.emplace_back(extension.extensionName);
    std::sort(names.begin(), names.end());
    return names;
}

}  // namespace

TEST_CASE("a 1.0 instance learns of emulated timelines through the KHR queries") {
    const Driver driver = GENERATE(Driver::sim, Driver::lavapipe_20);
    CAPTURE(driver);
    const Instance bare({.driver = driver, .layers = Layers::none, .api_version = VK_API_VERSION_1_0});
    const Instance layered({.driver = driver, .api_version = VK_API_VERSION_1_0});

    CHECK_FALSE(has_timelines(bare));
    CHECK(has_timelines(layered));
    CHECK(timeline_limit(layered) >= least_difference_limit);
}

TEST_CASE("the core and KHR queries give the same answers") {
    const Driver driver = GENERATE(Driver::sim, Driver::lavapipe, Driver::swiftshader, Driver::lavapipe_20);
    CAPTURE(driver);
    const Instance instance({.driver = driver, .settings = {{"emulation", "force"}}});

    CHECK(has_timelines(instance));
    CHECK(has_timelines(instance, "vkGetPhysicalDeviceFeatures2"));
    CHECK(timeline_limit(instance) >= least_difference_limit);
    CHECK(timeline_limit(instance, "vkGetPhysicalDeviceProperties2") == timeline_limit(instance));
}

TEST_CASE("the Vulkan 1.2 structures report emulated timelines too") {
    const Instance instance({.driver = Driver::sim, .sim = {.api_version = VK_API_VERSION_1_2}});

    for (const std::string suffix : {"", "KHR"}) {
        CHECK(features_of<VkPhysicalDeviceVulkan12Features>(instance, ("vkGetPhysicalDeviceFeatures2" + suffix).c_str(),
                                                            VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES)
                  .timelineSemaphore == VK_TRUE);
        CHECK(difference_limit<VkPhysicalDeviceVulkan12Properties>(
                  instance, ("vkGetPhysicalDeviceProperties2" + suffix).c_str(),
                  VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_PROPERTIES) == timeline_limit(instance));
    }
}

TEST_CASE("a query fills the structures around the timeline one and keeps the chain") {
    const Instance instance({.driver = Driver::sim});
    VkPhysicalDeviceProtectedMemoryFeatures last{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROTECTED_MEMORY_FEATURES};
    VkPhysicalDeviceTimelineSemaphoreFeatures middle{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES,
                                                     &last};
    VkPhysicalDeviceFeatures2 head{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &middle};

    vkGetPhysicalDeviceFeatures2(instance.physical_device(), &head);
    CHECK(head.features.sparseBinding == VK_TRUE);
    CHECK(middle.timelineSemaphore == VK_TRUE);
    CHECK(last.protectedMemory == VK_TRUE);
    CHECK(head.pNext == &middle);
    CHECK(middle.pNext == &last);
}

TEST_CASE("native timelines keep the driver's own limit") {
    const Instance instance({.driver = Driver::sim, .sim = {.timelines = true, .max_timeline_difference = 1ULL << 40}});
    CHECK(timeline_limit(instance) == 1ULL << 40);
}

TEST_CASE("with emulation off a driver without timelines stays without") {
    const Instance instance({.driver = Driver::sim, .settings = {{"emulation", "off"}}});

    CHECK_FALSE(has_extension(instance.device_extensions(), VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME));
    CHECK_FALSE(has_timelines(instance));
}

TEST_CASE("the extension list is the driver's plus the timeline extension") {
    const Driver driver = GENERATE(Driver::sim, Driver::lavapipe, Driver::lavapipe_20);
    CAPTURE(driver);
    auto expected = Instance({.driver = driver, .layers = Layers::none}).device_extensions();
    if (!has_extension(expected, VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME)) {
        expected.push_back({VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME});
    }
    auto listed = Instance({.driver = driver, .settings = {{"emulation", "force"}}}).device_extensions();

    // Any layer may add the tooling extension, to describe itself.
    for (auto* list : {&expected, &listed}) {
        std::erase_if(*list, [](const auto& one) { return contains(one.extensionName, "VK_EXT_tooling_info"); });
    }
    CHECK(sorted_names(listed) == sorted_names(expected));
}

TEST_CASE("an extension list that does not fit is cut short and says so") {
    const Instance instance({.driver = Driver::sim});
    const auto all = instance.device_extensions();

    for (uint32_t room = 0; room <= all.size() + 1; ++room) {
        CAPTURE(room);
        std::vector<VkExtensionProperties> some(all.size() + 2);
        uint32_t count = room;
        CHECK(vkEnumerateDeviceExtensionProperties(instance.physical_device(), nullptr, &count, some.data()) ==
              (room < all.size() ? VK_INCOMPLETE : VK_SUCCESS));
        REQUIRE(count == std::min<size_t>(room, all.size()));
        for (uint32_t i = 0; i < count; ++i) CHECK(std::string(some[i].extensionName) == all[i].extensionName);
        CHECK(some[count].specVersion == 0);
    }
}

TEST_CASE("emulated timelines have no external handle types and binary semaphores keep theirs") {
    const char* function =
        GENERATE("vkGetPhysicalDeviceExternalSemaphoreProperties", "vkGetPhysicalDeviceExternalSemaphorePropertiesKHR");
    Options options{.driver = Driver::sim,
                    .instance_extensions = {VK_KHR_EXTERNAL_SEMAPHORE_CAPABILITIES_EXTENSION_NAME},
                    .sim = {.timelines = true}};
    const Instance native(options);
    options.settings = {{"emulation", "force"}};
    const Instance emulated(options);

    CHECK(external_properties(native, VK_SEMAPHORE_TYPE_TIMELINE, function).externalSemaphoreFeatures != 0);
    const auto timeline = external_properties(emulated, VK_SEMAPHORE_TYPE_TIMELINE, function);
    CHECK(timeline.externalSemaphoreFeatures == 0);
    CHECK(timeline.compatibleHandleTypes == 0);
    CHECK(timeline.exportFromImportedHandleTypes == 0);

    const auto binary = external_properties(emulated, VK_SEMAPHORE_TYPE_BINARY, function);
    const auto native_binary = external_properties(native, VK_SEMAPHORE_TYPE_BINARY, function);
    CHECK(binary.externalSemaphoreFeatures != 0);
    CHECK(binary.externalSemaphoreFeatures == native_binary.externalSemaphoreFeatures);
    CHECK(binary.compatibleHandleTypes == native_binary.compatibleHandleTypes);
}

TEST_CASE("tooling info lists the layer once beside the tools below it") {
    const char* function = GENERATE("vkGetPhysicalDeviceToolProperties", "vkGetPhysicalDeviceToolPropertiesEXT");
    const Driver driver = GENERATE(Driver::lavapipe, Driver::swiftshader, Driver::sim);
    const Layers layers = GENERATE(Layers::signalbox, Layers::signalbox_over_khronos);
    CAPTURE(function, driver, layers);
    if (driver == Driver::sim && !contains(function, "EXT")) return;  // The core name needs Vulkan 1.3.
    const Instance instance({.driver = driver, .layers = layers});
    const auto list = instance.proc<PFN_vkGetPhysicalDeviceToolProperties>(function);
    REQUIRE(list != nullptr);

    uint32_t others = 0;
    if (layers == Layers::signalbox_over_khronos) {
        const Instance below({.driver = driver, .layers = Layers::khronos});
        below.proc<PFN_vkGetPhysicalDeviceToolProperties>(function)(below.physical_device(), &others, nullptr);
    }

    uint32_t count = 0;
    REQUIRE(list(instance.physical_device(), &count, nullptr) == VK_SUCCESS);
    REQUIRE(count == others + 1);
    std::vector<VkPhysicalDeviceToolProperties> tools(count, {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TOOL_PROPERTIES});
    REQUIRE(list(instance.physical_device(), &count, tools.data()) == VK_SUCCESS);
    std::erase_if(tools, [](const auto& tool) { return std::strcmp(tool.layer, layer_name) != 0; });
    REQUIRE(tools.size() == 1);
    CHECK(contains(tools[0].name, "Signalbox"));
    CHECK((tools[0].purposes & VK_TOOL_PURPOSE_VALIDATION_BIT) != 0);
    CHECK(tools[0].sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TOOL_PROPERTIES);

    const uint32_t too_few = --count;
    CHECK(list(instance.physical_device(), &count, tools.data()) == VK_INCOMPLETE);
    CHECK(count == too_few);
}
