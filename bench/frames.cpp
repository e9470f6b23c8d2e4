#include "frames.h"

namespace signalbox::bench {
namespace {

constexpr VkDeviceSize target_size = 4096;

}  // namespace

Frames::InFlight::InFlight(const Device& device)
    : done(device),
      drawn(device),
      pool(device, vkCreateCommandPool,
           VkCommandPoolCreateInfo{.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                   .flags = VK_COMMAND_POOL_CREATE_TRANSIENT_BIT}),
      memory(device, vkAllocateMemory,
             VkMemoryAllocateInfo{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, .allocationSize = target_size}),
      target(device, vkCreateBuffer,
             VkBufferCreateInfo{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                .size = target_size,
                                .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT}) {
    const VkCommandBufferAllocateInfo allocation{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                                 .commandPool = pool.handle(),
                                                 .commandBufferCount = static_cast<uint32_t>(passes.size())};
    check(vkAllocateCommandBuffers(device.handle(), &allocation, passes.data()), "vkAllocateCommandBuffers");
    check(vkBindBufferMemory(device.handle(), target.handle(), memory.handle(), 0), "vkBindBufferMemory");
}

Frames::Frames(int barriers, size_t queue) : queue_(device_.queues().at(queue)), barriers_(barriers) {}

Frames::~Frames() {
    check(vkQueueWaitIdle(queue_), "vkQueueWaitIdle");
}

void Frames::step() {
    const InFlight& frame = in_flight_[number_++ % in_flight_.size()];
    device_.wait_and_reset(frame.done.handle());
    check(device_.vk().reset_pool(device_.handle(), frame.pool.handle(), 0), "vkResetCommandPool");

    const Point uploaded = uploaded_.next();
    device_.submit(queue_, Batch({}, record(frame, 0, 0), {uploaded}));
    device_.submit(queue_, Batch({uploaded}, record(frame, 1, barriers_), {frame.drawn.point()}));
    device_.submit(queue_, Batch({frame.drawn.point()}, record(frame, 2, 0), {}), frame.done.handle());
}

VkCommandBuffer Frames::record(const InFlight& frame, size_t pass, int barriers) const {
    static constexpr VkCommandBufferBeginInfo once{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                                   .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
    static constexpr VkMemoryBarrier after_write{.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
                                                 .srcAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
                                                 .dstAccessMask = VK_ACCESS_TRANSFER_READ_BIT};
    constexpr VkPipelineStageFlags stage = VK_PIPELINE_STAGE_TRANSFER_BIT;
    const Functions& vk = device_.vk();
    VkCommandBuffer commands = frame.passes[pass];
    check(vk.begin(commands, &once), "vkBeginCommandBuffer");
    vk.fill(commands, frame.target.handle(), 0, target_size, pass);
    for (int left = barriers; left > 0; --left) {
        vk.barrier(commands, stage, stage, 0, 1, &after_write, 0, nullptr, 0, nullptr);
    }
    check(vk.end(commands), "vkEndCommandBuffer");
    return commands;
}

}  // namespace signalbox::bench
