// A device under an impatient watchdog, and the means to hang it and set it free again.
#pragma once

#include <optional>

#include "harness/test.h"
#include "report.h"

namespace signalbox::test {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

struct Platform {
    Driver driver;
    bool emulated;
};

std::ostream& operator<<(std::ostream& stream, const Platform& platform);

inline constexpr Platform native_lavapipe{Driver::lavapipe, false};
inline constexpr Platform emulated_lavapipe{Driver::lavapipe, true};
inline constexpr Platform old_lavapipe{Driver::lavapipe_20, true};
inline constexpr Platform native_swiftshader{Driver::swiftshader, false};
inline constexpr Platform native_sim{Driver::sim, false};
inline constexpr Platform emulated_sim{Driver::sim, true};

// For GENERATE.
inline auto real_platforms() {
    return Catch::Generators::values({native_lavapipe, emulated_lavapipe, native_swiftshader, old_lavapipe});
}
inline auto lavapipe_platforms() {
    return Catch::Generators::values({native_lavapipe, emulated_lavapipe});
}
inline auto sim_platforms() {
    return Catch::Generators::values({native_sim, emulated_sim});
}

inline constexpr auto stall_time = 40ms;
/// Long enough for a watchdog that was going to speak to do so.
inline constexpr auto quiet_time = 5 * stall_time;

/// Adds the platform, stall_time, and a driver_stall_ms that a busy machine cannot reach. The options' settings win.
Options watched_options(Platform platform, Options options, const std::string& report_dir);

inline constexpr auto driver_stall_time = 200ms;
Options with_driver_stalls(Options options = {});

/// For scenes that take several threads or steps to set, while the watchdog's time passes.
inline constexpr auto long_stall_time = 500ms;
Options with_long_stalls(Options options = {});
/// Every millisecond, until it is true.
VkResult poll_until(const std::function<bool()>& is_ready);

void need_stacks();
/// For the test program's own functions.
void need_own_symbols();
/// Of threads that sleep outside Vulkan.
void need_view_of_sleepers();

/// The host calls that can block on a batch.
enum class Call { wait_semaphores, wait_for_fences, queue_wait_idle, device_wait_idle };
std::ostream& operator<<(std::ostream& stream, Call call);
inline auto blocking_calls() {
    return Catch::Generators::values(
        {Call::wait_semaphores, Call::wait_for_fences, Call::queue_wait_idle, Call::device_wait_idle});
}

struct Stall : Message {
    Report graph;
    Clock::duration after;  ///< In the watchdog's time, from just before the blocking call.
    Message follow_up;
};

/// With `owned`, the watchdog's time passes only when the test says so, however busy the machine is.
enum class WatchdogClock { owned, real };

/// The calling thread is named "render".
class Watched : private TempDir, public Gpu {
public:
    explicit Watched(Platform platform, Options options = {}, WatchdogClock clock = WatchdogClock::owned);

    /// Has the watchdog make the ticks of that much time, at once.
    void pass(std::chrono::milliseconds time) const;
    /// Does the action once in each 20 ms of the watchdog's time.
    void keep_doing(const std::function<void(uint64_t step)>& action,
                    std::chrono::milliseconds time = long_stall_time * 3 / 2) const;
    /// Lets the watchdog's time pass until the message comes, and takes that.
    Message await(std::string_view id);

    /// Makes the blocking call, and has another thread run `release` once a message has come. The call must then
    /// succeed, and the follow-up must come.
    Stall stall(const std::function<VkResult()>& block, const std::function<void()>& release);
    /// Waits in this way for a batch on queue 0 that signals both.
    VkResult block_in(Call call, const Point& point, const Fence& fence) const;

    template <class Handle>
    Handle named(VkObjectType type, Handle handle, const std::string& text) const {
        name(type, handle, text);
        return handle;
    }
    /// A command buffer that never ends on the simulated driver, until release_all().
    VkCommandBuffer endless(const std::string& text);

    std::vector<std::string> report_files() const { return files(); }
    /// The saved report of a message.
    Report report_of(const Message& message) const;

private:
    /// No faster than real time, so that the test's other threads get to their waits. Nothing if it never came true.
    std::optional<std::chrono::milliseconds> pass_until(const std::function<bool()>& is_done) const;

    WatchdogClock clock_;
    std::chrono::milliseconds tick_{1};
    void(VKAPI_PTR* advance_)(uint32_t milliseconds);
};

/// The first three lines.
std::string opening_of(const Message& message);

/// Shows the whole text when the words are not in it.
#define CHECK_SAYS(message, words)               \
    do {                                         \
        const std::string said = (message).text; \
        INFO("in: " << said);                    \
        CHECK(contains(said, words));            \
    } while (false)

/// A batch that is held until the host signals "input".
struct Held {
    explicit Held(Gpu& gpu) : input(gpu.timeline("input")), output(gpu.timeline("output")), done(gpu.fence("done")) {
        gpu.queue().submit({.wait = {{input, 1}}, .signal = {{output, 1}}, .fence = done});
    }

    VkResult wait() const { return output.wait(1); }
    void release() const { input.signal(1); }

    Semaphore input, output;
    Fence done;
};

}  // namespace signalbox::test
