// Time per operation, and the time to start.
#include <benchmark/benchmark.h>

#include "frames.h"
#include "threads.h"
#include "workloads.h"

namespace signalbox::bench {
namespace {

template <class Workload>
void timed(benchmark::State& state) {
    Workload workload;
    workload.step();
    while (state.KeepRunningBatch(Workload::operations)) workload.step();
}

BENCHMARK(timed<Query>)->Name("time/query")->UseRealTime();
BENCHMARK(timed<SatisfiedWait>)->Name("time/satisfied_wait")->UseRealTime();
BENCHMARK(timed<Signal>)->Name("time/signal")->UseRealTime();
BENCHMARK(timed<Stream>)->Name("time/command_stream")->UseRealTime();
BENCHMARK(timed<RoundTrip>)->Name("time/command_round_trip")->UseRealTime();
BENCHMARK(timed<Frames>)->Name("frames/plain")->UseRealTime();
BENCHMARK(timed<FramesWithBarriers>)->Name("frames/barriers")->UseRealTime();

// The time in which each of range(0) threads runs one frame.
void frame_threads(benchmark::State& state) {
    if (Device::shared().queues().size() < static_cast<size_t>(state.range(0))) {
        state.SkipWithError("needs a queue for each thread");
        return;
    }
    Threads<FramesOnOwnQueue> threads(state.range(0));
    threads.run(2);
    while (state.KeepRunningBatch(state.max_iterations)) threads.run(state.max_iterations);
}
BENCHMARK(frame_threads)->Name("frames/threads")->Arg(1)->Arg(2)->UseRealTime();

// Run alone in its process, this includes loading the driver and the layer.
void start_up(benchmark::State& state) {
    while (state.KeepRunning()) const Device device;
}
BENCHMARK(start_up)->Iterations(1)->UseRealTime();

}  // namespace
}  // namespace signalbox::bench
