// How far into unfinished work the application has seen the device get, through an event or a query's result.
//
// That frees the events and queries of the commands up to there. It proves nothing about the batch, so its command
// buffers, semaphores and fence stay in use.
#pragma once

#include "model/observed.h"
#include "model/submitted_command.h"

namespace signalbox {

class PartialProgress {
public:
    PartialProgress(const Queues& queues, const Observed& observed)
        : observed_(observed), furthest_(queues.lanes().size()) {}

    bool has_run(const SubmittedCommand& command) const {
        const Operation& operation = *command.operation;
        return !observed_.is_pending(operation) ||
               Place(operation.position(), command.index) <= furthest_[operation.lane->index];
    }

    // The command has run, and so has all work that is ordered before it. True if that is news.
    bool learn(const SubmittedCommand& command) noexcept {
        const Operation& operation = *command.operation;
        if (has_run(command)) return false;
        for (size_t lane = 0; lane < furthest_.size(); ++lane) {
            const bool own = lane == operation.lane->index;
            const Place place =
                own ? Place(operation.position(), command.index) : Place(operation.clock[lane], UINT32_MAX);
            furthest_[lane] = std::max(furthest_[lane], place);
        }
        return true;
    }

private:
    using Place = std::pair<uint64_t, uint32_t>;  // An operation's position, and the index of a command in it.

    const Observed& observed_;
    std::vector<Place> furthest_;  // By lane.
};

}  // namespace signalbox
