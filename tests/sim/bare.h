// The simulated driver with no layer above it.
#pragma once

#include "harness/test.h"

namespace signalbox::test {

inline Gpu bare(Options options = {}) {
    options.layers = Layers::none;
    options.timelines = options.sim.timelines;
    return Gpu::simulated(std::move(options));
}

inline VkCommandBuffer marked(Gpu& gpu, uint32_t marker) {
    return gpu.record([&](VkCommandBuffer commands) { gpu.sim().mark(commands, marker); });
}

// The kinds of the violations so far, separated by spaces.
inline std::string take_kinds(sim::Driver& driver) {
    std::string kinds;
    for (const sim::Violation& violation : driver.take_violations())
        kinds += (kinds.empty() ? "" : " ") + violation.kind;
    return kinds;
}

}  // namespace signalbox::test
