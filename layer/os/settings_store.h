// Where a system keeps layers' settings, besides the environment.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace signalbox {

// Where Vulkan Configurator puts its vk_layer_settings.txt. Empty if there is no such place.
std::string configurator_settings_file();

// Android's properties whose names begin with `prefix`, as name and value.
std::vector<std::pair<std::string, std::string>> system_properties(std::string_view prefix);

}  // namespace signalbox
