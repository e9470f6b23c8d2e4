// Running code that may crash or hang, such as a driver's.
#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <vector>

namespace signalbox::cli {

// Runs this command again, with these words and the variables that `prepare` sets, and drops its output. Returns
// "crashed (...)" or "hung for N s", or nothing if it exited. Throws Failure if there can be no process.
std::string run_isolated(const std::vector<std::string>& words, const std::function<void()>& prepare,
                         std::chrono::seconds patience);

// With success, and without letting any library clean up.
[[noreturn]] void end_at_once();

}  // namespace signalbox::cli
