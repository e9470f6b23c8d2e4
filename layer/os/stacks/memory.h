// Ways to read a stack or a module's tables that answer a bad address with a failure, not a fault.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "os/memory_probe.h"

namespace signalbox::stacks {

class Memory {
public:
    virtual bool copy(uintptr_t address, std::span<std::byte> target) noexcept = 0;

    template <class Value>
    bool read(uintptr_t address, Value& value) noexcept {
        return copy(address, std::as_writable_bytes(std::span(&value, 1)));
    }
    // For a page that the caller has just found to be mapped.
    virtual bool read_in_mapped_page(uintptr_t address, uint32_t& word) noexcept { return read(address, word); }

protected:
    ~Memory() = default;
};

// Asks whether each page is readable, and then reads it. That is enough for what the calling thread's own stack leads
// to, since nobody may unmap code that is running. It needs no descriptor and little stack.
class ProbedMemory final : public Memory {
public:
    bool copy(uintptr_t address, std::span<std::byte> target) noexcept override;
    bool read_in_mapped_page(uintptr_t address, uint32_t& word) noexcept override;

private:
    uintptr_t readable_page_ = 1;
};

// Has the kernel copy each page. This is for the stacks of other threads, which may go on and unload a module.
class CopiedMemory final : public Memory {
public:
    bool copy(uintptr_t address, std::span<std::byte> target) noexcept override;

private:
    // Small, since a finding is named on the application's stack.
    static constexpr uintptr_t window_size = 1024;

    uintptr_t window_at_ = 1;
    std::array<std::byte, window_size> window_;
};

// Memory that is never freed, and needs neither a lock nor the heap. Null once it is used up. What the layer can do
// without, `is_expendable`, leaves some for the rest.
void* allocate_forever(size_t size, bool is_expendable = false) noexcept;

}  // namespace signalbox::stacks
