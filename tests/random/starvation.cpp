#include <algorithm>
#include <span>
#include <utility>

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

// Among several threads, one that waits for a bare value while the rest sleep looks like a parked worker.
bool is_wanted_by_host(const Program& program, int timeline, uint64_t floor) {
    return std::ranges::any_of(program.steps, [&](const Step& step) {
        return step.action != Action::host_signal && std::ranges::any_of(step.points, [&](const Point& point) {
                   return point.semaphore == timeline && point.value > floor;
               });
    });
}

// A random step that `is_needed`, which sees it with those that follow it.
template <class Predicate>
Step* choose_step(Generator& generator, Program& program, Predicate is_needed) {
    std::vector<Step*> steps;
    for (const int id : program.threads[0]) steps.push_back(&program.steps[id]);
    std::vector<Step*> candidates;
    for (size_t i = 0; i < steps.size(); ++i) {
        if (is_needed(*steps[i], std::span(steps).subspan(i + 1))) candidates.push_back(steps[i]);
    }
    return candidates.empty() ? nullptr : candidates[generator.below(candidates.size())];
}

int count_commands(const Step& step, int event, bool (*is_of_kind)(Command::Kind)) {
    return static_cast<int>(std::ranges::count_if(step.recording.commands, [&](const Command& command) {
        return command.event == event && is_of_kind(command.kind);
    }));
}

int count_sets(const Step& step, int event) {
    if (step.action == Action::set_event) return step.event == event ? 1 : 0;
    return count_commands(step, event, [](Command::Kind kind) { return kind == Command::Kind::set; });
}

// By a poll, or by a command buffer that is submitted.
bool is_awaited(const Program& program, int event) {
    std::map<int, int> waits;  // by buffer
    for (const int id : program.threads[0]) {
        const Step& step = program.steps[id];
        if (step.action == Action::poll_event && step.event == event) return true;
        if (step.action == Action::record)
            waits[step.buffer] =
                count_commands(step, event, [](Command::Kind kind) { return kind >= Command::Kind::wait; });
        for (const Batch& batch : step.batches) {
            if (std::ranges::any_of(batch.buffers, [&](int buffer) { return waits[buffer] > 0; })) return true;
        }
    }
    return false;
}

}  // namespace

std::optional<Removal> remove_needed_signal(Generator& generator, Program& program) {
    std::vector<std::pair<int, Removal>> candidates;
    for (int timeline = 0; timeline < std::ssize(program.semaphores); ++timeline) {
        const auto& signals = program.semaphores[timeline].signals;
        if (signals.size() < 2 || generator.model.feeds_binary_wait(signals.back().node)) continue;
        const uint64_t floor = signals[signals.size() - 2].value;
        if (program.threads.size() > 1 && is_wanted_by_host(program, timeline, floor)) continue;
        Removal removal{"SIGNALBOX-stall-"};
        for (const uint64_t value : wanted_values(program, timeline, floor))
            removal.phrases.push_back('"' + program.semaphores[timeline].name + "\" >= " + std::to_string(value) + ' ');
        if (!removal.phrases.empty()) candidates.emplace_back(timeline, removal);
    }
    if (candidates.empty()) return std::nullopt;
    const auto& [timeline, removal] = candidates[generator.below(candidates.size())];
    remove_signal(program, timeline);
    return removal;
}

std::optional<Removal> remove_needed_set(Generator& generator, Program& program) {
    for (int event = 0; event < static_cast<int>(program.events); ++event) {
        int sets = 0;
        for (const Step& step : program.steps) sets += count_sets(step, event);
        if (sets != 1 || !is_awaited(program, event)) continue;
        Step& step =
            *choose_step(generator, program, [&](const Step& one, auto) { return count_sets(one, event) > 0; });
        if (step.action == Action::set_event) step.action = Action::nothing;
        std::erase_if(step.recording.commands,
                      [](const Command& command) { return command.kind == Command::Kind::set; });
        return Removal{"SIGNALBOX-stall-event", {"Nothing has set event \"" + event_name(event) + '"'}};
    }
    return std::nullopt;
}

std::optional<Removal> remove_needed_fence(Generator& generator, Program& program) {
    Step* submit = choose_step(generator, program, [](const Step& step, std::span<Step* const> later) {
        const auto next = std::ranges::find_if(later, [&](const Step* other) {
            return other->fence == step.fence || std::ranges::count(other->fences, step.fence, &FenceUse::fence) > 0;
        });
        return step.action == Action::submit && step.fence != none && next != later.end() && !(*next)->fences.empty() &&
               !(*next)->any && (*next)->patience != Patience::glance;
    });
    if (!submit) return std::nullopt;
    const std::string name = program.fences[std::exchange(submit->fence, none)].name;
    return Removal{"SIGNALBOX-stall-unsubmitted-fence", {"Nothing has submitted fence \"" + name + '"'}};
}

std::optional<Removal> remove_needed_present(Generator& generator, Program& program) {
    Step* present = choose_step(generator, program, [](const Step& step, std::span<Step* const> later) {
        return step.action == Action::present && std::ranges::any_of(later, [&](const Step* other) {
                   return other->action == Action::acquire && other->image == step.image;
               });
    });
    if (!present) return std::nullopt;
    present->action = Action::submit;  // It still takes the semaphore.
    return Removal{"SIGNALBOX-stall-swapchain", {"application holds"}};
}

}  // namespace signalbox::random
