#include "os/memory_probe.h"

#include <algorithm>
#include <cstdint>

#include "os/windows/win32.h"

namespace signalbox {

namespace {

// Reading a guard page would use it up, and a stack could then no longer grow.
bool find_readable_region(const void* address, MEMORY_BASIC_INFORMATION& region) {
    return VirtualQuery(address, &region, sizeof region) != 0 && region.State == MEM_COMMIT &&
           (region.Protect & (PAGE_GUARD | PAGE_NOACCESS | PAGE_EXECUTE)) == 0;
}

}  // namespace

bool is_readable(uintptr_t address) noexcept {
    MEMORY_BASIC_INFORMATION region{};
    return find_readable_region(reinterpret_cast<const void*>(address), region);
}

size_t copy_readable(std::span<std::byte> target, const void* source) noexcept {
    size_t copied = 0;
    while (copied < target.size()) {
        const std::byte* address = static_cast<const std::byte*>(source) + copied;
        MEMORY_BASIC_INFORMATION region{};
        if (!find_readable_region(address, region)) break;
        const auto rest =
            static_cast<size_t>(static_cast<std::byte*>(region.BaseAddress) + region.RegionSize - address);
        const size_t size = std::min(target.size() - copied, rest);
        if (!ReadProcessMemory(GetCurrentProcess(), address, &target[copied], size, nullptr)) break;
        copied += size;
    }
    return copied;
}

}  // namespace signalbox
