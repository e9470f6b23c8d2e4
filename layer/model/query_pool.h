// A query pool. For each query that has been used, it owns the last command that did so, and the last change.
#pragma once

#include "api/newer_vulkan.h"
#include "model/last_uses.h"
#include "model/observed.h"

namespace signalbox {

class QueryPool : public Pooled<QueryPool> {
public:
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_QUERY_POOL;

    enum class Change : uint8_t { none, reset_by_host, reset, written };
    struct Query {
        bool is_written() const { return change == Change::written && !changed_by.operation->withdrawn; }

        Step last_use;
        Step changed_by;  // Has no operation unless a command made the change.
        Change change = Change::none;
    };

    // A submitted copy that waits for a query which nothing had written. Its step has no operation if there is none.
    struct UnmetWait {
        Step step;
        uint32_t query = 0;
        Query state;
    };

    void start(uint32_t count, VkQueryType type) noexcept {
        count_ = count;
        has_unseen_writes_ = type == newer::VK_QUERY_TYPE_RESULT_STATUS_ONLY_KHR ||
                             type == newer::VK_QUERY_TYPE_VIDEO_ENCODE_FEEDBACK_KHR;
    }
    uint32_t count() const { return count_; }
    // Video commands write queries themselves, and are not hooked.
    bool has_unseen_writes() const { return has_unseen_writes_; }
    const UnmetWait& unmet_wait() const { return unmet_wait_; }
    Query query(uint32_t index) const { return index < queries_.size() ? queries_[index] : Query(); }

    // Starts at `first`, and leaves out the queries at the end that nothing has touched.
    std::span<const Query> touched(uint32_t first, uint32_t count) const {
        const std::span<const Query> rest = std::span(queries_).subspan(std::min<size_t>(first, queries_.size()));
        return rest.first(std::min<size_t>(count, rest.size()));
    }

    // Change::none is a command that only reads.
    void use(uint32_t first, uint32_t count, const Step& step, Change change) {
        const Operation* waiter = unmet_wait_.step.operation.get();
        if (waiter && change == Change::written && waiter->lane != step.operation->lane) unmet_wait_ = {};
        for (Query& query : range(first, count)) {
            query.last_use = step;
            if (change == Change::none) continue;
            query.changed_by = step;
            query.change = change;
        }
    }
    void add_wait(uint32_t first, uint32_t count, const Step& step, const Observed& observed) {
        if (unmet_wait_.step.operation && !observed.finished(*unmet_wait_.step.operation)) return;
        const std::span<Query> queries = range(first, count);
        const auto unwritten = std::ranges::find_if(queries, [](const Query& query) { return !query.is_written(); });
        if (unwritten != queries.end())
            unmet_wait_ = {step, first + static_cast<uint32_t>(unwritten - queries.begin()), *unwritten};
    }
    void reset_by_host(uint32_t first, uint32_t count) {
        std::ranges::fill(range(first, count), Query{.change = Change::reset_by_host});
    }

    void drop_links() noexcept {
        std::vector<Query>().swap(queries_);
        unmet_wait_ = {};
    }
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
    bool has_unseen_writes_ = false;
    std::vector<Query> queries_;
    UnmetWait unmet_wait_;
};

}  // namespace signalbox
