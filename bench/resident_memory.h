#pragma once

#include <fstream>
#include <string>

namespace signalbox::bench {

inline double resident_bytes() {
    std::ifstream status("/proc/self/status");
    for (std::string word; status >> word && word != "VmRSS:";) continue;
    double kibibytes = 0;
    status >> kibibytes;
    return kibibytes * 1024;
}

}  // namespace signalbox::bench
