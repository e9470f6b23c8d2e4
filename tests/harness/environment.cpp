#include "harness/environment.h"

#include <ostream>

#include "harness/os/system.h"

namespace signalbox::test {
namespace {

std::string variable_of(const std::string& setting) {
    std::string name = "VK_SIGNALBOX_SYNC_";
    for (const char letter : setting) name += static_cast<char>(std::toupper(letter));
    return name;
}

}  // namespace

std::ostream& operator<<(std::ostream& stream, Driver driver) {
    constexpr const char* names[] = {"lavapipe", "lavapipe 20.3", "SwiftShader", "simulated driver"};
    return stream << names[static_cast<int>(driver)];
}

std::ostream& operator<<(std::ostream& stream, Layers layers) {
    constexpr const char* names[] = {"Signalbox", "no layer", "Signalbox over Khronos validation", "Khronos validation",
                                     "Khronos validation over Signalbox"};
    return stream << names[static_cast<int>(layers)];
}

std::string source_dir() {
    return SOURCE_DIR;
}

std::string build_dir() {
    return BUILD_DIR;
}

std::string deps_dir() {
    return DEPS_DIR;
}

std::string built_program(const std::string& path) {
    return build_dir() + "/" + path + PROGRAM_ENDING;
}

std::string layer_library() {
    return LAYER_LIBRARY;
}

void isolate_process() {
    for (const std::string& name : variable_names()) {
        const bool steers_vulkan = name.starts_with("VK_") && name != "VK_LOADER_DEBUG";
        if (steers_vulkan || name == "SIGNALBOX_ENABLE" || name == "SIGNALBOX_DISABLE")
            set_variable(name, std::nullopt);
    }
    point_loader_at_build();
}

Variables driver_environment(const Options& options) {
    if (options.layers != Layers::signalbox && options.layers != Layers::none) need_khronos_layer();
    Variables variables = select_driver(options.driver);
    for (const auto& [key, value] : options.settings) variables.emplace_back(variable_of(key), value);
    variables.insert(variables.end(), options.environment.begin(), options.environment.end());
    return variables;
}

Variables program_environment(const Options& options) {
    Variables variables = driver_environment(options);
    for (const auto& variable : driver_libraries(options.driver)) variables.push_back(variable);
    // An implicit layer sits above the explicit ones.
    if (options.layers == Layers::signalbox || options.layers == Layers::signalbox_over_khronos) {
        variables.emplace_back("SIGNALBOX_ENABLE", "1");
    }
    if (options.layers == Layers::khronos || options.layers == Layers::signalbox_over_khronos) {
        variables.emplace_back("VK_INSTANCE_LAYERS", khronos_layer_name);
    }
    return variables;
}

ScopedEnvironment::ScopedEnvironment(const Variables& variables) {
    for (const auto& [name, value] : variables) {
        const std::optional<std::string> old = get_variable(name);
        if (old == value) continue;
        previous_.emplace(previous_.begin(), name, old);
        set_variable(name, value);
    }
}

ScopedEnvironment::~ScopedEnvironment() {
    for (const auto& [name, value] : previous_) set_variable(name, value);
}

}  // namespace signalbox::test
