// The GPU's own view of one device: how far each queue has got, and when. It exists only while gpu_markers is on.
//
// Writers put marks into command buffers as they are recorded. This class follows those buffers through the queues.
// It never changes a submit and never waits.
#pragma once

#include "api/calls.h"
#include "markers/ended_hang.h"
#include "markers/gpu_clock.h"
#include "markers/whereabouts.h"
#include "markers/writer.h"

namespace signalbox::markers {

class Markers {
public:
    Markers(Model& model, const Functions& functions, Abilities abilities);

    // These need no lock.
    const Functions vk;
    const Abilities abilities;
    WriterContext& context() { return context_; }
    // For a buffer that has just been allocated. If there is no memory for a writer, it goes unmarked.
    void add_writer(CommandBuffer& buffer, VkCommandBufferLevel level) noexcept;
    // Both may return null.
    Writer* writer_of(VkCommandBuffer handle) const {
        const CommandBuffer* buffer = model_.command_buffers.find(handle);
        return buffer ? static_cast<Writer*>(buffer->attachment()) : nullptr;
    }
    std::shared_ptr<Script> script_of(VkCommandBuffer handle) const {
        Writer* writer = writer_of(handle);
        return writer ? writer->script() : nullptr;
    }

    // Before the driver sees the batches.
    void submitted(const Submission& submission,
                   std::span<Operation* const> operations) noexcept SIGNALBOX_MODEL_LOCKED;
    // Lets go of the batches that have finished, and tells the trace their times.
    void collect() noexcept SIGNALBOX_MODEL_LOCKED;

    // Empty if every command buffer that the queue was given has finished, or if the GPU may be in a run that has been
    // forgotten. The batch may still be held by a wait.
    std::optional<Whereabouts> whereabouts(const Queue& queue) SIGNALBOX_MODEL_LOCKED;
    // The same, or else where the GPU was in a hang that the driver has just ended.
    std::optional<Whereabouts> whereabouts_at_loss(const Queue& queue) SIGNALBOX_MODEL_LOCKED;
    // The number of the queue's last submit whose commands are known to have finished.
    uint64_t finished(const Queue& queue) SIGNALBOX_MODEL_LOCKED;
    // For what fences and timelines show, and the marks of runs that overlap do not.
    void note_finished(const Queue& queue, uint64_t number) SIGNALBOX_MODEL_LOCKED;
    // For the watchdog, during a long wait. It changes whenever the queue passes a mark.
    uint64_t progress(const Queue& queue) SIGNALBOX_MODEL_LOCKED;
    // The driver itself has lost the device. Only then can it be asked for checkpoints.
    void read_checkpoints() SIGNALBOX_MODEL_LOCKED;
    // Just before the device goes.
    void shut_down(bool lost) noexcept SIGNALBOX_MODEL_LOCKED;

private:
    struct Track {
        GpuClock clock;
        std::deque<Run> runs;
        std::shared_ptr<const std::vector<std::string>> open_labels = std::make_shared<std::vector<std::string>>();
        uint64_t finished = 0;   // The number of a submit.
        uint64_t forgotten = 0;  // The last submit whose run was dropped unfinished, for want of room.
        std::optional<uintptr_t> checkpoint;
        EndedHang ended_hang;
    };

    void start(uint32_t queue, Run run) SIGNALBOX_MODEL_LOCKED;
    bool has_finished(const Track& track, const Run& run) const SIGNALBOX_MODEL_LOCKED;
    std::optional<Whereabouts> place_if_cut_short(const Track& track) const;
    void collect_up_to_last_mark(Track& track) SIGNALBOX_MODEL_LOCKED;

    Model& model_;
    Storage storage_;
    WriterContext context_{vk, abilities, storage_};
    std::deque<Track> tracks_ SIGNALBOX_MODEL_GUARDED;  // By queue.
};

}  // namespace signalbox::markers
