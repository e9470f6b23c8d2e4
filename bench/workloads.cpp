#include "workloads.h"

#include <thread>

namespace signalbox::bench {

EventWork::EventWork() {
    const VkEventCreateInfo info{.sType = VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
    check(vkCreateEvent(Device::shared().handle(), &info, nullptr, &event_), "vkCreateEvent");
    commands_ = Device::shared().record(
        [this](VkCommandBuffer commands) { vkCmdSetEvent(commands, event_, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT); });
}

EventWork::~EventWork() {
    vkDestroyEvent(Device::shared().handle(), event_, nullptr);
}

void EventWork::await_and_reset() const {
    VkDevice device = Device::shared().handle();
    while (vkGetEventStatus(device, event_) == VK_EVENT_RESET) std::this_thread::yield();
    check(vkResetEvent(device, event_), "vkResetEvent");
}

}  // namespace signalbox::bench
