// The application's debug-utils and debug-report callbacks.
//
// A callback runs with no lock held, so it may call Vulkan. The watchdog reports from a thread that the application
// knows nothing of, so remove() waits for calls under way: once it returns, the user data may be freed.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

#include "os/process.h"
#include "report/finding.h"
#include "support/mutex.h"

namespace signalbox {

// What the application submits for its own messengers.
struct SubmittedMessage {
    VkDebugUtilsMessageSeverityFlagBitsEXT severity;
    VkDebugUtilsMessageTypeFlagsEXT types;
    const VkDebugUtilsMessengerCallbackDataEXT& data;
};

class CallbackList {
public:
    using CreateInfo = std::variant<VkDebugUtilsMessengerCreateInfoEXT, VkDebugReportCallbackCreateInfoEXT>;
    enum class Kind { messenger, report_callback, creation };

    struct Outcome {
        bool has_callbacks = false;  // Whether or not any of them wanted this severity.
        bool skip_call = false;
    };

    void add(Kind kind, uint64_t handle, const CreateInfo& info);
    void remove(Kind kind, uint64_t handle);
    void use_creation_callbacks(bool on);

    Outcome call(const Finding& finding, const std::string& message);
    void relay(const SubmittedMessage& message);

private:
    struct Callback {
        uint64_t serial;
        Kind kind;
        uint64_t handle;
        CreateInfo info;
    };

    struct CallUnderWay {
        uint64_t serial;
        uint32_t thread;
        uint32_t fork_generation;
        bool is_removing = false;  // The callback is itself inside remove().
    };

    class Visit;

    template <class Invoke>
    Outcome call_each(Invoke invoke_one);

    bool is_active(const Callback& callback) const SIGNALBOX_REQUIRES(fork_safe_mutex()) {
        return callback.kind != Kind::creation || creating_;
    }

    std::vector<Callback> callbacks_ SIGNALBOX_GUARDED_BY(fork_safe_mutex());
    std::vector<CallUnderWay> under_way_ SIGNALBOX_GUARDED_BY(fork_safe_mutex());
    uint64_t next_serial_ SIGNALBOX_GUARDED_BY(fork_safe_mutex()) = 0;
    bool creating_ SIGNALBOX_GUARDED_BY(fork_safe_mutex()) = false;
    Condition call_ended_;
};

}  // namespace signalbox
