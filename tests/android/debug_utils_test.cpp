// VK_EXT_debug_utils, which neither Android's loader nor the driver has.
#include "device.h"

using namespace signalbox::test;

TEST_CASE("names and labels are accepted, and reach the messenger") {
    const Layers layers = GENERATE(Layers::signalbox, Layers::signalbox_over_khronos);
    const std::string markers = GENERATE("false", "true");
    CAPTURE(layers, markers);
    Gpu gpu({.driver = Driver::lavapipe_20, .layers = layers, .settings = {{"gpu_markers", markers}}});
    const bool through_instance = GENERATE(false, true);
    const auto call = [&]<class... Arguments>(const char* name, Arguments... arguments) {
        const PFN_vkVoidFunction function = through_instance ? gpu.instance().proc(name) : gpu.proc(name);
        REQUIRE(function != nullptr);
        reinterpret_cast<void(VKAPI_PTR*)(Arguments...)>(function)(arguments...);
    };
    const VkDebugUtilsLabelEXT label{VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, "shadows"};
    VkCommandBuffer labelled = gpu.record([&](VkCommandBuffer commands) {
        call("vkCmdBeginDebugUtilsLabelEXT", commands, &label);
        call("vkCmdInsertDebugUtilsLabelEXT", commands, &label);
        call("vkCmdEndDebugUtilsLabelEXT", commands);
    });
    auto upload = gpu.timeline("upload");
    call("vkQueueBeginDebugUtilsLabelEXT", gpu.queue().handle(), &label);
    gpu.queue().submit({.wait = {{upload, 1}}, .commands = {labelled}, .signal = {{upload, 2}}});
    call("vkQueueInsertDebugUtilsLabelEXT", gpu.queue().handle(), &label);
    call("vkQueueEndDebugUtilsLabelEXT", gpu.queue().handle());

    gpu.messages().reject_calls();
    CHECK(upload.signal(2) == VK_ERROR_VALIDATION_FAILED_EXT);
    const Message message = gpu.messages().take("03259");
    CHECK(message.says("\"upload\""));
    CHECK(message.says("shadows"));
    upload.signal(1);
}

TEST_CASE("emulated or not, the application's own message reaches each messenger that wants it") {
    Instance instance({.driver = each_old_driver()});
    const auto create = instance.proc<PFN_vkCreateDebugUtilsMessengerEXT>("vkCreateDebugUtilsMessengerEXT");
    const auto destroy = instance.proc<PFN_vkDestroyDebugUtilsMessengerEXT>("vkDestroyDebugUtilsMessengerEXT");
    const auto submit = [&](VkDebugUtilsMessageSeverityFlagBitsEXT severity, const char* id) {
        const VkDebugUtilsMessengerCallbackDataEXT data{
            .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT,
            .pMessageIdName = id,
            .pMessage = "text"};
        instance.proc<PFN_vkSubmitDebugUtilsMessageEXT>("vkSubmitDebugUtilsMessageEXT")(
            instance.handle(), severity, VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT, &data);
    };
    Messages errors;
    VkDebugUtilsMessengerCreateInfoEXT info = errors.messenger_info();
    info.messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT;
    VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
    REQUIRE(create(instance.handle(), &info, nullptr, &messenger) == VK_SUCCESS);

    submit(VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT, "first");
    submit(VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT, "second");
    destroy(instance.handle(), messenger, nullptr);
    submit(VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT, "third");
    CHECK(errors.take_ids() == std::vector<std::string>{"second"});
    CHECK(instance.messages().take_ids() == std::vector<std::string>{"first", "second", "third"});
}

TEST_CASE("an instance that did not enable the extension finds none of its functions") {
    const ScopedEnvironment driver(driver_environment({.driver = Driver::sim}));
    const VkInstanceCreateInfo info{
        .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .enabledLayerCount = 1, .ppEnabledLayerNames = &layer_name};
    VkInstance instance = VK_NULL_HANDLE;
    REQUIRE(vkCreateInstance(&info, nullptr, &instance) == VK_SUCCESS);
    for (const char* name :
         {"vkCreateDebugUtilsMessengerEXT", "vkSetDebugUtilsObjectNameEXT", "vkCmdEndDebugUtilsLabelEXT"})
        CHECK(vkGetInstanceProcAddr(instance, name) == nullptr);
    vkDestroyInstance(instance, nullptr);
}
