// How the layer is switched on and off, and how it gets along with the loader and with other layers.
#include <vulkan/vk_layer.h>

#include <list>

#include "harness/test.h"

using namespace signalbox::test;

namespace {

/// Options that switch the layer on with the variable, or by name if there is none.
Options switched_on_by(const std::string& variable, Driver driver) {
    if (variable.empty()) return {.driver = driver};
    const std::string value = variable == "SIGNALBOX_ENABLE" ? "1" : layer_name;
    return {.driver = driver, .layers = Layers::none, .environment = {{variable, value}}};
}

std::string each_way_on() {
    return GENERATE("", "SIGNALBOX_ENABLE", "VK_INSTANCE_LAYERS", "VK_LOADER_LAYERS_ENABLE");
}

size_t timeline_extensions(const std::vector<VkExtensionProperties>& extensions) {
    return std::count_if(extensions.begin(), extensions.end(), [](const VkExtensionProperties& extension) {
        return std::string(extension.extensionName) == VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME;
    });
}

VkResult round_trip(Gpu& gpu) {
    auto timeline = gpu.timeline();
    must(gpu.queue().submit({.wait = {{timeline, 1}}, .commands = {gpu.work()}, .signal = {{timeline, 2}}}), "submit");
    must(timeline.signal(1), "signal");
    return timeline.wait(2);
}

}  // namespace

TEST_CASE("an installed layer stays out of a program that has not asked for it") {
    Gpu gpu({.driver = Driver::sim, .layers = Layers::none, .timelines = false});

    const auto layers = enumerate<VkLayerProperties>(vkEnumerateInstanceLayerProperties);
    CHECK(std::any_of(layers.begin(), layers.end(),
                      [](const VkLayerProperties& layer) { return std::string(layer.layerName) == layer_name; }));
    CHECK(timeline_extensions(gpu.instance().device_extensions()) == 0);
    CHECK(enumerate<VkLayerProperties>(vkEnumerateDeviceLayerProperties, gpu.physical_device()).empty());
}

TEST_CASE("each way of switching the layer on gives timelines and one report of a mistake") {
    const std::string variable = each_way_on();
    const Driver driver = GENERATE(Driver::sim, Driver::lavapipe, Driver::lavapipe_20);
    CAPTURE(variable, driver);
    Gpu gpu(switched_on_by(variable, driver));

    CHECK(timeline_extensions(gpu.instance().device_extensions()) == 1);
    CHECK(timeline_extensions(gpu.instance().device_extensions(layer_name)) == 1);
    CHECK(round_trip(gpu) == VK_SUCCESS);
    CHECK(gpu.binary().wait(1, 0) == VK_ERROR_VALIDATION_FAILED_EXT);
    gpu.messages().take("03256");
}

TEST_CASE("a layer that is switched on in every way at once acts once") {
    Gpu gpu(
        {.driver = Driver::sim,
         .environment = {
             {"SIGNALBOX_ENABLE", "1"}, {"VK_INSTANCE_LAYERS", layer_name}, {"VK_LOADER_LAYERS_ENABLE", layer_name}}});
    auto timeline = gpu.timeline("frames", 5);

    CHECK(timeline_extensions(gpu.instance().device_extensions()) == 1);
    CHECK(round_trip(gpu) == VK_SUCCESS);
    timeline.signal(5);  // Wrong, but passed down, so a second copy of the layer would see it too.
    CHECK(gpu.messages().take_all().size() == 1);
}

TEST_CASE("SIGNALBOX_DISABLE overrides each way of switching the layer on") {
    const std::string variable = each_way_on();
    CAPTURE(variable);
    Options options = switched_on_by(variable, Driver::sim);
    options.environment.emplace_back("SIGNALBOX_DISABLE", "1");
    options.timelines = false;
    Gpu gpu(options);

    CHECK(timeline_extensions(gpu.instance().device_extensions()) == 0);
    gpu.disown(gpu.fence("leaked"));
    gpu.destroy_device();
    CHECK(gpu.sim().take_violations().size() == 1);
    CHECK(gpu.messages().empty());
}

TEST_CASE("the layer works above or below another layer") {
    const Layers layers = GENERATE(Layers::signalbox_over_khronos, Layers::khronos_over_signalbox);
    const Driver driver = GENERATE(Driver::sim, Driver::lavapipe, Driver::lavapipe_20);
    CAPTURE(layers, driver);
    auto gpu = Gpu::emulated({.driver = driver, .layers = layers});

    CHECK(timeline_extensions(gpu.instance().device_extensions()) == 1);
    CHECK(round_trip(gpu) == VK_SUCCESS);
}

TEST_CASE("negotiation settles on interface 2 with a loader of that version or later") {
    const auto negotiate = reinterpret_cast<PFN_vkNegotiateLoaderLayerInterfaceVersion>(
        load_symbol(layer_library(), "vkNegotiateLoaderLayerInterfaceVersion"));
    REQUIRE(negotiate != nullptr);
    VkNegotiateLayerInterface interface = {LAYER_NEGOTIATE_INTERFACE_STRUCT, nullptr, GENERATE(2U, 99U)};

    CHECK(negotiate(&interface) == VK_SUCCESS);
    CHECK(interface.loaderLayerInterfaceVersion == 2);
    CHECK(interface.pfnGetDeviceProcAddr != nullptr);
    REQUIRE(interface.pfnGetInstanceProcAddr != nullptr);
    CHECK(interface.pfnGetInstanceProcAddr(VK_NULL_HANDLE, "vkCreateInstance") != nullptr);
}

TEST_CASE("each instance has its own settings and its own callbacks") {
    auto strict = Gpu::simulated();
    auto quiet = Gpu::emulated({.settings = {{"validation", "false"}}});
    auto bystander = Gpu::native();

    quiet.timeline("frames", 5).signal(5);
    strict.timeline("frames", 5).signal(5);
    CHECK(strict.messages().take_all().size() == 1);
    CHECK(quiet.messages().empty());
    CHECK(bystander.messages().empty());
}

TEST_CASE("a device keeps working after its sibling is destroyed") {
    auto first = Gpu::simulated();
    auto second = first.another_device();
    auto timeline = second.timeline();
    second.queue().submit({.wait = {{timeline, 1}}, .commands = {second.work()}, .signal = {{timeline, 2}}});

    first.destroy_device();
    timeline.signal(1);
    CHECK(timeline.wait(2) == VK_SUCCESS);
}

TEST_CASE("threads create and use and destroy instances and devices at once") {
    // The environment is set once, since writing it while another thread reads it would be this test's own race.
    const Options options{.driver = Driver::sim};
    const ScopedEnvironment environment(driver_environment(options));
    auto shared = std::make_shared<Instance>(options);
    const auto churn = [&] {
        for (int round = 0; round < 10; ++round) {
            Gpu own(options);
            Gpu sibling(shared);
            must(round_trip(own), "the wait on a thread's own instance");
            must(round_trip(sibling), "the wait on the shared instance");
        }
        return VK_SUCCESS;
    };

    std::list<Thread> threads;
    for (int i = 0; i < 4; ++i) threads.emplace_back(churn);
    for (Thread& thread : threads) CHECK(thread.join() == VK_SUCCESS);
}
