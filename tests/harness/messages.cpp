#include "harness/messages.h"

#include <algorithm>
#include <ostream>
#include <stdexcept>
#include <utility>

namespace signalbox::test {
namespace {

thread_local size_t rejected = 0;

std::string text_of(const char* text) {
    return text != nullptr ? text : "";
}

auto has_id(std::string_view id) {
    return [id](const Message& message) { return message.id.ends_with(id); };
}

/// The loader, Mesa and the Khronos layer also talk about themselves, which no test is about.
bool is_chatter(const Message& message) {
    const bool from_signalbox = message.id.starts_with("SIGNALBOX-");
    if (from_signalbox || message.id.starts_with("VUID-")) return false;
    return message.types == VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT ||
           (!message.is_error() && !message.is_warning());
}

}  // namespace

bool Message::names(uint64_t handle) const {
    return std::any_of(objects.begin(), objects.end(), [&](const Object& object) { return object.handle == handle; });
}

std::ostream& operator<<(std::ostream& stream, const Message& message) {
    return stream << '[' << message.id << "] " << message.text;
}

Message Messages::take(std::string_view id) {
    return await(id, {});
}

Message Messages::await(std::string_view id, std::chrono::milliseconds limit) {
    std::unique_lock lock(mutex_);
    const auto find = [&] { return std::find_if(messages_.begin(), messages_.end(), has_id(id)); };
    if (!arrived_.wait_for(lock, limit, [&] { return find() != messages_.end(); })) {
        std::string report = "no message " + std::string(id) + " among " + std::to_string(messages_.size());
        for (const Message& other : messages_) report += "\n[" + other.id + "] " + other.text;
        throw std::runtime_error(report);
    }
    const auto found = find();
    Message message = *found;
    messages_.erase(found);
    return message;
}

std::vector<Message> Messages::take_all() {
    const std::lock_guard lock(mutex_);
    return std::exchange(messages_, {});
}

std::vector<std::string> Messages::take_ids() {
    std::vector<std::string> ids;
    for (const Message& message : take_all()) ids.push_back(message.id);
    return ids;
}

size_t Messages::count(std::string_view id) const {
    const std::lock_guard lock(mutex_);
    return std::count_if(messages_.begin(), messages_.end(), has_id(id));
}

void Messages::ignore(std::string_view id) {
    const std::lock_guard lock(mutex_);
    ignored_.emplace_back(id);
    std::erase_if(messages_, has_id(id));
}

void Messages::reject_calls(bool reject) {
    const std::lock_guard lock(mutex_);
    reject_ = reject;
}

void Messages::on_message(std::function<void(const Message&)> handler) {
    const std::lock_guard lock(mutex_);
    handler_ = std::move(handler);
}

bool Messages::saw_error() const {
    const std::lock_guard lock(mutex_);
    return saw_error_;
}

size_t Messages::rejected_on_this_thread() {
    return rejected;
}

VkDebugUtilsMessengerCreateInfoEXT Messages::messenger_info() {
    return {.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
            .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT |
                               VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT |
                               VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
            .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT |
                           VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT |
                           VK_DEBUG_UTILS_MESSAGE_TYPE_PERFORMANCE_BIT_EXT,
            .pfnUserCallback = receive,
            .pUserData = this};
}

VkBool32 Messages::receive(VkDebugUtilsMessageSeverityFlagBitsEXT severity, VkDebugUtilsMessageTypeFlagsEXT types,
                           const VkDebugUtilsMessengerCallbackDataEXT* data, void* self) {
    Message message{text_of(data->pMessageIdName), text_of(data->pMessage), data->messageIdNumber, severity, types};
    if (is_chatter(message)) return VK_FALSE;
    for (uint32_t i = 0; i < data->objectCount; ++i) {
        const auto& object = data->pObjects[i];
        message.objects.push_back({object.objectType, object.objectHandle, text_of(object.pObjectName)});
    }
    return static_cast<Messages*>(self)->add(message) ? VK_TRUE : VK_FALSE;
}

bool Messages::add(const Message& message) {
    std::unique_lock lock(mutex_);
    const bool reject = reject_ && message.is_error();
    saw_error_ = saw_error_ || message.is_error();
    if (std::none_of(ignored_.begin(), ignored_.end(), [&](const std::string& id) { return has_id(id)(message); })) {
        messages_.push_back(message);
    }
    const auto handler = handler_;
    arrived_.notify_all();
    lock.unlock();
    if (handler) handler(message);
    if (reject) ++rejected;
    return reject;
}

}  // namespace signalbox::test
