// The system's Vulkan loader: its library, what it has loaded, and where it looks for its settings.
#pragma once

#include <vulkan/vulkan_core.h>

#include <string>
#include <vector>

namespace signalbox::cli {

struct OpenedLoader {
    PFN_vkGetInstanceProcAddr look_up = nullptr;
    std::string error;  // If there is no `look_up`.
};

OpenedLoader open_vulkan_loader();

// The path of the layer's library, if this process has it loaded.
std::string loaded_layer_library();

// The paths at which the loader looks for vk_loader_settings.json. It reads the first that exists.
std::vector<std::string> loader_settings_paths();

}  // namespace signalbox::cli
