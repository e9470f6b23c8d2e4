#include "os/process_identity.h"

#include <sstream>

#include "os/files.h"

namespace signalbox {

uint64_t process_start_stamp() {
    const std::string status = read_small_file("/proc/self/stat", 4096).bytes;
    // The second field is the program's name in brackets, which may hold anything.
    const size_t name_end = status.rfind(')');
    if (name_end == std::string::npos) return 0;
    std::istringstream fields(status.substr(name_end + 1));
    constexpr int start_time_field = 22;
    std::string skipped;
    for (int field = 3; field < start_time_field; ++field) fields >> skipped;
    uint64_t ticks = 0;
    fields >> ticks;
    return ticks;
}

}  // namespace signalbox
