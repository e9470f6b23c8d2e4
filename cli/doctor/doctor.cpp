#include "doctor/doctor.h"

#include <algorithm>
#include <iostream>

#include "doctor/probe.h"
#include "installation.h"
#include "obstacles.h"
#include "os/environment.h"
#include "os/layer_search.h"
#include "paths.h"
#include "settings/settings.h"
#include "settings/suppressions.h"
#include "support/concat.h"
#include "support/text.h"
#include "wording.h"

namespace signalbox::cli {
namespace {

void switch_layer_off() {
    set_variable("SIGNALBOX_DISABLE", "1");
    for (const char* name : {"SIGNALBOX_ENABLE", "VK_INSTANCE_LAYERS", "VK_LOADER_LAYERS_ENABLE"}) unset_variable(name);
}

// The user's logs and traces are not for this trial to write in, nor their faults for it to suffer.
Probe probe_with_layer(const Installation& installation) {
    const TemporaryFolder scratch;
    return probe([&] {
        installation.switch_layer_on();
        for (const char* key : {"log_filename", "json_log", "trace_file", "report_dir"}) {
            override_setting(key, scratch.file(key));
        }
        override_setting("lose_device_after", "0");
        override_setting("on_stall", "report");
        override_setting("debug_action", "VK_DBG_LAYER_ACTION_LOG_MSG");
    });
}

class Doctor {
public:
    int examine() {
        if (examine_loader()) {
            examine_layer();
            examine_devices();
        }
        examine_settings();
        std::cout << '\n'
                  << (problems_ == 0 ? "Nothing to mend." : counted(problems_, "problem") + " to mend.") << '\n';
        return problems_ == 0 ? 0 : 1;
    }

private:
    static void say(const std::string& text) { std::cout << "  " << shown(text) << '\n'; }

    void problem(const std::string& what, const std::string& mend, const std::vector<std::string>& complaints = {}) {
        ++problems_;
        say("PROBLEM: " + what);
        for (const std::string& complaint : complaints) say("  The loader says: " + complaint);
        say("  To mend: " + mend);
    }

    bool examine_loader() {
        std::cout << "Loader\n";
        if (!bare_.crash.empty()) {
            problem("Vulkan " + bare_.crash + " without Signalbox.",
                    "find the driver or layer at fault with VK_LOADER_DEBUG=all vulkaninfo, and remove or update it.");
        } else if (!bare_.loader_error.empty()) {
            problem("there is no Vulkan loader: " + bare_.loader_error, how_to_get_a_loader);
        } else {
            say("Vulkan loader " + dotted(bare_.loader_version));
        }
        return problems_ == 0;
    }

    void examine_layer() {
        std::cout << "\nLayer\n";
        const std::string reinstall =
            "build or install Signalbox again, and keep its bin, lib and share folders together.";
        if (!installation_.own.problem.empty())
            return problem("the layer is not found: " + installation_.own.problem, reinstall);
        say("found: " + installation_.own.manifest);
        const std::optional<std::string> lack = installation_.lack_of_other();
        say(concat(installation_.other.bits, "-bit programs: ",
                   lack ? "nothing is checked, because " + *lack : "found: " + installation_.other.library));
        for (const std::string& note : search_notes(installation_)) say(note);
        if (const auto disabling = disabling_variable()) problem(*disabling + '.', "unset SIGNALBOX_DISABLE");
        if (bare_.devices.empty()) return say("not tried, for want of a device");

        layered_ = probe_with_layer(installation_);
        if (!layered_.crash.empty()) {
            return problem("Vulkan " + layered_.crash + " under the layer.", reinstall + " If that fails, report it.");
        }
        if (examine_loader_settings()) return;
        if (layered_.loaded_layer.empty()) {
            if (const auto trap = search_trap(installation_)) return problem(trap->what + '.', trap->mend);
            const std::string reason = layered_.instance_error.empty() ? "." : ": " + layered_.instance_error;
            return problem("the layer does not load" + reason, reinstall, layered_.loader_complaints);
        }
        say("loads: " + real_path(layered_.loaded_layer));
        if (!same_file(layered_.loaded_layer, installation_.own.library)) {
            problem("the loader prefers that copy to " + quoted(installation_.own.library) + '.',
                    "remove the other copy's manifests, or use the signalbox command that came with it.");
        }
        say("without signalbox run, set SIGNALBOX_ENABLE=1" +
            (bare_.layer_listed ? "" : ' ' + variables_that_show_layer(installation_)));
    }

