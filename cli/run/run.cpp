#include "run/run.h"

#include <algorithm>
#include <charconv>
#include <chrono>
#include <iostream>

#include "failure.h"
#include "findings/results.h"
#include "inspect/inspect.h"
#include "installation.h"
#include "obstacles.h"
#include "os/child.h"
#include "os/environment.h"
#include "os/files.h"
#include "os/process.h"
#include "os/writable.h"
#include "paths.h"
#include "report/tally_page.h"
#include "run/baseline.h"
#include "run/message_log.h"
#include "run/saved_files.h"
#include "run/summary.h"
#include "run/unchecked.h"
#include "settings/values.h"
#include "support/concat.h"
#include "support/text.h"
#include "support/text_hash.h"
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
        if (!spec.is_path() || spec.type == SettingType::input) continue;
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

// No result may overwrite another, nor a file that the run reads or the layer writes.
void prepare_result_files(const RunOptions& options, const Settings& settings) {
    std::vector<std::string> taken = {settings.json_log, settings.log_filename, settings.trace_file};
    const auto take = [&](const std::string& path) {
        if (path.empty()) return;
        if (path != "-") require_writable_file(path);
        const auto normal = [](const std::string& name) { return system_path(absolute_path(name)).lexically_normal(); };
        for (const std::string& other : taken) {
            if (!other.empty() && (normal(other) == normal(path) || same_file(other, path)))
                throw Failure("cannot write " + quoted(path) + ": it is given for two purposes");
        }
        taken.push_back(path);
    };
    take(options.write_suppressions);
    taken.push_back(settings.suppressions);
    take(options.junit);
    take(options.sarif);
}

void append(Lines& lines, const Lines& more) {
    for (const std::string& line : more) {
        if (!line.empty()) lines.push_back(line);
    }
}

// One run, from the program's start to the status.
class Run {
public:
    Run(const RunOptions& options, const Settings& settings, const Installation& installation, const Baseline& baseline,
        FailOn fail_on)
        : options_(options),
          settings_(settings),
          installation_(installation),
          baseline_(baseline),
          results_{.command = command_text(options.command), .fail_on = fail_on} {}

    void run_program(const std::optional<Child::Limit>& limit) {
        override_setting("json_log", MessageLog::path_in(folder_.path()));
        set_variable(run_folder_variable, folder_.path());
        if (!settings_.suppressions.empty()) override_setting("suppressions", suppressions_for_layer());
        results_.started = utc_time_now();
        const auto start = std::chrono::steady_clock::now();

        Child child(options_.command);
        Unchecked unchecked(installation_, child.other_sized_program());
        const auto tick = [&] {
            log_.read_new_messages();
            unchecked.look();
        };
        ending_ = child.wait(tick, limit);
        results_.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
        obstacles_ = unchecked.reasons(log_.saw_the_layer());

        tallies_ = Tallies::read(folder_.path());
        if (!outer_folder_.empty()) copy_tallies(folder_.path(), outer_folder_);
        for (const auto& [key, count] : tallies_.counts)
            log_.findings().take_count(hash_digits(key), count.findings, count.ended);
        results_.findings = log_.findings().list();
    }

    int conclude() {
        Lines lines = summarise();
        results_.summary = joined_lines(lines);
        const bool saved = save_results(lines);
        std::string text;
        for (const std::string& line : lines) text.append("signalbox: ").append(line).append("\n");
        // A run around this one annotates the same findings.
        if (variable("GITHUB_ACTIONS") == "true" && outer_folder_.empty()) text += github_annotations(results_);
        std::cerr << text;

        if (ending_.timed_out) return status_timed_out;
        const FailOn& fail_on = results_.fail_on;
        const bool fails = !saved || !log_.problem().empty() || (fail_on.unchecked && !results_.unchecked.empty()) ||
                           std::ranges::any_of(results_.findings, [&](auto& found) { return fail_on.covers(found); });
        return ending_.status == 0 && fails ? 1 : ending_.status;
    }

    bool was_interrupted() const { return ending_.interrupted; }

private:
    // A pipe can be read only once.
    std::string suppressions_for_layer() const {
        if (is_regular_file(settings_.suppressions)) return absolute_path(settings_.suppressions);
        std::string copy = folder_.file("suppressions.txt");
        write_output(copy, baseline_.in_force().text);
        return copy;
    }

