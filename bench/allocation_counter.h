// A library for LD_PRELOAD that counts the layer's heap allocations, and not those of the driver below it.
#pragma once

#include <cstdint>

// On all threads, since the process began.
extern "C" __attribute__((visibility("default"))) uint64_t signalbox_layer_allocations();
