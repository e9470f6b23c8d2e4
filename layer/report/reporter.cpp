#include "report/reporter.h"

#include <exception>
#include <set>

#include "os/process.h"
#include "os/system_log.h"
#include "report/json_line.h"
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
    const std::lock_guard lock(fork_safe_mutex());
    static auto& used = *new std::set<std::string>();  // Never destroyed: other threads outlive exit().
    return used.insert(path).second;
}

}  // namespace

Reporter::Reporter(const Settings& settings)
    : report_flags_(settings.report_flags),
      actions_(settings.debug_action),
      log_was_chosen_(settings.log_filename != Settings().log_filename),
      filter_(settings) {
    if (actions_ & action_flag::log) open_text_log(settings.log_filename);
    if (!settings.json_log.empty()) {
        const std::string error = json_log_.file.open(settings.json_log, AppendFile::Start::keep);
        if (!error.empty()) note_output_problem("json_log: " + error + ".");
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
        skip_call = deliver(finding);
        report_output_problems();
    } catch (...) {
        // Out of memory, or a callback threw. Neither may reach the application through a Vulkan call.
        return skip_call;
    }
    return skip_call;
}

bool Reporter::wanted(std::string_view id) const noexcept {
    return filter_.would_admit(id);
}

bool Reporter::deliver(const Finding& finding) {
    const MessageFilter::Verdict verdict = filter_.admit(finding.id);
    if (verdict == MessageFilter::Verdict::drop) return false;

    // Files come first, since a callback may well abort.
    if (json_log_.file.is_open()) write(json_log_, "json_log", json_line(finding));
    tell_listener(finding);

    std::string message = finding.id + ": " + printable(finding.text);
    if (verdict == MessageFilter::Verdict::send_last) {
        message += "\n  Further messages with this ID are muted (duplicate_message_limit = " +
                   std::to_string(filter_.limit()) + ").";
    }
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
    std::unique_lock lock(fork_safe_mutex());
    const auto listener = listener_;
    lock.unlock();
    if (listener) listener(finding);
}

void Reporter::note_output_problem(const std::string& text) {
    const std::lock_guard lock(fork_safe_mutex());
    output_problems_.push_back(text);
}

void Reporter::report_output_problems() {
    std::vector<std::string> problems;
    {
        const std::lock_guard lock(fork_safe_mutex());
        problems.swap(output_problems_);
    }
    for (const std::string& text : problems) report({"SIGNALBOX-output", Severity::warning, text, {}});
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
    report_output_problems();
    if (!on) callbacks_.use_creation_callbacks(false);
}

void Reporter::set_listener(std::function<void(const Finding&)> listener) {
    const std::lock_guard lock(fork_safe_mutex());
    listener_.swap(listener);
}

}  // namespace signalbox
