// One reader to a format. Both throw BadInput, and return text that is safe to show.
#pragma once

#include <string_view>

#include "report/input.h"

namespace signalbox::cli {

HangReport read_hang_report(std::string_view text);
Recording read_trace(std::string_view text);

}  // namespace signalbox::cli
