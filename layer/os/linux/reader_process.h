// Runs signalbox-symbols, which lies beside the library and looks at this process with libdw. So a libdw or libelf that
// is missing, crashes or hangs costs only the answer.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace signalbox {

// As much as it writes in time. The arguments follow this process's ID.
std::string run_reader(const std::vector<std::string>& arguments, std::string_view input = {});

}  // namespace signalbox
