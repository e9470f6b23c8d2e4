// The GPU's own view of one device: how far each queue has got, and when. It exists only while gpu_markers is on.
//
// Writers put marks into command buffers as they are recorded. This class follows those buffers through the queues.
// It never changes a submit and never waits.
#pragma once

#include "api/calls.h"
#include "markers/gpu_clock.h"
#include "markers/whereabouts.h"
#include "markers/writers.h"

namespace signalbox::markers {

class Markers {
public:
    Markers(Model& model, const Functions& functions, Abilities abilities);

    // These need no lock.
    const Functions vk;
    const Abilities abilities;
    Workshop& workshop() { return workshop_; }
    Writers& writers() { return writers_; }

    // The rest is called under the model's lock.

    // Before the driver sees the batches.
    void submitted(const Submission& submission, std::span<Operation* const> operations) noexcept;
    // Lets go of the batches that have finished, and tells the trace their times.
    void collect() noexcept;

    // Empty if every command buffer that the queue was given has finished. The batch may still be held by a wait.
    std::optional<Whereabouts> whereabouts(const Queue& queue);
    // The number of the queue's last submit whose commands are known to have finished.
    uint64_t finished(const Queue& queue);
    // For what fences and timelines show, and the marks of runs that overlap do not.
    void note_finished(const Queue& queue, uint64_t number);
    // Changes whenever the queue passes a mark.
    uint64_t progress(const Queue& queue);
    // The driver itself has lost the device. Only then can it be asked for checkpoints.
    void read_checkpoints();
    // Just before the device goes.
    void shut_down(bool lost) noexcept;

private:
    struct Track {
        GpuClock clock;
        std::deque<Run> runs;
        std::shared_ptr<const std::vector<std::string>> open_labels = std::make_shared<std::vector<std::string>>();
        uint64_t finished = 0;  // The number of a submit.
        std::optional<uintptr_t> checkpoint;
    };

    void start(uint32_t queue, Run run);
    bool has_finished(const Track& track, const Run& run) const;
    void collect_up_to_last_mark(Track& track);

    Model& model_;
    Storage storage_;
    Workshop workshop_{vk, abilities, storage_};
    Writers writers_;
    std::deque<Track> tracks_;  // By queue.
};

}  // namespace signalbox::markers
