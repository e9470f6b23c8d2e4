// Messages captured from the debug-utils callback. One that the test does not take fails it.
#pragma once

#include <vulkan/vulkan.h>

#include <chrono>
#include <condition_variable>
#include <functional>
#include <iosfwd>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

namespace signalbox::test {

/// How long a test waits for something that must happen.
inline constexpr std::chrono::seconds patience{20};

struct Message {
    struct Object {
        VkObjectType type;
        uint64_t handle;
        std::string name;
    };

    std::string id;
    std::string text;
    int32_t number = 0;
    VkDebugUtilsMessageSeverityFlagBitsEXT severity{};
    VkDebugUtilsMessageTypeFlagsEXT types = 0;
    std::vector<Object> objects;

    bool says(std::string_view words) const { return text.find(words) != std::string::npos; }
    bool names(const void* handle) const { return names(reinterpret_cast<uintptr_t>(handle)); }
    bool names(uint64_t handle) const;
    bool is_error() const { return severity == VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT; }
    bool is_warning() const { return severity == VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT; }
};

std::ostream& operator<<(std::ostream& stream, const Message& message);

/// Safe to use from any thread. An ID may be given whole or by its end, such as "03242".
class Messages {
public:
    /// Takes the oldest message with this ID. Throws, listing what did arrive, if there is none.
    Message take(std::string_view id);
    /// As take, but waits for the message to arrive.
    Message await(std::string_view id, std::chrono::milliseconds limit = patience);
    std::vector<Message> take_all();
    /// Takes every message and gives their IDs, oldest first.
    std::vector<std::string> take_ids();
    size_t count(std::string_view id = "") const;
    bool empty() const { return count() == 0; }

    /// Drops messages with this ID, past and future. The empty ID drops all.
    void ignore(std::string_view id);
    /// Makes the callback return true for errors, which keeps the wrong call from the driver.
    void reject_calls(bool reject = true);
    /// Runs inside the callback, with no lock held.
    void on_message(std::function<void(const Message&)> handler);
    /// Whether any error has arrived, taken or not.
    bool saw_error() const;
    /// How many times a callback has returned true on the calling thread.
    static size_t rejected_on_this_thread();

    VkDebugUtilsMessengerCreateInfoEXT messenger_info();

private:
    static VKAPI_ATTR VkBool32 VKAPI_CALL receive(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                                  VkDebugUtilsMessageTypeFlagsEXT types,
                                                  const VkDebugUtilsMessengerCallbackDataEXT* data, void* self);
    bool add(const Message& message);

    mutable std::mutex mutex_;
    std::condition_variable arrived_;
    std::vector<Message> messages_;
    std::vector<std::string> ignored_;
    std::function<void(const Message&)> handler_;
    bool reject_ = false;
    bool saw_error_ = false;
};

}  // namespace signalbox::test
