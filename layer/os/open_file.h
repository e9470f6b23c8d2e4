// Recognises an open file under any descriptor, or a Windows object under any handle. A number alone would not do: it
// may be closed and given out again.
#pragma once

#include <cstdint>

namespace signalbox {

class OpenFile {
public:
    explicit OpenFile(int descriptor) noexcept;
    OpenFile(const OpenFile&) = delete;
    OpenFile& operator=(const OpenFile&) = delete;
    ~OpenFile();

    // False also where the system cannot tell.
    bool is(int descriptor) const noexcept;

private:
    uint64_t device_ = 0;
    uint64_t inode_ = 0;
    int copy_ = -1;  // Kept only where no inode tells it from other files.
};

}  // namespace signalbox
