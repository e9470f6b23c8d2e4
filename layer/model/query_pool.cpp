#include "model/query_pool.h"

#include <bit>

#include "api/newer_vulkan.h"

namespace signalbox {
namespace {

std::optional<uint32_t> count_values(const VkQueryPoolCreateInfo& info) {
    if (info.queryType == newer::VK_QUERY_TYPE_RESULT_STATUS_ONLY_KHR) return 0;
    switch (info.queryType) {
        case VK_QUERY_TYPE_OCCLUSION:
        case VK_QUERY_TYPE_TIMESTAMP:
        case VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT:
        case VK_QUERY_TYPE_MESH_PRIMITIVES_GENERATED_EXT:
        case VK_QUERY_TYPE_ACCELERATION_STRUCTURE_COMPACTED_SIZE_KHR:
        case VK_QUERY_TYPE_ACCELERATION_STRUCTURE_COMPACTED_SIZE_NV:
        case VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR:
        case VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_BOTTOM_LEVEL_POINTERS_KHR:
        case VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SIZE_KHR:
        case VK_QUERY_TYPE_MICROMAP_SERIALIZATION_SIZE_EXT:
        case VK_QUERY_TYPE_MICROMAP_COMPACTED_SIZE_EXT:
            return 1;
        case VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT:
            return 2;
        case VK_QUERY_TYPE_PIPELINE_STATISTICS:
            return static_cast<uint32_t>(std::popcount(info.pipelineStatistics));
        default:
            return std::nullopt;
    }
}

}  // namespace

void QueryPool::start(const VkQueryPoolCreateInfo& info) noexcept {
    count_ = info.queryCount;
    has_unseen_writes_ = info.queryType == newer::VK_QUERY_TYPE_RESULT_STATUS_ONLY_KHR ||
                         info.queryType == newer::VK_QUERY_TYPE_VIDEO_ENCODE_FEEDBACK_KHR;
    values_per_query_ = count_values(info);
}

RangeMap<QueryPool::RangeCommand>& QueryPool::uses_on(const Lane& lane) {
    return uses_[lane.index];
}

std::optional<QueryPool::QueryInUse> QueryPool::first_in_use(uint32_t first, uint32_t count,
                                                             const PartialProgress& progress) const {
    std::optional<QueryInUse> found;
    for (const auto& on_lane : uses_) {
        on_lane.second.for_each(first, end_of(first, count), [&](const auto& range) {
            const RangeCommand& use = range.value;
            if (!use.operation || (found && found->query < range.first)) return;
            if (progress.has_run(use.on_query(range.end - 1))) return;
            uint32_t query = range.first;
            while (progress.has_run(use.on_query(query))) ++query;
            if (!found || query < found->query ||
                (query == found->query && use.operation->id > found->command.operation->id)) {
                found = {query, use.on_query(query)};
            }
        });
    }
    return found;
}

void QueryPool::use(uint32_t first, uint32_t count, const SubmittedCommand& command, Change change,
                    std::vector<Replaced>& replaced) {
    Operation* operation = command.operation.get();
    const uint32_t end = end_of(first, count);
    const RangeCommand use{command, change == Change::written ? std::optional(first) : std::nullopt};
    operation->mark_use_of(object);

    const Operation* waiter = wait_without_write_.command.operation.get();
    if (waiter && change == Change::written && waiter->lane != operation->lane) {
        replaced.push_back({.pool = this, .operation = operation, .wait_without_write = wait_without_write_});
        wait_without_write_ = {};
    }

    RangeMap<RangeCommand>& uses = uses_on(*operation->lane);
    uses.for_each(first, end, [&](const auto& range) {
        replaced.push_back({this, operation, range.first, range.end, range.value});
    });
    uses.assign(first, end, use);

    if (change == Change::none) return;
    states_.for_each(first, end, [&](const auto& range) {
        replaced.push_back({this, operation, range.first, range.end, std::nullopt, range.value});
    });
    states_.assign(first, end, {change, use});
}

void QueryPool::add_wait(uint32_t first, uint32_t count, const SubmittedCommand& command, const Observed& observed,
                         std::vector<Replaced>& replaced) {
    const Operation* waiter = wait_without_write_.command.operation.get();
    if (waiter && !observed.finished(*waiter)) return;
    for (const uint32_t end = end_of(first, count); first < end; first = states_.range_at(first, end).end) {
        if (states_[first].is_written()) continue;
        replaced.push_back(
            {.pool = this, .operation = command.operation.get(), .wait_without_write = wait_without_write_});
        wait_without_write_ = {command, first, states_[first]};
        return;
    }
}

// Queries that another thread has used since are left as they are.
void QueryPool::undo(const Replaced& replaced) noexcept try {
    Operation* operation = replaced.operation;
    if (object.is_destroyed()) return;
    if (replaced.use) {
        RangeMap<RangeCommand>& uses = uses_on(*operation->lane);
        uses.for_each(replaced.first, replaced.end, [&](const auto& range) {
            if (range.value.operation == operation) uses.assign(range.first, range.end, *replaced.use);
        });
    } else if (replaced.state) {
        states_.for_each(replaced.first, replaced.end, [&](const auto& range) {
            if (range.value.changed_by.operation != operation) return;
            Query restored = *replaced.state;
            if (range.value.failed_write) restored.failed_write = range.value.failed_write;
            if (range.value.change == Change::written) restored.failed_write = operation;
            states_.assign(range.first, range.end, std::move(restored));
        });
    } else if (const Operation* waiter = wait_without_write_.command.operation.get(); !waiter || waiter == operation) {
        wait_without_write_ = replaced.wait_without_write.value_or(WaitWithoutWrite());
    }
} catch (const std::bad_alloc&) {
    // The failed command stays on record, where it counts as finished.
}

void QueryPool::reset_by_host(uint32_t first, uint32_t count) {
    const uint32_t end = end_of(first, count);
    for (auto& on_lane : uses_) on_lane.second.assign(first, end, {});
    states_.assign(first, end, {Change::reset_by_host});
}

void QueryPool::drop_links() noexcept {
    states_.clear();
    uses_.clear();
    wait_without_write_ = {};
}

}  // namespace signalbox
