// SIGNALBOX-device-lost: where the GPU was, what the driver says, and what work was pending.
#pragma once

#include "driver/device_fault.h"
#include "entry/instance.h"
#include "model/model.h"

namespace signalbox {

// An error is saved in report_dir too, with the vendor's binary beside it. Call it without the model's lock.
void report_loss(Instance& instance, Model& model, Severity severity, const std::string& opening,
                 const DeviceFault& fault);

}  // namespace signalbox
