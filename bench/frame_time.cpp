// Prints the nanoseconds of a plain frame. It needs no library, so that it builds for every system.
#include <chrono>
#include <iostream>

#include "frames.h"

int main() {
    using Clock = std::chrono::steady_clock;
    constexpr int frames_a_look = 1000;
    signalbox::bench::Frames frames;
    const auto time_for = [&](std::chrono::milliseconds period) {
        const Clock::time_point start = Clock::now();
        int64_t count = 0;
        for (; Clock::now() - start < period; count += frames_a_look) {
            for (int frame = 0; frame < frames_a_look; ++frame) frames.step();
        }
        return std::chrono::duration<double, std::nano>(Clock::now() - start).count() / static_cast<double>(count);
    };
    time_for(std::chrono::milliseconds(50));
    std::cout << time_for(std::chrono::milliseconds(300)) << '\n';
}
