// The frame loop of a small renderer, on one queue.
#pragma once

#include "objects.h"

namespace signalbox::bench {

// Two frames are in flight. Each waits for and resets its fence, resets its pool, and records and submits three passes:
// a timeline joins the first two, and a binary semaphore the last two. It is aligned so that two share no cache line.
class alignas(64) Frames {
public:
    static constexpr int operations = 1;

    explicit Frames(int barriers = 0, size_t queue = 0);
    ~Frames();
    Frames(const Frames&) = delete;
    Frames& operator=(const Frames&) = delete;

    void step();

private:
    struct InFlight {
        explicit InFlight(const Device& device);

        Fence done;
        Binary drawn;
        Owned<VkCommandPool, vkDestroyCommandPool> pool;
        std::array<VkCommandBuffer, 3> passes{};
        Owned<VkDeviceMemory, vkFreeMemory> memory;
        Owned<VkBuffer, vkDestroyBuffer> target;
    };

    VkCommandBuffer record(const InFlight& frame, size_t pass, int barriers) const;

    const Device& device_ = Device::shared();
    VkQueue queue_;
    int barriers_;
    Timeline uploaded_;
    std::array<InFlight, 2> in_flight_{InFlight(device_), InFlight(device_)};
    size_t number_ = 0;
};

struct FramesWithBarriers : Frames {
    FramesWithBarriers() : Frames(1000) {}
};

struct FramesOnOwnQueue : Frames {
    explicit FramesOnOwnQueue(size_t thread) : Frames(0, thread) {}
};

}  // namespace signalbox::bench
