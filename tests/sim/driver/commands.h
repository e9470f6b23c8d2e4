#pragma once

#include "call.h"

namespace signalbox::sim {

// A call that records into a command buffer, and so uses its pool.
class Recording : public Call {
public:
    Recording(VkCommandBuffer handle, std::string_view name);
    void add(Command command) const;
    void depend_on(const std::shared_ptr<Object>& object) const;  // may be null

    CommandBuffer& buffer;
};

void run_query_change(Device& device, Query& query, QueryChange change);

}  // namespace signalbox::sim
