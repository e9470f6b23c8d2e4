// Messages on their way to the application's callbacks: numbers, filters, limits and the callbacks' lifetime.
#include <future>

#include "settings/helpers.h"
#include "support/text.h"

namespace signalbox::test {
namespace {

using Ids = std::vector<std::string>;

// A further messenger, beside the fixture's.
class Messenger {
public:
    Messenger(Gpu& gpu, std::function<void()> body,
              VkDebugUtilsMessageSeverityFlagsEXT severities = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
              VkDebugUtilsMessageTypeFlagsEXT types = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT)
        : instance_(gpu.instance().handle()),
          destroy_(gpu.instance().proc<PFN_vkDestroyDebugUtilsMessengerEXT>("vkDestroyDebugUtilsMessengerEXT")),
          body_(std::move(body)) {
        const VkDebugUtilsMessengerCreateInfoEXT info{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
                                                      .messageSeverity = severities,
                                                      .messageType = types,
                                                      .pfnUserCallback = [](auto, auto, auto, void* self) -> VkBool32 {
                                                          static_cast<Messenger*>(self)->body_();
                                                          return VK_FALSE;
                                                      },
                                                      .pUserData = this};
        const auto create = gpu.instance().proc<PFN_vkCreateDebugUtilsMessengerEXT>("vkCreateDebugUtilsMessengerEXT");
        must(create(instance_, &info, nullptr, &handle_), "vkCreateDebugUtilsMessengerEXT");
    }
    ~Messenger() { destroy(); }

    void destroy() {
        if (handle_ != VK_NULL_HANDLE) destroy_(instance_, std::exchange(handle_, VK_NULL_HANDLE), nullptr);
    }

private:
    VkInstance instance_;
    PFN_vkDestroyDebugUtilsMessengerEXT destroy_;
    std::function<void()> body_;
    VkDebugUtilsMessengerEXT handle_ = VK_NULL_HANDLE;
};

int32_t number_from(Layers layers) {
    Gpu gpu({.layers = layers});
    gpu.messages().reject_calls();
    wait_on_binary(gpu);
    return gpu.messages().take(wait_on_binary_id).number;
}

// An error that does not endanger the driver, so only a callback can stop the call.
VkResult wait_with_wrong_type(Gpu& gpu) {
    VkSemaphore semaphore = gpu.timeline();
    const uint64_t value = 0;
    const VkSemaphoreWaitInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, 0, 1, &semaphore, &value};
    return gpu.vk().wait_semaphores(gpu.device(), &info, 0);
}

}  // namespace

TEST_CASE("a message has the number that the Khronos validation layer gives it") {
    const auto theirs = number_from(Layers::khronos);
    CHECK(number_from(Layers::signalbox) == theirs);
}

TEST_CASE("the filter takes an ID or its number or its last digits") {
    const int32_t number = number_from(Layers::signalbox);
    const auto bits = static_cast<uint32_t>(number);
    const std::string negative = std::to_string(int64_t{bits} - (int64_t{1} << 32));
    for (const std::string& filter : Ids{wait_on_binary_id, lower_case(wait_on_binary_id), "03256", hex(bits),
                                         std::to_string(bits), negative, "SIGNALBOX-deadlock, 03256:1123"}) {
        CAPTURE(filter);
        Gpu gpu({.settings = {{"message_id_filter", filter}}});

        CHECK(wait_on_binary(gpu) == VK_ERROR_VALIDATION_FAILED_EXT);
        query_binary(gpu);
        CHECK(gpu.messages().take_ids() == Ids{query_of_binary_id});
    }
}

TEST_CASE("the filter does not take a part of an ID") {
    Gpu gpu({.settings = {{"message_id_filter", "256,VUID-VkSemaphoreWaitInfo,VUID-other-03256"}}});
    wait_on_binary(gpu);

    for (const char* entry : {"\"256\"", "\"VUID-VkSemaphoreWaitInfo\"", "\"VUID-other-03256\""})
        CHECK(gpu.messages().take("SIGNALBOX-setting").says(std::string(entry) + " can match no message"));
    CHECK(gpu.messages().take_ids() == Ids{wait_on_binary_id});
}

TEST_CASE("the filter takes the old name of a renamed rule") {
    const std::string filter = GENERATE("", "00378", "VUID-vkDestroyDevice-device-00378");
    auto gpu = Gpu::simulated({.settings = {{"message_id_filter", filter}}});
    gpu.disown(gpu.fence("leaked"));
    gpu.destroy_device();
    gpu.sim().take_violations();

    CHECK(gpu.messages().take_ids() == (filter.empty() ? Ids{"VUID-vkDestroyDevice-device-05137"} : Ids{}));
}

TEST_CASE("each ID has its own limit and the last message says so") {
    Gpu gpu({.settings = {{"duplicate_message_limit", "2"}}});
    for (int i = 0; i < 5; ++i) CHECK(wait_on_binary(gpu) == VK_ERROR_VALIDATION_FAILED_EXT);
    query_binary(gpu);

    CHECK_FALSE(gpu.messages().take(wait_on_binary_id).says("muted"));
    CHECK(gpu.messages().take(wait_on_binary_id).says("muted (duplicate_message_limit = 2)"));
    CHECK(gpu.messages().take_ids() == Ids{query_of_binary_id});
}

TEST_CASE("the limit can be lifted") {
    Gpu gpu({.settings =
                 GENERATE(Variables{{"duplicate_message_limit", "0"}}, Variables{{"enable_message_limit", "false"}})});
    for (int i = 0; i < 25; ++i) wait_on_binary(gpu);

    CHECK(gpu.messages().take_all().size() == 25);
}

