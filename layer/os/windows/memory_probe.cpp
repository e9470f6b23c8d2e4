#include "os/memory_probe.h"

#include <algorithm>
#include <cstdint>

#include "os/windows/win32.h"

namespace signalbox {

// Reading a guard page would use it up, and a stack could then no longer grow.
size_t copy_readable(std::span<std::byte> target, const void* source) noexcept {
    size_t copied = 0;
    while (copied < target.size()) {
        const std::byte* address = static_cast<const std::byte*>(source) + copied;
        MEMORY_BASIC_INFORMATION region{};
        if (VirtualQuery(address, &region, sizeof region) == 0 || region.State != MEM_COMMIT ||
            (region.Protect & (PAGE_GUARD | PAGE_NOACCESS)) != 0) {
            break;
        }
        const auto rest =
            static_cast<size_t>(static_cast<std::byte*>(region.BaseAddress) + region.RegionSize - address);
        const size_t size = std::min(target.size() - copied, rest);
        if (!ReadProcessMemory(GetCurrentProcess(), address, &target[copied], size, nullptr)) break;
        copied += size;
    }
    return copied;
}

}  // namespace signalbox
