// A value for every 32-bit index, kept as ranges, so that the cost depends on how many ranges there are and not on
// their lengths. Every index starts with Value().
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <vector>

#include "support/ring.h"

namespace signalbox {

template <class Value>
class RangeMap {
public:
    struct Range {
        uint32_t first;
        uint32_t end;
        const Value& value;
    };

    // The range that starts at `first`, up to where the value changes or to `end`. It lasts until the next assign().
    Range range_at(uint32_t first, uint32_t end) const {
        const auto next = starts_.upper_bound(first);
        return {first, next == starts_.end() ? end : std::min(end, next->first),
                next == starts_.begin() ? initial_ : std::prev(next)->second};
    }
    const Value& operator[](uint32_t index) const { return range_at(index, index).value; }

    // `visit` gets each Range, and may assign to it.
    template <class Visit>
    void for_each(uint32_t first, uint32_t end, Visit visit) const {
        while (first < end) {
            const Range range = range_at(first, end);
            first = range.end;
            visit(range);
        }
    }

    // Changes no value if it throws. Nodes are reused, so that repeating the same assignments allocates nothing.
    void assign(uint32_t first, uint32_t end, Value value) {
        if (first >= end) return;
        make_room(unused_nodes_, starts_.size() + 2);
        const auto after = split_at(end);
        const auto start = split_at(first);
        start->second = std::move(value);
        for (auto inner = std::next(start); inner != after;) {
            inner->second = Value();
            unused_nodes_.push_back(starts_.extract(inner++));
        }
    }

    void clear() noexcept {
        starts_.clear();
        std::vector<Node>().swap(unused_nodes_);
    }

private:
    using Starts = std::map<uint32_t, Value>;
    using Node = typename Starts::node_type;

    typename Starts::iterator split_at(uint32_t index) {
        const auto next = starts_.lower_bound(index);
        if (next != starts_.end() && next->first == index) return next;
        const Value& value = next == starts_.begin() ? initial_ : std::prev(next)->second;
        if (unused_nodes_.empty()) return starts_.emplace_hint(next, index, value);
        Node node = std::move(unused_nodes_.back());
        unused_nodes_.pop_back();
        node.key() = index;
        node.mapped() = value;
        return starts_.insert(next, std::move(node));
    }

    Starts starts_;  // Each range ends where the next starts.
    std::vector<Node> unused_nodes_;
    Value initial_{};
};

}  // namespace signalbox
