#include "os/files.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <system_error>

#include "os/posix/descriptor.h"
#include "os/process.h"
#include "support/text.h"

namespace signalbox {
namespace {

std::string failure(std::string_view action, const std::string& path, int error) {
    return "cannot " + std::string(action) + " " + quoted(path) + ": " + std::generic_category().message(error);
}

// Returns zero or the error number.
int write_all(int descriptor, std::string_view bytes) {
    while (!bytes.empty()) {
        const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
        if (written < 0 && errno != EINTR) return errno;
        if (written > 0) bytes.remove_prefix(static_cast<size_t>(written));
    }
    return 0;
}

// A log whose reader has gone must not end the host with SIGPIPE.
int write_all_without_sigpipe(int descriptor, std::string_view bytes) {
    sigset_t sigpipe;
    sigset_t before;
    sigemptyset(&sigpipe);
    sigaddset(&sigpipe, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &sigpipe, &before);
    const int error = write_all(descriptor, bytes);
    if (error == EPIPE && sigismember(&before, SIGPIPE) == 0) {
        const timespec no_wait = {};
        sigtimedwait(&sigpipe, nullptr, &no_wait);
    }
    pthread_sigmask(SIG_SETMASK, &before, nullptr);
    return error;
}

// -1 for any other path. Opening /dev/stderr afresh could empty the file that the stream is redirected to.
int standard_stream(std::string_view path) {
    if (equal_ignoring_case(path, "stdout") || path == "/dev/stdout") return STDOUT_FILENO;
    if (equal_ignoring_case(path, "stderr") || path == "/dev/stderr") return STDERR_FILENO;
    return -1;
}

}  // namespace

PathKind kind_of_path(const std::string& path) {
    struct stat status = {};
    if (::stat(path.c_str(), &status) != 0) return PathKind::missing;
    return S_ISDIR(status.st_mode) ? PathKind::folder : PathKind::file;
}

FileContents read_small_file(const std::string& path, size_t limit) {
    const Descriptor file(open_descriptor(path.c_str(), O_RDONLY | O_NONBLOCK | O_NOCTTY));
    if (file.get() < 0) return {.error = failure("read", path, errno)};

    FileContents contents;
    std::array<char, 4096> block;
    while (contents.bytes.size() <= limit) {
        const ssize_t count = ::read(file.get(), block.data(), block.size());
        if (count == 0) return contents;
        if (count < 0 && errno != EINTR) return {.error = failure("read", path, errno)};
        if (count > 0) contents.bytes.append(block.data(), static_cast<size_t>(count));
    }
    return {.error = quoted(path) + " is too large: the limit is " + std::to_string(limit) + " bytes"};
}

std::string make_parent_folders(const std::string& path) {
    for (size_t slash = path.find('/', 1); slash != std::string::npos; slash = path.find('/', slash + 1)) {
        const std::string folder = path.substr(0, slash);
        if (kind_of_path(folder) != PathKind::missing) continue;
        if (::mkdir(folder.c_str(), 0777) != 0 && errno != EEXIST) return failure("make the folder", folder, errno);
    }
    return {};
}

std::string write_atomically(const std::string& path, std::string_view bytes) {
    if (std::string error = make_parent_folders(path); !error.empty()) return error;

    // Renaming would replace a device or a pipe, such as /dev/null, with a file.
    struct stat status = {};
    if (::stat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode)) {
        AppendFile special;
        const std::string error = special.open(path, AppendFile::Start::keep);
        return error.empty() ? special.append(bytes) : error;
    }

    static std::atomic<uint32_t> drafts = 0;
    const std::string draft = path.substr(0, path.rfind('/') + 1) + ".signalbox-" + std::to_string(process_id()) + "-" +
                              std::to_string(drafts++) + ".tmp";
    ::unlink(draft.c_str());  // Left by a killed process that had our number.
    const Descriptor file(open_descriptor(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL));
    if (file.get() < 0) return failure("write", path, errno);

    int error = write_all(file.get(), bytes);
    if (error == 0 && ::fsync(file.get()) != 0 && errno != EINVAL) error = errno;
    if (error == 0 && ::rename(draft.c_str(), path.c_str()) != 0) error = errno;
    if (error == 0) return {};
    ::unlink(draft.c_str());
    return failure("write", path, error);
}

bool is_standard_stream(std::string_view path) {
    return standard_stream(path) >= 0;
}

AppendFile::~AppendFile() {
    if (owned_) ::close(descriptor_);
}

std::string AppendFile::open(const std::string& path, Start start) {
    path_ = path;
    descriptor_ = standard_stream(path);
    if (is_open()) return {};
    if (std::string error = make_parent_folders(path); !error.empty()) return error;

    // Without O_NONBLOCK, opening a pipe that has no reader would hang.
    const int flags = O_WRONLY | O_CREAT | O_APPEND | O_NOCTTY | O_NONBLOCK;
    descriptor_ = open_descriptor(path.c_str(), start == Start::empty ? flags | O_TRUNC : flags);
    if (descriptor_ < 0) return failure("write", path, errno);
    owned_ = true;
    ::fcntl(descriptor_, F_SETFL, O_APPEND);
    return {};
}

std::string AppendFile::append(std::string_view bytes) const {
    const int error = write_all_without_sigpipe(descriptor_, bytes);
    return error == 0 ? std::string() : failure("write", path_, error);
}

}  // namespace signalbox
