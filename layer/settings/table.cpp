// After a change here, build the target `settings-files` to rewrite the files that are made from the table.
#include "settings/table.h"

#include "support/text.h"

namespace signalbox {
namespace {

template <typename Enum>
constexpr SettingChoice choice(std::string_view name, Enum value, std::string_view description) {
    return {name, static_cast<uint32_t>(value), description};
}

constexpr SettingChoice emulation_choices[] = {
    choice("auto", Emulation::automatic, "Only where the driver has no timeline semaphores."),
    choice("force", Emulation::force, "On every driver."),
    choice("off", Emulation::off, "Never."),
};

constexpr SettingChoice on_stall_choices[] = {
    choice("report", OnStall::report, "Keep waiting."),
    choice("abort", OnStall::abort, "Abort the process."),
    choice("device_lost", OnStall::device_lost, "Release the blocked calls with VK_ERROR_DEVICE_LOST."),
};

constexpr SettingChoice sandbox_choices[] = {
    choice("auto", Sandbox::automatic, "Once the program adds a seccomp filter, after its first instance."),
    choice("assume", Sandbox::assume, "From the start."),
    choice("ignore", Sandbox::ignore, "Never, whatever filters the program adds."),
};

constexpr SettingChoice report_choices[] = {
    choice("error", report_flag::error, "Broken rules, deadlocks and device loss."),
    choice("warn", report_flag::warn, "Stalls, bad settings and other warnings."),
    choice("info", report_flag::info, "Information."),
    choice("perf", report_flag::perf, "Accepted; Signalbox has no such messages."),
    choice("debug", report_flag::debug, "Accepted; Signalbox has no such messages."),
};

constexpr SettingChoice action_choices[] = {
    choice("VK_DBG_LAYER_ACTION_LOG_MSG", action_flag::log,
           "Write the message to log_filename, and wherever DEBUG_OUTPUT would."),
    choice("VK_DBG_LAYER_ACTION_BREAK", action_flag::breakpoint,
           "Stop in the debugger. Without one, this ends the process."),
    choice("VK_DBG_LAYER_ACTION_DEFAULT", action_flag::only_without_callbacks,
           "Take the other actions only while the application has no callback."),
    choice("VK_DBG_LAYER_ACTION_IGNORE", action_flag::ignore, "No action."),
    choice("VK_DBG_LAYER_ACTION_CALLBACK", action_flag::callback, "Accepted; callbacks are always called."),
    choice("VK_DBG_LAYER_ACTION_DEBUG_OUTPUT", action_flag::debug_output,
           "Write the message to the debugger's output on Windows, or to logcat on Android."),
};

constexpr std::string_view rules = "Emulation and rules";
constexpr std::string_view hangs = "Hangs";
constexpr std::string_view testing = "Tracing and testing";
constexpr std::string_view messages = "Messages";

// clang-format off
constexpr SettingSpec table[] = {
    {"emulation", &Settings::emulation, SettingType::choice, rules, "Emulation",
     "When to emulate timeline semaphores.", emulation_choices},
    {"validation", &Settings::validation, SettingType::boolean, rules, "Validation",
     "Check the rules and explain hangs. Turn it off for emulation alone."},
    {"pedantic", &Settings::pedantic, SettingType::boolean, rules, "Pedantic",
     "Also report what breaks only the letter of the specification, in ways that working programs often do."},
    {"present_reuse", &Settings::present_reuse, SettingType::boolean, rules, "Present semaphore reuse",
     "Report, once for each device, a semaphore that is signalled again or destroyed while a present may still be "
     "waiting on it."},

    {"stall_ms", &Settings::stall_ms, SettingType::number, hangs, "Stall time (ms)",
     "Report a stall once a thread has been blocked or polling for this many milliseconds with no progress in what "
     "it waits for. 0 turns the watchdog off."},
    {"driver_stall_ms", &Settings::driver_stall_ms, SettingType::number, hangs, "Driver stall time (ms)",
     "The stall time when every wait is met, so that only the GPU or driver can be at fault. "
     "0 means six times stall_ms."},
    {"on_stall", &Settings::on_stall, SettingType::choice, hangs, "Action on a stall",
     "What to do after reporting a stall.", on_stall_choices},
    {"backtraces", &Settings::backtraces, SettingType::boolean, hangs, "Backtraces",
     "Record where each call was made, so that a message shows the stacks of the earlier calls that it mentions. "
     "This slows those calls."},
    {"sandbox", &Settings::sandbox, SettingType::choice, hangs, "Sandbox",
     "When the layer does without its helper process, its socket and /proc, because a sandbox might kill the program "
     "for using them. Stacks then have no lines, and signalbox inspect gets no answer.",
     sandbox_choices},
    {"gpu_markers", &Settings::gpu_markers, SettingType::boolean, hangs, "GPU markers",
     "Mark the GPU's progress through command buffers and label regions, so that a stall or a lost device names the "
     "pass, and a trace has the GPU's own times."},
    {"report_dir", &Settings::report_dir, SettingType::folder, hangs, "Report folder",
     "Save the wait graph of each hang in this folder, as JSON."},

    {"trace_file", &Settings::trace_file, SettingType::file, testing, "Trace file",
     "Write a trace of submits, signals and waits, in the Chrome trace-event format."},
    {"trace_limit_mb", &Settings::trace_limit_mb, SettingType::number, testing, "Trace limit (MiB)",
     "The size that a trace may reach, in MiB. Further events are dropped and counted.", {}, 1},
    {"shake", &Settings::shake, SettingType::optional_number, testing, "Shake seed",
     "Delay batches and signals in legal ways, chosen by this seed, to expose missing waits. It forces emulation.",
     {}, 0, UINT64_MAX},
    {"lose_device_after", &Settings::lose_device_after, SettingType::number, testing, "Lose the device at submit",
     "Lose the device at this submit, counted from 1, to test recovery code. 0 means never.", {}, 0, UINT64_MAX},

    {"message_id_filter", &Settings::message_id_filter, SettingType::list, messages, "Muted messages",
     "Messages to mute everywhere, each given by its ID, its number, or the last five digits of its VUID."},
    {"suppressions", &Settings::suppressions, SettingType::input, messages, "Suppressions file",
     "A file of findings to mute everywhere, each given by its ID and by a module, function or source file in its "
     "stack."},
    {"enable_message_limit", &Settings::enable_message_limit, SettingType::boolean, messages, "Limit duplicates",
     "Apply duplicate_message_limit."},
    {"duplicate_message_limit", &Settings::duplicate_message_limit, SettingType::number, messages, "Duplicate limit",
     "How many times one instance reports each message ID at each place in the program. 0 means no limit."},
    {"report_flags", &Settings::report_flags, SettingType::flags, messages, "Message severity",
     "The severities that debug_action applies to. Callbacks choose their own.", report_choices},
    {"debug_action", &Settings::debug_action, SettingType::flags, messages, "Debug action",
     "What the layer does with a message, besides calling the application's callbacks.", action_choices},
    {"log_filename", &Settings::log_filename, SettingType::log, messages, "Log file",
     "Where the text log goes: stderr, stdout or a file. Each process starts the file afresh. Anywhere but stderr, "
     "the log is written even if the application has callbacks."},
    {"json_log", &Settings::json_log, SettingType::log, messages, "JSON Lines file",
     "Append every message to this file as one line of JSON, whatever debug_action and report_flags say. "
     "Processes can share the file."},
};
// clang-format on

}  // namespace

std::span<const SettingSpec> settings_table() {
    return table;
}

const SettingSpec* find_setting(std::string_view key) {
    for (const SettingSpec& spec : table) {
        if (equal_ignoring_case(spec.key, key)) return &spec;
    }
    return nullptr;
}

std::string variable_name(const SettingSpec& spec) {
    return std::string(settings_variable_prefix) + upper_case(spec.key);
}

}  // namespace signalbox
