// The table of small programs that the rule tests run. A scenario's body is both a wrong program and its correct
// twin: it branches on Scene::wrong, and wraps the one call that should draw the message in SUSPECT.
#pragma once

#include <deque>
#include <functional>
#include <string>

#include "harness/options.h"

namespace signalbox::test {

class Scene;

/// What a scenario needs of its device. It runs on the first real driver that has it all, or else the simulated one.
using Needs = unsigned;
namespace needs {
inline constexpr Needs nothing = 0;
inline constexpr Needs simulator = 1U << 0;  ///< Several queues, sync fds, scripted results.
inline constexpr Needs sparse = 1U << 1;
inline constexpr Needs swapchain = 1U << 2;
inline constexpr Needs present_fences = 1U << 3;
inline constexpr Needs semaphore_fds = 1U << 4;
inline constexpr Needs fence_fds = 1U << 5;
inline constexpr Needs native = 1U << 6;
inline constexpr Needs emulated = 1U << 7;
inline constexpr Needs device_group = 1U << 8;
inline constexpr Needs old_lavapipe = 1U << 9;
inline constexpr Needs pedantic = 1U << 10;
inline constexpr Needs win32_handles = 1U << 11;
}  // namespace needs

/// What becomes of the wrong call when no callback asks for it to be skipped.
enum class Effect {
    refused,   ///< It would crash the driver, so it returns VK_ERROR_VALIDATION_FAILED_EXT.
    goes_on,   ///< It reaches the driver. Only the simulated one is put through that.
    harmless,  ///< It is never skipped, and the scenario's own driver does not mind.
};

struct Setup {
    bool wrong;
    Options options;
};

struct Scenario {
    using Body = std::function<void(Scene&)>;

    std::string id;  ///< The one message of the wrong program. Empty if there is only a program that must be silent.
    std::string name;
    Needs needs;
    Effect effect;
    Body body;
    std::function<void(Setup&)> configure;
    bool repeats_twin = false;  ///< Its twin is the same program as that of the scenario before it.
    bool tolerated = false;     ///< Silent, although a strict driver may object.

    void with(std::function<void(Setup&)> change) { configure = std::move(change); }
};

/// IDs are given without "VUID-".
class Table {
public:
    Scenario& add(Effect effect, const std::string& id, const std::string& what, Needs needs, Scenario::Body body);
    Scenario& rule(const std::string& id, const std::string& what, Needs needs, Scenario::Body body) {
        return add(Effect::goes_on, id, what, needs, std::move(body));
    }
    Scenario& valid(const std::string& what, Needs needs, Scenario::Body body);
    /// A rule under the `pedantic` setting, and its wrong program as one that is silent without it.
    void pedantic(const std::string& id, const std::string& what, Needs needs, const Scenario::Body& body);

    const std::deque<Scenario>& scenarios() const { return scenarios_; }

private:
    std::deque<Scenario> scenarios_;
};

Table object_arguments();
Table host_arguments();
Table submit_arguments();
Table present_arguments();
Table external_arguments();
Table stage_masks();
Table binary_order();
Table timeline_order();
Table lifetimes();
Table acquires();
Table presents();
Table external_payloads();
Table command_buffers();
Table events_and_queries();
Table newer_calls();
Table win32_arguments();
Table win32_payloads();

inline constexpr Table (*all_tables[])() = {
    object_arguments, host_arguments,     submit_arguments, present_arguments, external_arguments, stage_masks,
    binary_order,     timeline_order,     lifetimes,        acquires,          presents,           external_payloads,
    command_buffers,  events_and_queries, newer_calls,      win32_arguments,   win32_payloads};

}  // namespace signalbox::test
