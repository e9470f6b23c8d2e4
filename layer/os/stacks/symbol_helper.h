// Runs signalbox-symbols, which lies beside the library and reads debug information with libdw or DbgHelp. Since that
// is another process, such a library that is missing, crashes or hangs costs only the answer.
//
// Request and answer are made of fields that each end with a zero byte. Numbers are decimal.
//   Request, for each module: its path; the two words of its build ID, or nothing; where it begins; its size; and
//     addresses as its file has them, separated by blanks.
//   Answer, for each address in turn: the function, file and line of each frame there, innermost first; then one
//     field that holds only a line feed.
#pragma once

#include <string>
#include <string_view>

#include "support/deadline.h"

namespace signalbox::stacks {

// A large program's debug information takes seconds to load.
inline constexpr uint64_t helper_patience_ns = 10 * second_ns;
inline constexpr size_t largest_helper_answer = size_t{16} << 20;

// As much as it writes in time. Empty if it cannot or must not be started.
std::string ask_symbol_helper(const std::string& request);

}  // namespace signalbox::stacks
