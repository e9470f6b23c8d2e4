#include <algorithm>

#include "faults.h"

namespace signalbox::random {
namespace {

// The values above `floor` that a batch or a thread cannot do without.
std::vector<uint64_t> wanted_values(const Program& program, int timeline, uint64_t floor) {
    std::vector<uint64_t> wanted;
    const auto collect = [&](const std::vector<Point>& points) {
        for (const Point& point : points) {
            if (point.semaphore == timeline && point.value > floor) wanted.push_back(point.value);
        }
    };
    for (const Step& step : program.steps) {
        for (const Batch& batch : step.batches) collect(batch.waits);
        if (step.action != Action::wait_semaphores || step.patience == Patience::glance) continue;
        const bool has_alternative = std::any_of(step.points.begin(), step.points.end(), [&](const Point& point) {
            return (point.semaphore != timeline || point.value <= floor) &&
                   program.semaphores[point.semaphore].first_reaching(point.value) != none;
        });
        if (!step.any || !has_alternative) collect(step.points);
    }
    return wanted;
}

void remove_signal(Program& program, int timeline) {
    const uint64_t value = program.semaphores[timeline].last_value();
    const auto is_it = [&](const Point& point) { return point.semaphore == timeline && point.value == value; };
    for (Step& step : program.steps) {
        for (Batch& batch : step.batches) std::erase_if(batch.signals, is_it);
        if (step.action == Action::host_signal && std::erase_if(step.points, is_it) > 0) step.action = Action::nothing;
    }
}

}  // namespace

std::optional<MissingSignal> remove_needed_signal(Generator& generator, Program& program) {
    std::vector<std::pair<int, MissingSignal>> candidates;
    for (int timeline = 0; timeline < std::ssize(program.semaphores); ++timeline) {
        const auto& signals = program.semaphores[timeline].signals;
        if (signals.size() < 2 || generator.model.feeds_binary_wait(signals.back().node)) continue;
        const auto wanted = wanted_values(program, timeline, signals[signals.size() - 2].value);
        if (!wanted.empty()) candidates.push_back({timeline, {program.semaphores[timeline].name, wanted}});
    }
    if (candidates.empty()) return std::nullopt;
    const auto& [timeline, missing] = candidates[generator.below(candidates.size())];
    remove_signal(program, timeline);
    return missing;
}

}  // namespace signalbox::random
