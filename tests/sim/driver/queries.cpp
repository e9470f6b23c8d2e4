// Query pools. Without Options::clock, a timestamp counts those of its device; any other query gives 0.
#include <cstring>

#include "commands.h"
#include "functions.h"

namespace signalbox::sim {
namespace {

using Queries = std::vector<std::shared_ptr<Query>>;

VkResult VKAPI_CALL create_query_pool(VkDevice device, const VkQueryPoolCreateInfo* info,
                                      const VkAllocationCallbacks* allocator, VkQueryPool* handle) {
    const auto pool = std::make_shared<QueryPool>();
    pool->kind = info->queryType;
    for (uint32_t i = 0; i < info->queryCount; ++i) pool->queries.push_back(std::make_shared<Query>());
    return Call(device, "vkCreateQueryPool").create(pool, allocator, handle);
}

void VKAPI_CALL destroy_query_pool(VkDevice device, VkQueryPool handle, const VkAllocationCallbacks* allocator) {
    Call(device, "vkDestroyQueryPool", {handle}).destroy<QueryPool>(handle, allocator);
}

Queries find_queries(const Call& call, const QueryPool* pool, uint32_t first, uint32_t count) {
    if (pool == nullptr) return {};
    if (uint64_t{first} + count > pool->queries.size()) {
        call.violation("bad-value", *pool, "has not so many queries");
        return {};
    }
    return {pool->queries.begin() + first, pool->queries.begin() + first + count};
}

void VKAPI_CALL reset_from_host(VkDevice device, VkQueryPool handle, uint32_t first, uint32_t count) {
    const Call call(device, "vkResetQueryPool");
    if (!call.device.host_query_reset) call.violation("unsupported", "hostQueryReset is not enabled");
    const auto pool = call.find<QueryPool>(handle);
    const Queries queries = find_queries(call, pool.get(), first, count);
    if (!call.device.lost && std::ranges::any_of(queries, [](const auto& query) { return query->pending > 0; })) {
        call.violation("in-use", *pool, "has a query in this range that unfinished work uses");
    }
    for (const auto& query : queries) query->state = Query::State::reset;
}

void write_number(std::byte* target, size_t index, uint64_t number, VkQueryResultFlags flags) {
    const auto narrow = static_cast<uint32_t>(number);
    if ((flags & VK_QUERY_RESULT_64_BIT) != 0) {
        std::memcpy(target + index * sizeof number, &number, sizeof number);
    } else {
        std::memcpy(target + index * sizeof narrow, &narrow, sizeof narrow);
    }
}

VkResult VKAPI_CALL get_results(VkDevice device, VkQueryPool handle, uint32_t first, uint32_t count, size_t size,
                                void* data, VkDeviceSize stride, VkQueryResultFlags flags) {
    Call call(device, "vkGetQueryPoolResults", {{handle, Access::read}});
    if (const VkResult result = call.fault_or_loss()) return result;
    const Queries queries = find_queries(call, call.find<QueryPool>(handle).get(), first, count);
    if (queries.empty()) return refused;
    const bool with_availability = (flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT) != 0;
    const size_t width = (flags & VK_QUERY_RESULT_64_BIT) != 0 ? sizeof(uint64_t) : sizeof(uint32_t);
    if ((count - 1) * stride + width * (with_availability ? 2 : 1) > size) {
        call.violation("bad-value", "the results do not fit");
        return refused;
    }
    const auto available = [](const auto& query) { return query->state == Query::State::available; };
    const auto all_available = [&] { return std::ranges::all_of(queries, available); };
    if ((flags & VK_QUERY_RESULT_WAIT_BIT) != 0) {
        if (const VkResult result = call.wait(all_available)) return result;
    }
    for (size_t i = 0; i < queries.size(); ++i) {
        std::byte* target = static_cast<std::byte*>(data) + i * stride;
        const bool ready = available(queries[i]);
        if (ready || (flags & VK_QUERY_RESULT_PARTIAL_BIT) != 0) {
            write_number(target, 0, ready ? queries[i]->value : 0, flags);
        }
        if (with_availability) write_number(target, 1, ready ? 1 : 0, flags);
    }
    return all_available() ? VK_SUCCESS : VK_NOT_READY;
}

void record_change(std::string_view name, VkCommandBuffer commands, VkQueryPool handle, uint32_t first, uint32_t count,
                   QueryChange change) {
    const Recording call(commands, name);
    const auto pool = call.find<QueryPool>(handle);
    if (!pool) return;
    if (change != QueryChange::reset && (change == QueryChange::timestamp) != (pool->kind == VK_QUERY_TYPE_TIMESTAMP)) {
        return call.violation("bad-value", *pool, "holds another type of query");
    }
    if (change == QueryChange::reset) call.require_no_render_pass();
    call.depend_on(pool);
    call.add({.queries = find_queries(call, pool.get(), first, count), .query_change = change});
}

void VKAPI_CALL record_reset(VkCommandBuffer commands, VkQueryPool pool, uint32_t first, uint32_t count) {
    record_change("vkCmdResetQueryPool", commands, pool, first, count, QueryChange::reset);
}

void VKAPI_CALL record_begin(VkCommandBuffer commands, VkQueryPool pool, uint32_t query,
                             VkQueryControlFlags /*flags*/) {
    record_change("vkCmdBeginQuery", commands, pool, query, 1, QueryChange::begin);
}

void VKAPI_CALL record_end(VkCommandBuffer commands, VkQueryPool pool, uint32_t query) {
    record_change("vkCmdEndQuery", commands, pool, query, 1, QueryChange::end);
}

void VKAPI_CALL record_timestamp(VkCommandBuffer commands, VkPipelineStageFlagBits /*stage*/, VkQueryPool pool,
                                 uint32_t query) {
    record_change("vkCmdWriteTimestamp", commands, pool, query, 1, QueryChange::timestamp);
}

void VKAPI_CALL record_timestamp2(VkCommandBuffer commands, VkPipelineStageFlags2 /*stage*/, VkQueryPool pool,
                                  uint32_t query) {
    record_change("vkCmdWriteTimestamp2", commands, pool, query, 1, QueryChange::timestamp);
}

void VKAPI_CALL record_copy(VkCommandBuffer commands, VkQueryPool handle, uint32_t first, uint32_t count,
                            VkBuffer buffer, VkDeviceSize offset, VkDeviceSize stride, VkQueryResultFlags flags) {
    const Recording call(commands, "vkCmdCopyQueryPoolResults");
    call.require_no_render_pass();
    const auto pool = call.find<QueryPool>(handle);
    const Queries queries = find_queries(call, pool.get(), first, count);
    if (queries.empty()) return;
    const bool with_availability = (flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT) != 0;
    VkDeviceSize size =
        (count - 1) * stride + ((flags & VK_QUERY_RESULT_64_BIT) != 0 ? 8 : 4) * (with_availability ? 2 : 1);
    const auto target = range_of(call, buffer, offset, size);
    if (!target) return;
    call.depend_on(pool);
    call.add({.action = [=, &device = call.device] {
        const Lock lock = lock_driver();
        for (size_t i = 0; i < queries.size(); ++i) {
            const bool ready = queries[i]->state == Query::State::available;
            if (!ready) device.violation("query-state", "a queue copies a query that was not written");
            if (ready) write_number(target.get() + i * stride, 0, queries[i]->value, flags);
            if (with_availability) write_number(target.get() + i * stride, 1, ready ? 1 : 0, flags);
        }
    }});
}

}  // namespace

uint64_t read_clock(Device& device) {
    const std::optional<GpuClock>& clock = device.world->options.clock;
    if (!clock) return ++device.timestamps;
    const std::chrono::duration<double, std::nano> now = std::chrono::steady_clock::now().time_since_epoch();
    return (static_cast<uint64_t>(now.count() / clock->period) + clock->offset) &
           (UINT64_MAX >> (64 - clock->valid_bits));
}

void run_query_change(Device& device, Query& query, QueryChange change) {
    using State = Query::State;
    --query.pending;
    if (change != QueryChange::reset && query.state != (change == QueryChange::end ? State::active : State::reset)) {
        device.violation("query-state", change == QueryChange::end ? "a queue ends a query that has not begun"
                                                                   : "a queue uses a query that was not reset");
    }
    query.value = change == QueryChange::timestamp ? read_clock(device) : 0;
    query.state = change == QueryChange::reset   ? State::reset
                  : change == QueryChange::begin ? State::active
                                                 : State::available;
    state_changed();
}

void add_query_functions(Functions& functions) {
    functions.core("vkCreateQueryPool", create_query_pool);
    functions.core("vkDestroyQueryPool", destroy_query_pool);
    functions.promoted("vkResetQueryPool", reset_from_host, VK_API_VERSION_1_2, "EXT",
                       VK_EXT_HOST_QUERY_RESET_EXTENSION_NAME);
    functions.core("vkGetQueryPoolResults", get_results);
    functions.core("vkCmdResetQueryPool", record_reset);
    functions.core("vkCmdCopyQueryPoolResults", record_copy);
    functions.core("vkCmdBeginQuery", record_begin);
    functions.core("vkCmdEndQuery", record_end);
    functions.core("vkCmdWriteTimestamp", record_timestamp);
    functions.promoted("vkCmdWriteTimestamp2", record_timestamp2, VK_API_VERSION_1_3, "KHR",
                       VK_KHR_SYNCHRONIZATION_2_EXTENSION_NAME);
}

}  // namespace signalbox::sim
