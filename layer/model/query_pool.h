// A query pool: for each query, the last command on each lane that used it, and its last reset or write. These are kept
// as ranges, so a command costs the same however many queries it covers. Under the model's lock.
#pragma once

#include <optional>

#include "model/partial_progress.h"
#include "support/range_map.h"

namespace signalbox {

class QueryPool : public Record<QueryPool> {
public:
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_QUERY_POOL;

    enum class Change : uint8_t { none, reset_by_host, reset, written };

    // A command on a range of queries. Writes of consecutive queries are recorded as one, and each has its own index.
    struct RangeCommand : SubmittedCommand {
        SubmittedCommand on_query(uint32_t query) const {
            return {operation, index + (first_written ? query - *first_written : 0), command_buffer};
        }

        std::optional<uint32_t> first_written;
    };
    struct Query {
        bool is_written() const { return change == Change::written && !changed_by.operation->withdrawn; }

        Change change = Change::none;
        RangeCommand changed_by;      // Has no operation unless a command made the change.
        Ref<Operation> failed_write;  // A later submit that was to write the query, and failed.
    };
    // A submitted copy that waits for a query which nothing had written. The command has no operation if there is none.
    struct WaitWithoutWrite {
        SubmittedCommand command;
        uint32_t query = 0;
        Query state;
    };
    struct QueryInUse {
        uint32_t query;
        SubmittedCommand command;
    };
    // What a submitted command has replaced in one range, for undo(). Exactly one of the three is set.
    struct Replaced {
        Ref<QueryPool> pool;
        Operation* operation = nullptr;
        uint32_t first = 0;
        uint32_t end = 0;
        std::optional<RangeCommand> use;
        std::optional<Query> state;
        std::optional<WaitWithoutWrite> wait_without_write;
    };

    void start(const VkQueryPoolCreateInfo& info) noexcept;

    // These four need no lock.
    uint32_t count() const { return count_; }
    // Video commands write queries themselves, and are not hooked.
    bool has_unseen_writes() const { return has_unseen_writes_; }
    // How many numbers come before a query's availability in vkGetQueryPoolResults, if the layer knows the query type.
    std::optional<uint32_t> values_per_query() const { return values_per_query_; }
    bool is_surely_unused(const ObservedClock& clock) const { return object.last_uses.all_observed(clock); }

    // Where a range ends, if it is cut to the size of the pool.
    uint32_t end_of(uint32_t first, uint32_t count) const {
        return static_cast<uint32_t>(std::min<uint64_t>(uint64_t{first} + count, count_));
    }
    const Query& query(uint32_t index) const { return states_[index]; }
    const RangeMap<Query>& states() const { return states_; }
    const WaitWithoutWrite& wait_without_write() const { return wait_without_write_; }
    // The first query of the range that a command may still use, with the newest such command.
    std::optional<QueryInUse> first_in_use(uint32_t first, uint32_t count, const PartialProgress& progress) const;

    // Change::none is a command that only reads.
    void use(uint32_t first, uint32_t count, const SubmittedCommand& command, Change change,
             std::vector<Replaced>& replaced);
    void add_wait(uint32_t first, uint32_t count, const SubmittedCommand& command, const Observed& observed,
                  std::vector<Replaced>& replaced);
    // The operation's call has failed. Undo what it replaced last to first.
    void undo(const Replaced& replaced) noexcept;
    void reset_by_host(uint32_t first, uint32_t count);

    void drop_links() noexcept;
    void clear() noexcept {}

    Object object{object_type};

private:
    RangeMap<RangeCommand>& uses_on(const Lane& lane);

    uint32_t count_ = 0;
    bool has_unseen_writes_ = false;
    std::optional<uint32_t> values_per_query_;
    RangeMap<Query> states_;
    std::map<uint32_t, RangeMap<RangeCommand>> uses_;  // By lane.
    WaitWithoutWrite wait_without_write_;
};

}  // namespace signalbox
