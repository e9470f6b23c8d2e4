// After a change here, build the target `usage-files` to rewrite the man page and the completions.
#include "usage/usage.h"

#include <algorithm>

#include "findings/results.h"
#include "settings/table.h"
#include "support/concat.h"

namespace signalbox::cli {
namespace {

Option for_setting(const char* name, const char* key, const char* value, const char* help) {
    const SettingSpec& spec = *find_setting(key);
    Option option{.name = name, .value = value, .help = help, .setting = key, .switched_to = "true"};
    for (const SettingChoice& choice : spec.choices) option.choices.emplace_back(choice.name);
    if (spec.is_path()) option.offer = spec.type == SettingType::folder ? Offer::folder : Offer::file;
    if (!option.choices.empty()) option.offer = Offer::choices;
    return option;
}

Option output_option(const char* help) {
    return {.name = "--output", .value = "FILE", .help = help, .offer = Offer::file, .letter = "-o"};
}

Subcommand usage_of_run() {
    return {
        "run",
        "Run a program under the layer",
        "-- PROGRAM [ARGUMENT...]",
        {
            for_setting("--emulation", "emulation", "MODE",
                        "Emulate timelines: auto (where the driver has none), force or off"),
            for_setting("--stall-ms", "stall_ms", "MS", "Report a stall after this long (default 5000; 0 for never)"),
            for_setting("--on-stall", "on_stall", "ACTION", "After a stall: report (default), abort or device_lost"),
            for_setting("--report", "report_dir", "DIR", "Save each hang's wait graph in this folder"),
            for_setting("--trace", "trace_file", "FILE", "Write a trace for signalbox report or Perfetto"),
            for_setting("--trace-limit-mb", "trace_limit_mb", "MIB", "Stop the trace at this size (default 256)"),
            for_setting("--json-log", "json_log", "FILE", "Append the messages as JSON Lines; also stdout or stderr"),
            for_setting("--shake", "shake", "SEED", "Delay batches and signals in legal ways, to expose missing waits"),
            for_setting("--lose-device-after", "lose_device_after", "N", "Lose the device at the Nth submit"),
            for_setting("--backtraces", "backtraces", "", "Show where submits, signals and resets were made"),
            for_setting("--gpu-markers", "gpu_markers", "",
                        "Name the pass that hangs, and put the GPU's own times in the trace"),
            for_setting("--pedantic", "pedantic", "", "Also report what breaks only the letter of the specification"),
            {.name = "--break",
             .help = "Stop in the debugger at each message; without one, the program ends there",
             .setting = "debug_action",
             .switched_to = "VK_DBG_LAYER_ACTION_LOG_MSG,VK_DBG_LAYER_ACTION_BREAK"},
            for_setting("--suppressions", "suppressions", "FILE", "Mute the findings that this file lists"),
            {"--write-suppressions", "FILE", "Add to this file the entries that would mute this run's findings",
             Offer::file},
            {"--fail-on", "LIST",
             "What fails the run: error, stall, hang, warning, unchecked; or none (default error,stall)",
             Offer::choices, std::vector<std::string>(FailOn::words.begin(), FailOn::words.end())},
            {"--junit", "FILE", "Write the findings as JUnit XML", Offer::file},
            {"--sarif", "FILE", "Write the findings as SARIF", Offer::file},
            {.name = "--set",
             .value = "KEY=VALUE",
             .help = "Give any setting; signalbox doctor lists them",
             .repeats = true},
            {"--timeout", "SECONDS", "After this long, show the state of each process and end them all"},
        },
        "The status is the program's; or 1 if that was 0 and an error or a stall was\n"
        "reported, in any of its processes; or 124 after --timeout. --fail-on changes\n"
        "what gives 1: a hang is a stall that never ended, and unchecked is a run in which\n"
        "no process used the layer. Under GitHub Actions, findings become annotations.",
        {
            "signalbox run -- ./game --level 3",
            "signalbox run --stall-ms 2000 --on-stall device_lost --report hangs -- ctest",
            "signalbox run --write-suppressions known.supp -- ctest",
            "signalbox run --suppressions known.supp --fail-on error,hang,unchecked --junit gpu.xml -- ctest",
            "signalbox run --break -- gdb --args ./game",
            "signalbox run --emulation force --trace trace.json -- vkcube --c 100",
            "signalbox run --timeout 60 -- ./render_test",
            "signalbox run --shake 7 -- ./render_test",
            "signalbox run --lose-device-after 100 -- ./game",
            "signalbox run --set message_id_filter=03242 -- ./game",
        }};
}

Subcommand usage_of_explain() {
    return {"explain",
            "Say what a message means, its usual cause and its mend",
            "[ID]",
            {{"id", "ID", "An ID, its number, or the last five digits of a VUID", Offer::message_id}},
            "With no ID, it lists them all.",
            {"signalbox explain VUID-vkResetFences-pFences-01123", "signalbox explain 01123",
             "signalbox explain SIGNALBOX-stall-driver"}};
}

Subcommand usage_of_inspect() {
    return {"inspect",
            "Show what a running program is waiting for",
            "[PID|NAME]",
            {{"program", "PID|NAME", "The program's process ID or its name", Offer::process},
             output_option("Also save the state, for signalbox report; - prints that file instead")},
            "The program must have the layer, and belong to you. It goes on undisturbed.\n"
            "With no program, it lists those that can be asked.",
            {"signalbox inspect", "signalbox inspect game",
             "signalbox inspect 4711 -o state.json && signalbox report state.json"}};
}

Subcommand usage_of_report() {
    return {"report",
            "Turn a hang report, a trace or JSON logs into one HTML page",
            "FILE...",
            {{.name = "files",
              .value = "FILE",
              .help = "A hang report, a trace, or one of each from the same process; and JSON logs",
              .offer = Offer::file,
              .repeats = true},
             {"--format",
              "FORMAT",
              "html (default); dot for Graphviz; or for logs text, junit or sarif",
              Offer::choices,
              {"html", "dot", "text", "junit", "sarif"}},
             output_option("Where to write; - is standard output. By default a page goes beside the first file, and "
                           "any other format to standard output")},
            "Limits: a trace or a log of 2 GiB, a hang report of 64 MiB, JSON nested 32 deep.",
            {"signalbox report trace.json", "signalbox report hangs/signalbox-hang-4711-1.json trace.json -o hang.html",
             "signalbox report --format dot hangs/signalbox-hang-4711-1.json | dot -Tsvg >hang.svg",
             "signalbox report --format text messages.jsonl"}};
}

Subcommand usage_of_doctor() {
    return {"doctor",
            "Check the loader, the layer, the devices and the settings",
            "",
            {},
            "The status is 0 if nothing needs mending, and 1 otherwise.",
            {"signalbox doctor", "VK_SIGNALBOX_SYNC_EMULATION=force signalbox doctor"}};
}

}  // namespace

std::string Subcommand::usage() const {
    const bool has_options = !std::ranges::all_of(options, &Option::is_operand);
    return concat("signalbox ", name, has_options ? " [OPTIONS]" : "", operands.empty() ? "" : " ", operands);
}

std::string Subcommand::footer() const {
    std::string text = notes + "\n\nExamples:";
    for (const std::string& example : examples) text.append("\n  ").append(example);
    return text;
}

Offer Subcommand::offer_for_operands() const {
    const auto operand = std::ranges::find_if(options, &Option::is_operand);
    if (operand != options.end()) return operand->offer;
    // The parser never sees a program's words, so they are no option.
    return operands.empty() ? Offer::nothing : Offer::program;
}

const Subcommand& whole_command() {
    static const Subcommand whole{
        .summary = "Signalbox checks a Vulkan program's semaphores and fences, and explains its hangs.",
        .notes = "Each subcommand has its own --help.",
        .examples = {
            "signalbox run -- ./game                      # Check a program's semaphores and fences",
            "signalbox explain 01123                      # Learn what one of the messages means",
            "signalbox run --trace trace.json -- ./game   # Record its submits and waits",
            "signalbox report trace.json                  # Turn that into trace.html",
            "signalbox inspect game                       # See what a running program is waiting for",
            "signalbox doctor                             # Find out why the layer does not load",
        }};
    return whole;
}

std::span<const Subcommand> subcommands() {
    static const std::vector<Subcommand> all = {usage_of_run(), usage_of_explain(), usage_of_inspect(),
                                                usage_of_report(), usage_of_doctor()};
    return all;
}

}  // namespace signalbox::cli
