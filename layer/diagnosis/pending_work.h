// The list of the work that has not been seen to finish. Under the model's lock.
#pragma once

#include "model/model.h"

namespace signalbox::diagnosis {

// Appends to the one message about a lost device.
void describe_pending_work(const Model& model, Finding& finding);

// '; waits for "a" >= 1; signals "b"; fence "c"'
std::string describe_synchronisation(const Operation& operation);

}  // namespace signalbox::diagnosis
