// A query pool. For each query that has been used, it owns the last command that did so, and the last change.
#pragma once

#include "model/last_uses.h"

namespace signalbox {

class QueryPool : public Pooled<QueryPool> {
public:
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_QUERY_POOL;

    enum class Change : uint8_t { none, reset_by_host, reset, written };
    struct Query {
        Step last_use;
        Step changed_by;  // Has no operation unless a command made the change.
        Change change = Change::none;
    };

    void start(uint32_t count) noexcept { count_ = count; }
    uint32_t count() const { return count_; }

    // Starts at `first`, and leaves out the queries at the end that nothing has touched.
    std::span<const Query> touched(uint32_t first, uint32_t count) const {
        const std::span<const Query> rest = std::span(queries_).subspan(std::min<size_t>(first, queries_.size()));
        return rest.first(std::min<size_t>(count, rest.size()));
    }

    // Change::none is a command that only reads.
    void use(uint32_t first, uint32_t count, const Step& step, Change change) {
        for (Query& query : range(first, count)) {
            query.last_use = step;
            if (change == Change::none) continue;
            query.changed_by = step;
            query.change = change;
        }
    }
    void reset_by_host(uint32_t first, uint32_t count) {
        std::ranges::fill(range(first, count), Query{.change = Change::reset_by_host});
    }

    void drop_links() noexcept { std::vector<Query>().swap(queries_); }
    void clear() noexcept {}

    Object object{object_type};

private:
    std::span<Query> range(uint32_t first, uint32_t count) {
        const auto end = static_cast<size_t>(std::min<uint64_t>(uint64_t{first} + count, count_));
        if (first >= end) return {};
        if (end > queries_.size()) queries_.resize(end);
        return std::span(queries_).subspan(first, end - first);
    }

    uint32_t count_ = 0;
    std::vector<Query> queries_;
};

}  // namespace signalbox
