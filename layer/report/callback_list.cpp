#include "report/callback_list.h"

#include <algorithm>
#include <iterator>

#include "os/process.h"
#include "report/object_types.h"
#include "settings/message_ids.h"

namespace signalbox {
namespace {

// A callback that makes a wrong call of its own would otherwise recurse until the stack ran out.
constexpr ptrdiff_t deepest_nesting = 8;

bool wants(const VkDebugUtilsMessengerCreateInfoEXT& info, VkFlags severity, VkFlags types) {
    return info.pfnUserCallback && (info.messageSeverity & severity) && (info.messageType & types);
}

bool invoke(const VkDebugUtilsMessengerCreateInfoEXT& info, const Finding& finding, const std::string& message) {
    const auto severity = finding.severity == Severity::error     ? VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT
                          : finding.severity == Severity::warning ? VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT
                                                                  : VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT;
    constexpr VkDebugUtilsMessageTypeFlagsEXT type = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT;
    if (!wants(info, severity, type)) return false;

    std::vector<VkDebugUtilsObjectNameInfoEXT> objects;
    objects.reserve(finding.objects.size());
    for (const ObjectRef& object : finding.objects) {
        objects.push_back({.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                           .objectType = object.type,
                           .objectHandle = object.handle,
                           .pObjectName = object.name.empty() ? nullptr : object.name.c_str()});
    }
    const VkDebugUtilsMessengerCallbackDataEXT data = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT,
        .pMessageIdName = finding.id.c_str(),
        .messageIdNumber = static_cast<int32_t>(message_number(finding.id)),
        .pMessage = message.c_str(),
        .objectCount = static_cast<uint32_t>(objects.size()),
        .pObjects = objects.data()};
    return info.pfnUserCallback(severity, type, &data, info.pUserData) != VK_FALSE;
}

bool invoke(const VkDebugReportCallbackCreateInfoEXT& info, const Finding& finding, const std::string& message) {
    const VkDebugReportFlagsEXT flag = finding.severity == Severity::error     ? VK_DEBUG_REPORT_ERROR_BIT_EXT
                                       : finding.severity == Severity::warning ? VK_DEBUG_REPORT_WARNING_BIT_EXT
                                                                               : VK_DEBUG_REPORT_INFORMATION_BIT_EXT;
    if (!info.pfnCallback || !(info.flags & flag)) return false;

    const ObjectRef object = finding.objects.empty() ? ObjectRef() : finding.objects.front();
    return info.pfnCallback(flag, debug_report_type(object.type), object.handle, 0,
                            static_cast<int32_t>(message_number(finding.id)), "Signalbox", message.c_str(),
                            info.pUserData) != VK_FALSE;
}

}  // namespace

// Marks one callback as under way on this thread, unless it has been removed since the list was copied.
class CallbackList::Visit {
public:
    Visit(CallbackList& list, uint64_t serial) : list_(list) {
        const Lock lock(fork_safe_mutex());
        const auto found = std::ranges::find(list.callbacks_, serial, &Callback::serial);
        began_ = found != list.callbacks_.end() && list.is_active(*found);
        if (began_) list.under_way_.push_back({serial, thread_, fork_generation()});
    }
    Visit(const Visit&) = delete;
    Visit& operator=(const Visit&) = delete;

    ~Visit() {
        if (!began_) return;
        const Lock lock(fork_safe_mutex());
        const auto innermost = std::find_if(list_.under_way_.rbegin(), list_.under_way_.rend(),
                                            [&](const CallUnderWay& call) { return call.thread == thread_; });
        list_.under_way_.erase(std::next(innermost).base());
        list_.call_ended_.notify_all();
    }

    bool began() const { return began_; }

private:
    CallbackList& list_;
    uint32_t thread_ = current_thread_id();
    bool began_ = false;
};

void CallbackList::add(Kind kind, uint64_t handle, const CreateInfo& info) {
    const Lock lock(fork_safe_mutex());
    callbacks_.push_back({next_serial_++, kind, handle, info});
}

void CallbackList::remove(Kind kind, uint64_t handle) {
    const Lock lock(fork_safe_mutex());
    const auto found = std::find_if(callbacks_.begin(), callbacks_.end(), [&](const Callback& callback) {
        return callback.kind == kind && callback.handle == handle;
    });
    if (found == callbacks_.end()) return;
    const uint64_t serial = found->serial;
    callbacks_.erase(found);

    // Calls that are themselves in here are not waited for: two callbacks that remove each other would never return.
    bool inside_callback = false;
    for (CallUnderWay& call : under_way_) {
        if (call.thread == current_thread_id()) inside_callback = call.is_removing = true;
    }
    const auto is_awaited = [&](const CallUnderWay& call) {
        return call.serial == serial && call.fork_generation == fork_generation() &&
               !(inside_callback && call.is_removing);
    };
    while (std::ranges::any_of(under_way_, is_awaited)) call_ended_.wait(fork_safe_mutex());
    for (CallUnderWay& call : under_way_) {
        if (call.thread == current_thread_id()) call.is_removing = false;
    }
}

void CallbackList::use_creation_callbacks(bool on) {
    const Lock lock(fork_safe_mutex());
    creating_ = on;
}

template <class Invoke>
CallbackList::Outcome CallbackList::call_each(Invoke invoke_one) {
    std::vector<Callback> active;
    {
        const Lock lock(fork_safe_mutex());
        const ptrdiff_t depth = std::count_if(under_way_.begin(), under_way_.end(), [](const CallUnderWay& call) {
            return call.thread == current_thread_id();
        });
        if (depth >= deepest_nesting) return {};
        for (const Callback& callback : callbacks_) {
            if (is_active(callback)) active.push_back(callback);
        }
    }
    Outcome outcome;
    for (const Callback& callback : active) {
        const Visit visit(*this, callback.serial);
        if (!visit.began()) continue;
        outcome.has_callbacks = true;
        outcome.skip_call |= invoke_one(callback.info);
    }
    return outcome;
}

CallbackList::Outcome CallbackList::call(const Finding& finding, const std::string& message) {
    return call_each([&](const CreateInfo& either) {
        return std::visit([&](const auto& info) { return invoke(info, finding, message); }, either);
    });
}

void CallbackList::relay(const SubmittedMessage& message) {
    call_each([&](const CreateInfo& either) {
        const auto* info = std::get_if<VkDebugUtilsMessengerCreateInfoEXT>(&either);
        return info && wants(*info, message.severity, message.types) &&
               info->pfnUserCallback(message.severity, message.types, &message.data, info->pUserData) != VK_FALSE;
    });
}

}  // namespace signalbox
