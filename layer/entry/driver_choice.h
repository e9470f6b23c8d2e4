// Puts a device's Driver together: the native or the emulated one, inside the wrappers that the settings ask for.
#pragma once

#include <memory>

#include "api/device_traits.h"
#include "driver/dispatch.h"
#include "driver/driver.h"
#include "entry/instance.h"

namespace signalbox {

// The arguments must outlive the result.
std::unique_ptr<Driver> choose_driver(Instance& instance, const DeviceDispatch& vk, const DeviceTraits& traits,
                                      bool emulated);

}  // namespace signalbox
