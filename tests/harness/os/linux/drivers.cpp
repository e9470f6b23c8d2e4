#include <dlfcn.h>

#include "harness/environment.h"
#include "harness/os/system.h"
#include "harness/outcome.h"
#include "harness/process.h"

namespace signalbox::test {
namespace {

std::string old_lavapipe_dir() {
    return deps_dir() + "/lavapipe-20.3";
}

// Another processor's cannot be installed beside this machine's, so it is unpacked.
std::string swiftshader_dir() {
    return file_exists(deps_dir() + "/swiftshader") ? deps_dir() + "/swiftshader" : "/usr/lib/chromium";
}

std::string required(const std::string& manifest, const std::string& advice) {
    if (!file_exists(manifest)) skip(advice);
    return manifest;
}

std::string manifest_of(Driver driver) {
    switch (driver) {
        case Driver::lavapipe: {
            const std::string stem = "/usr/share/vulkan/icd.d/lvp_icd.";
            const std::string own = stem + PROCESSOR + ".json";
            return required(file_exists(own) ? own : stem + "json", "lavapipe is missing: install mesa-vulkan-drivers");
        }
        case Driver::lavapipe_20:
            return required(old_lavapipe_dir() + "/icd.json", "lavapipe 20.3 is missing: scripts/setup unpacks it");
        case Driver::swiftshader:
            return required(swiftshader_dir() + "/vk_swiftshader_icd.json",
                            "SwiftShader is missing: install chromium-common");
        case Driver::sim:
            break;
    }
    return sim::manifest_path();
}

}  // namespace

const bool real_drivers_use_allocators = true;

void point_loader_at_build() {
    for (const char* name : {"DISPLAY", "WAYLAND_DISPLAY"}) set_variable(name, std::nullopt);
    set_variable("XDG_DATA_DIRS", build_dir() + "/share:/usr/share");
    set_variable("XDG_DATA_HOME", build_dir() + "/tests/no-user-data");
    set_variable("NODEVICE_SELECT", "1");
    set_variable("MESA_SHADER_CACHE_DISABLE", "true");
}

Variables select_driver(Driver driver) {
    return {{"VK_ICD_FILENAMES", manifest_of(driver)}};
}

Variables driver_libraries(Driver driver) {
    return driver == Driver::lavapipe_20 ? Variables{{"LD_LIBRARY_PATH", old_lavapipe_dir()}} : Variables{};
}

void need_khronos_layer() {}

void keep_loaded(Driver driver) {
    std::vector<std::string> libraries;
    if (driver == Driver::lavapipe) libraries = {"libvulkan_lvp.so"};
    if (driver == Driver::swiftshader) libraries = {swiftshader_dir() + "/libvk_swiftshader.so"};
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

}  // namespace signalbox::test
