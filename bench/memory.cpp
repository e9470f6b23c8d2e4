// Growth of resident memory, and allocations made by the layer.
#include <benchmark/benchmark.h>
#include <dlfcn.h>

#include "allocation_counter.h"
#include "frames.h"
#include "resident_memory.h"
#include "sim/control.h"
#include "threads.h"
#include "workloads.h"

namespace signalbox::bench {
namespace {

enum class Host { waits, never_waits };

// A thousand operations, a tenth of them submits. A host that never waits keeps pace with the queue through an event,
// since a backlog would rightly take memory.
template <Host host>
struct Mix : QueueWorkload {
    static constexpr int operations = 1000;

    void step() {
        for (int left = operations / 10; left > 0; --left) {
            for (int round = 0; round < 3; ++round) three_host_calls();
            const Point previous = from_queue.last();
            device.submit(previous, left == 1 ? commands : VK_NULL_HANDLE, from_queue.next());
        }
        if (host == Host::waits) {
            device.wait(from_queue.last());
        } else {
            work.await_and_reset();
        }
    }

    void three_host_calls() {
        device.signal(from_host.next());
        if (host == Host::waits) {
            device.query(from_host.handle());
            device.wait(from_host.last());
        } else {
            device.signal(from_host.next());
            device.signal(from_host.next());
        }
    }
};

template <class Workload>
void growth(benchmark::State& state) {
    Workload workload;
    for (int done = 0; done < 100'000; done += Workload::operations) workload.step();
    resident_bytes();  // The first reading pages its own code in.
    const double before = resident_bytes();
    while (state.KeepRunningBatch(Workload::operations)) workload.step();
    state.counters["growth_bytes"] = resident_bytes() - before;
}
BENCHMARK(growth<Mix<Host::waits>>)->Name("growth/waits")->Iterations(9'900'000);
BENCHMARK(growth<Mix<Host::never_waits>>)->Name("growth/never_waits")->Iterations(9'900'000);

struct FramesOnTwoThreads {
    static constexpr int operations = 2048;
    Threads<FramesOnOwnQueue> threads{2};

    void step() { threads.run(operations); }
};

struct SimulatedDriver {
    // With one queue, as lavapipe has. It is never destroyed, as the shared device is not.
    sim::Driver& driver =
        *new sim::Driver({.families = {{VK_QUEUE_GRAPHICS_BIT}}, .timelines = true, .recording = false});
};

// The layer's pools grow to the most work that has been in flight. Left to the scheduler, a driver may keep up all
// through the warm-up and fall behind only later. So this one finishes nothing of the first step until it is all there.
struct StreamAfterItsPeak : SimulatedDriver, Stream {
    StreamAfterItsPeak() {
        driver.pause(device.queues()[0]);
        submit_chain();
        driver.resume(device.queues()[0]);
        device.wait(from_queue.last());
    }
};

template <class Workload>
void allocations(benchmark::State& state) {
    const auto count =
        reinterpret_cast<decltype(&signalbox_layer_allocations)>(dlsym(RTLD_DEFAULT, "signalbox_layer_allocations"));
    Workload workload;
    // A counter that missed the layer's set-up would miss everything.
    if (count == nullptr || count() == 0) {
        state.SkipWithError("needs the layer, and the allocation counter in LD_PRELOAD");
        return;
    }
    for (int done = 0; done < 2048; done += Workload::operations) workload.step();
    const uint64_t before = count();
    while (state.KeepRunningBatch(Workload::operations)) workload.step();
    state.counters["allocations"] = static_cast<double>(count() - before);
}

constexpr int counted = 2048;
BENCHMARK(allocations<Query>)->Name("allocations/query")->Iterations(counted);
BENCHMARK(allocations<SatisfiedWait>)->Name("allocations/satisfied_wait")->Iterations(counted);
BENCHMARK(allocations<Signal>)->Name("allocations/signal")->Iterations(counted);
BENCHMARK(allocations<StreamAfterItsPeak>)->Name("allocations/command_stream")->Iterations(counted);
BENCHMARK(allocations<RoundTrip>)->Name("allocations/command_round_trip")->Iterations(counted);
BENCHMARK(allocations<Frames>)->Name("allocations/frames/plain")->Iterations(counted);
BENCHMARK(allocations<FramesWithBarriers>)->Name("allocations/frames/barriers")->Iterations(counted);
BENCHMARK(allocations<FramesOnTwoThreads>)->Name("allocations/frames/threads")->Iterations(counted);

}  // namespace
}  // namespace signalbox::bench