    Lines summarise() {
        const Findings& findings = log_.findings();
        const Lines crashes = describe_crashes(ending_, tallies_, findings);
        const bool was_killed = ending_.timed_out || !ending_.killer.empty();
        const std::string unchecked = why_nothing_was_checked(log_.saw_the_layer(), tallies_);

        // What cut the program short comes before any count, which could pass for a clean result.
        Lines lines;
        if (was_killed) lines.push_back(describe_ending(ending_));
        append(lines, crashes);
        append(lines, {unchecked});
        if (unchecked.empty() || !findings.empty())
            append(lines, describe_totals(findings, tallies_, was_killed || !crashes.empty()));
        append(lines, describe_findings(findings));
        append(lines, baseline_.describe_use(tallies_));
        append(lines, describe_settings(unchecked.empty()));
        append(lines, {shown(log_.problem())});
        append(lines, obstacles_);
        if (!was_killed) append(lines, {describe_ending(ending_)});
        if (ending_.left_processes)
            lines.emplace_back("some of its processes still run; what they do later is not counted");
        append(lines, files_.finish());

        Lines breakdown;
        append(breakdown, {describe_ending(ending_), shown(log_.problem())});
        if (!breakdown.empty()) append(breakdown, crashes);
        results_.breakdown = joined_lines(breakdown);
        if (!unchecked.empty())
            results_.unchecked = unchecked + (obstacles_.empty() ? "" : "\n" + joined_lines(obstacles_));
        return lines;
    }

    Lines describe_settings(bool was_checked) const {
        Lines lines;
        if (was_checked && !settings_.message_id_filter.empty())
            lines.push_back("muted by message_id_filter: " +
                            shown(format_value(*find_setting("message_id_filter"), settings_)));
        if (settings_.shake) lines.push_back(concat("shaken; --shake ", *settings_.shake, " repeats the delays"));
        if ((settings_.debug_action & action_flag::breakpoint) != 0 && ending_.hit_breakpoint)
            lines.emplace_back("no debugger was there to stop in; try signalbox run --break -- gdb --args PROGRAM");
        return lines;
    }

    // A file that cannot be written does not keep the others from it.
    bool save_results(Lines& lines) const {
        bool saved = true;
        const auto attempt = [&](const std::function<void()>& save) {
            try {
                save();
            } catch (const Failure& failure) {
                lines.push_back(shown(failure.what()));
                saved = false;
            }
        };
        if (!options_.junit.empty()) attempt([&] { write_output(options_.junit, junit_document(results_)); });
        if (!options_.sarif.empty()) attempt([&] { write_output(options_.sarif, sarif_document(results_)); });
        attempt([&] { append(lines, {baseline_.write(results_.findings, tallies_)}); });
        return saved;
    }

    static std::string folder_of_outer_run() {
        const std::string folder = variable(run_folder_variable);
        return kind_of_path(folder) == PathKind::folder ? folder : "";
    }

    const RunOptions& options_;
    const Settings& settings_;
    const Installation& installation_;
    const Baseline& baseline_;
    Results results_;

    const SavedFiles files_{settings_};
    const TemporaryFolder folder_;
    const std::string outer_folder_ = folder_of_outer_run();
    MessageLog log_{MessageLog::path_in(folder_.path()), settings_.json_log,
                    outer_folder_.empty() ? "" : MessageLog::path_in(outer_folder_)};
    Child::Ending ending_;
    Lines obstacles_;
    Tallies tallies_;
};

}  // namespace

int run(const RunOptions& options) {
    Settings settings = apply_options(options.settings);
    const FailOn fail_on = options.fail_on.empty() ? FailOn() : FailOn::parse(options.fail_on);
    const std::optional<Child::Limit> limit = limit_of(options.timeout, settings);
    const Installation installation = Installation::beside_this_command();
    if (!installation.own.problem.empty()) {
        throw Failure("the layer is not beside this command: " + installation.own.problem + "; see signalbox doctor");
    }
    const Baseline baseline(settings.suppressions, options.write_suppressions);
    prepare_result_files(options, settings);
    prepare_paths(settings);
    if (const auto disabling = disabling_variable()) std::cerr << "signalbox: " << *disabling << '\n';
    installation.switch_layer_on();

    int status = 0;
    bool interrupted = false;
    {
        Run one(options, settings, installation, baseline, fail_on);
        one.run_program(limit);
        status = one.conclude();
        interrupted = one.was_interrupted();
    }
    // A shell stops its script or loop only if its child dies of the interrupt.
    if (interrupted) die_of_interrupt();
    return status;
}

}  // namespace signalbox::cli
