// The frame rules of the code addresses that walks have met. Reading one from a module's tables takes microseconds,
// and finding it here nanoseconds.
#pragma once

#include <array>
#include <atomic>
#include <bit>

#include "os/stacks/frame_rule.h"

namespace signalbox::stacks {

// It needs no lock. An entry has the rule, and the rule combined with the key, so one that two threads wrote at once
// matches no key. That is also why relaxed order is enough.
class RuleCache {
public:
    // An address has other rules in a module that is later loaded in the same place.
    static uint64_t key_of(uintptr_t address, uint32_t module_number) {
        return address ^ uint64_t { module_number } << 48;
    }

    // Unreadable if it is not here. That rule is all zeros, as is an entry that was never used.
    FrameRule find(uint64_t key) const {
        for (const Entry& entry : sets_[set_of(key)]) {
            const uint64_t bits = entry.rule.load(std::memory_order_relaxed);
            if ((entry.check.load(std::memory_order_relaxed) ^ bits) == key) return std::bit_cast<FrameRule>(bits);
        }
        return {FrameRule::unreadable};
    }

    void add(uint64_t key, FrameRule rule) {
        const auto bits = std::bit_cast<uint64_t>(rule);
        Set& set = sets_[set_of(key)];
        size_t way = 0;
        while (way < set.size() && set[way].rule.load(std::memory_order_relaxed) != 0) ++way;
        if (way == set.size()) way = evictions_.fetch_add(1, std::memory_order_relaxed) % set.size();
        set[way].rule.store(bits, std::memory_order_relaxed);
        set[way].check.store(bits ^ key, std::memory_order_relaxed);
    }

private:
    static constexpr int set_bits = 12;

    struct Entry {
        std::atomic<uint64_t> check{0};
        std::atomic<uint64_t> rule{0};
    };
    using Set = std::array<Entry, 4>;

    static size_t set_of(uint64_t key) { return static_cast<size_t>(key * 0x9e3779b97f4a7c15 >> (64 - set_bits)); }

    alignas(64) std::array<Set, size_t{1} << set_bits> sets_{};
    std::atomic<size_t> evictions_{0};
};

}  // namespace signalbox::stacks
