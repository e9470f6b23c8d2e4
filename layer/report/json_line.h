#pragma once

#include <string>

#include "report/finding.h"

namespace signalbox {

// A finding as one record of json_log, with its line end, stamped with this process, thread and moment.
std::string json_line(const Finding& finding);

}  // namespace signalbox
