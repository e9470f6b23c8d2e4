// Instances, devices, and the World: everything that one Driver controls and records.
#pragma once

#include <array>
#include <set>
#include <unordered_map>

#include "queue.h"

namespace signalbox::sim {

class Call;

struct World {
    explicit World(Options chosen);
    static std::shared_ptr<World> current();  // for a new instance
    std::vector<const char*> device_extensions() const;
    bool has_win32_handles() const;
    bool offers(std::string_view extension) const;

    const Options options;
    bool watched = true;  // by a Driver; otherwise violations are printed
    std::thread::id thread = std::this_thread::get_id();
    std::minstd_rand random;
    std::vector<Device*> devices;

    std::map<uint32_t, uint32_t> held_markers;  // with how often each may still run
    std::multiset<uint32_t> stopped_at;
    bool acquires_held = false, presents_held = false;
    struct ScriptedAcquire {
        VkResult result;
        std::optional<uint32_t> image;
    };
    std::deque<ScriptedAcquire> acquire_script;
    std::deque<VkResult> present_script;
    std::optional<uint64_t> counter_script;
    struct Failure {
        std::string name;
        uint64_t countdown;
        VkResult result;
    };
    std::optional<Failure> failure;
    std::optional<std::string> failed_call;
    std::shared_ptr<std::function<void(std::string_view)>> hook;

    std::unordered_map<std::string_view, uint64_t> calls;
    uint64_t all_calls = 0;
    size_t blocked_threads = 0;
    Past host_past;
    struct MarkerRun {
        size_t run;
        Past before;
    };
    std::vector<uint32_t> markers;
    std::map<uint32_t, MarkerRun> marker_runs;
    std::vector<Batch> batches;
    DeviceCreation device_creation;
    std::vector<AllocatorUse> allocator_uses;
    std::map<uint64_t, std::string> names;
    std::vector<Violation> violations;
};

struct Instance;

struct PhysicalDevice {
    Dispatchable<PhysicalDevice> dispatch{this};
    Instance* instance = nullptr;
};

struct Instance {
    Dispatchable<Instance> dispatch{this};
    std::shared_ptr<World> world;
    std::array<PhysicalDevice, 2> physical;
};

inline const std::shared_ptr<World>& world_of(VkPhysicalDevice physical) {
    return Dispatchable<PhysicalDevice>::of(physical).instance->world;
}

// There is one display, and its handle is a constant.
constexpr uint64_t display_handle = 0xd15b1a70;

struct Acquisition {
    SignalPtr image_free;  // null for an image never presented
    std::shared_ptr<Semaphore> semaphore;
    SignalPtr semaphore_signal, fence_signal;
};

struct Device : Object {
    void violation(const char* kind, const std::string& text) const;
    std::string describe(const Object& object) const;
    bool enabled(std::string_view extension) const { return extensions.contains(extension); }
    void advance_presentation();

    Dispatchable<Device> dispatch{this};
    std::shared_ptr<World> world;
    std::set<std::string, std::less<>> extensions;
    bool timelines = false, synchronization2 = false, host_query_reset = false, internal_queues = false;
    bool fault_reports = false, coherent_memory = false;
    uint64_t timestamps = 0;
    uint32_t group_size = 1;
    bool lost = false, destroyed = false;
    bool lost_at_next_submit = false;
    std::vector<std::shared_ptr<Queue>> queues;
    std::unordered_map<uint64_t, std::shared_ptr<Object>> objects;
    std::vector<const Call*> active_calls;
    std::vector<Presentation> presented;
    std::vector<Acquisition> acquisitions;
    std::vector<SignalPtr> display_events;
};

// The worlds that have a Driver, oldest first.
std::vector<std::shared_ptr<World>>& watched_worlds();

}  // namespace signalbox::sim
