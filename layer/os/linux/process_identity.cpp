#include "os/process_identity.h"

#include <cerrno>
#include <fstream>
#include <sstream>

namespace signalbox {

uint64_t process_start_stamp() {
    std::string status;
    std::getline(std::ifstream("/proc/self/stat"), status, '\0');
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

std::string program_name() {
    return program_invocation_short_name;
}

}  // namespace signalbox
