#include "entry/driver_choice.h"

#include "driver/losable_driver.h"
#include "driver/native_driver.h"
#include "emulation/emulated_driver.h"

namespace signalbox {
namespace {

bool may_lose_device(const Settings& settings) {
    const bool watched = settings.validation && settings.stall_ms != 0;
    return settings.lose_device_after != 0 || (watched && settings.on_stall == OnStall::device_lost);
}

template <class Base, class... Arguments>
std::unique_ptr<Driver> make_driver(const Settings& settings, const DeviceDispatch& vk, const DeviceTraits& traits,
                                    Arguments&... arguments) {
    if (may_lose_device(settings)) return std::make_unique<LosableDriver<Base>>(traits, vk, traits, arguments...);
    return std::make_unique<Base>(vk, traits, arguments...);
}

}  // namespace

std::unique_ptr<Driver> choose_driver(Instance& instance, const DeviceDispatch& vk, const DeviceTraits& traits,
                                      bool emulated) {
    const Settings& settings = instance.settings;
    return emulated ? make_driver<emulation::EmulatedDriver>(settings, vk, traits, instance.reporter, settings.shake)
                    : make_driver<NativeDriver>(settings, vk, traits);
}

}  // namespace signalbox
