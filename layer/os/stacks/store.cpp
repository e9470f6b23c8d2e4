#include "os/stacks/store.h"

#include <algorithm>
#include <atomic>
#include <new>

#include "os/stacks/modules.h"

namespace signalbox {

// The frames follow it in memory.
struct Stack::Kept {
    std::span<const void* const> frames() const { return {reinterpret_cast<const void* const*>(this + 1), size}; }

    const Kept* next;
    uint32_t size;
    uint32_t newest_module;
};

Stack StackStore::keep(const WalkedStack& stack, bool is_expendable) noexcept {
    constexpr int bucket_bits = 13;
    // Release and acquire: an entry is complete before it is linked.
    static constinit std::array<std::atomic<const Stack::Kept*>, size_t{1} << bucket_bits> buckets{};

    const std::span<const void* const> frames(stack.frames.data(), stack.size);
    if (frames.empty()) return {};
    uint64_t hash = 0;
    for (const void* frame : frames) hash = 33 * hash + reinterpret_cast<uintptr_t>(frame);
    std::atomic<const Stack::Kept*>& bucket = buckets[hash * 0x9e3779b97f4a7c15 >> (64 - bucket_bits)];

    Stack::Kept* made = nullptr;
    for (const Stack::Kept* first = bucket.load(std::memory_order_acquire);;) {
        for (const Stack::Kept* kept = first; kept; kept = kept->next) {
            if (kept->size == frames.size() && kept->newest_module == stack.newest_module &&
                std::equal(frames.data(), frames.data() + frames.size(), kept->frames().data())) {
                return Stack(kept);
            }
        }
        if (!made) {
            void* room = stacks::allocate_forever(sizeof(Stack::Kept) + frames.size_bytes(), is_expendable);
            if (!room) return {};
            made = new (room) Stack::Kept{nullptr, static_cast<uint32_t>(frames.size()), stack.newest_module};
            std::ranges::copy(frames, reinterpret_cast<const void**>(made + 1));
        }
        made->next = first;
        if (bucket.compare_exchange_strong(first, made, std::memory_order_acq_rel)) return Stack(made);
    }
}

Stack Stack::of(std::span<const void* const> frames) noexcept {
    WalkedStack stack;
    for (const void* frame : frames.first(std::min(frames.size(), most_frames))) {
        stack.frames[stack.size++] = frame;
        if (const Module* module = signalbox::module_of(frame))
            stack.newest_module = std::max(stack.newest_module, module->number);
    }
    return StackStore::keep(stack, false);
}

std::span<const void* const> Stack::frames() const noexcept {
    return kept_ ? kept_->frames() : std::span<const void* const>();
}

Stack Stack::outermost(size_t count) const noexcept {
    if (count >= frames().size()) return *this;
    WalkedStack stack{{}, count, kept_->newest_module};
    std::ranges::copy(frames().last(count), stack.frames.begin());
    return StackStore::keep(stack, false);
}

const Module* Stack::module_of(const void* frame) const noexcept {
    return kept_ ? stacks::past_module(reinterpret_cast<uintptr_t>(frame), kept_->newest_module) : nullptr;
}

}  // namespace signalbox
