// The command line. Each subcommand's work is in the folder of its name.
#include <CLI/CLI.hpp>
#include <array>
#include <iostream>

#include "doctor/doctor.h"
#include "doctor/probe.h"
#include "failure.h"
#include "inspect/inspect.h"
#include "os/shell.h"
#include "report/report.h"
#include "run/run.h"
#include "support/text.h"
#include "wording.h"

namespace signalbox::cli {
namespace {

constexpr const char* main_examples = R"(Examples:
  signalbox run -- ./game                      Check a program's semaphores and fences
  signalbox run --trace trace.json -- ./game   Record its submits and waits
  signalbox report trace.json                  Turn that into trace.html
  signalbox inspect 4711                       See what a running program is waiting for
  signalbox doctor                             Find out why the layer does not load

Each subcommand has its own --help.)";

constexpr const char* run_examples = R"(The status is the program's; or 1 if that was 0 and an error or a stall was
reported, in any of its processes; or 124 after --timeout.

Examples:
  signalbox run -- ./game --level 3
  signalbox run --stall-ms 2000 --on-stall device_lost --report hangs -- ctest
  signalbox run --emulation force --trace trace.json -- vkcube --c 100
  signalbox run --timeout 60 -- ./render_test
  signalbox run --shake 7 -- ./render_test
  signalbox run --lose-device-after 100 -- ./game
  signalbox run --set message_id_filter=03242 -- ./game)";

constexpr const char* report_examples = R"(Limits: a trace of 2 GiB, a hang report of 64 MiB, JSON nested 32 deep.

Examples:
  signalbox report trace.json
  signalbox report hangs/signalbox-hang-4711-1.json trace.json -o hang.html
  signalbox report --format dot hangs/signalbox-hang-4711-1.json | dot -Tsvg >hang.svg)";

constexpr const char* inspect_examples = R"(The program must have the layer, and belong to you. It goes on undisturbed.

Examples:
  signalbox inspect 4711
  signalbox inspect 4711 -o state.json && signalbox report state.json)";

constexpr const char* doctor_examples = R"(The status is 0 if nothing needs mending, and 1 otherwise.

Examples:
  signalbox doctor
  VK_SIGNALBOX_SYNC_EMULATION=force signalbox doctor)";

// An option of `run` that is a short way to give one setting.
struct Shorthand {
    const char* option;
    const char* key;
    const char* value;  // Null for a switch.
    const char* help;
};

constexpr std::array<Shorthand, 12> shorthands = {{
    {"--emulation", "emulation", "MODE", "Emulate timelines: auto (where the driver has none), force or off"},
    {"--stall-ms", "stall_ms", "MS", "Report a stall after this long (default 5000; 0 for never)"},
    {"--on-stall", "on_stall", "ACTION", "After a stall: report (default), abort or device_lost"},
    {"--report", "report_dir", "DIR", "Save each hang's wait graph in this folder"},
    {"--trace", "trace_file", "FILE", "Write a trace for signalbox report or Perfetto"},
    {"--trace-limit-mb", "trace_limit_mb", "MIB", "Stop the trace at this size (default 256)"},
    {"--json-log", "json_log", "FILE", "Append the messages as JSON Lines; also stdout or stderr"},
    {"--shake", "shake", "SEED", "Delay batches and signals in legal ways, to expose missing waits"},
    {"--lose-device-after", "lose_device_after", "N", "Lose the device at the Nth submit"},
    {"--backtraces", "backtraces", nullptr, "Show where submits, signals and resets were made"},
    {"--gpu-markers", "gpu_markers", nullptr, "Name the pass that hangs, and put the GPU's own times in the trace"},
    {"--pedantic", "pedantic", nullptr, "Also report what breaks only the letter of the specification"},
}};

void add_run_options(CLI::App& app, std::vector<SettingOption>& options) {
    for (const Shorthand& shorthand : shorthands) {
        const auto give = [&](const std::string& value) {
            options.push_back({shorthand.option, shorthand.key, value});
        };
        if (shorthand.value == nullptr) {
            app.add_flag_callback(
                shorthand.option, [give] { give("true"); }, shorthand.help);
        } else {
            app.add_option_function<std::string>(shorthand.option, give, shorthand.help)->type_name(shorthand.value);
        }
    }
    const auto give_any = [&](const std::string& assignment) {
        const size_t equals = assignment.find('=');
        if (equals == std::string::npos) throw Failure("--set: " + quoted(assignment) + " is not KEY=VALUE");
        options.push_back({"--set", assignment.substr(0, equals), assignment.substr(equals + 1)});
    };
    app.add_option("--set", "Give any setting; signalbox doctor lists them")
        ->type_name("KEY=VALUE")
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)
        ->each(give_any);
}

void add_report_options(CLI::App& app, ReportOptions& options) {
    app.add_option("files", options.files, "A hang report, a trace, or one of each from the same process")
        ->type_name("FILE")
        ->required();
    app.add_option("--format", options.format, "html (default), or dot for Graphviz")
        ->type_name("FORMAT")
        ->check(CLI::IsMember({"html", "dot"}).description(""));
    app.add_option(
           "-o,--output", options.output,
           "Where to write; - is standard output. By default a page goes beside\nthe first file, and a graph to "
           "standard output")
        ->type_name("FILE");
}

