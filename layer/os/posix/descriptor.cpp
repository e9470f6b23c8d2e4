#include "os/posix/descriptor.h"

#include <fcntl.h>

#include <cerrno>

namespace signalbox {

StandardStreamGuard::StandardStreamGuard() noexcept {
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; ++stream) {
        if (fcntl(stream, F_GETFD) < 0) fillers_[stream] = open("/", O_PATH | O_CLOEXEC);
    }
}

StandardStreamGuard::~StandardStreamGuard() {
    const int error = errno;
    for (const int filler : fillers_) {
        // The application may have put a stream of its own there meanwhile, with dup2().
        if (filler >= 0 && (fcntl(filler, F_GETFL) & O_PATH) != 0) close(filler);
    }
    errno = error;
}

int StandardStreamGuard::keep(int descriptor) const noexcept {
    if (descriptor < 0 || descriptor > STDERR_FILENO) return descriptor;
    const Descriptor low(descriptor);
    return fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
}

int open_descriptor(const char* path, int flags, mode_t mode) noexcept {
    const StandardStreamGuard guard;
    return guard.keep(open(path, flags | O_CLOEXEC, mode));
}

}  // namespace signalbox
