// Queues, and the threads that run their work.
#pragma once

#include <random>
#include <thread>

#include "events.h"
#include "objects.h"

namespace signalbox::sim {

struct Operation {
    std::shared_ptr<Semaphore> semaphore;
    std::shared_ptr<Payload> payload;
    SignalPtr signal;  // null on a timeline
    uint64_t value = 0;
    VkPipelineStageFlags2 stages = 0;

    bool met() const { return signal ? signal->done : payload->value >= value; }
};

struct Presentation {
    std::shared_ptr<Swapchain> swapchain;
    SignalPtr image_free, fence;
    uint64_t id = 0;
    Past past;
};

struct Work {
    Entry entry = Entry::submit;
    std::vector<Operation> waits, signals;
    std::vector<std::shared_ptr<Object>> used;  // command buffers, and what they recorded
    std::vector<std::shared_ptr<const Commands>> commands;
    std::vector<Presentation> presentations;
    SignalPtr fence;
    Past host_past;
    std::optional<size_t> record;  // in World::batches
};

// Runs work in order: waits, commands, semaphores, then the fence. The thread starts with the first work.
class Runner {
public:
    explicit Runner(Device& device) : device_(device) {}

    void add(Work work);
    bool step(Lock& lock, Deadline deadline);
    bool end_hang(Lock& lock, Recovery recovery, Deadline deadline);
    void join();  // without the lock, once the device is stopped
    bool idle() const { return work_.empty(); }
    bool settled() const { return idle() || (blocked_on_ != nullptr && !(*blocked_on_)()); }
    const Past& past() const { return everything_; }

    bool paused = false, fences_held = false;
    std::optional<const void*> last_checkpoint;

private:
    void run();
    bool run_work(Lock& lock, Work& work);
    bool run_command(Lock& lock, const Command& command, Past& batch);
    void run_signal(const Operation& signal, const Past& before);
    template <typename Predicate>
    bool block(Lock& lock, const Predicate& predicate);
    template <typename Predicate>
    bool block_in_command(Lock& lock, const Predicate& predicate);
    void write_back(Lock& lock);
    void jitter(Lock& lock);

    Device& device_;
    std::thread thread_;
    std::deque<Work> work_;
    const Condition* blocked_on_ = nullptr;
    uint64_t steps_ = 0, finished_ = 0;
    bool in_command_ = false, hang_ended_ = false;
    bool was_reset_ = false;  // It runs no more commands.
    std::vector<std::function<void()>> cached_writes_;
    Past before_commands_, waited_, everything_;
    std::minstd_rand random_;
};

struct Queue : Object {
    static constexpr VkObjectType object_type = VK_OBJECT_TYPE_QUEUE;

    explicit Queue(Device& owner) : device(owner), submits(owner), sparse(owner) {}
    Runner& runner(Lane lane) { return lane == Lane::sparse ? sparse : submits; }
    bool idle() const { return submits.idle() && sparse.idle(); }

    Dispatchable<Queue> dispatch{this};
    Device& device;
    uint32_t family = 0, index = 0;
    VkQueueFlags abilities = 0;
    VkDeviceQueueCreateFlags flags = 0;
    uint64_t batches_given = 0;
    Runner submits, sparse;
};

}  // namespace signalbox::sim
