#pragma once

#include <unistd.h>

namespace signalbox {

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
