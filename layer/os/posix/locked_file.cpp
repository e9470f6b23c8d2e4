#include "os/locked_file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <utility>

#include "os/posix/descriptor.h"

namespace signalbox {
namespace {

std::error_code last_error() {
    return {errno, std::generic_category()};
}

}  // namespace

std::optional<LockedFile> LockedFile::open(const std::string& path, Missing missing, std::error_code& error) {
    const int flags = O_RDWR | O_NONBLOCK | O_NOCTTY | (missing == Missing::create ? O_CREAT : 0);
    LockedFile file(open_descriptor(path.c_str(), flags));
    struct stat opened {};
    if (file.descriptor_ < 0 || fstat(file.descriptor_, &opened) != 0) {
        error = last_error();
        return std::nullopt;
    }
    if (!S_ISREG(opened.st_mode)) {
        error = std::make_error_code(std::errc::invalid_argument);
        return std::nullopt;
    }
    // A file system without locks is used all the same.
    const bool held_by_another = flock(file.descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    // The last holder may have renamed the file between our open and our lock.
    struct stat named {};
    const bool moved = stat(path.c_str(), &named) != 0 || named.st_ino != opened.st_ino;
    if (held_by_another || moved) {
        error = std::make_error_code(std::errc::device_or_resource_busy);
        return std::nullopt;
    }
    error.clear();
    return file;
}

LockedFile::LockedFile(LockedFile&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}

LockedFile& LockedFile::operator=(LockedFile&& other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    return *this;
}

LockedFile::~LockedFile() {
    if (descriptor_ < 0) return;
    // Closing alone would leave the lock with any forked child.
    flock(descriptor_, LOCK_UN);
    close(descriptor_);
}

uint64_t LockedFile::size() const {
    struct stat status {};
    return fstat(descriptor_, &status) == 0 ? static_cast<uint64_t>(status.st_size) : 0;
}

std::string LockedFile::read_at(uint64_t offset, size_t count) const {
    std::string bytes(count, '\0');
    const ssize_t got = pread(descriptor_, bytes.data(), count, static_cast<off_t>(offset));
    bytes.resize(got > 0 ? static_cast<size_t>(got) : 0);
    return bytes;
}

std::error_code LockedFile::write_at(uint64_t offset, std::string_view bytes) const {
    while (!bytes.empty()) {
        const ssize_t written = pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
        if (written < 0 && errno == EINTR) continue;
        if (written < 0) return last_error();
        bytes.remove_prefix(static_cast<size_t>(written));
        offset += static_cast<uint64_t>(written);
    }
    return {};
}

std::error_code LockedFile::truncate(uint64_t size) const {
    return ftruncate(descriptor_, static_cast<off_t>(size)) == 0 ? std::error_code() : last_error();
}

bool rename_without_replacing(const std::string& from, const std::string& to) {
    struct stat status {};
    if (lstat(from.c_str(), &status) != 0 || S_ISLNK(status.st_mode)) return false;
    if (lstat(to.c_str(), &status) == 0) return false;
    return std::rename(from.c_str(), to.c_str()) == 0;
}

}  // namespace signalbox
