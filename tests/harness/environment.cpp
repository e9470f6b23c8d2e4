#include "harness/environment.h"

#include <dlfcn.h>
#include <glob.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <cstdlib>
#include <ostream>

#include "harness/outcome.h"
#include "harness/process.h"

namespace signalbox::test {
namespace {

/// The first file that matches one of the patterns, or nothing.
std::string first_match(const std::vector<std::string>& patterns) {
    for (const std::string& pattern : patterns) {
        glob_t found{};
        std::string path = glob(pattern.c_str(), 0, nullptr, &found) == 0 ? found.gl_pathv[0] : "";
        globfree(&found);
        if (!path.empty()) return path;
    }
    return {};
}

std::string old_lavapipe_dir() {
    return deps_dir() + "/lavapipe-20.3";
}

std::string required(const std::string& manifest, const std::string& advice) {
    if (!file_exists(manifest)) skip(advice);
    return manifest;
}

std::string manifest_of(Driver driver) {
    switch (driver) {
        case Driver::lavapipe: {
            utsname system{};
            uname(&system);
            const std::string stem = "/usr/share/vulkan/icd.d/lvp_icd.";
            return required(first_match({stem + system.machine + ".json", stem + "json"}),
                            "lavapipe is missing: install mesa-vulkan-drivers");
        }
        case Driver::lavapipe_20:
            return required(old_lavapipe_dir() + "/icd.json", "lavapipe 20.3 is missing: scripts/setup unpacks it");
        case Driver::swiftshader:
            return required("/usr/lib/chromium/vk_swiftshader_icd.json",
                            "SwiftShader is missing: install chromium-common");
        case Driver::sim:
            break;
    }
    return sim::manifest_path();
}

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

void isolate_process() {
    std::vector<std::string> inherited;
    for (char** entry = environ; *entry != nullptr; ++entry) {
        const std::string text = *entry;
        inherited.push_back(text.substr(0, text.find('=')));
    }
    for (const std::string& name : inherited) {
        const bool steers_vulkan = name.starts_with("VK_") && name != "VK_LOADER_DEBUG";
        if (steers_vulkan || name == "SIGNALBOX_ENABLE" || name == "SIGNALBOX_DISABLE") unsetenv(name.c_str());
    }
    unsetenv("DISPLAY");
    unsetenv("WAYLAND_DISPLAY");
    setenv("XDG_DATA_DIRS", (build_dir() + "/share:/usr/share").c_str(), 1);
    setenv("XDG_DATA_HOME", (build_dir() + "/tests/no-user-data").c_str(), 1);
    setenv("NODEVICE_SELECT", "1", 1);
    setenv("MESA_SHADER_CACHE_DISABLE", "true", 1);
}

Variables driver_environment(const Options& options) {
    Variables variables{{"VK_ICD_FILENAMES", manifest_of(options.driver)}};
    for (const auto& [key, value] : options.settings) variables.emplace_back(variable_of(key), value);
    variables.insert(variables.end(), options.environment.begin(), options.environment.end());
    return variables;
}

Variables program_environment(const Options& options) {
    Variables variables = driver_environment(options);
    if (options.driver == Driver::lavapipe_20) variables.emplace_back("LD_LIBRARY_PATH", old_lavapipe_dir());
    // An implicit layer sits above the explicit ones.
    if (options.layers == Layers::signalbox || options.layers == Layers::signalbox_over_khronos) {
        variables.emplace_back("SIGNALBOX_ENABLE", "1");
    }
    if (options.layers == Layers::khronos || options.layers == Layers::signalbox_over_khronos) {
        variables.emplace_back("VK_INSTANCE_LAYERS", khronos_layer_name);
    }
    return variables;
}

void keep_loaded(Driver driver) {
    std::vector<std::string> libraries;
    if (driver == Driver::lavapipe) libraries = {"libvulkan_lvp.so"};
    if (driver == Driver::swiftshader) libraries = {"/usr/lib/chromium/libvk_swiftshader.so"};
    if (driver == Driver::lavapipe_20) {
        // LD_LIBRARY_PATH is read only at start-up, but a library that is already loaded is found by its name.
        for (const char* name : {"/libffi.so.7", "/libLLVM-11.so.1", "/libvulkan_lvp.so"}) {
            libraries.push_back(old_lavapipe_dir() + name);
        }
    }
    for (const std::string& library : libraries) {
        if (dlopen(library.c_str(), RTLD_LAZY | RTLD_NODELETE) == nullptr) skip(dlerror());
    }
}

ScopedEnvironment::ScopedEnvironment(const Variables& variables) {
    for (const auto& [name, value] : variables) {
        const char* old = std::getenv(name.c_str());
        if (old != nullptr && old == value) continue;
        previous_.emplace(previous_.begin(), name, old != nullptr ? std::optional<std::string>(old) : std::nullopt);
        setenv(name.c_str(), value.c_str(), 1);
    }
}

ScopedEnvironment::~ScopedEnvironment() {
    for (const auto& [name, value] : previous_) {
        if (value) {
            setenv(name.c_str(), value->c_str(), 1);
        } else {
            unsetenv(name.c_str());
        }
    }
}

}  // namespace signalbox::test
