#include "os/vulkan_loader.h"

#include <type_traits>

#include "os/windows/win32.h"

namespace signalbox::cli {

OpenedLoader open_vulkan_loader() {
    const wchar_t* name = L"vulkan-1.dll";
    const auto look_up = LoadLibraryW(name) ? system_function<std::remove_pointer_t<PFN_vkGetInstanceProcAddr>>(
                                                  name, "vkGetInstanceProcAddr")
                                            : nullptr;
    if (!look_up) return {.error = "vulkan-1.dll: " + error_text(GetLastError())};
    return {.look_up = look_up};
}

std::string loaded_layer_library() {
    const HMODULE layer = GetModuleHandleW(L"VkLayer_signalbox_sync.dll");
    return layer ? path_of_module(layer) : "";
}

std::vector<std::string> loader_settings_paths() {
    std::vector<std::string> paths;
    for (const HKEY hive : {HKEY_CURRENT_USER, HKEY_LOCAL_MACHINE}) {
        if (hive == HKEY_CURRENT_USER && is_elevated()) continue;
        for (const std::string& path : registered_files(hive, L"LoaderSettings")) {
            if (path.ends_with("/vk_loader_settings.json")) paths.push_back(path);
        }
    }
    return paths;
}

}  // namespace signalbox::cli
