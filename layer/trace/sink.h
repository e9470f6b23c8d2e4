// What the layer tells a trace. A device has a sink only while tracing is on.
//
// Calls come from any thread, and those about batches come under the model's lock, so a sink never blocks or throws.
// Every time but the GPU's own is the moment at which the host made or observed the event.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>

namespace signalbox {

// A semaphore or a fence, as one wait or signal names it.
struct TracedPoint {
    enum class Kind { timeline, binary, fence };
    Kind kind = Kind::timeline;
    uint64_t handle = 0;
    std::string_view name;  // The debug name; may be empty.
    uint64_t value = 0;     // Timelines only.
};

struct TracedBatch {
    uint32_t queue = 0;  // Index among the device's queues.
    std::string_view queue_name;
    std::string_view call;   // "vkQueueSubmit", "vkQueuePresentKHR", ...
    std::string_view label;  // The innermost open queue label.
    uint64_t id = 0;         // Unique within the device.
    uint64_t number = 0;     // "submit #N" or "present #N" of its queue, as messages count them.
    std::span<const TracedPoint> waits;
    std::span<const TracedPoint> signals;  // The call's fence is a signal of its last batch.
    uint32_t command_buffers = 0;
};

// Times are the GPU's, in nanoseconds of the host's steady clock.
struct TracedRegion {
    std::string_view kind;  // "label", "render pass" or "command buffer"
    std::string name;
    int64_t begin = 0;
    int64_t end = 0;
};

struct TracedRun {
    uint64_t batch = 0;
    int64_t begin = 0;
    int64_t end = 0;
    bool calibrated = false;
    std::span<const TracedRegion> regions;  // They nest, and are in the order of their beginnings.
};

class TraceSink {
public:
    virtual ~TraceSink() = default;

    // On the submitting thread, before the driver sees the batch.
    virtual void batch_submitted(const TracedBatch& batch) noexcept = 0;
    // Every signal that the batch depends on has been submitted or made.
    virtual void batch_ready(uint64_t id) noexcept = 0;
    // The application has seen a queue's submits, or its presents, finish up to this number. May never come.
    virtual void batches_finished(uint32_t queue, bool presents, uint64_t number) noexcept = 0;
    // `collect` is run just before batches end, and may call batch_ran().
    virtual void ask_for_times(std::function<void()> collect) noexcept = 0;
    virtual void batch_ran(const TracedRun& run) noexcept = 0;
    // The call failed, so the batch never ran.
    virtual void batch_withdrawn(uint64_t id) noexcept = 0;

    virtual void host_signal(const TracedPoint& point) noexcept = 0;
    // The application has learnt that a timeline holds at least this value.
    virtual void value_seen(const TracedPoint& point) noexcept = 0;
    // A semaphore or a fence is gone, and the driver may hand out its handle again.
    virtual void object_destroyed(uint64_t handle) noexcept = 0;

    // A pair on the waiting thread. Idles, acquires and present waits have no points; `subject` names their object.
    // With `only_if_long`, a call that returns at once is left out.
    virtual void wait_began(std::string_view call, std::string_view subject, std::span<const TracedPoint> points,
                            bool any, bool only_if_long) noexcept = 0;
    virtual void wait_ended(std::string_view result) noexcept = 0;
};

}  // namespace signalbox
