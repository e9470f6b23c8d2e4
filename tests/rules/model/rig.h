// The model on its own, with no loader and no driver. A test plays the part of the hooks.
#pragma once

#include <functional>
#include <optional>

#include "model/presentation.h"
#include "model/staging.h"

// One thread has the model to itself here, so the tests take no lock.
#ifdef __clang__
#pragma clang diagnostic ignored "-Wthread-safety-analysis"
#endif

namespace signalbox::model_test {

struct Point {
    Semaphore* semaphore;
    uint64_t value = 0;
    VkPipelineStageFlags2 stages = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
};

struct Work {
    uint32_t queue = 0;
    std::vector<Point> wait;
    std::vector<Point> signal;
    Fence* fence = nullptr;
    CommandBuffer* commands = nullptr;
    Call call = Call::submit;
    VkResult result = VK_SUCCESS;  ///< The driver's answer.
};

/// A device with three queues. Keep no Ref beyond its end.
class Rig {
    static DeviceTraits three_queues() { return {.queues = std::vector<QueueTraits>(3)}; }

    const DeviceTraits traits_ = three_queues();
    uint64_t last_handle_ = 0;

public:
    template <class T, class Start>
    T* create(ObjectTable<T>& table, Start start) {
        const uint64_t handle = last_handle_ += 16;
        table.add(handle, false, {}, start);
        return table.link(handle);
    }
    template <class T>
    T* create(ObjectTable<T>& table) {
        return create(table, [](T&) {});
    }
    Semaphore* timeline() {
        return create(model.semaphores, [](Semaphore& added) { added.start(0, 0, 0); });
    }
    Semaphore* binary() {
        return create(model.semaphores, [](Semaphore& added) { added.start(std::nullopt, 0, 0); });
    }
    Fence* fence() {
        return create(model.fences, [](Fence& added) { added.start({}); });
    }
    CommandBuffer* recorded(const std::function<void(CommandBuffer&)>& record = [](CommandBuffer&) {}) {
        CommandBuffer* buffer = create(model.command_buffers);
        buffer->join(nullptr, {});
        buffer->begin(0, {});
        record(*buffer);
        buffer->set_state(CommandBuffer::State::executable);
        return buffer;
    }

    /// One call with one batch. It releases no other work.
    Ref<Operation> submit(const Work& work) {
        const std::vector<SemaphoreOp> waits = decode(work.wait);
        const std::vector<SemaphoreOp> signals = decode(work.signal);
        const Batch batch{.waits = waits, .signals = signals};
        const auto fence = handle_from_bits<VkFence>(work.fence ? work.fence->object.handle : 0);
        const Submission submission{work.call, work.queue, {&batch, 1}, nullptr, {&fence, work.fence ? 1U : 0U}};
        Arena arena;
        Staging staging(model, submission, arena);
        Ref<Operation> operation = staging.stage_next({});
        if (!operation->was_held) model.order.make_ready(*operation);
        if (work.commands)
            staging.add_command_buffer(*operation, *work.commands, model.execution.resolve(*work.commands));
        work.result == VK_SUCCESS ? staging.accept() : staging.fail(work.result);
        return operation;
    }

    /// The operations that Order hands back, in its order.
    std::vector<const Operation*> release() {
        std::vector<const Operation*> released;
        while (const Ref<Operation> operation = model.order.next_released()) {
            model.order.make_ready(*operation);
            released.push_back(operation.get());
        }
        return released;
    }

    bool finished(const Ref<Operation>& operation) const { return model.observed.finished(*operation); }
    bool ordered(const Ref<Operation>& before, const Ref<Operation>& after) const {
        return model.observed.ordered(*before, *after);
    }

    Model model{traits_, false, nullptr};

private:
    static std::vector<SemaphoreOp> decode(const std::vector<Point>& points) {
        std::vector<SemaphoreOp> ops;
        ops.reserve(points.size());
        for (const Point& point : points)
            ops.push_back({handle_from_bits<VkSemaphore>(point.semaphore->object.handle), point.value, point.stages});
        return ops;
    }
};

}  // namespace signalbox::model_test
