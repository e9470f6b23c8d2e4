// The next frame up may be a layer that only passes the program's call on. The loader knows which function is first in
// the chain for each call, and the stack shows which of those was entered.
#include "entry/caller.h"

#include "entry/hooks.h"
#include "entry/registry.h"
#include "os/module.h"
#include "os/paths.h"
#include "os/stack.h"
#include "support/text.h"

namespace signalbox {
namespace {

// In these, overlays and capture layers do work of their own.
constexpr std::array hosting_calls{"vkQueuePresentKHR",    "vkAcquireNextImageKHR", "vkAcquireNextImage2KHR",
                                   "vkCreateSwapchainKHR", "vkDestroySwapchainKHR", "vkQueueSubmit",
                                   "vkQueueSubmit2",       "vkQueueWaitIdle",       "vkDeviceWaitIdle"};

class Chain {
public:
    explicit Chain(const Device& device)
        : device_(device.vk.device),
          loader_(module_of(reinterpret_cast<const void*>(device.vk.SetDeviceLoaderData))),
          look_up_(reinterpret_cast<PFN_vkGetDeviceProcAddr>(
              const_cast<void*>(loader_ ? exported_symbol(*loader_, "vkGetDeviceProcAddr") : nullptr))) {}

    const Module* loader() const { return loader_; }

    // For each spelling that the device has. Asking for another would make the loader call the layers above, which may
    // be holding their locks.
    std::vector<const void*> first_functions(const std::string& call) const {
        std::vector<const void*> functions;
        for (const std::string& name : {call, call + "KHR", call + "EXT"}) {
            if (look_up_ && get_device_function(device_, name.c_str()))
                functions.push_back(reinterpret_cast<const void*>(look_up_(device_, name.c_str())));
        }
        return functions;
    }

private:
    VkDevice device_;
    const Module* loader_;
    PFN_vkGetDeviceProcAddr look_up_;
};

std::string module_name(const void* address) {
    const Module* module = module_of(address);
    return quoted(module ? file_name_of(module->path) : "");
}

using Frames = std::span<const void* const>;

// The frames outside the first one that is in any of the functions.
std::optional<Frames> callers_of(Frames frames, const std::vector<const void*>& functions) {
    const auto entered = std::ranges::find_first_of(frames, functions, {}, function_start);
    return entered == frames.end() ? std::nullopt : std::optional(Frames(entered + 1, frames.end()));
}

Frames skip_module(Frames frames, const Module* module) {
    return {std::ranges::find_if(frames, [&](const void* frame) { return module_of(frame) != module; }), frames.end()};
}

}  // namespace

std::string describe_caller(VkDevice handle, const char* call) {
    const Device* device = registry().devices.find(handle);
    if (!device) return {};
    const Chain chain(*device);
    const Module* ours = own_module();
    const Frames above = skip_module(Stack::here().frames(), ours);
    const std::vector<const void*> first = chain.first_functions(call);
    if (first.empty() || above.empty()) return {};

    const bool direct = std::ranges::all_of(first, [&](const void* function) { return module_of(function) == ours; });
    if (const std::optional<Frames> callers = direct ? above : callers_of(above, first)) {
        const Frames makers = skip_module(*callers, chain.loader());
        const Module* maker = makers.empty() ? nullptr : module_of(makers[0]);
        if (!maker || is_the_program(*maker)) return {};
        return concat(" This call was made by ", module_name(makers[0]), ", not by the program itself.");
    }
    for (const char* host : hosting_calls) {
        const std::optional<Frames> callers = callers_of(above, chain.first_functions(host));
        if (!callers) continue;
        const void* outermost = above[above.size() - callers->size() - 1];
        const bool alone = module_of(outermost) == module_of(above[0]);
        return concat(" This call was made by another layer, ", module_name(outermost),
                      alone ? "" : concat(" or one below it such as ", module_name(above[0])),
                      ", during the program's ", host, ".");
    }
    return {};
}

}  // namespace signalbox