void add_inspect_options(CLI::App& app, InspectOptions& options) {
    app.add_option("pid", options.pid, "The program's process ID")->type_name("PID")->required();
    app.add_option("-o,--output", options.output,
                   "Also save the state, for signalbox report; - prints that file instead")
        ->type_name("FILE");
}

// Shows how `run` is called, which the parser cannot know, since it never sees the program's words.
struct Help : CLI::Formatter {
    std::string make_usage(const CLI::App* app, std::string name) const override {
        if (app->get_name() == "run") return "Usage: signalbox run [OPTIONS] -- PROGRAM [ARGUMENT...]\n";
        return CLI::Formatter::make_usage(app, name);
    }

    // Newer versions of the parser fill a footer as a paragraph, which would undo the columns of the examples.
    std::string make_footer(const CLI::App* /*app*/) const override { return {}; }
    std::string make_help(const CLI::App* app, std::string name, CLI::AppFormatMode mode) const override {
        std::string help = CLI::Formatter::make_help(app, name, mode);
        help.erase(help.find_last_not_of('\n') + 1);
        return help + "\n\n" + app->get_footer() + "\n";
    }
};

// Removes the program's words, which must reach it untouched whatever they look like. They follow "--", or begin with
// the first word that is neither an option nor its value.
std::vector<std::string> take_program(std::vector<std::string>& words) {
    if (words.empty() || words.front() != "run") return {};
    const auto takes_value = [](const std::string& word) {
        return word == "--set" || word == "--timeout" ||
               std::any_of(shorthands.begin(), shorthands.end(), [&](const Shorthand& shorthand) {
                   return word == shorthand.option && shorthand.value != nullptr;
               });
    };
    auto end = words.begin() + 1;
    while (end != words.end() && *end != "--" && (end->starts_with('-') || takes_value(end[-1]))) ++end;
    std::vector<std::string> program(end != words.end() && *end == "--" ? end + 1 : end, words.end());
    words.erase(end, words.end());
    return program;
}

int execute(std::vector<std::string> words) {
    if (words.size() == 2 && words[0] == probe_subcommand) answer_probe(words[1]);
    const std::vector<std::string> program = take_program(words);

    CLI::App app("Signalbox checks a Vulkan program's semaphores and fences, and explains its hangs.", "signalbox");
    app.formatter(std::make_shared<Help>());
    app.set_version_flag("--version", "signalbox " SIGNALBOX_VERSION);
    app.require_subcommand(0, 1)->footer(main_examples);
    std::vector<SettingOption> settings;
    CLI::App* run_app = app.add_subcommand("run", "Run a program under the layer")->footer(run_examples);
    add_run_options(*run_app, settings);
    std::string timeout;
    run_app->add_option("--timeout", timeout, "After this long, show the state of each process and end them all")
        ->type_name("SECONDS")
        ->check([](const std::string& value) { return value.empty() ? "the value is empty" : ""; });
    InspectOptions inspect_options;
    CLI::App* inspect_app = app.add_subcommand("inspect", "Show what a running program is waiting for");
    add_inspect_options(*inspect_app->footer(inspect_examples), inspect_options);
    ReportOptions report_options;
    CLI::App* report_app = app.add_subcommand("report", "Turn a hang report or a trace into one HTML page");
    add_report_options(*report_app->footer(report_examples), report_options);
    CLI::App* doctor_app = app.add_subcommand("doctor", "Check the loader, the layer, the devices and the settings");
    doctor_app->footer(doctor_examples);

    try {
        app.parse(std::vector<std::string>(words.rbegin(), words.rend()));
    } catch (const CLI::Success& request) {
        return app.exit(request);
    } catch (const CLI::ParseError& error) {
        throw Failure(error.what() + std::string("; see --help"));
    }

    if (doctor_app->parsed()) return doctor();
    if (inspect_app->parsed()) {
        inspect(inspect_options);
        return 0;
    }
    if (report_app->parsed()) {
        report(report_options);
        return 0;
    }
    if (!run_app->parsed()) throw Failure("say what to do: inspect, run, report or doctor; see --help");
    if (program.empty()) throw Failure("say which program to run: signalbox run [OPTIONS] -- PROGRAM");
    return run(program, settings, timeout);
}

}  // namespace
}  // namespace signalbox::cli

int main(int argc, char** argv) {
    using namespace signalbox::cli;
    try {
        return execute(start_command(argc, argv));
    } catch (const std::exception& error) {
        const bool out_of_memory = dynamic_cast<const std::bad_alloc*>(&error) != nullptr;
        std::cerr << "signalbox: " << (out_of_memory ? "out of memory" : shown(error.what())) << '\n';
        const auto* failure = dynamic_cast<const Failure*>(&error);
        return failure == nullptr ? Failure::bad_input : failure->status();
    }
}
