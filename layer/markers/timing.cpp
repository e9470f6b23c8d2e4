#include "markers/timing.h"

#include "support/concat.h"

namespace signalbox::markers {
namespace {

using Region = Outline::Region;

std::optional<uint64_t> tick_at(const Outline::Place& place) {
    const Script& script = *place.script;
    if (place.step().query == Step::untimed || script.overlapped || script.unmarked_because) return std::nullopt;
    const Storage::Reading& reading = script.reading(place.step().query);
    return reading.available != 0 ? std::optional(reading.ticks) : std::nullopt;
}

// Empty for a command buffer that would only repeat its batch.
std::string name_of(const Model& model, const Region& region, bool is_whole_batch) {
    if (region.kind == Region::Kind::label) return region.label.empty() ? "label" : std::string(region.label);
    if (region.kind == Region::Kind::render_pass) return concat("render pass ", region.number);
    const CommandBuffer* buffer = model.command_buffers.find(region.script->command_buffer);
    const std::string name = buffer ? buffer->object.name() : "";
    return name.empty() && !is_whole_batch ? "command buffer" : name;
}

}  // namespace

void trace_times(const Model& model, const Run& run, GpuClock& clock) {
    if (!run.scripts.front() || !run.scripts.back()) return;
    const Outline outline(run);
    if (outline.places.empty()) return;
    const size_t last = outline.places.size() - 1;
    const std::optional<uint64_t> first_tick = tick_at(outline.places[0]);
    const std::optional<uint64_t> last_tick = tick_at(outline.places[last]);
    if (!first_tick || !last_tick) return;
    clock.line_up(*first_tick, *last_tick, run.submitted);

    // Slices must nest, and a tiler's timestamps inside a render pass need not rise.
    const int64_t begin = clock.host_time(*first_tick);
    const int64_t end = std::max(begin, clock.host_time(*last_tick));
    std::vector<std::optional<int64_t>> times;
    int64_t latest = begin;
    for (const Outline::Place& place : outline.places) {
        const std::optional<uint64_t> tick = tick_at(place);
        if (tick) latest = std::clamp(clock.host_time(*tick), latest, end);
        times.push_back(tick ? std::optional(latest) : std::nullopt);
    }

    constexpr const char* kinds[] = {"command buffer", "label", "render pass"};
    std::vector<TracedRegion> regions;
    for (const Region& region : outline.regions) {
        const size_t from = region.begin == Outline::none ? 0 : region.begin;
        const size_t to = std::min(region.end, last);
        const std::optional<int64_t> began = times[from];
        const std::optional<int64_t> ended = times[to];
        if (!began || !ended || region.crosses_label) continue;
        std::string name = name_of(model, region, from == 0 && to == last);
        if (!name.empty())
            regions.push_back({kinds[static_cast<size_t>(region.kind)], std::move(name), *began, *ended});
    }
    model.trace->batch_ran({run.operation->id, begin, end, clock.is_calibrated(), regions});
}

}  // namespace signalbox::markers
