#include "os/settings_store.h"

#include "os/files.h"
#include "os/windows/win32.h"

namespace signalbox {

std::string configurator_settings_file() {
    for (const HKEY hive : {HKEY_LOCAL_MACHINE, HKEY_CURRENT_USER}) {
        if (hive == HKEY_CURRENT_USER && is_elevated()) break;
        for (const std::string& path : registered_files(hive, L"Settings")) {
            if (kind_of_path(path) == PathKind::file) return path;
        }
    }
    return {};
}

std::vector<std::pair<std::string, std::string>> system_properties(std::string_view) {
    return {};
}

}  // namespace signalbox
