// Where a call was made. Each distinct stack is kept once, for the life of the process.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <span>

namespace signalbox {

// The size of a pointer. Equal stacks are equal values. It is empty if the stack is not known.
class Stack {
public:
    static constexpr size_t most_frames = 48;

    constexpr Stack() = default;

    // The calling thread's. It never faults, takes no lock and allocates nothing.
    static Stack here() noexcept;
    // The same with fewer frames, for the objects that programs create by the thousand.
    static Stack of_creator() noexcept;
    static Stack of(std::span<const void* const> frames) noexcept;

    // Innermost first, each as an address inside its call instruction.
    std::span<const void* const> frames() const noexcept;

    explicit operator bool() const { return kept_ != nullptr; }
    auto operator<=>(const Stack&) const = default;

    struct Kept;

private:
    explicit Stack(const Kept* kept) : kept_(kept) {}

    const Kept* kept_ = nullptr;
};

}  // namespace signalbox
