#include "harness/instance.h"

#include <algorithm>

#include "harness/outcome.h"

namespace signalbox::test {
namespace {

std::vector<const char*> layer_names(Layers layers) {
    switch (layers) {
        case Layers::signalbox:
            return {layer_name};
        case Layers::signalbox_over_khronos:
            return {layer_name, khronos_layer_name};
        case Layers::khronos:
            return {khronos_layer_name};
        case Layers::khronos_over_signalbox:
            return {khronos_layer_name, layer_name};
        case Layers::none:
            break;
    }
    return {};
}

std::vector<std::string> extension_names(const Options& options) {
    std::vector<std::string> names = options.instance_extensions;
    const auto add = [&](const char* name) {
        if (std::find(names.begin(), names.end(), name) == names.end()) names.emplace_back(name);
    };
    add(VK_EXT_DEBUG_UTILS_EXTENSION_NAME);
    // A Vulkan 1.0 program that wants no device extension has no use for it.
    if (options.api_version != VK_API_VERSION_1_0 || options.timelines || !options.extensions.empty())
        add(VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME);
    if (options.has_swapchain()) {
        add(VK_KHR_SURFACE_EXTENSION_NAME);
        add(VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME);
    }
    if (options.has_present_fences() || options.present_wait2) add(VK_KHR_GET_SURFACE_CAPABILITIES_2_EXTENSION_NAME);
    if (options.has_present_fences()) {
        const auto offered = enumerate<VkExtensionProperties>(vkEnumerateInstanceExtensionProperties, nullptr);
        if (!has_extension(offered, VK_EXT_SURFACE_MAINTENANCE_1_EXTENSION_NAME))
            pass_over("this loader has no present fences");
        // A loader hides the instance extensions that are newer than itself.
        const bool khr = options.khr_present_fences && has_extension(offered, sim::khr_surface_maintenance1_extension);
        add(khr ? sim::khr_surface_maintenance1_extension : VK_EXT_SURFACE_MAINTENANCE_1_EXTENSION_NAME);
    }
    return names;
}

}  // namespace

void must(VkResult result, const char* call) {
    if (result != VK_SUCCESS) throw CallFailed(call, result);
}

bool contains(std::string_view text, std::string_view words) {
    return text.find(words) != std::string_view::npos;
}

bool has_extension(const std::vector<VkExtensionProperties>& extensions, std::string_view name) {
    return std::any_of(extensions.begin(), extensions.end(),
                       [&](const VkExtensionProperties& extension) { return extension.extensionName == name; });
}

std::vector<const char*> c_strings(const std::vector<std::string>& strings) {
    std::vector<const char*> pointers;
    pointers.reserve(strings.size());
    for (const std::string& text : strings) pointers.push_back(text.c_str());
    return pointers;
}

Instance::Instance(Options options) : options_(std::move(options)) {
    const ScopedEnvironment environment(driver_environment(options_));
    keep_loaded(options_.driver);
    options_.sim.low_latency |= options_.legacy_low_latency;
    if (options_.driver == Driver::sim) sim_.emplace(options_.sim);

    const auto layers = layer_names(options_.layers);
    const auto names = extension_names(options_);
    const auto extensions = c_strings(names);
    const auto messenger_info = messages_.messenger_info();
    auto creation_messenger = messenger_info;
    creation_messenger.pNext = options_.instance_next;
    const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                        .apiVersion = options_.api_version};
    const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                    .pNext = options_.messenger ? &creation_messenger : options_.instance_next,
                                    .pApplicationInfo = &application,
                                    .enabledLayerCount = static_cast<uint32_t>(layers.size()),
                                    .ppEnabledLayerNames = layers.data(),
                                    .enabledExtensionCount = static_cast<uint32_t>(extensions.size()),
                                    .ppEnabledExtensionNames = extensions.data()};
    must(vkCreateInstance(&info, options_.allocator, &instance_), "vkCreateInstance");
    if (options_.messenger) {
        const auto create = proc<PFN_vkCreateDebugUtilsMessengerEXT>("vkCreateDebugUtilsMessengerEXT");
        must(create(instance_, &messenger_info, options_.allocator, &messenger_), "vkCreateDebugUtilsMessengerEXT");
    }
    physical_device_ = enumerate<VkPhysicalDevice>(vkEnumeratePhysicalDevices, instance_).at(0);
}

Instance::~Instance() {
    if (messenger_ != VK_NULL_HANDLE) {
        const auto destroy = proc<PFN_vkDestroyDebugUtilsMessengerEXT>("vkDestroyDebugUtilsMessengerEXT");
        destroy(instance_, messenger_, options_.allocator);
    }
    vkDestroyInstance(instance_, options_.allocator);
    report_unexpected();
    if (std::uncaught_exceptions() == 0) has_run = true;
}

void Instance::report_unexpected() {
    if (excused_) return;
    if (sim_) {
        for (const auto& [kind, text] : sim_->take_violations()) fail("illegal driver call [" + kind + "] " + text);
    }
    for (const Message& message : messages_.take_all()) {
        fail("unexpected message [" + message.id + "] " + message.text);
    }
}

uint32_t Instance::api_version() const {
    VkPhysicalDeviceProperties properties;
    vkGetPhysicalDeviceProperties(physical_device_, &properties);
    return std::min(options_.api_version, properties.apiVersion);
}

std::vector<VkExtensionProperties> Instance::device_extensions(const char* layer) const {
    return enumerate<VkExtensionProperties>(vkEnumerateDeviceExtensionProperties, physical_device_, layer);
}

}  // namespace signalbox::test
