#include "recorder.h"

#include <thread>

namespace signalbox::random {
namespace {

bool is_rejected(const std::function<void()>& call) {
    const size_t before = test::Messages::rejected_on_this_thread();
    call();
    return test::Messages::rejected_on_this_thread() != before;
}

}  // namespace

Recorder::Recorder(test::Gpu& gpu, const Program& program)
    : gpu_(gpu),
      program_(program),
      pools_(gpu.queues().back().family() + 1),
      buffers_(program.buffer_pools.size()),
      events_(program.events) {}

VkResult Recorder::call(const Step& step) {
    switch (step.action) {
        case Action::record:
            return record(step);
        case Action::reset_buffer:
            return (step.on_secondary ? buffers_[step.buffer].secondary : buffers_[step.buffer].primary)->reset();
        case Action::free_buffer:
            free_buffer(buffers_[step.buffer]);
            return VK_SUCCESS;
        case Action::reset_pool:
            return vkResetCommandPool(gpu_.device(), pools_[step.pool], 0);
        case Action::destroy_pool:
            destroy_pool(step.pool);
            return VK_SUCCESS;
        case Action::create_event:
            events_[step.event] = gpu_.event();
            gpu_.name(VK_OBJECT_TYPE_EVENT, events_[step.event], event_name(step.event));
            return VK_SUCCESS;
        case Action::destroy_event:
            gpu_.destroy(events_[step.event]);
            return VK_SUCCESS;
        case Action::set_event:
            return vkSetEvent(gpu_.device(), events_[step.event]);
        case Action::reset_event:
            return vkResetEvent(gpu_.device(), events_[step.event]);
        case Action::poll_event:
            return poll(events_[step.event]);
        default:
            throw std::logic_error("this step is not the recorder's");
    }
}

VkResult Recorder::record(const Step& step) {
    const int family = program_.buffer_pools[step.buffer];
    VkCommandPool& pool = pools_[family];
    if (pool == VK_NULL_HANDLE) pool = gpu_.command_pool(VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT, family);
    auto& [primary, secondary] = buffers_[step.buffer];
    if (!primary) {
        primary = gpu_.command_buffer(pool);
        gpu_.name(VK_OBJECT_TYPE_COMMAND_BUFFER, *primary, buffer_name(step.buffer));
    }
    if (!step.recording.nested) return record_commands(*primary, step.recording);

    if (!secondary) secondary = gpu_.command_buffer(pool, VK_COMMAND_BUFFER_LEVEL_SECONDARY);
    if (const VkResult result = record_commands(*secondary, step.recording)) return result;
    if (const VkResult result = primary->begin(step.recording.usage)) return result;
    primary->execute(*secondary);
    return primary->end();
}

VkResult Recorder::record_commands(const test::CommandBuffer& buffer, const Recording& recording) const {
    using Kind = Command::Kind;
    constexpr VkPipelineStageFlags every_stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    if (const VkResult result = buffer.begin(recording.usage)) return result;
    for (const Command& command : recording.commands) {
        VkEvent event = events_[command.event];
        if (command.kind == Kind::set) {
            vkCmdSetEvent(buffer, event, every_stage);
        } else if (command.kind == Kind::reset) {
            vkCmdResetEvent(buffer, event, every_stage);
        } else {
            const VkPipelineStageFlags host = VK_PIPELINE_STAGE_HOST_BIT;
            vkCmdWaitEvents(buffer, 1, &event, command.kind == Kind::wait ? every_stage : host, every_stage, 0, nullptr,
                            0, nullptr, 0, nullptr);
        }
    }
    return buffer.end();
}

void Recorder::free_buffer(Buffer& buffer) {
    if (is_rejected([&] { buffer.primary->free(); })) return;
    if (buffer.secondary) buffer.secondary->free();
    buffer = {};
}

void Recorder::destroy_pool(int pool) {
    if (is_rejected([&] { gpu_.destroy(pools_[pool]); })) return;
    pools_[pool] = VK_NULL_HANDLE;
    for (size_t buffer = 0; buffer < buffers_.size(); ++buffer) {
        if (program_.buffer_pools[buffer] == pool) buffers_[buffer] = {};
    }
}

VkResult Recorder::poll(VkEvent event) const {
    while (true) {
        const VkResult status = vkGetEventStatus(gpu_.device(), event);
        if (status != VK_EVENT_RESET) return status == VK_EVENT_SET ? VK_SUCCESS : status;
        std::this_thread::sleep_for(std::chrono::microseconds(20));
    }
}

}  // namespace signalbox::random
