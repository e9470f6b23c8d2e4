// The GPU's part of a trace, read back. Times are nanoseconds of the steady clock.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace signalbox::test {

struct Traced {
    struct Span {
        std::string name, detail;  ///< The detail is a batch's clock, or a region's kind.
        int64_t begin = 0, end = 0;
    };

    static Traced read(const std::string& path);
    std::vector<std::string> region_names() const;

    std::vector<Span> lives;  ///< From each submit to the end of its slice.
    std::vector<Span> batches, regions;
};

}  // namespace signalbox::test
