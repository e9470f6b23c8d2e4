// How far a device has really got, and what keeps its ready work from finishing. It holds the model's lock, and
// remembers its answers for as long as it lives.
//
// A driver shows the end of work only by a fence or a timeline, so the layer often cannot tell which batch a queue is
// at. Those that it could be are *suspects*, and the one that a report names is the queue's *front*. A *holdup* is a
// known reason why a batch cannot finish. An *orphan* has a binary wait for which no signal had been submitted.
#pragma once

#include <map>

#include "diagnosis/reality.h"
#include "diagnosis/watched_device.h"

namespace signalbox::diagnosis {

// What is known of the unfinished work of one lane.
struct Unfinished {
    // From the oldest that is not known to have finished, up to the first that is known not to have.
    std::vector<const Operation*> suspects;
    bool ends_unfinished = false;    // Otherwise nothing shows the end of any of them.
    bool by_progress_fence = false;  // Only a progress fence does.
    uint64_t finished = 0;           // The number of the last that is known to have. Older suspects may be forgotten.

    // Work that the model only presumes to have finished, and that nothing else shows to have. Oldest first.
    struct Doubtful {
        const Operation* operation;
        bool is_unfinished;  // Known to be.
    };
    std::vector<Doubtful> doubtful;
    uint64_t first_unfinished = UINT64_MAX;  // The position of the first that is known to be, doubtful or not.
};

// Something that is established to keep an operation from finishing. At most one member is set.
struct Holdup {
    explicit operator bool() const { return wait || work || event || queries; }

    const Use* wait = nullptr;  // For a value that has not been reached, or for an acquire that has not finished.
    const Operation* work = nullptr;
    const Event* event = nullptr;
    const QueryPool* queries = nullptr;
};

class Progress {
public:
    explicit Progress(WatchedDevice& watched);

    const Unfinished& unfinished(const Lane& lane);
    // By its own fence or timeline signal; nothing if it has neither.
    std::optional<bool> has_finished(const Operation& operation);
    // By any evidence. False unless it is known.
    bool is_finished(const Operation& operation);
    // Of the suspects up to a position, the first with a holdup, or else the oldest. Null if there is none.
    const Operation* front(const Lane& lane, uint64_t position);
    // Of a lane's doubtful work that an operation is sure to follow, the first that is unfinished or has a holdup.
    const Operation* overlooked_front(const Lane& lane, const Operation& operation);
    // Null if all of the lane's work has finished.
    const Operation* last_unfinished(const Lane& lane);
    // The work of a lane that may be unfinished, is the operation or comes before it, and has a binary wait for which
    // no signal had been submitted. Newest first.
    std::vector<const Operation*> orphans(const Lane& lane, const Operation& operation);
    // Whether anything suggests that it has not run.
    bool seems_stuck(const Operation& operation);
    // For a ready operation. The work before it on its own lane does not count.
    Holdup holdup(const Operation& operation);
    // Work of another queue that it waits for, and whose end nothing shows.
    const Operation* unseen_dependency(const Operation& operation);
    bool is_shaken(const Operation& operation);

    WatchedDevice& device;
    Model& model;
    Reality reality;

private:
    std::vector<const Operation*> on_record(const Lane& lane) const;
    void find_doubtful(const Lane& lane, Unfinished& found, uint64_t finished);
    bool is_doubtful(const Operation& operation);
    bool is_pending(const Operation& acquire);
    Holdup find_holdup(const Operation& operation);
    // Its first wait for an event or a query that nothing supplies.
    Holdup unmet_command(const Operation& operation);
    void find_unmet_commands();

    ModelLock lock_;
    Catalogue::Pause pause_;
    std::map<const Lane*, Unfinished> lanes_;
    std::map<const Operation*, Holdup> holdups_;
    std::optional<std::map<const Operation*, std::pair<uint32_t, Holdup>>> unmet_commands_;  // With their steps.
};

}  // namespace signalbox::diagnosis
