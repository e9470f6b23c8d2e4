#pragma once

#include <stdexcept>

#include "harness/environment.h"
#include "harness/messages.h"

namespace signalbox::test {

struct CallFailed : std::runtime_error {
    CallFailed(const std::string& call, VkResult result)
        : std::runtime_error(call + " returned " + std::to_string(result)), result(result) {}

    VkResult result;
};

/// Throws, which fails the test, unless a call that only sets the scene has succeeded.
void must(VkResult result, const char* call);

bool contains(std::string_view text, std::string_view words);
bool has_extension(const std::vector<VkExtensionProperties>& extensions, std::string_view name);
std::vector<const char*> c_strings(const std::vector<std::string>& strings);

/// Runs the two calls of a Vulkan enumeration.
template <class Item, class Function, class... Arguments>
std::vector<Item> enumerate(Function function, Arguments... arguments) {
    uint32_t count = 0;
    function(arguments..., &count, nullptr);
    std::vector<Item> items(count);
    function(arguments..., &count, items.data());
    return items;
}

/// An instance on one driver, through the real loader. At its end, messages not taken fail the test.
class Instance {
public:
    explicit Instance(Options options = {});
    ~Instance();
    Instance(const Instance&) = delete;
    Instance& operator=(const Instance&) = delete;

    VkInstance handle() const { return instance_; }
    VkPhysicalDevice physical_device() const { return physical_device_; }
    const Options& options() const { return options_; }
    Messages& messages() { return messages_; }
    bool is_simulated() const { return sim_.has_value(); }
    /// The simulated driver's controls. Violations not taken fail the test.
    sim::Driver& sim() { return sim_.value(); }
    /// Fails the test for each message and violation not taken so far.
    void report_unexpected();
    /// Stops caring about any that follow.
    void excuse_the_rest() { excused_ = true; }
    /// The lower of the application's version and the device's.
    uint32_t api_version() const;
    std::vector<VkExtensionProperties> device_extensions(const char* layer = nullptr) const;

    template <class Function = PFN_vkVoidFunction>
    Function proc(const char* name) const {
        return reinterpret_cast<Function>(vkGetInstanceProcAddr(instance_, name));
    }

private:
    Options options_;
    Messages messages_;
    std::optional<sim::Driver> sim_;
    bool excused_ = false;
    VkInstance instance_ = VK_NULL_HANDLE;
    VkDebugUtilsMessengerEXT messenger_ = VK_NULL_HANDLE;
    VkPhysicalDevice physical_device_ = VK_NULL_HANDLE;
};

}  // namespace signalbox::test
