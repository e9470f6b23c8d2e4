// Delivers one instance's findings: to the application's callbacks, the text log, the JSON log and the trace.
//
// Any thread may call. Callbacks and the listener run with none of the reporter's locks held, and may re-enter the
// layer, so the caller of report() must hold no lock either.
#pragma once

#include <vulkan/vulkan_core.h>

#include <atomic>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "os/files.h"
#include "report/callback_list.h"
#include "report/finding.h"
#include "report/json_line.h"
#include "report/places.h"
#include "settings/settings.h"
#include "support/mutex.h"

namespace signalbox {

class Reporter {
public:
    explicit Reporter(const Settings& settings);

    // True if a callback asked to skip the call.
    bool report(const Finding& finding) noexcept;
    // SIGNALBOX-stall-ended, for the stall that was reported with this ID and stack.
    void report_end_of_stall(std::string_view id, Stack stack, const std::string& text) noexcept;
    // False if such a finding would be muted, so that the caller need not compose its text. Report it all the same,
    // since it is counted. `stack` is as in Finding.
    bool wanted(std::string_view id, Stack stack = {}) noexcept;

    const Tally& tally() const { return tally_; }

    // To the messengers alone, unfiltered.
    void relay(const SubmittedMessage& message) { callbacks_.relay(message); }

    // A callback is never called after its remove has returned.
    void add_messenger(VkDebugUtilsMessengerEXT handle, const VkDebugUtilsMessengerCreateInfoEXT& info);
    void remove_messenger(VkDebugUtilsMessengerEXT handle);
    void add_report_callback(VkDebugReportCallbackEXT handle, const VkDebugReportCallbackCreateInfoEXT& info);
    void remove_report_callback(VkDebugReportCallbackEXT handle);

    // Callbacks chained to VkInstanceCreateInfo, which are in use only while the instance is created or destroyed.
    void remember_creation_callbacks(const void* instance_create_pnext);
    void use_creation_callbacks(bool on);

    // Hears each finding that passes the filter.
    void set_listener(std::function<void(const Finding&)> listener);

private:
    struct Log {
        AppendFile file;
        std::atomic<bool> has_failed = false;
    };

    Reporter(const Settings& settings, Suppressions suppressions);

    void open_text_log(const std::string& path);
    void note_output_problem(const std::string& text);
    void report_set_up_problems();
    bool is_filtered(std::string_view id) const;
    bool admit_and_deliver(const Finding& finding);
    bool deliver(const Finding& finding, Stack stack, Places::Verdict verdict, std::string_view ended_stall = {});
    void write(Log& log, std::string_view setting, std::string_view bytes);
    void tell_listener(const Finding& finding);

    uint32_t report_flags_;
    uint32_t actions_;
    bool log_was_chosen_;  // log_filename is set, so the log does not yield to callbacks.
    std::vector<IdEntry> filter_;
    const Tally tally_;
    Places places_;
    Invocation invocation_;
    CallbackList callbacks_;
    Log text_log_;
    Log json_log_;

    std::function<void(const Finding&)> listener_ SIGNALBOX_GUARDED_BY(fork_safe_mutex());
    // Kept until callbacks have had the chance to register.
    std::vector<Finding> set_up_problems_ SIGNALBOX_GUARDED_BY(fork_safe_mutex());
};

}  // namespace signalbox
