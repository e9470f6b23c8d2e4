// What a developer does with adb.
#pragma once

#include <logcat.h>
#include <sys/system_properties.h>

#include "harness/test.h"

namespace signalbox::test {

/// `adb shell setprop`, for a scope.
class Property {
public:
    Property(std::string name, const std::string& value) : name_(std::move(name)) {
        REQUIRE(__system_property_set(name_.c_str(), value.c_str()) == 0);
    }
    ~Property() { __system_property_set(name_.c_str(), ""); }
    Property(const Property&) = delete;
    Property& operator=(const Property&) = delete;

private:
    std::string name_;
};

inline Property setting(const std::string& key, const std::string& value) {
    return {"debug.vulkan.signalbox_sync." + key, value};
}

/// Takes the layer's entries, each on lines of its own.
inline std::string logcat() {
    std::string text;
    for (const LogEntry& entry : take_logcat()) text += entry.text + "\n";
    return text;
}

/// The drivers that have no timelines.
inline Driver each_old_driver() {
    return GENERATE(Driver::lavapipe_20, Driver::sim);
}

}  // namespace signalbox::test
