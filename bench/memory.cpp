// Growth of resident memory, and allocations made by the layer.
#include <benchmark/benchmark.h>
#include <dlfcn.h>

#include <algorithm>

#include "allocation_counter.h"
#include "frames.h"
#include "resident_memory.h"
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

using AllocationCount = decltype(&signalbox_layer_allocations);

template <class Workload>
uint64_t allocations_after_warm_up(AllocationCount count) {
    Workload workload;
    const auto run = [&] {
        for (int done = 0; done < 2048; done += Workload::operations) workload.step();
        return count();
    };
    const uint64_t before = run();
    return run() - before;
}

// A pool grows when the driver lets more work pile up than it did in the warm-up. That is chance, and does not repeat
// on a new device; what the calls themselves allocate does.
template <class Workload>
void allocations(benchmark::State& state) {
    constexpr int most_devices = 4;
    const auto count = reinterpret_cast<AllocationCount>(dlsym(RTLD_DEFAULT, "signalbox_layer_allocations"));
    uint64_t least = UINT64_MAX;
    while (state.KeepRunning()) {
        for (int device = 0; count != nullptr && least > 0 && device < most_devices; ++device)
            least = std::min(least, allocations_after_warm_up<Workload>(count));
    }
    // A counter that missed the layer's set-up would miss everything.
    if (count == nullptr || count() == 0)
        state.SkipWithError("needs the layer, and the allocation counter in LD_PRELOAD");
    state.counters["allocations"] = static_cast<double>(least);
}

BENCHMARK(allocations<Query>)->Name("allocations/query")->Iterations(1);
BENCHMARK(allocations<SatisfiedWait>)->Name("allocations/satisfied_wait")->Iterations(1);
BENCHMARK(allocations<Signal>)->Name("allocations/signal")->Iterations(1);
BENCHMARK(allocations<Stream>)->Name("allocations/command_stream")->Iterations(1);
BENCHMARK(allocations<RoundTrip>)->Name("allocations/command_round_trip")->Iterations(1);
BENCHMARK(allocations<Frames>)->Name("allocations/frames/plain")->Iterations(1);
BENCHMARK(allocations<FramesWithBarriers>)->Name("allocations/frames/barriers")->Iterations(1);
BENCHMARK(allocations<FramesOnTwoThreads>)->Name("allocations/frames/threads")->Iterations(1);

}  // namespace
}  // namespace signalbox::bench