    // True if they are why the layer did not load.
    bool examine_loader_settings() {
        bool kept_out = false;
        for (const Exclusion& exclusion : loader_exclusions()) {
            const bool is_too_old = bare_.loader_version < exclusion.first_loader;
            if (is_too_old || bare_.loader_version > exclusion.last_loader.value_or(bare_.loader_version)) {
                say(concat("for ", is_too_old ? "a newer" : "an older",
                           " loader than this, such as a program may bring, ", exclusion.what));
            } else if (!exclusion.of_every_program) {
                say(exclusion.what);
            } else if (layered_.loaded_layer.empty()) {
                problem(exclusion.what + '.', exclusion.mend + '.');
                kept_out = true;
            }
        }
        return kept_out;
    }

    void examine_devices() {
        std::cout << "\nDevices\n";
        if (bare_.devices.empty()) {
            std::string mend = how_to_get_a_driver;
            for (const char* name : {"VK_ICD_FILENAMES", "VK_DRIVER_FILES", "VK_LOADER_DRIVERS_SELECT",
                                     "VK_LOADER_DRIVERS_DISABLE", "XDG_DATA_DIRS"}) {
                if (const auto value = find_variable(name)) mend += concat(" Check ", name, "=", quoted(*value), ".");
            }
            const std::string reason = bare_.instance_error.empty() ? "." : ": " + bare_.instance_error;
            problem("there is no Vulkan device" + reason, mend, bare_.loader_complaints);
        }
        const bool compared = !layered_.loaded_layer.empty() && layered_.devices.size() == bare_.devices.size();
        for (size_t i = 0; i < bare_.devices.size(); ++i) {
            examine_device(bare_.devices[i], compared ? layered_.devices[i] : bare_.devices[i]);
        }
    }

    void examine_device(const ProbedDevice& bare, const ProbedDevice& layered) {
        const Emulation emulation = loaded_.settings.emulation;
        const bool forced = emulation == Emulation::force && !layered_.loaded_layer.empty();
        const char* timelines = !layered.timelines ? "no timelines"
                                : !bare.timelines  ? "emulated timelines (the driver has none)"
                                : forced           ? "emulated timelines (emulation is forced)"
                                                   : "native timelines";
        say(bare.name + ", Vulkan " + bare.version + ": " + timelines);
        if (!layered.timelines && emulation == Emulation::off) {
            problem("emulation is off, and this driver needs it.", "set emulation to auto.");
        } else if (!layered.fault.empty()) {
            problem(
                "a trial of a timeline failed: " + layered.fault + '.',
                bare.fault.empty() ? "report it, with this output." : "update the driver, or set emulation to force.");
        }
    }

    void examine_settings() {
        std::cout << "\nSettings\n";
        say(loaded_.file.empty() ? "no settings file" : "settings file: " + loaded_.file);
        for (const SettingInForce& setting : loaded_.in_force) {
            constexpr size_t origin_column = 48;
            std::string line = setting.key + " = " + setting.value;
            line.resize(std::max(line.size() + 2, origin_column), ' ');
            say(line + '(' + setting.origin + ')');
        }
        for (const std::string& warning : loaded_.warnings) problem(warning, "correct or remove that setting.");
        const Settings& settings = loaded_.settings;
        for (const std::string& warning : muting_problems(settings, read_suppressions(settings.suppressions).problems))
            problem(warning, "correct or remove that entry.");
    }

    const LoadedSettings loaded_ = load_settings(nullptr);
    const Installation installation_ = Installation::beside_this_command();
    const Probe bare_ = probe(switch_layer_off);
    Probe layered_;
    uint64_t problems_ = 0;
};

}  // namespace

int doctor() {
    return Doctor().examine();
}

}  // namespace signalbox::cli
