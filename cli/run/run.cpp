#include "run/run.h"

#include <algorithm>
#include <charconv>
#include <iostream>

#include "failure.h"
#include "inspect/inspect.h"
#include "installation.h"
#include "obstacles.h"
#include "os/child.h"
#include "os/files.h"
#include "os/writable.h"
#include "paths.h"
#include "run/message_log.h"
#include "run/saved_files.h"
#include "run/unchecked.h"
#include "settings/values.h"
#include "support/text.h"
#include "wording.h"

namespace signalbox::cli {
namespace {

constexpr int status_timed_out = 124;  // As timeout(1) has it.

// Options go through the layer's own parser, so a bad one stops the run instead of drawing a warning in the middle.
Settings apply_options(const std::vector<SettingOption>& options) {
    for (const auto& [option, key, value] : options) {
        const SettingSpec* spec = find_setting(key);
        if (spec == nullptr) {
            throw Failure(option + ": " + quoted(key) + " is not a setting. The nearest is " +
                          quoted(nearest_key(key)));
        }
        if (value.empty()) throw Failure(option + ": the value is empty");
        Settings scratch;
        const std::string problem = parse_value(*spec, value, scratch);
        if (!problem.empty()) throw Failure(std::string(option).append(": ").append(problem));
        override_setting(key, value);
    }
    return load_settings(nullptr).settings;
}

// Finds an unwritable path now, rather than after an hour's run.
void prepare_paths(Settings& settings) {
    for (const SettingSpec& spec : settings_table()) {
        if (!spec.is_path()) continue;
        std::string& path = settings.*std::get<std::string Settings::*>(spec.field);
        if (path.empty() || (spec.type == SettingType::log && is_standard_stream(path))) continue;
        if (spec.type == SettingType::folder) {
            make_writable_folder(path);
        } else {
            require_writable_file(path);
        }
        path = absolute_path(path);
        override_setting(std::string(spec.key), path);
    }
}

std::optional<Child::Limit> limit_of(const std::string& timeout, const Settings& settings) {
    if (timeout.empty()) return std::nullopt;
    constexpr double longest = 1e9;
    double seconds = 0;
    const char* end = timeout.data() + timeout.size();
    if (std::from_chars(timeout.data(), end, seconds).ptr != end || !(seconds > 0 && seconds <= longest))
        throw Failure("--timeout: " + quoted(timeout) + " is not a number of seconds above 0");
    const auto show_state = [&] {
        std::cerr << "signalbox: the timeout of " << timeout << " s has passed\n";
        inspect_descendants(settings.report_dir);
    };
    return Child::Limit{std::chrono::duration<double>(seconds), show_state};
}

std::vector<std::string> describe_ending(const Child::Ending& ending) {
    std::vector<std::string> lines;
    if (ending.timed_out) {
        lines.emplace_back("the program timed out, and was ended");
    } else if (!ending.killer.empty()) {
        lines.push_back("the program was ended by " + ending.killer);
    } else if (ending.status != 0) {
        lines.push_back("the program exited with status " + std::to_string(ending.status));
    }
    if (ending.left_processes) lines.emplace_back("some of its processes still run; what they do later is not counted");
    return lines;
}

int run_and_summarise(const std::vector<std::string>& command, const Installation& installation,
                      const Settings& settings, const std::optional<Child::Limit>& limit, bool& interrupted) {
    const SavedFiles files(settings);
    MessageLog log(settings);
    override_setting("json_log", log.path());

    Child child(command);
    Unchecked unchecked(installation, child.other_sized_program());
    const auto tick = [&] {
        log.read_new_messages();
        unchecked.look();
    };
    const Child::Ending ending = child.wait(tick, limit);
    interrupted = ending.interrupted;

    std::vector<std::string> lines = log.summary();
    std::ranges::copy(unchecked.reasons(log.saw_the_layer()), std::back_inserter(lines));
    if (settings.shake) lines.push_back("shaken; --shake " + std::to_string(*settings.shake) + " repeats the delays");
    for (const auto& more : {describe_ending(ending), files.finish()})
        lines.insert(lines.end(), more.begin(), more.end());
    std::string summary;
    for (const std::string& line : lines) summary.append("signalbox: ").append(line).append("\n");
    std::cerr << summary;
    if (ending.timed_out) return status_timed_out;
    return ending.status == 0 && log.fails_the_run() ? 1 : ending.status;
}

}  // namespace

int run(const std::vector<std::string>& command, const std::vector<SettingOption>& options,
        const std::string& timeout) {
    Settings settings = apply_options(options);
    const std::optional<Child::Limit> limit = limit_of(timeout, settings);
    const Installation installation = Installation::beside_this_command();
    if (!installation.own.problem.empty()) {
        throw Failure("the layer is not beside this command: " + installation.own.problem + "; see signalbox doctor");
    }
    prepare_paths(settings);
    if (const auto disabling = disabling_variable()) std::cerr << "signalbox: " << *disabling << '\n';
    installation.switch_layer_on();

    bool interrupted = false;
    const int status = run_and_summarise(command, installation, settings, limit, interrupted);
    // A shell stops its script or loop only if its child dies of the interrupt.
    if (interrupted) die_of_interrupt();
    return status;
}

}  // namespace signalbox::cli
