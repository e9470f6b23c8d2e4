#include <android/log.h>
#include <logcat.h>
#include <sys/system_properties.h>

#include <cstdlib>
#include <map>
#include <mutex>
#include <utility>

namespace {

struct System {
    // One can be set before the program starts, as NAME=VALUE.
    System() {
        const char* given = std::getenv("ANDROID_PROPERTY");
        const std::string text = given != nullptr ? given : "";
        if (!text.empty()) properties[text.substr(0, text.find('='))] = text.substr(text.find('=') + 1);
    }

    std::mutex mutex;
    std::map<std::string, std::string> properties;
    std::map<std::string, std::vector<signalbox::test::LogEntry>> log;
};

// Never destroyed: threads may log while the process exits.
System& the_system() {
    static auto& system = *new System;
    return system;
}

}  // namespace

std::vector<signalbox::test::LogEntry> signalbox::test::take_logcat(const std::string& tag) {
    const std::lock_guard lock(the_system().mutex);
    return std::exchange(the_system().log[tag], {});
}

// NOLINTBEGIN(readability-identifier-naming,bugprone-reserved-identifier): Android's names.
struct prop_info {
    const char* name;
    const char* value;
};

int __android_log_write(int priority, const char* tag, const char* text) {
    constexpr size_t largest_payload = 4068;  // With the priority, the tag and two terminators.
    const std::lock_guard lock(the_system().mutex);
    the_system().log[tag].push_back(
        {priority, std::string(text).substr(0, largest_payload - std::string(tag).size() - 3)});
    return 1;
}

int __system_property_set(const char* name, const char* value) {
    constexpr size_t longest_value = 91;
    if (std::string(value).size() > longest_value) return -1;
    const std::lock_guard lock(the_system().mutex);
    the_system().properties[name] = value;
    return 0;
}

int __system_property_foreach(void (*callback)(const prop_info*, void*), void* cookie) {
    std::unique_lock lock(the_system().mutex);
    const auto properties = the_system().properties;
    lock.unlock();
    for (const auto& [name, value] : properties) {
        const prop_info property{name.c_str(), value.c_str()};
        callback(&property, cookie);
    }
    return 0;
}

void __system_property_read_callback(const prop_info* property,
                                     void (*callback)(void*, const char*, const char*, uint32_t), void* cookie) {
    callback(cookie, property->name, property->value, 0);
}
// NOLINTEND(readability-identifier-naming,bugprone-reserved-identifier)
