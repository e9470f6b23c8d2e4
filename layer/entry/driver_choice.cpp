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
                                    Arguments&&... arguments) {
    if (!emulation_only && may_lose_device(settings))
        return std::make_unique<LosableDriver<Base>>(traits, vk, traits, std::forward<Arguments>(arguments)...);
    return std::make_unique<Base>(vk, traits, std::forward<Arguments>(arguments)...);
}

std::unique_ptr<FenceCalls> choose_fence_calls(const DeviceDispatch& vk, const DeviceTraits& traits) {
    if (traits.unreliable_fences) return std::make_unique<OldLavapipeFenceCalls>(vk);
    return std::make_unique<FenceCalls>(vk);
}

}  // namespace

std::unique_ptr<Driver> choose_driver(Instance& instance, const DeviceDispatch& vk, const DeviceTraits& traits,
                                      bool emulated) {
    const Settings& settings = instance.settings;
    if (!emulated) return make_driver<NativeDriver>(settings, vk, traits);
    return make_driver<emulation::EmulatedDriver>(settings, vk, traits, instance.reporter,
                                                  choose_fence_calls(vk, traits), settings.shake);
}

}  // namespace signalbox
