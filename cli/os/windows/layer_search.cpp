// The loader finds installed layers in the registry. For any other it has search paths in the environment, which it
// ignores in an elevated process.
#include "os/layer_search.h"

#include <algorithm>

#include "os/environment.h"
#include "os/files.h"
#include "os/paths.h"
#include "os/shell.h"
#include "os/windows/win32.h"
#include "paths.h"
#include "settings/table.h"
#include "support/concat.h"
#include "support/text.h"
#include "wording.h"

namespace signalbox::cli {
namespace {

constexpr const char* implicit_layers = R"(SOFTWARE\Khronos\Vulkan\ImplicitLayers)";

struct Registration {
    std::string manifest;
    bool for_machine;

    // The loader reads the names in the system's code page, and opens them as UTF-8.
    bool is_misread() const {
        return GetACP() != CP_UTF8 && std::ranges::any_of(manifest, [](unsigned char byte) { return byte > 0x7f; });
    }
    bool counts() const { return (for_machine || !is_elevated()) && !is_misread(); }
};

std::vector<Registration> registrations() {
    std::vector<Registration> found;
    for (const HKEY hive : {HKEY_LOCAL_MACHINE, HKEY_CURRENT_USER}) {
        for (const std::string& path : registered_files(hive, L"ImplicitLayers")) {
            if (lower_case(file_name_of(path)).starts_with("vklayer_signalbox_sync"))
                found.push_back({path, hive == HKEY_LOCAL_MACHINE});
        }
    }
    return found;
}

bool is_registered(const Installation& installation) {
    return std::ranges::any_of(registrations(), [&](const Registration& entry) {
        return entry.counts() && same_file(entry.manifest, installation.own.manifest);
    });
}

std::string explicit_folder(const Installation& installation) {
    return loader_path(installation.share + "/vulkan/explicit_layer.d");
}

}  // namespace

const char* const how_to_get_a_loader = "install your GPU's driver, which brings it.";
const char* const how_to_get_a_driver = "install your GPU's Vulkan driver.";

std::string loader_path(const std::string& path) {
    return replaced(path, '/', "\\");
}

// Through the explicit manifest, since only loaders from 1.3.296 on have a search path for implicit ones.
void show_layer_to_loader(const Installation& installation) {
    // A registered copy would come before the explicit manifest.
    if (std::ranges::any_of(registrations(), [&](const Registration& entry) {
            return kind_of_path(entry.manifest) == PathKind::file &&
                   !same_file(folder_of(entry.manifest), folder_of(installation.own.manifest));
        })) {
        put_first("VK_ADD_IMPLICIT_LAYER_PATH", loader_path(folder_of(installation.own.manifest)), path_list_separator);
    }
    if (is_registered(installation)) return;
    put_first(variable("VK_LAYER_PATH").empty() ? "VK_ADD_LAYER_PATH" : "VK_LAYER_PATH", explicit_folder(installation),
              path_list_separator);
    put_first("VK_INSTANCE_LAYERS", std::string(settings_layer_name), path_list_separator);
}

std::string variables_that_show_layer(const Installation& installation) {
    return concat("and VK_INSTANCE_LAYERS=", settings_layer_name,
                  " and VK_ADD_LAYER_PATH=", explicit_folder(installation));
}

std::optional<Trap> search_trap(const Installation& installation) {
    if (!is_elevated() || is_registered(installation)) return std::nullopt;
    return Trap{"this process is elevated, so the loader ignores search paths, and looks for layers only under HKLM",
                concat("use a prompt that is not elevated, or Signalbox's installer, or: reg add HKLM\\",
                       implicit_layers, " /t REG_DWORD /d 0 /v ", shell_word(loader_path(installation.own.manifest)))};
}

std::vector<std::string> search_notes(const Installation& installation) {
    std::vector<std::string> notes;
    for (const Registration& entry : registrations()) {
        const char* remark = kind_of_path(entry.manifest) != PathKind::file ? ", which is missing; remove that entry"
                             : entry.is_misread() ? ", which the loader cannot open, since that path is not ASCII"
                             : !entry.counts()    ? ", which the loader ignores in an elevated process such as this"
                             : !same_file(entry.manifest, installation.own.manifest) ? ", which is another copy"
                                                                                     : "";
        notes.push_back(concat("registered under ", entry.for_machine ? "HKLM\\" : "HKCU\\", implicit_layers, ": ",
                               entry.manifest, remark));
    }
    if (notes.empty()) {
        notes.push_back(concat("not registered under ", implicit_layers,
                               ", so it is found only through search paths, which elevated programs ignore"));
    }
    return notes;
}

}  // namespace signalbox::cli
