#pragma once

#include "call.h"

namespace signalbox::sim {

// A call that records into a command buffer, and so uses its pool.
class Recording : public Call {
public:
    Recording(VkCommandBuffer handle, std::string_view name);
    void add(Command command) const;

    CommandBuffer& buffer;
};

}  // namespace signalbox::sim
