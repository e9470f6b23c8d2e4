// What the markers can do in the command buffers of one pool.
#pragma once

#include "markers/abilities.h"
#include "model/command_buffer.h"

namespace signalbox::markers {

struct PoolAbilities {
    const char* obstacle = nullptr;  // Why its buffers cannot be marked, if that is so.
    bool timestamps = false;
    bool checkpoints = false;
    bool several_queues = false;
};

PoolAbilities abilities_of(const CommandPool& pool, const Abilities& device, const DeviceTraits& traits);

}  // namespace signalbox::markers
