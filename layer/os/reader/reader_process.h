// Runs signalbox-symbols, which lies beside the library and looks at this process with libdw or DbgHelp. So such a
// library that is missing, crashes or hangs costs only the answer.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/deadline.h"

namespace signalbox {

// A large program's debug information takes seconds to load.
inline constexpr uint64_t reader_patience_ns = 10 * second_ns;
inline constexpr size_t largest_reader_answer = size_t{16} << 20;

// As much as it writes in time. The arguments follow this process's ID.
std::string run_reader(const std::vector<std::string>& arguments, std::string_view input = {});

}  // namespace signalbox
