// A device with markers on, and the means to record labelled work for it.
#pragma once

#include "diagnosis/report.h"
#include "harness/test.h"
#include "traced.h"

namespace signalbox::test {

using namespace std::chrono_literals;
using Commands = std::function<void(VkCommandBuffer)>;

inline constexpr const char* buffer_marker = VK_AMD_BUFFER_MARKER_EXTENSION_NAME;
inline constexpr const char* checkpoints = VK_NV_DEVICE_DIAGNOSTIC_CHECKPOINTS_EXTENSION_NAME;

/// The simulated driver, which offers this extension too unless it is empty.
Options sim_with(const std::string& extension = "");

/// With a watchdog that soon speaks.
Options impatient(Options options = {});

struct Said : Message {
    Report saved;
};

/// The options' own settings win.
class Marked : public TempDir, public Gpu {
public:
    explicit Marked(Options options = {});

    /// Commands are values, so that a test reads as the tree of regions that it records.
    Commands label(const std::string& name, const std::vector<Commands>& inside = {}) const;
    Commands begin_label(const std::string& name) const;
    Commands end_label() const;
    /// On the simulated driver: the queue stops here, until the test ends or releases marker 1.
    Commands stop();
    /// On the simulated driver.
    static Commands render_pass(const std::vector<Commands>& inside,
                                VkSubpassContents contents = VK_SUBPASS_CONTENTS_INLINE);
    static Commands execute(const std::vector<VkCommandBuffer>& secondaries);

    CommandBuffer primary(const std::string& name, const std::vector<Commands>& commands,
                          VkCommandBufferUsageFlags usage = 0, uint32_t family = 0);
    CommandBuffer secondary(const std::string& name, const std::vector<Commands>& commands,
                            VkCommandBufferUsageFlags usage = 0);

    /// Loses the simulated device once a queue has stopped.
    Said lose_at_stop();
    /// Loses the simulated device now.
    Said lose();
    /// Waits for the fence, and has another thread run `release` once a stall has been reported.
    Said stall(const Fence& fence, const std::function<void()>& release);
    /// The saved report of a message.
    Said with_report(const Message& message) const;
};

Commands in_turn(const std::vector<Commands>& commands);

/// Runs a program with markers and a trace, and reads the trace once the device is gone.
Traced trace_of(Options options, const std::function<void(Marked&)>& program);

/// Shows the whole text when the words are not in it.
#define CHECK_HOLDS(text, words)          \
    do {                                  \
        const std::string whole = (text); \
        INFO("in: " << whole);            \
        CHECK(contains(whole, words));    \
    } while (false)

}  // namespace signalbox::test
