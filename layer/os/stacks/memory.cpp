#include "os/stacks/memory.h"

#include <atomic>

#include "os/compiler.h"

namespace signalbox::stacks {
namespace {

// Only the pages that are used cost memory. This holds about 50,000 stacks of the usual depth.
constexpr size_t forever_size = size_t{12} << 20;
constexpr size_t forever_alignment = 8;
alignas(forever_alignment) std::array<std::byte, forever_size> forever;
std::atomic<size_t> forever_used{0};

}  // namespace

SIGNALBOX_UNSANITIZED bool ProbedMemory::copy(uintptr_t address, std::span<std::byte> target) noexcept {
    for (std::byte& byte : target) {
        const uintptr_t page = address - address % smallest_page;
        if (page != readable_page_ && !is_readable(page)) return false;
        readable_page_ = page;
        byte = *reinterpret_cast<const volatile std::byte*>(address++);
    }
    return true;
}

SIGNALBOX_UNSANITIZED bool ProbedMemory::read_in_mapped_page(uintptr_t address, uint32_t& word) noexcept {
    word = *reinterpret_cast<const volatile uint32_t*>(address);
    return true;
}

bool CopiedMemory::copy(uintptr_t address, std::span<std::byte> target) noexcept {
    for (std::byte& byte : target) {
        if (const uintptr_t start = address - address % window_size; start != window_at_) {
            const bool is_copied = copy_readable(window_, reinterpret_cast<const void*>(start)) == window_size;
            window_at_ = is_copied ? start : 1;
            if (!is_copied) return false;
        }
        byte = window_[address++ % window_size];
    }
    return true;
}

// Relaxed: the count only hands out room. Whoever fills that publishes it.
void* allocate_forever(size_t size, bool is_expendable) noexcept {
    const size_t limit = is_expendable ? forever_size / 4 * 3 : forever_size;
    const size_t rounded = (size + forever_alignment - 1) / forever_alignment * forever_alignment;
    for (size_t used = forever_used.load(std::memory_order_relaxed); used + rounded <= limit;) {
        if (forever_used.compare_exchange_weak(used, used + rounded, std::memory_order_relaxed)) return &forever[used];
    }
    return nullptr;
}

}  // namespace signalbox::stacks
