// Time per operation, and the time to start.
#include <benchmark/benchmark.h>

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
BENCHMARK(timed<Stream<Payload::empty>>)->Name("time/stream")->UseRealTime();
BENCHMARK(timed<AlternatingStream>)->Name("time/alternating_stream")->UseRealTime();
BENCHMARK(timed<Stream<Payload::commands>>)->Name("time/command_stream")->UseRealTime();
BENCHMARK(timed<RoundTrip<Payload::empty>>)->Name("time/round_trip")->UseRealTime();
BENCHMARK(timed<RoundTrip<Payload::commands>>)->Name("time/command_round_trip")->UseRealTime();

// Run alone in its process, this includes loading the driver and the layer.
void start_up(benchmark::State& state) {
    while (state.KeepRunning()) const Device device;
}
BENCHMARK(start_up)->Iterations(1)->UseRealTime();

}  // namespace
}  // namespace signalbox::bench
