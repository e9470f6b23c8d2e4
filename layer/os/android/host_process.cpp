// What an application's process can ask about itself.
#include <unistd.h>

#include "os/files.h"
#include "os/paths.h"
#include "os/posix/descriptor.h"
#include "os/process.h"
#include "os/process_identity.h"

namespace signalbox {

// Not by AT_SECURE: init starts the zygote with it, so every application inherits it.
bool is_privileged() noexcept {
    return getuid() != geteuid() || getgid() != getegid();
}

// The zygote writes the package's name over the command line.
std::string program_name() {
    const std::string command = read_small_file("/proc/self/cmdline", size_t{1} << 20).bytes;
    return std::string(file_name_of(std::string_view(command).substr(0, command.find('\0'))));
}

// Only kcmp could tell, and the system call filter kills an application that tries it.
bool are_one_open_file(int /*first*/, int /*second*/) noexcept {
    return false;
}

}  // namespace signalbox
