// What a process can ask about itself here, but not on Android.
#include <linux/kcmp.h>
#include <sys/auxv.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>

#include "os/posix/descriptor.h"
#include "os/process.h"
#include "os/process_identity.h"
#include "os/sandbox.h"
#include "os/stacks/system.h"

namespace signalbox {

bool is_privileged() noexcept {
    return getauxval(AT_SECURE) != 0 || getuid() != geteuid() || getgid() != getegid();
}

std::string program_name() {
    return program_invocation_short_name;
}

bool is_the_program(const Module& module) noexcept {
    return module.is_executable;
}

std::string stacks::listed_frame(const Frame& frame, size_t /*depth*/) {
    return describe_frame(frame);
}

bool are_one_open_file(int first, int second) noexcept {
    return !is_sandboxed() && syscall(SYS_kcmp, getpid(), getpid(), KCMP_FILE, first, second) == 0;
}

}  // namespace signalbox
