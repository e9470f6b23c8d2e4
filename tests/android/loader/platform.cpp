#include "platform.h"

#include <sys/system_properties.h>

#include <array>
#include <cstdarg>
#include <sstream>

namespace {

std::string variable(const char* name, const char* fallback) {
    const char* value = std::getenv(name);
    return value != nullptr ? value : fallback;
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming,readability-convert-member-functions-to-static,cert-dcl50-cpp): Android's.
void log_formatted(int priority, const char* tag, const char* format, ...) {
    std::array<char, 1024> text{};
    va_list arguments;
    va_start(arguments, format);
    std::vsnprintf(text.data(), text.size(), format, arguments);
    va_end(arguments);
    if (priority == ANDROID_LOG_ERROR) std::fprintf(stderr, "%s: %s\n", tag, text.data());
}

void property_list(void (*callback)(const char*, const char*, void*), void* cookie) {
    std::pair call(callback, cookie);
    using Call = decltype(call);
    const auto read = [](const prop_info* property, void* erased) {
        const auto pass_on = [](void* inner, const char* name, const char* value, uint32_t /*serial*/) {
            static_cast<Call*>(inner)->first(name, value, static_cast<Call*>(inner)->second);
        };
        __system_property_read_callback(property, pass_on, erased);
    };
    __system_property_foreach(read, &call);
}

int property_get(const char* name, char* value, const char* fallback) {
    std::pair<std::string, std::string> wanted(name, fallback != nullptr ? fallback : "");
    const auto consider = [](const char* found, const char* text, void* cookie) {
        auto& property = *static_cast<decltype(wanted)*>(cookie);
        if (property.first == found) property.second = text;
    };
    property_list(consider, &wanted);
    return std::snprintf(value, PROPERTY_VALUE_MAX, "%s", wanted.second.c_str());
}

bool property_get_bool(const char* name, bool fallback) {
    std::array<char, PROPERTY_VALUE_MAX> value{};
    return property_get(name, value.data(), "") == 0 ? fallback : std::string(value.data()) == "1";
}

extern "C" android_namespace_t* android_get_exported_namespace(const char* /*name*/) {
    return nullptr;
}

// The application's folder of libraries.
std::string android::GraphicsEnv::getLayerPaths() {
    return variable("ANDROID_LAYER_FOLDER", LAYER_FOLDER) + ":" + OTHER_LAYERS;
}

// As after `adb shell settings put global gpu_debug_layers`.
std::string android::GraphicsEnv::getDebugLayers() {
    return variable("ANDROID_GPU_DEBUG_LAYERS", "");
}

std::vector<std::string> android::base::Split(const std::string& text, const char* separator) {
    std::vector<std::string> parts;
    std::istringstream stream(text);
    for (std::string part; std::getline(stream, part, *separator);) parts.push_back(part);
    return parts;
}
// NOLINTEND(readability-identifier-naming,readability-convert-member-functions-to-static,cert-dcl50-cpp)
