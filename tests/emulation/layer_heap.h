// Counts and fails the layer's own allocations, on any thread, by replacing this program's operator new.
#pragma once

#include <cstdint>

namespace signalbox::test {

class LayerHeap {
public:
    /// Watches from now on. The layer's allocation number `failing` (from 1) fails; 0 fails none.
    explicit LayerHeap(uint64_t failing = 0);
    ~LayerHeap();
    LayerHeap(const LayerHeap&) = delete;
    LayerHeap& operator=(const LayerHeap&) = delete;

    uint64_t allocations() const;
};

}  // namespace signalbox::test
