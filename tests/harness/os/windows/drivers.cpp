// The real drivers are Linux's, behind Wine's. The Linux loader reads its one manifest anew for each instance, so
// rewriting that file chooses the driver. scripts/systems/wine gives each test a file of its own.
#include <algorithm>
#include <array>
#include <mutex>

#include "harness/environment.h"
#include "harness/os/system.h"
#include "harness/outcome.h"
#include "harness/process.h"

namespace signalbox::test {
namespace {

std::string with_backslashes(std::string path) {
    std::ranges::replace(path, '/', '\\');
    return path;
}

void choose_linux_driver(Driver driver) {
    const auto manifest = get_variable("SIGNALBOX_LINUX_DRIVER");
    if (!manifest) pass_over("lavapipe is reached only under scripts/systems/wine");
    const std::string old = deps_dir() + "/lavapipe-20.3/libvulkan_lvp.so";
    if (driver == Driver::lavapipe_20 && !file_exists(old)) skip("lavapipe 20.3 is missing: scripts/setup unpacks it");
    const std::string library = driver == Driver::lavapipe ? "libvulkan_lvp.so" : old.substr(old.find('/'));
    const std::string text = R"({"file_format_version": "1.0.0", "ICD": {"library_path": ")" + library +
                             R"(", "api_version": ")" + (driver == Driver::lavapipe ? "1.1.230" : "1.0.2") + "\"}}";
    static std::mutex mutex;
    const std::lock_guard lock(mutex);
    if (read_file(*manifest) != text) write_file(*manifest, text);
}

}  // namespace

const bool real_drivers_use_allocators = false;

void point_loader_at_build() {
    const std::string folder = with_backslashes(build_dir() + "/share/vulkan/");
    set_variable("VK_IMPLICIT_LAYER_PATH", folder + "implicit_layer.d");
    set_variable("VK_LAYER_PATH", folder + "explicit_layer.d");
}

Variables select_driver(Driver driver) {
    if (driver == Driver::sim)
        return {{"VK_ICD_FILENAMES", with_backslashes(build_dir() + "/tests/sim/signalbox_sim.json")}};
    if (driver == Driver::swiftshader) pass_over("Wine hides the extensions for which SwiftShader is used");
    choose_linux_driver(driver);
    return {{"VK_ICD_FILENAMES", R"(C:\windows\system32\winevulkan.json)"}};
}

Variables driver_libraries(Driver) {
    return {};
}

void need_khronos_layer() {
    pass_over("Debian has no Khronos validation layer for Windows");
}

// An instance that is made past the Windows loader, and never destroyed, keeps the Linux driver in memory.
void keep_loaded(Driver driver) {
    static std::array<std::once_flag, 4> once;
    if (driver == Driver::sim) return;
    std::call_once(once.at(static_cast<size_t>(driver)), [] {
        const auto look_up =
            reinterpret_cast<PFN_vkGetInstanceProcAddr>(load_symbol("winevulkan.dll", "vkGetInstanceProcAddr"));
        const VkInstanceCreateInfo info{VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO};
        VkInstance instance = VK_NULL_HANDLE;
        reinterpret_cast<PFN_vkCreateInstance>(look_up(nullptr, "vkCreateInstance"))(&info, nullptr, &instance);
    });
}

}  // namespace signalbox::test
