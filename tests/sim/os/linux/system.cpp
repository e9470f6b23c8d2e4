// A kernel object is one end of a socket pair, known by its inode.
#include "os/system.h"

#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>

namespace signalbox::sim {

const bool handles_are_descriptors = true;

std::optional<KernelObject> create_kernel_object() {
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) return std::nullopt;
    return KernelObject{ends[0], ends[1]};
}

uint64_t identity_of(int handle) {
    struct stat status {};
    return fstat(handle, &status) == 0 && S_ISSOCK(status.st_mode) ? status.st_ino : 0;
}

int duplicate_handle(int handle) {
    return fcntl(handle, F_DUPFD_CLOEXEC, 0);
}

void close_handle(int handle) {
    close(handle);
}

bool await_readable(int handle, int milliseconds) {
    pollfd file{.fd = handle, .events = POLLIN};
    return poll(&file, 1, milliseconds) == 1;
}

void name_queue_thread() {
    pthread_setname_np(pthread_self(), "sim queue");
}

}  // namespace signalbox::sim
