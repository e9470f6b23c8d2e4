// The tests' side of the log.
#pragma once

#include <string>
#include <vector>

namespace signalbox::test {

struct LogEntry {
    int priority;
    std::string text;
};

/// Removes and returns the entries with this tag, each cut where a device would cut it.
std::vector<LogEntry> take_logcat(const std::string& tag = "Signalbox");

}  // namespace signalbox::test
