// Turns what one device tells its sink into trace events.
//
// Batches of a queue overlap, and slices on one track must nest. So a queue's track holds only moments (submitted,
// ready), which the arrows attach to, and the life of each batch is an asynchronous slice under the queue's name.
// What the GPU itself timed does nest, and has a second track.
#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "trace/recorder.h"
#include "trace/signals.h"
#include "trace/sink.h"

namespace signalbox {

class DeviceTrace final : public TraceSink {
public:
    DeviceTrace(std::shared_ptr<TraceRecorder> recorder, std::string_view device_name);

    void batch_submitted(const TracedBatch& batch) noexcept override;
    void batch_ready(uint64_t id) noexcept override;
    void batches_finished(uint32_t queue, bool presents, uint64_t number) noexcept override;
    void ask_for_times(std::function<void()> collect) noexcept override { collect_times_ = std::move(collect); }
    void batch_ran(const TracedRun& run) noexcept override;
    void batch_withdrawn(uint64_t id) noexcept override;
    void host_signal(const TracedPoint& point) noexcept override;
    void value_seen(const TracedPoint& point) noexcept override;
    void object_destroyed(uint64_t handle) noexcept override;
    void wait_began(std::string_view call, std::string_view subject, std::span<const TracedPoint> points, bool any,
                    bool only_if_long) noexcept override;
    void wait_ended(std::string_view result) noexcept override;

private:
    struct Queue {
        uint64_t track = 0;
        std::shared_ptr<const std::string> name;
        uint64_t in_flight = 0;  // Submits, without presents.
        uint64_t gpu_track = 0;
        std::shared_ptr<const std::string> name_of_gpu_track;
        TraceTime gpu_busy_until = 0;
    };
    struct Batch {
        TraceAnchor submitted;
        std::shared_ptr<const std::string> queue_name;  // Viewers match an end by name, and a queue can be renamed.
        uint32_t queue = 0;
        uint64_t number = 0;
        std::optional<TraceTime> gpu_end;
        bool present = false;
        bool written = false;
        std::vector<TracedPoint> timeline_waits;  // Their signals may be yet to come.
        std::vector<TraceAnchor> binary_sources;
        std::vector<TracedPoint> signals;

        std::string title() const;
        size_t weight() const { return 2 + timeline_waits.size() + binary_sources.size() + signals.size(); }
    };

    struct Unfinished {
        uint64_t number;
        uint64_t id;
    };

    static size_t lane_of(uint32_t queue, bool presents) { return 2 * size_t{queue} + (presents ? 1 : 0); }

    Queue& queue_of(const TracedBatch& batch) SIGNALBOX_REQUIRES(recorder_->mutex);
    void count_in_flight(const Queue& queue) SIGNALBOX_REQUIRES(recorder_->mutex);
    bool write_beginning(const TracedBatch& traced, const Batch& batch, uint64_t thread)
        SIGNALBOX_REQUIRES(recorder_->mutex);
    void end_batch(uint64_t id, bool withdrawn) SIGNALBOX_REQUIRES(recorder_->mutex);
    void start_counters(std::span<const TracedPoint> points) SIGNALBOX_REQUIRES(recorder_->mutex);
    void raise_counter(const TracedPoint& point) SIGNALBOX_REQUIRES(recorder_->mutex);
    void write_counter(const TracedPoint& point, uint64_t value) SIGNALBOX_REQUIRES(recorder_->mutex);
    bool known_to_have_happened(const TracedPoint& point, const TraceSignals::Source& source) const
        SIGNALBOX_REQUIRES(recorder_->mutex);

    const std::shared_ptr<TraceRecorder> recorder_;
    const std::string device_name_;
    // Guarded by the model's lock.
    std::function<void()> collect_times_;
    std::vector<std::deque<Unfinished>> ready_by_lane_;

    std::string queue_suffix_ SIGNALBOX_GUARDED_BY(recorder_->mutex);
    std::unordered_map<uint32_t, Queue> queues_ SIGNALBOX_GUARDED_BY(recorder_->mutex);
    std::unordered_map<uint64_t, Batch> pending_ SIGNALBOX_GUARDED_BY(recorder_->mutex);
    size_t pending_weight_ SIGNALBOX_GUARDED_BY(recorder_->mutex) = 0;
    TraceSignals signals_ SIGNALBOX_GUARDED_BY(recorder_->mutex);
};

}  // namespace signalbox
