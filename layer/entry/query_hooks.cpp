// Queries, on the host and in command buffers. A handle that the model does not have goes down unchecked.
#include <array>

#include "entry/blocking_call.h"
#include "entry/recording.h"
#include "entry/records.h"
#include "rules/event_rules.h"

namespace signalbox {
namespace {

using Kind = Command::Kind;

VKAPI_ATTR VkResult VKAPI_CALL create_query_pool(VkDevice handle, const VkQueryPoolCreateInfo* info,
                                                 const VkAllocationCallbacks* allocator, VkQueryPool* pool) {
    return with_device("vkCreateQueryPool", handle, [&](Device& device) {
        const VkResult result = device.vk.CreateQueryPool(handle, info, allocator, pool);
        if (result != VK_SUCCESS || !device.tracker) return result;
        add_record(
            *device.tracker, &Model::query_pools, *pool, allocator, [&](QueryPool& added) { added.start(*info); },
            [&] { device.vk.DestroyQueryPool(handle, *pool, allocator); });
        return result;
    });
}

VKAPI_ATTR void VKAPI_CALL destroy_query_pool(VkDevice handle, VkQueryPool pool,
                                              const VkAllocationCallbacks* allocator) {
    static constexpr ThreadedCall call = threaded_call("vkDestroyQueryPool");
    with_device(call.name, handle, [&](Device& device) {
        const auto check = [&](Verdict& verdict, const QueryPool& record) SIGNALBOX_MODEL_LOCKED {
            rules::check_destroy_query_pool(verdict, device.tracker->model, record);
        };
        if (device.tracker && !remove_record(*device.tracker, call, &Model::query_pools, pool, check)) return refused;
        const BlockingCall blocking(device.tracker.get(), call.name);
        device.vk.DestroyQueryPool(handle, pool, allocator);
        return VK_SUCCESS;
    });
}

VKAPI_ATTR void VKAPI_CALL reset_on_host(VkDevice handle, VkQueryPool pool, uint32_t first, uint32_t count) {
    constexpr const char* call = "vkResetQueryPool";
    with_device(call, handle, [&](Device& device) {
        if (Tracker* tracker = device.tracker.get()) {
            Model& model = tracker->model;
            const auto check = [&](Verdict& verdict) SIGNALBOX_MODEL_LOCKED {
                if (const QueryPool* record = model.query_pools.find(pool))
                    rules::check_host_reset(verdict, model, *record, first, count);
            };
            const auto reset = [&]() SIGNALBOX_MODEL_LOCKED {
                if (QueryPool* record = model.query_pools.link(pool)) record->reset_by_host(first, count);
            };
            if (!tracker->judge_and_deliver(call, check, reset)) return refused;
        }
        device.vk.ResetQueryPool(handle, pool, first, count);
        return VK_SUCCESS;
    });
}

// What vkGetQueryPoolResults has told the application.
struct QueryResults {
    bool has_statuses() const {
        return (flags & (newer::VK_QUERY_RESULT_WITH_STATUS_BIT_KHR | VK_QUERY_RESULT_WITH_AVAILABILITY_BIT)) != 0;
    }
    bool shows_all() const {
        return result == VK_SUCCESS &&
               ((flags & VK_QUERY_RESULT_PARTIAL_BIT) == 0 || (flags & VK_QUERY_RESULT_WAIT_BIT) != 0);
    }
    bool may_show_some() const { return shows_all() || (has_statuses() && result >= VK_SUCCESS); }

    // A status that the layer cannot find counts as available, since the application may have found it so.
    bool shows(const QueryPool& pool, uint32_t query) const {
        const std::optional<uint32_t> values = pool.values_per_query();
        if (shows_all() || !values) return true;
        const uint64_t width = (flags & VK_QUERY_RESULT_64_BIT) != 0 ? 8 : 4;
        const uint64_t offset = (query - first) * stride + *values * width;
        if (offset > data.size() || data.size() - offset < width) return true;
        return std::ranges::any_of(data.subspan(static_cast<size_t>(offset), static_cast<size_t>(width)),
                                   [](std::byte byte) { return byte != std::byte{}; });
    }

