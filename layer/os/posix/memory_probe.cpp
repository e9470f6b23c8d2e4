#include "os/memory_probe.h"

#include <fcntl.h>
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <ctime>

#include "os/posix/descriptor.h"
#include "os/sandbox.h"
#include "os/stacks/memory.h"

namespace signalbox {

// A wait on a futex begins by reading the word, and with no time to wait it changes nothing. So its error tells whether
// the word is readable. Every sandbox allows the call, since each mutex needs it.
bool is_readable(uintptr_t address) noexcept {
    constexpr uint32_t unlikely_value = 0x51b0c5ed;
    const timespec no_time{};
    const int error = errno;
    const bool is_read = syscall(SYS_futex, address - address % smallest_page, FUTEX_WAIT_PRIVATE, unlikely_value,
                                 &no_time, nullptr, 0) == 0 ||
                         errno == EAGAIN || errno == ETIMEDOUT || errno == EINTR;
    errno = error;
    return is_read;
}

// The kernel does the reading, and answers an unreadable page with an error, even one that is unmapped this very
// moment. A pipe is used because containers that forbid process_vm_readv allow it. With no pipe, each page is probed.
size_t copy_readable(std::span<std::byte> target, const void* source) noexcept {
    std::array<int, 2> ends{-1, -1};
    if (!is_sandboxed()) {
        const StandardStreamGuard guard;
        if (pipe2(ends.data(), O_CLOEXEC | O_NONBLOCK) == 0) ends = {guard.keep(ends[0]), guard.keep(ends[1])};
    }
    const Descriptor reader(ends[0]);
    const Descriptor writer(ends[1]);
    const auto copy = [&](uintptr_t address, std::span<std::byte> part) {
        if (reader.get() < 0 || writer.get() < 0) return stacks::ProbedMemory().copy(address, part);
        // Not write(): sanitizers would take the deliberate over-read for a fault.
        return syscall(SYS_write, writer.get(), address, part.size()) == std::ssize(part) &&
               read(reader.get(), part.data(), part.size()) == std::ssize(part);
    };
    size_t copied = 0;
    while (copied < target.size()) {
        const uintptr_t address = reinterpret_cast<uintptr_t>(source) + copied;
        const size_t size = std::min<size_t>(target.size() - copied, smallest_page - address % smallest_page);
        if (!copy(address, target.subspan(copied, size))) break;
        copied += size;
    }
    return copied;
}

}  // namespace signalbox
