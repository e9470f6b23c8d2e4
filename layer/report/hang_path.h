// Where a hang report or a fault is saved, by the layer or by the command.
#pragma once

#include "os/files.h"
#include "support/concat.h"

namespace signalbox {

// A process ID comes round again, as in every run of a container, and an earlier report must survive that.
inline std::string unused_path(const std::string& stem, const char* ending, uint32_t count = 1) {
    for (;; ++count) {
        std::string path = concat(stem, "-", count, ending);
        if (kind_of_path(path) == PathKind::missing) return path;
    }
}

inline std::string unused_hang_path(const std::string& folder, uint32_t pid, uint32_t count = 1) {
    return unused_path(concat(folder, "/signalbox-hang-", pid), ".json", count);
}

}  // namespace signalbox
