#include "os/stack.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <new>

#include "os/callers.h"

namespace signalbox {

// The frames follow it in memory.
struct Stack::Kept {
    const void** frames() const { return reinterpret_cast<const void**>(const_cast<Kept*>(this + 1)); }

    const Kept* next;
    size_t size;
};

namespace {

constexpr size_t store_bytes = size_t{16} << 20;
alignas(Stack::Kept) std::array<std::byte, store_bytes> store;
std::atomic<size_t> store_used{0};
std::array<std::atomic<const Stack::Kept*>, 16384> buckets;

}  // namespace

Stack Stack::of(std::span<const void* const> frames) noexcept {
    if (frames.empty()) return {};
    uint64_t hash = 0;
    for (const void* frame : frames) hash = (hash + reinterpret_cast<uintptr_t>(frame)) * 0x9e3779b97f4a7c15;
    std::atomic<const Kept*>& bucket = buckets[hash >> 50];
    Kept* made = nullptr;
    for (const Kept* first = bucket;;) {
        for (const Kept* kept = first; kept; kept = kept->next) {
            if (std::ranges::equal(frames, Stack(kept).frames())) return Stack(kept);
        }
        if (!made) {
            const size_t size = sizeof(Kept) + frames.size_bytes();
            if (store_used + size > store_bytes) return {};
            const size_t offset = store_used.fetch_add(size);
            if (offset + size > store_bytes) return {};
            made = new (&store[offset]) Kept{nullptr, frames.size()};
            std::ranges::copy(frames, made->frames());
        }
        made->next = first;
        if (bucket.compare_exchange_strong(first, made)) return Stack(made);
    }
}

Stack Stack::here() noexcept {
    std::array<void*, most_frames> frames;
    return of({frames.data(), capture_frames(frames)});
}

Stack Stack::of_creator() noexcept {
    std::array<void*, most_frames / 2> frames;
    return of({frames.data(), capture_frames(frames)});
}

std::span<const void* const> Stack::frames() const noexcept {
    return kept_ ? std::span<const void* const>(kept_->frames(), kept_->size) : std::span<const void* const>();
}

}  // namespace signalbox
