// Costs that must not grow with held work, sleeping threads, live objects, other threads or other queues.
#include <benchmark/benchmark.h>

#include <chrono>
#include <ctime>
#include <latch>
#include <thread>

#include "sim/control.h"
#include "workloads.h"

namespace signalbox::bench {
namespace {

using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

// Holds range(0) batches, each on a value of its own, then releases them all with one signal.
void held(benchmark::State& state) {
    const int64_t batches = state.range(0);
    QueueWorkload queue;
    const auto hold_and_drain = [&] {
        const auto start = Clock::now();
        for (int64_t batch = 0; batch < batches; ++batch) {
            queue.device.submit(queue.from_host.next(), VK_NULL_HANDLE, queue.from_queue.next());
        }
        const auto submitting = Clock::now() - start;
        queue.device.signal(queue.from_host.last());
        queue.device.wait(queue.from_queue.last());
        return std::chrono::duration<double, std::nano>(submitting).count();
    };

    hold_and_drain();  // Pools grow once, at every size.
    double submit_ns = 0;
    while (state.KeepRunningBatch(batches)) submit_ns += hold_and_drain();
    state.counters["submit_ns"] = benchmark::Counter(submit_ns, benchmark::Counter::kAvgIterations);
}
BENCHMARK(held)->Arg(1'000)->Arg(10'000)->Arg(100'000)->Iterations(100'000)->UseRealTime();

// Threads that sleep in vkWaitSemaphores, each on a semaphore of its own, for as long as this lives.
class ParkedThreads {
public:
    explicit ParkedThreads(int64_t count) : timelines_(count), started_(count) {
        threads_.reserve(timelines_.size());
        for (Timeline& timeline : timelines_) {
            threads_.emplace_back([this, point = timeline.next()] {
                started_.count_down();
                Device::shared().wait(point);
            });
        }
        started_.wait();
        std::this_thread::sleep_for(5ms);  // For the last of them to fall asleep.
    }
    ~ParkedThreads() {
        for (const Timeline& timeline : timelines_) Device::shared().signal(timeline.last());
    }
    ParkedThreads(const ParkedThreads&) = delete;
    ParkedThreads& operator=(const ParkedThreads&) = delete;

private:
    std::vector<Timeline> timelines_;
    std::latch started_;
    std::vector<std::jthread> threads_;
};

// A host signal while range(0) threads sleep.
void sleepers(benchmark::State& state) {
    Signal signal;
    const ParkedThreads parked(state.range(0));
    while (state.KeepRunning()) signal.step();
}
BENCHMARK(sleepers)->Arg(0)->Arg(64)->UseRealTime();

// The share of a core that the process uses while range(0) workers are parked and the main thread signals at 60 Hz. It
// is taken once they have waited for longer than the watchdog's period, since the watchdog then has most to do.
void parked(benchmark::State& state) {
    Signal signal;
    const ParkedThreads workers(state.range(0));
    const auto work_for = [&](std::chrono::milliseconds time) {
        for (const auto end = Clock::now() + time; Clock::now() < end; signal.step()) std::this_thread::sleep_for(16ms);
    };
    work_for(5500ms);
    const auto start = Clock::now();
    const std::clock_t used_before = std::clock();
    while (state.KeepRunning()) work_for(4s);
    const double used = static_cast<double>(std::clock() - used_before) / CLOCKS_PER_SEC;
    state.counters["core_share"] = used / std::chrono::duration<double>(Clock::now() - start).count();
}
BENCHMARK(parked)->Arg(200)->Iterations(1);

void signal_query_and_wait(const Device& device, Timeline& timeline) {
    device.signal(timeline.next());
    device.query(timeline.handle());
    device.wait(timeline.last());
}

// Calls on ten semaphores, spread evenly over range(0) live ones.
void live(benchmark::State& state) {
    constexpr size_t used = 10;
    const Device& device = Device::shared();
    std::vector<Timeline> timelines(state.range(0));
    const size_t stride = timelines.size() / used;
    while (state.KeepRunningBatch(used)) {
        for (size_t index = 0; index < used; ++index) signal_query_and_wait(device, timelines[index * stride]);
    }
}
BENCHMARK(live)->Arg(10)->Arg(100'000)->Iterations(500'000)->UseRealTime();

// The calls of one thread, while range(0) others make the same calls on semaphores of their own.
void rivals(benchmark::State& state) {
    const Device& device = Device::shared();
    Timeline timeline;
    std::latch started(state.range(0));
    std::vector<std::jthread> threads(state.range(0));
    for (std::jthread& thread : threads) {
        thread = std::jthread([&](const std::stop_token& stop) {
            Timeline own;
            started.count_down();
            while (!stop.stop_requested()) signal_query_and_wait(device, own);
        });
    }
    started.wait();
    while (state.KeepRunning()) signal_query_and_wait(device, timeline);
}
BENCHMARK(rivals)->Arg(0)->Arg(1)->UseRealTime();

// On the simulated driver, range(0) queues each run a chain of batches that take 1 ms and no CPU.
void overlap(benchmark::State& state) {
    constexpr int chain_length = 8;
    static sim::Driver& driver = *new sim::Driver({.timelines = true, .recording = false});
    const Device& device = Device::shared();
    if (device.queues().size() < static_cast<size_t>(state.range(0))) {
        state.SkipWithError("needs the simulated driver");
        return;
    }
    VkCommandBuffer nap = device.record(
        [](VkCommandBuffer commands) { driver.call_back(commands, [] { std::this_thread::sleep_for(1ms); }); });
    std::vector<Timeline> chains(state.range(0));

    while (state.KeepRunning()) {
        for (int link = 0; link < chain_length; ++link) {
            for (size_t queue = 0; queue < chains.size(); ++queue) {
                const Point previous = chains[queue].last();
                device.submit(previous, nap, chains[queue].next(), queue);
            }
        }
        for (const Timeline& chain : chains) device.wait(chain.last());
    }
    device.wait_idle();
}
BENCHMARK(overlap)->Arg(1)->Arg(4)->Iterations(8)->UseRealTime();

}  // namespace
}  // namespace signalbox::bench
