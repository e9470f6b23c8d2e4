#include "report/reporter.h"

#include <algorithm>
#include <exception>
#include <set>

#include "os/process.h"
#include "os/system_log.h"
#include "report/place_frames.h"
#include "support/concat.h"
#include "support/handle_table.h"
#include "support/text.h"

namespace signalbox {
namespace {

using Kind = CallbackList::Kind;

uint32_t flag_of(Severity severity) {
    return severity == Severity::error     ? report_flag::error
           : severity == Severity::warning ? report_flag::warn
                                           : report_flag::info;
}

LogLevel level_of(Severity severity) {
    return severity == Severity::error     ? LogLevel::error
           : severity == Severity::warning ? LogLevel::warning
                                           : LogLevel::info;
}

// A log starts empty, as the validation layer's does, but a second instance must not wipe out the first one's lines.
bool is_first_use_in_process(const std::string& path) {
    const Lock lock(fork_safe_mutex());
    static auto& used = *new std::set<std::string>();  // Never destroyed: other threads outlive exit().
    return used.insert(path).second;
}

Stack stack_of(std::string_view id, Stack given) {
    // The call that notices the loss of a device is not the one at fault.
    if (!has_places || is_about_set_up(id) || id == stall_ended_id || id == "SIGNALBOX-device-lost") return {};
    return given || is_stall(id) ? given : Stack::here();
}

// The report of a stall has its threads' stacks already.
std::string describe_call(std::string_view id, std::span<const Frame> stack) {
    constexpr size_t most_frames = 8;
    if (stack.empty() || is_stall(id) || id == stall_ended_id) return {};
    const std::span<const Frame> frames = frames_from_call(stack);
    std::string text = "\n  Found in the call at:";
    for (const Frame& frame : frames.first(std::min(frames.size(), most_frames)))
        text += concat("\n    ", describe_frame(frame));
    return text;
}

std::string describe_limit(Places::Verdict verdict, uint32_t limit) {
    if (verdict == Places::Verdict::send) return {};
    const char* where = verdict == Places::Verdict::send_last_of_place ? " from this place"
                        : has_places                                   ? " from new places"
                                                                       : "";
    return concat("\n  Further messages with this ID", where, " are muted (duplicate_message_limit = ", limit, ").");
}

}  // namespace

Reporter::Reporter(const Settings& settings)
    : Reporter(settings, has_places ? read_suppressions(settings.suppressions) : Suppressions()) {}

Reporter::Reporter(const Settings& settings, Suppressions suppressions)
    : report_flags_(settings.report_flags),
      actions_(settings.debug_action),
      log_was_chosen_(settings.log_filename != Settings().log_filename),
      filter_(settings.message_id_filter.begin(), settings.message_id_filter.end()),
      tally_(has_places ? Tally::of_new_instance(settings) : Tally()),
      places_(settings.enable_message_limit ? settings.duplicate_message_limit : 0, std::move(suppressions.entries),
              tally_) {
    std::vector<std::string> problems;
    if (has_places) {
        problems = muting_problems(settings, suppressions.problems);
    } else if (!settings.suppressions.empty()) {
        problems.emplace_back("suppressions is ignored, because this build of the layer only emulates.");
    }
    for (std::string& text : problems)
        set_up_problems_.push_back({std::string(setting_id), Severity::warning, std::move(text), {}});

    if (actions_ & action_flag::log) open_text_log(settings.log_filename);
    if (!settings.json_log.empty()) {
        const std::string error = json_log_.file.open(settings.json_log, AppendFile::Start::keep);
        if (!error.empty()) note_output_problem("json_log: " + error + ".");
        if (has_places) invocation_ = Invocation::of_this_process();
    }
}

void Reporter::open_text_log(const std::string& path) {
    const auto start = is_first_use_in_process(path) ? AppendFile::Start::empty : AppendFile::Start::keep;
    const std::string error = text_log_.file.open(path, start);
    if (error.empty()) return;
    text_log_.file.open("stderr", start);
    note_output_problem("log_filename: " + error + ". The log goes to stderr.");
}

bool Reporter::report(const Finding& finding) noexcept {
    bool skip_call = false;
    try {
        skip_call = admit_and_deliver(finding);
        report_set_up_problems();
    } catch (...) {
        // Out of memory, or a callback threw. Neither may reach the application through a Vulkan call.
        return skip_call;
    }
    return skip_call;
}

void Reporter::report_end_of_stall(std::string_view id, Stack stack, const std::string& text) noexcept try {
    // The end is counted even if its message is filtered, or the stall would pass for a hang.
    if (!places_.admit_end(id, stack) || is_filtered(stall_ended_id)) return;
    deliver({std::string(stall_ended_id), Severity::warning, text, {}}, stack, Places::Verdict::send, id);
    report_set_up_problems();
} catch (...) {
    // As in report().
}

bool Reporter::wanted(std::string_view id, Stack stack) noexcept try {
    return !is_filtered(id) && places_.would_admit(id, stack_of(id, stack));
} catch (const std::exception&) {
    return true;
}

bool Reporter::is_filtered(std::string_view id) const {
    return std::ranges::any_of(filter_, [&](const IdEntry& entry) { return entry.matches(id); });
}

bool Reporter::admit_and_deliver(const Finding& finding) {
    if (is_filtered(finding.id)) return false;
    const Stack stack = stack_of(finding.id, finding.stack);
    const Places::Verdict verdict = places_.admit(finding.id, stack);
    return verdict != Places::Verdict::drop && deliver(finding, stack, verdict);
}

bool Reporter::deliver(const Finding& finding, Stack stack, Places::Verdict verdict, std::string_view ended_stall) {
    const std::vector<Frame> frames = has_places ? named_frames(stack) : std::vector<Frame>();
    // Files come first, since a callback may well abort.
    if (json_log_.file.is_open()) write(json_log_, "json_log", json_line(finding, frames, invocation_, ended_stall));
    tell_listener(finding);

    const std::string message =
        concat(finding.id, ": ", printable(finding.text), has_places ? describe_call(finding.id, frames) : "",
               describe_limit(verdict, places_.limit()));
    const bool selected = (report_flags_ & flag_of(finding.severity)) != 0;
    const bool yields = (actions_ & action_flag::only_without_callbacks) != 0;
    const bool logs = selected && text_log_.file.is_open();
    const bool always_logs = logs && (log_was_chosen_ || !yields);
    if (always_logs) write(text_log_, "log_filename", message + '\n');

    const CallbackList::Outcome outcome = callbacks_.call(finding, message);
    if (yields && outcome.has_callbacks) return outcome.skip_call;

    if (logs && !always_logs) write(text_log_, "log_filename", message + '\n');
    if (selected && (actions_ & (action_flag::log | action_flag::debug_output)))
        write_system_log(level_of(finding.severity), message);
    if (selected && (actions_ & action_flag::breakpoint)) break_into_debugger();
    return outcome.skip_call;
}

void Reporter::write(Log& log, std::string_view setting, std::string_view bytes) {
    const std::string error = log.file.append(bytes);
    if (error.empty()) return;
    const std::string problem = std::string(setting) + ": " + error + ".";
    const bool is_first = !log.has_failed.exchange(true);
    if (is_first) note_output_problem(problem);
    if (&log == &text_log_) {
        AppendFile last_resort;
        last_resort.open("stderr", AppendFile::Start::keep);
        last_resort.append(bytes);
    }
}

void Reporter::tell_listener(const Finding& finding) {
    Lock lock(fork_safe_mutex());
    const auto listener = listener_;
    lock.unlock();
    if (listener) listener(finding);
}

void Reporter::note_output_problem(const std::string& text) {
    const Lock lock(fork_safe_mutex());
    set_up_problems_.push_back({"SIGNALBOX-output", Severity::warning, text, {}});
}

void Reporter::report_set_up_problems() {
    std::vector<Finding> problems;
    {
        const Lock lock(fork_safe_mutex());
        problems.swap(set_up_problems_);
    }
    for (const Finding& problem : problems) report(problem);
}

void Reporter::add_messenger(VkDebugUtilsMessengerEXT handle, const VkDebugUtilsMessengerCreateInfoEXT& info) {
    callbacks_.add(Kind::messenger, handle_bits(handle), info);
}

void Reporter::remove_messenger(VkDebugUtilsMessengerEXT handle) {
    callbacks_.remove(Kind::messenger, handle_bits(handle));
}

void Reporter::add_report_callback(VkDebugReportCallbackEXT handle, const VkDebugReportCallbackCreateInfoEXT& info) {
    callbacks_.add(Kind::report_callback, handle_bits(handle), info);
}

void Reporter::remove_report_callback(VkDebugReportCallbackEXT handle) {
    callbacks_.remove(Kind::report_callback, handle_bits(handle));
}

void Reporter::remember_creation_callbacks(const void* instance_create_pnext) {
    for (const auto* next = static_cast<const VkBaseInStructure*>(instance_create_pnext); next; next = next->pNext) {
        if (next->sType == VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT) {
            callbacks_.add(Kind::creation, 0, *reinterpret_cast<const VkDebugUtilsMessengerCreateInfoEXT*>(next));
        } else if (next->sType == VK_STRUCTURE_TYPE_DEBUG_REPORT_CALLBACK_CREATE_INFO_EXT) {
            callbacks_.add(Kind::creation, 0, *reinterpret_cast<const VkDebugReportCallbackCreateInfoEXT*>(next));
        }
    }
}

void Reporter::use_creation_callbacks(bool on) {
    if (on) callbacks_.use_creation_callbacks(true);
    report_set_up_problems();
    if (!on) callbacks_.use_creation_callbacks(false);
}

void Reporter::set_listener(std::function<void(const Finding&)> listener) {
    const Lock lock(fork_safe_mutex());
    listener_.swap(listener);
}

}  // namespace signalbox
