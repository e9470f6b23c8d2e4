// A vector clock: for each lane, the position up to which its work is known to come before something.
// Operation N of a lane has position 2N. Seeing one of its signals proves that much. Position 2N+1 means that all of
// its signals and its fence have been made too, which is a step further because those have no order among themselves.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "support/pool.h"

namespace signalbox {

class Clock {
public:
    uint64_t operator[](size_t lane) const { return positions_[lane]; }
    size_t size() const { return positions_.size(); }
    void prefetch_buffer() const { prefetch(positions_.data(), 1); }
    void reset(size_t lanes) { positions_.assign(lanes, 0); }
    void assign(const Clock& other) {
        if (positions_.empty()) reset(other.positions_.size());
        const uint64_t* source = other.positions_.data();
        for (uint64_t& position : positions_) position = *source++;
    }
    void raise(size_t lane, uint64_t position) { positions_[lane] = std::max(positions_[lane], position); }
    // `other` may be shorter.
    void join(const Clock& other) {
        uint64_t* target = positions_.data();
        for (const uint64_t position : other.positions_) {
            *target = std::max(*target, position);
            ++target;
        }
    }
    void meet(const Clock& other) {
        for (size_t lane = 0; lane < positions_.size(); ++lane) positions_[lane] = std::min((*this)[lane], other[lane]);
    }

private:
    std::vector<uint64_t> positions_;
};

}  // namespace signalbox
