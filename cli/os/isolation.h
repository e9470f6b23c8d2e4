// Running code that may crash or hang, such as a driver's.
#pragma once

#include <chrono>
#include <functional>
#include <string>

namespace signalbox::cli {

// Runs `body` in a process of its own, whose output is dropped. Returns "crashed (...)" or "hung for N s", or nothing
// if that process exited. Throws Failure if there can be no process.
std::string run_isolated(const std::function<void()>& body, std::chrono::seconds patience);

}  // namespace signalbox::cli
