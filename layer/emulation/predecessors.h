// The milestones that have surely finished by the time that something else has: for each queue, the serial of the
// newest such milestone among its submits.
//
// Where status queries block, the layer cannot ask whether a milestone has finished, and a watcher thread may hear of
// it a moment late. An application that has waited for a consumer must still find the producer's counter raised. So
// on those drivers, and only there, these lists follow the semaphores from queue to queue.
#pragma once

#include <algorithm>
#include <cstdint>
#include <new>
#include <vector>

namespace signalbox::emulation {

class Predecessors {
public:
    bool includes(uint32_t queue, uint64_t serial) const {
        return queue < serials_.size() && serials_[queue] >= serial;
    }

    void add(size_t queue, uint64_t serial) noexcept try {
        if (serials_.size() <= queue) serials_.resize(queue + 1);
        serials_[queue] = std::max(serials_[queue], serial);
    } catch (const std::bad_alloc&) {
        // The watcher's news comes a moment later.
    }
    void add(const Predecessors& others) noexcept {
        for (size_t queue = others.serials_.size(); queue-- > 0;) add(queue, others.serials_[queue]);
    }
    void assign(const Predecessors& others) noexcept {
        clear();
        add(others);
    }
    void clear() noexcept { serials_.clear(); }

private:
    std::vector<uint64_t> serials_;
};

}  // namespace signalbox::emulation
