// Where a system's developers look for messages: the debugger's output on Windows, and logcat on Android.
#pragma once

#include <string_view>

namespace signalbox {

enum class LogLevel { info, warning, error };

// `message` is UTF-8, of any length, with no line end after it.
void write_system_log(LogLevel level, std::string_view message);

}  // namespace signalbox