    VkResult result;
    VkQueryResultFlags flags;
    uint32_t first;
    uint32_t count;
    std::span<const std::byte> data;
    VkDeviceSize stride;
};

// True if the application has learnt something new.
bool record_results(Model& model, VkQueryPool handle, const QueryResults& results) {
    const ModelLock lock(model);
    const QueryPool* pool = model.query_pools.link(handle);
    if (!pool) return false;
    bool is_news = false;
    const auto learn_from_last_shown = [&](const RangeMap<QueryPool::Query>::Range& range) {
        const QueryPool::RangeCommand& changer = range.value.changed_by;
        for (uint32_t end = range.end; changer.operation && end > range.first; --end) {
            if (!results.shows(*pool, end - 1)) continue;
            model_lock.assume_held();
            is_news |= model.partial_progress.learn(changer.on_query(end - 1));
            return;
        }
    };
    pool->states().for_each(results.first, pool->end_of(results.first, results.count), learn_from_last_shown);
    return is_news;
}

VKAPI_ATTR VkResult VKAPI_CALL get_results(VkDevice handle, VkQueryPool pool, uint32_t first, uint32_t count,
                                           size_t size, void* data, VkDeviceSize stride, VkQueryResultFlags flags) {
    constexpr const char* call = "vkGetQueryPoolResults";
    note_call_site();
    return with_device(call, handle, [&](Device& device) {
        const bool waits = (flags & VK_QUERY_RESULT_WAIT_BIT) != 0;
        // The call has no timeout, so a driver that must be able to lose the device has it asked in turns.
        const auto read_within = [&](uint64_t time) {
            const bool in_turns = waits && time != UINT64_MAX;
            const VkQueryResultFlags left_out = in_turns ? VK_QUERY_RESULT_WAIT_BIT | VK_QUERY_RESULT_PARTIAL_BIT : 0;
            const VkResult result =
                device.vk.GetQueryPoolResults(handle, pool, first, count, size, data, stride, flags & ~left_out);
            if (!in_turns || result != VK_NOT_READY) return result;
            std::this_thread::sleep_for(std::chrono::microseconds(100));
            return VK_TIMEOUT;
        };
        const auto read = [&] { return device.driver->block_in(TimedCall(read_within), waits ? UINT64_MAX : 0); };
        if (!device.tracker) return read();
        Tracker& tracker = *device.tracker;
        const auto conclude = [&](VkResult result) {
            const QueryResults results{
                result, flags, first, count, {static_cast<const std::byte*>(data), data ? size : 0}, stride};
            if (results.may_show_some() && record_results(tracker.model, pool, results)) tracker.note_work();
        };
        using diagnosis::Blockage;
        return tracker.call_driver(
            {call, Blockage::Kind::queries, handle_bits(pool), nullptr, diagnosis::query_range(first, count)},
            waits ? Blocks::maybe : Blocks::in_some_drivers, read, conclude);
    });
}

template <class Forward>
void record_on_queries(const ThreadedCall& call, VkCommandBuffer buffer, Kind kind, VkQueryPool pool, uint32_t first,
                       uint32_t count, Forward forward) {
    record_command(call, buffer, &Model::query_pools, std::span<const VkQueryPool>(&pool, 1),
                   {.kind = kind, .first = first, .count = count}, forward);
}

VKAPI_ATTR void VKAPI_CALL cmd_reset(VkCommandBuffer buffer, VkQueryPool pool, uint32_t first, uint32_t count) {
    static constexpr ThreadedCall call = threaded_call("vkCmdResetQueryPool");
    record_on_queries(call, buffer, Kind::reset_queries, pool, first, count,
                      [&](const DeviceDispatch& vk) { vk.CmdResetQueryPool(buffer, pool, first, count); });
}

// A query that is begun is also ended, in the same command buffer, and only the end writes it.
VKAPI_ATTR void VKAPI_CALL cmd_end(VkCommandBuffer buffer, VkQueryPool pool, uint32_t query) {
    static constexpr ThreadedCall call = threaded_call("vkCmdEndQuery");
    record_on_queries(call, buffer, Kind::write_queries, pool, query, 1,
                      [&](const DeviceDispatch& vk) { vk.CmdEndQuery(buffer, pool, query); });
}

VKAPI_ATTR void VKAPI_CALL cmd_end_indexed(VkCommandBuffer buffer, VkQueryPool pool, uint32_t query, uint32_t index) {
    static constexpr ThreadedCall call = threaded_call("vkCmdEndQueryIndexedEXT");
    record_on_queries(call, buffer, Kind::write_queries, pool, query, 1,
                      [&](const DeviceDispatch& vk) { vk.CmdEndQueryIndexedEXT(buffer, pool, query, index); });
}

VKAPI_ATTR void VKAPI_CALL cmd_write_timestamp(VkCommandBuffer buffer, VkPipelineStageFlagBits stage, VkQueryPool pool,
                                               uint32_t query) {
    static constexpr ThreadedCall call = threaded_call("vkCmdWriteTimestamp");
    record_on_queries(call, buffer, Kind::write_queries, pool, query, 1,
                      [&](const DeviceDispatch& vk) { vk.CmdWriteTimestamp(buffer, stage, pool, query); });
}

VKAPI_ATTR void VKAPI_CALL cmd_write_timestamp2(VkCommandBuffer buffer, VkPipelineStageFlags2 stage, VkQueryPool pool,
                                                uint32_t query) {
    static constexpr ThreadedCall call = threaded_call("vkCmdWriteTimestamp2");
    record_on_queries(call, buffer, Kind::write_queries, pool, query, 1,
                      [&](const DeviceDispatch& vk) { vk.CmdWriteTimestamp2(buffer, stage, pool, query); });
}

VKAPI_ATTR void VKAPI_CALL cmd_write_structure_properties(VkCommandBuffer buffer, uint32_t count,
                                                          const VkAccelerationStructureKHR* objects, VkQueryType type,
                                                          VkQueryPool pool, uint32_t first) {
    static constexpr ThreadedCall call = threaded_call("vkCmdWriteAccelerationStructuresPropertiesKHR");
    record_on_queries(call, buffer, Kind::write_queries, pool, first, count, [&](const DeviceDispatch& vk) {
        vk.CmdWriteAccelerationStructuresPropertiesKHR(buffer, count, objects, type, pool, first);
    });
}

VKAPI_ATTR void VKAPI_CALL cmd_write_structure_properties_nv(VkCommandBuffer buffer, uint32_t count,
                                                             const VkAccelerationStructureNV* objects, VkQueryType type,
                                                             VkQueryPool pool, uint32_t first) {
    static constexpr ThreadedCall call = threaded_call("vkCmdWriteAccelerationStructuresPropertiesNV");
    record_on_queries(call, buffer, Kind::write_queries, pool, first, count, [&](const DeviceDispatch& vk) {
        vk.CmdWriteAccelerationStructuresPropertiesNV(buffer, count, objects, type, pool, first);
    });
}

VKAPI_ATTR void VKAPI_CALL cmd_write_micromap_properties(VkCommandBuffer buffer, uint32_t count,
                                                         const VkMicromapEXT* objects, VkQueryType type,
                                                         VkQueryPool pool, uint32_t first) {
    static constexpr ThreadedCall call = threaded_call("vkCmdWriteMicromapsPropertiesEXT");
    record_on_queries(call, buffer, Kind::write_queries, pool, first, count, [&](const DeviceDispatch& vk) {
        vk.CmdWriteMicromapsPropertiesEXT(buffer, count, objects, type, pool, first);
    });
}

VKAPI_ATTR void VKAPI_CALL cmd_read_results(VkCommandBuffer buffer, VkQueryPool pool, uint32_t first, uint32_t count,
                                            VkBuffer target, VkDeviceSize offset, VkDeviceSize stride,
                                            VkQueryResultFlags flags) {
    static constexpr ThreadedCall call = threaded_call("vkCmdCopyQueryPoolResults");
    const Kind kind = (flags & VK_QUERY_RESULT_WAIT_BIT) != 0 ? Kind::await_queries : Kind::read_queries;
    record_on_queries(call, buffer, kind, pool, first, count, [&](const DeviceDispatch& vk) {
        vk.CmdCopyQueryPoolResults(buffer, pool, first, count, target, offset, stride, flags);
    });
}

}  // namespace

std::span<const Hook> query_hooks() {
    constexpr Hook::Need tracking = Hook::Need::tracking;
    static const std::array hooks{
        Hook("vkCreateQueryPool", create_query_pool, tracking),
        Hook("vkDestroyQueryPool", destroy_query_pool, tracking),
        Hook("vkResetQueryPool", reset_on_host, tracking),
        Hook("vkResetQueryPoolEXT", reset_on_host, tracking),
        Hook("vkGetQueryPoolResults", get_results, tracking),
        Hook("vkCmdResetQueryPool", cmd_reset, tracking),
        Hook("vkCmdEndQuery", cmd_end, tracking),
        Hook("vkCmdEndQueryIndexedEXT", cmd_end_indexed, tracking),
        Hook("vkCmdWriteTimestamp", cmd_write_timestamp, tracking),
        Hook("vkCmdWriteTimestamp2", cmd_write_timestamp2, tracking),
        Hook("vkCmdWriteTimestamp2KHR", cmd_write_timestamp2, tracking),
        Hook("vkCmdWriteAccelerationStructuresPropertiesKHR", cmd_write_structure_properties, tracking),
        Hook("vkCmdWriteAccelerationStructuresPropertiesNV", cmd_write_structure_properties_nv, tracking),
        Hook("vkCmdWriteMicromapsPropertiesEXT", cmd_write_micromap_properties, tracking),
        Hook("vkCmdCopyQueryPoolResults", cmd_read_results, tracking),
    };
    return hooks;
}

}  // namespace signalbox
