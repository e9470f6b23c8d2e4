#include "os/memory_probe.h"

#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdint>

namespace signalbox {

// The kernel does the reading, and answers an unreadable page with an error. A pipe is used because sandboxes
// that forbid process_vm_readv allow it.
size_t copy_readable(std::span<std::byte> target, const void* source) noexcept {
    constexpr size_t smallest_page = 4096;
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC | O_NONBLOCK) != 0) return 0;
    size_t copied = 0;
    while (copied < target.size()) {
        const uintptr_t address = reinterpret_cast<uintptr_t>(source) + copied;
        const size_t size = std::min(target.size() - copied, smallest_page - address % smallest_page);
        // Not write(): sanitizers would take the deliberate over-read for a fault.
        if (syscall(SYS_write, ends[1], address, size) != static_cast<long>(size)) break;
        if (read(ends[0], &target[copied], size) != static_cast<ssize_t>(size)) break;
        copied += size;
    }
    close(ends[0]);
    close(ends[1]);
    return copied;
}

}  // namespace signalbox
