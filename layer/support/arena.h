// Memory for plain Vulkan structures that is given back all at once and then used again.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <span>
#include <type_traits>
#include <vector>

#include "os/compiler.h"

namespace signalbox {

class Arena {
public:
    Arena() = default;
    // Serves from `first` before it touches the heap. The buffer must be aligned to 8 bytes.
    explicit Arena(std::span<std::byte> first) : free_(first) {}

    std::byte* allocate(size_t size) {
        size = (size + 7) & ~size_t{7};
        if (size > free_.size()) next_chunk(size);
        std::byte* start = free_.data();
        free_ = free_.subspan(size);
        return start;
    }

    // The elements are not initialised.
    template <class T>
    std::span<T> array(size_t count) {
        static_assert(std::is_trivially_copyable_v<T> && alignof(T) <= 8);
        return {reinterpret_cast<T*>(allocate(count * sizeof(T))), count};  // NOLINT(bugprone-sizeof-expression)
    }

    template <class T>
    T* copy(const T* source, size_t count = 1) {
        if (!source || count == 0) return nullptr;
        const std::span<T> target = array<T>(count);
        std::memcpy(target.data(), source, target.size_bytes());
        return target.data();
    }

    void reset() {
        free_ = {};
        used_chunks_ = 0;
    }

private:
    SIGNALBOX_NOINLINE void next_chunk(size_t size) {
        if (used_chunks_ == chunks_.size()) chunks_.emplace_back();
        std::vector<std::byte>& chunk = chunks_[used_chunks_];
        if (chunk.size() < size) chunk.resize(std::max(size, size_t{128} << std::min<size_t>(used_chunks_, 10)));
        free_ = chunk;
        ++used_chunks_;
    }

    std::span<std::byte> free_;
    std::vector<std::vector<std::byte>> chunks_;
    size_t used_chunks_ = 0;
};

}  // namespace signalbox
