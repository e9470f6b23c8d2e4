#pragma once

#include "doctor/probe.h"

namespace signalbox::cli {

// Opens the loader in this process, and tries a timeline on each device that offers one.
Probe survey_vulkan();

}  // namespace signalbox::cli
