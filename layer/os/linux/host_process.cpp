// What a process can ask about itself here, but not on Android.
#include <link.h>
#include <linux/kcmp.h>
#include <sys/auxv.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>

#include "os/posix/descriptor.h"
#include "os/posix/modules.h"
#include "os/process.h"
#include "os/process_identity.h"
#include "os/reader/frames.h"

namespace signalbox {

bool is_privileged() noexcept {
    return getauxval(AT_SECURE) != 0 || getuid() != geteuid() || getgid() != getegid();
}

std::string program_name() {
    return program_invocation_short_name;
}

bool is_in_executable(const void* address) noexcept {
    return is_in_main_module(address);
}

uint64_t stamp_of_libraries() {
    uint64_t count = 0;
    const auto note = [](dl_phdr_info* library, size_t, void* result) {
        *static_cast<uint64_t*>(result) = library->dlpi_subs;
        return 1;
    };
    dl_iterate_phdr(note, &count);
    return count;
}

bool are_one_open_file(int first, int second) noexcept {
    return syscall(SYS_kcmp, getpid(), getpid(), KCMP_FILE, first, second) == 0;
}

}  // namespace signalbox
