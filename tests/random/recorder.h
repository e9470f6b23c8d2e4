// Makes a running program's calls on command buffers, pools and events. The program keeps its threads apart.
#pragma once

#include <optional>

#include "harness/gpu.h"
#include "program.h"

namespace signalbox::random {

class Recorder {
public:
    Recorder(test::Gpu& gpu, const Program& program);

    // Throws if an object cannot be made.
    VkResult call(const Step& step);
    VkCommandBuffer handle(int buffer) const { return *buffers_[buffer].primary; }

private:
    struct Buffer {
        std::optional<test::CommandBuffer> primary, secondary;
    };

    VkResult record(const Step& step);
    VkResult record_commands(const test::CommandBuffer& buffer, const Recording& recording) const;
    void free_buffer(Buffer& buffer);
    void destroy_pool(int pool);
    VkResult poll(VkEvent event) const;

    test::Gpu& gpu_;
    const Program& program_;
    std::vector<VkCommandPool> pools_;
    std::vector<Buffer> buffers_;
    std::vector<VkEvent> events_;
};

}  // namespace signalbox::random
