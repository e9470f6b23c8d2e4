// Where a call was made. Each distinct stack is kept once, for the life of the process.
//
// Taking a stack never faults, whatever is on it. It takes no lock and does not use the heap, and it ends at the first
// frame that it cannot follow. os/stacks/ has the means.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <span>

namespace signalbox {

struct Module;

// The size of a pointer. Equal stacks are equal values. It is empty if the stack is not known.
class Stack {
public:
    static constexpr size_t most_frames = 48;

    constexpr Stack() = default;

    // The calling thread's.
    static Stack here() noexcept;
    // The same with fewer frames, for the objects that programs create by the thousand.
    static Stack of_creator() noexcept;
    // A stack of code addresses that the caller already has.
    static Stack of(std::span<const void* const> frames) noexcept;

    // Innermost first, each as an address inside its call instruction.
    std::span<const void* const> frames() const noexcept;
    // The stack of its last `count` frames.
    Stack outermost(size_t count) const noexcept;
    // The module that held one of those addresses when the stack was taken. It may have been unloaded since.
    const Module* module_of(const void* frame) const noexcept;

    explicit operator bool() const { return kept_ != nullptr; }
    auto operator<=>(const Stack&) const = default;

private:
    friend class StackStore;
    struct Kept;

    explicit Stack(const Kept* kept) : kept_(kept) {}

    const Kept* kept_ = nullptr;
};

}  // namespace signalbox
