#include "os/vulkan_loader.h"

#include <dlfcn.h>
#include <link.h>

#include <sstream>
#include <string_view>

#include "os/environment.h"

namespace signalbox::cli {
namespace {

int note_layer_library(dl_phdr_info* library, size_t /*size*/, void* path) {
    if (std::string_view(library->dlpi_name).ends_with("libVkLayer_signalbox_sync.so")) {
        *static_cast<std::string*>(path) = library->dlpi_name;
    }
    return 0;
}

}  // namespace

OpenedLoader open_vulkan_loader() {
    void* loader = dlopen("libvulkan.so.1", RTLD_NOW);
    void* entry = loader == nullptr ? nullptr : dlsym(loader, "vkGetInstanceProcAddr");
    if (entry == nullptr) return {.error = dlerror()};
    return {.look_up = reinterpret_cast<PFN_vkGetInstanceProcAddr>(entry)};
}

std::string loaded_layer_library() {
    std::string path;
    dl_iterate_phdr(note_layer_library, &path);
    return path;
}

std::vector<std::string> loader_settings_paths() {
    std::vector<std::string> paths;
    const auto add = [&](const std::string& folders, const char* if_none = "") {
        std::istringstream list(folders.empty() ? if_none : folders);
        for (std::string folder; std::getline(list, folder, ':');) {
            if (!folder.empty()) paths.push_back(folder + "/vulkan/loader_settings.d/vk_loader_settings.json");
        }
    };
    const std::string config_home = variable("XDG_CONFIG_HOME");
    const std::string data_home = variable("XDG_DATA_HOME");
    const std::string home = variable("HOME");
    add(config_home);
    add(data_home);
    if (config_home.empty() && !home.empty()) add(home + "/.config");
    if (data_home.empty() && !home.empty()) add(home + "/.local/share");
    add(variable("XDG_CONFIG_DIRS"), "/etc/xdg");
    add("/etc");
    add(variable("XDG_DATA_DIRS"), "/usr/local/share:/usr/share");
    return paths;
}

}  // namespace signalbox::cli
