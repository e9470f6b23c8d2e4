#pragma once

#include <functional>
#include <thread>

namespace signalbox {

// Starts a named thread that takes no signals: neither the application's, nor the fatal one for a file grown too large.
std::thread start_quiet_thread(const char* name, std::function<void()> body);

}  // namespace signalbox
