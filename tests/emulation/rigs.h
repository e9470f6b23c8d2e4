// The set-ups that shared scenarios run on. Making one of these Gpus makes the case run once for each set-up.
#pragma once

#include "harness/test.h"

namespace signalbox::test {

struct Rig {
    Driver driver;
    bool emulated = true;
    Layers layers = Layers::signalbox;
    bool validation = true;
};

std::ostream& operator<<(std::ostream& stream, const Rig& rig);

/// A Gpu whose set-up is named in every failure.
class RigGpu : private Catch::ScopedMessage, public Gpu {
public:
    RigGpu(const Rig& rig, Options options);
};

/// Emulation on all four drivers: alone, with validation, and with the Khronos layer below.
RigGpu each_emulating_gpu(Options options = {});
/// Those, and native timelines, which show that the scenario expects the right thing.
RigGpu each_gpu(Options options = {});
/// Emulation on the drivers that can keep work pending behind a Gate.
RigGpu each_gating_gpu();
/// The simulated driver, with validation on and off.
RigGpu each_simulated_gpu(Options options = {});
/// Emulation on the drivers that have swapchains without a screen.
RigGpu each_presenting_gpu(Options options = {});

/// A command buffer whose running the simulated driver records under this number.
VkCommandBuffer marker(Gpu& gpu, uint32_t number, uint32_t family = 0);
/// Whether a marker is still to run once the simulated driver has done all that it can.
bool stays_back(Gpu& gpu, uint32_t number);
/// The one batch in which the simulated driver was given a marker.
sim::Batch batch_with(Gpu& gpu, uint32_t number);
/// The simulated driver's queue that has nothing but sparse binding.
const Queue& sparse_queue(const Gpu& gpu);

}  // namespace signalbox::test
