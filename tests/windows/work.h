#pragma once

#include "gpu.h"

// Work that the emulation has to hold, and then to see finished.
inline void round_trip(example::Gpu& gpu) {
    VkSemaphore timeline = gpu.timeline("trip");
    gpu.submit({.wait = {timeline, 1}, .signal = {timeline, 2}});
    gpu.signal({timeline, 1});
    gpu.wait({timeline, 2});
}
