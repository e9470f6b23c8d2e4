// How far into unfinished work the application has seen the device get, by an event or by a query's result.
//
// That frees the events and queries of the commands up to there. It proves nothing about the batch, so its command
// buffers, semaphores and fence stay in use.
#pragma once

#include "model/last_uses.h"
#include "model/observed.h"

namespace signalbox {

class Glimpses {
public:
    Glimpses(const Queues& queues, const Observed& observed) : observed_(observed), furthest_(queues.lanes().size()) {}

    bool has_run(const Step& step) const {
        const Operation& operation = *step.operation;
        return !observed_.is_pending(operation) ||
               Place(operation.position(), step.index) <= furthest_[operation.lane->index];
    }

    void learn(const Step& step) noexcept {
        const Operation& operation = *step.operation;
        if (has_run(step)) return;
        for (size_t lane = 0; lane < furthest_.size(); ++lane) {
            const bool own = lane == operation.lane->index;
            const Place place =
                own ? Place(operation.position(), step.index) : Place(operation.clock[lane], UINT32_MAX);
            furthest_[lane] = std::max(furthest_[lane], place);
        }
    }

private:
    using Place = std::pair<uint64_t, uint32_t>;  // An operation's position, and a step in it.

    const Observed& observed_;
    std::vector<Place> furthest_;  // By lane.
};

}  // namespace signalbox
