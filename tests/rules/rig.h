// The choice of driver and kind of timeline for one run of a scenario.
#pragma once

#include <optional>
#include <vector>

#include "rules/scenario.h"

namespace signalbox::test {

struct Rig {
    Driver driver;
    bool emulated = false;
    Layers layers = Layers::signalbox;
};

std::string describe(const Rig& rig);

/// Nothing if only the simulated driver will do.
std::optional<Driver> real_driver_for(Needs needs);

/// Native and emulated timelines on one driver, as far as the needs allow.
std::vector<Rig> rigs_on(Driver driver, Needs needs);

Setup make_setup(const Scenario& scenario, const Rig& rig, bool wrong);

}  // namespace signalbox::test
