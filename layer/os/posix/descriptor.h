// The layer's file descriptors. None is 0, 1 or 2: a program that has closed its standard streams may still print.
#pragma once

#include <sys/types.h>
#include <unistd.h>

#include <array>

namespace signalbox {

// Make one just before a call that returns descriptors, and pass each through keep(). It fills the standard streams
// that are closed, with descriptors that refuse reads and writes just as closed ones do.
class StandardStreamGuard {
public:
    StandardStreamGuard() noexcept;
    StandardStreamGuard(const StandardStreamGuard&) = delete;
    StandardStreamGuard& operator=(const StandardStreamGuard&) = delete;
    ~StandardStreamGuard();

    // Moves a descriptor that got a low number all the same, because another thread closed a stream meanwhile.
    int keep(int descriptor) const noexcept;

private:
    std::array<int, 3> fillers_{-1, -1, -1};
};

// As open(), with O_CLOEXEC.
int open_descriptor(const char* path, int flags, mode_t mode = 0666) noexcept;

// Owns a file descriptor, which may be the -1 of a call that failed.
class Descriptor {
public:
    explicit Descriptor(int number) : number_(number) {}
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;
    ~Descriptor() {
        if (number_ >= 0) close(number_);
    }

    int get() const { return number_; }

private:
    int number_;
};

// Whether one is a duplicate of the other. False also where the system cannot tell.
bool are_one_open_file(int first, int second) noexcept;

}  // namespace signalbox
