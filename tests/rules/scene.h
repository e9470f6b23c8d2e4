// What a scenario's body works with: a device, a few objects, and the record of its suspect call.
#pragma once

#include <optional>
#include <type_traits>

#include "harness/gpu.h"
#include "rules/scenario.h"

/// Makes the call that the scenario is about, in a body whose Scene is `s`.
#define SUSPECT(...) s.suspect([&] { return __VA_ARGS__; })

namespace signalbox::test {

/// Throws, which fails the scenario, unless the condition holds.
void expect(bool condition, const char* what);

/// The instance behind a Scene. It outlives the devices, so that what their destruction draws is seen too.
class Backstage {
public:
    explicit Backstage(Setup setup);

    std::shared_ptr<Instance> instance;

private:
    std::vector<VkPhysicalDevice> group_members_;
    VkDeviceGroupDeviceCreateInfo group_{VK_STRUCTURE_TYPE_DEVICE_GROUP_DEVICE_CREATE_INFO};
};

class Scene {
public:
    Scene(Backstage& backstage, bool wrong);

    bool wrong;
    /// Whether the suspect call is expected not to reach the driver.
    bool stopped = false;
    Gpu gpu;
    // Each has its own name, in capitals, as its debug name.
    Semaphore t, u;     ///< Timelines at 0.
    Semaphore a, b, c;  ///< Binary semaphores.
    Fence f, g;         ///< Unsignalled.
    Queue q0, q1;       ///< Two queues of one family on the simulated driver; the same queue on a real one.

    template <class Value>
    Value pick(Value if_wrong, std::type_identity_t<Value> if_right) const {
        return wrong ? if_wrong : if_right;
    }

    Gpu& other_gpu();
    Swapchain& swapchain();
    /// Signals a binary semaphore, and sees that finish.
    void signal_now(VkSemaphore binary) const;
    /// Acquires an image, draws it, and sees both finish.
    uint32_t ready_image();
    uint32_t ready_image(const Swapchain& from);
    /// Presents a ready image on q0.
    VkResult present(const std::vector<VkSemaphore>& wait, VkFence fence = VK_NULL_HANDLE);

    template <class Function>
    VkResult suspect(Function call) {
        before_suspect();
        if constexpr (std::is_void_v<decltype(call())>) {
            call();
            after_suspect(std::nullopt);
            return VK_SUCCESS;
        } else {
            const VkResult result = call();
            after_suspect(result);
            return result;
        }
    }

    std::function<void()> before_suspect = [] {};
    std::function<void(std::optional<VkResult>)> after_suspect = [](std::optional<VkResult>) {};

private:
    Backstage& backstage_;
    std::optional<Gpu> other_gpu_;
    std::optional<Swapchain> swapchain_;
};

}  // namespace signalbox::test
