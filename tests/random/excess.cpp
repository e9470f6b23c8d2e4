#include "excess.h"

#include <algorithm>
#include <map>
#include <utility>

namespace signalbox::random {
namespace {

// For each batch's work, the work that semaphores and barriers put before it. Whatever the host saw finish before it
// submitted holds nothing up, and is left out.
std::map<Node, Nodes> device_order(const std::vector<sim::Batch>& given) {
    struct QueueState {
        Nodes waited;      // precedes the commands of its next submit
        Nodes everything;  // precedes the signals of its next submit
    };
    std::map<VkQueue, QueueState> queues;
    std::map<VkSemaphore, Nodes> signals;
    std::map<Node, Nodes> order;
    for (const sim::Batch& batch : given) {
        const bool in_queue_order = batch.entry == sim::Entry::submit || batch.entry == sim::Entry::submit2;
        QueueState alone;
        QueueState& queue = in_queue_order ? queues[batch.queue] : alone;
        for (const sim::SemaphoreUse& wait : batch.waits) {
            const Nodes past = std::exchange(signals[wait.semaphore], {});
            queue.everything |= past;
            if (wait.stages != VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT) queue.waited |= past;
        }
        if (!batch.barriers.empty()) queue.waited |= queue.everything;
        for (const uint32_t marker : batch.markers) {
            order[static_cast<Node>(marker)] = queue.waited;
            queue.everything.set(marker);
        }
        for (const sim::SemaphoreUse& signal : batch.signals) signals[signal.semaphore] = queue.everything;
    }
    return order;
}

bool is_submit(const Step& step) {
    return step.action == Action::submit && step.entry != Entry::bind_sparse;
}

// The queue whose submit makes each signal. A batch's signals are the nodes made straight after its work.
std::map<Node, int> signalling_queues(const Program& program) {
    std::map<Node, int> queues;
    for (const Step& step : program.steps) {
        for (const Batch& batch : step.batches) {
            for (int i = 1; is_submit(step) && i <= std::ssize(batch.signals); ++i) queues[batch.work + i] = step.queue;
        }
    }
    return queues;
}

}  // namespace

std::string excess_ordering(const Program& program, const std::vector<sim::Batch>& given) {
    const std::map<Node, Nodes> order = device_order(given);
    const std::map<Node, int> signallers = signalling_queues(program);
    // The exception of docs/emulation.md: a wait for the queue's own signal takes in all of the queue's earlier work.
    std::map<int, Nodes> behind_barrier;
    std::string problems;
    for (const Step& step : program.steps) {
        const auto for_own_queue = [&](const Point& wait) {
            const SemaphoreInfo& semaphore = program.semaphores[wait.semaphore];
            const auto found = signallers.find(semaphore.timeline ? semaphore.first_reaching(wait.value) : none);
            return found != signallers.end() && found->second == step.queue;
        };
        for (const Batch& batch : step.batches) {
            Nodes allowed = batch.before;
            if (is_submit(step)) {
                Nodes& excused = behind_barrier[step.queue];
                if (std::ranges::any_of(batch.waits, for_own_queue)) {
                    excused |= Nodes(program.pasts[batch.work]).reset(batch.work);
                }
                allowed |= excused;
            }
            const Nodes excess = order.contains(batch.work) ? order.at(batch.work) & ~allowed : Nodes{};
            if (excess.none()) continue;
            size_t first = 0;
            while (!excess[first]) ++first;
            problems += describe(program, step) + "\n    the driver orders w" + std::to_string(batch.work) +
                        " after w" + std::to_string(first) + ", which it did not ask for\n";
        }
    }
    return problems;
}

}  // namespace signalbox::random