TEST_CASE("threads that race to the limit get exactly that many messages") {
    Gpu gpu({.settings = {{"duplicate_message_limit", "50"}}});
    const auto misuse = [&] {
        for (int i = 0; i < 40; ++i) wait_on_binary(gpu);
        return VK_SUCCESS;
    };
    { const Thread threads[] = {Thread(misuse), Thread(misuse), Thread(misuse)}; }
    CHECK(gpu.messages().take_all().size() == 50);
}

TEST_CASE("a callback that returns true stops a call that would otherwise go on") {
    Gpu gpu;
    CHECK(wait_with_wrong_type(gpu) == VK_SUCCESS);
    gpu.messages().reject_calls();
    CHECK(wait_with_wrong_type(gpu) == VK_ERROR_VALIDATION_FAILED_EXT);

    CHECK(gpu.messages().take_all().size() == 2);
}

TEST_CASE("a messenger hears only the severities and types that it asked for") {
    Gpu gpu({.settings = {{"report_flags", "info"}}});  // This is for the log, not for callbacks.
    std::string heard;
    const Messenger errors(gpu, [&] { heard += "errors"; });
    const Messenger warnings(
        gpu, [&] { heard += "warnings"; }, VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT);
    const Messenger general(
        gpu, [&] { heard += "general"; }, VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT);
    wait_on_binary(gpu);

    CHECK(heard == "errors");
    CHECK(gpu.messages().take(wait_on_binary_id).types == VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT);
}

TEST_CASE("a debug-report callback gets the ID and number and object and can stop the call") {
    struct Heard {
        VkDebugReportObjectTypeEXT type;
        uint64_t object;
        int32_t code;
        std::string text;
    };
    std::vector<Heard> heard;
    Gpu gpu({.instance_extensions = {VK_EXT_DEBUG_REPORT_EXTENSION_NAME}});
    const VkDebugReportCallbackCreateInfoEXT info{
        .sType = VK_STRUCTURE_TYPE_DEBUG_REPORT_CALLBACK_CREATE_INFO_EXT,
        .flags = VK_DEBUG_REPORT_ERROR_BIT_EXT,
        .pfnCallback = [](auto, auto type, auto object, auto, auto code, auto, auto text, void* list) -> VkBool32 {
            static_cast<std::vector<Heard>*>(list)->push_back({type, object, code, text});
            return VK_TRUE;
        },
        .pUserData = &heard};
    const Instance& instance = gpu.instance();
    VkDebugReportCallbackEXT callback = VK_NULL_HANDLE;
    must(instance.proc<PFN_vkCreateDebugReportCallbackEXT>("vkCreateDebugReportCallbackEXT")(instance.handle(), &info,
                                                                                             nullptr, &callback),
         "vkCreateDebugReportCallbackEXT");

    const Semaphore binary = gpu.binary("image ready");
    binary.wait(1, 0);
    CHECK(wait_with_wrong_type(gpu) == VK_ERROR_VALIDATION_FAILED_EXT);
    instance.proc<PFN_vkDestroyDebugReportCallbackEXT>("vkDestroyDebugReportCallbackEXT")(instance.handle(), callback,
                                                                                          nullptr);
    CHECK(wait_with_wrong_type(gpu) == VK_SUCCESS);

    REQUIRE(heard.size() == 2);
    CHECK(heard[0].text.starts_with(wait_on_binary_id));
    CHECK(heard[0].code == gpu.messages().take_all().at(0).number);
    CHECK(heard[0].type == VK_DEBUG_REPORT_OBJECT_TYPE_SEMAPHORE_EXT);
    CHECK(heard[0].object == reinterpret_cast<uint64_t>(binary.handle()));
}

TEST_CASE("a callback may call Vulkan and may destroy its own messenger") {
    Gpu gpu;
    const Semaphore calls = gpu.timeline("calls");
    Messenger messenger(gpu, [&] {
        calls.signal(calls.value() + 1);
        messenger.destroy();
    });
    wait_on_binary(gpu);
    wait_on_binary(gpu);

    CHECK(calls.value() == 1);
    CHECK(gpu.messages().take_all().size() == 2);
}

TEST_CASE("a callback that repeats the mistake does not recurse for ever") {
    Gpu gpu({.settings = {{"duplicate_message_limit", "0"}, {"report_flags", "info"}}});
    const Messenger messenger(gpu, [&] { wait_on_binary(gpu); });
    wait_on_binary(gpu);

    CHECK(gpu.messages().take_all().size() == 8);
}

TEST_CASE("destroying a messenger waits for its callback on another thread") {
    Gpu gpu;
    std::promise<void> entered;
    std::promise<void> may_leave;
    Messenger messenger(gpu, [&] {
        entered.set_value();
        may_leave.get_future().wait();
    });
    Thread reporter([&] { return wait_on_binary(gpu); });
    entered.get_future().wait();

    Thread destroyer([&] {
        messenger.destroy();
        return VK_SUCCESS;
    });
    CHECK(destroyer.blocks());
    may_leave.set_value();
    destroyer.join();
    reporter.join();
    CHECK(gpu.messages().take_all().size() == 1);
}

TEST_CASE("a callback that throws does not throw into the application") {
    Gpu gpu;
    const Messenger messenger(gpu, [] { throw std::runtime_error("from the callback"); });

    CHECK(wait_on_binary(gpu) == VK_ERROR_VALIDATION_FAILED_EXT);
    CHECK(gpu.messages().take_all().size() == 1);
}

}  // namespace signalbox::test
