#include "os/system_log.h"

namespace signalbox {

// Here they look at stderr.
void write_system_log(LogLevel, std::string_view) {}

}  // namespace signalbox
