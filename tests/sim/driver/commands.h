#pragma once

#include "call.h"

namespace signalbox::sim {

// A call that records into a command buffer, and so uses its pool.
class Recording : public Call {
public:
    Recording(VkCommandBuffer handle, std::string_view name);
    void add(Command command) const;
    void add_write(VkBuffer target, std::function<void()> write) const;  // the target must have memory
    void depend_on(const std::shared_ptr<Object>& object) const;         // may be null
    void require_no_render_pass() const;

    CommandBuffer& buffer;
};

// Part of a buffer, which keeps its memory alive. VK_WHOLE_SIZE is replaced by the true size.
std::shared_ptr<std::byte> range_of(const Call& call, VkBuffer handle, VkDeviceSize offset, VkDeviceSize& size);
// The host may read it meanwhile.
void store_word(std::byte* target, uint32_t word);

uint64_t read_clock(Device& device);
void run_query_change(Device& device, Query& query, QueryChange change);

}  // namespace signalbox::sim
