#include "os/settings_store.h"

#include <cstdlib>

namespace signalbox {

std::string configurator_settings_file() {
    const std::string below = "/vulkan/settings.d/vk_layer_settings.txt";
    if (const char* data_home = std::getenv("XDG_DATA_HOME"); data_home && *data_home) return data_home + below;
    const char* home = std::getenv("HOME");
    return home && *home ? home + ("/.local/share" + below) : "";
}

std::vector<std::pair<std::string, std::string>> system_properties(std::string_view) {
    return {};
}

}  // namespace signalbox
