#include "program.h"

#include <sstream>

namespace signalbox::random {
namespace {

void print_points(std::ostream& out, const Program& program, const char* verb, const std::vector<Point>& points) {
    if (!points.empty()) out << verb;
    for (const Point& point : points) {
        const SemaphoreInfo& semaphore = program.semaphores[point.semaphore];
        out << ' ' << semaphore.name;
        if (semaphore.timeline) out << '=' << point.value;
        if (point.stages != VK_PIPELINE_STAGE_ALL_COMMANDS_BIT) out << "@transfer";
    }
}

void print_call(std::ostream& out, const Step& step) {
    constexpr const char* names[] = {"submit",  "present", "acquire",     "signal", "wait",   "wait",    "read",
                                     "read",    "idle",    "idle device", "reset",  "create", "destroy", "create",
                                     "destroy", "record",  "reset",       "free",   "reset",  "destroy", "create",
                                     "destroy", "set",     "reset",       "poll",   "watch",  "nothing"};
    static_assert(std::size(names) == static_cast<size_t>(Action::nothing) + 1);
    if (step.action == Action::submit) {
        out << step.entry;
    } else {
        out << names[static_cast<int>(step.action)];
    }
    if (step.second_form) out << '2';
    if (step.any) out << " any of";
    if (step.queue != none) out << " q" << step.queue;
    if (step.action == Action::acquire || step.action == Action::present) out << " image " << step.image;
    if (step.watched != none) out << " w" << step.watched;
    if (step.buffer != none) out << (step.on_secondary ? " the secondary of " : " ") << buffer_name(step.buffer);
    if (step.pool != none) out << " pool " << step.pool;
    if (step.event != none) out << ' ' << event_name(step.event);
}

void print_recording(std::ostream& out, const Recording& recording) {
    constexpr const char* names[] = {"set", "reset", "wait", "wait for the host's"};
    if ((recording.usage & VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT) != 0) out << " one-time";
    if ((recording.usage & VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT) != 0) out << " simultaneous";
    if (recording.nested) out << " nested";
    for (const Command& command : recording.commands)
        out << " [" << names[static_cast<int>(command.kind)] << ' ' << event_name(command.event) << ']';
}

}  // namespace

Node SemaphoreInfo::first_reaching(uint64_t value) const {
    for (const Signal& signal : signals) {
        if (signal.value >= value) return signal.node;
    }
    return none;
}

std::string describe(const Program& program, const Step& step) {
    std::ostringstream out;
    out << 's' << step.id << ": ";
    print_call(out, step);
    print_recording(out, step.recording);
    for (const Batch& batch : step.batches) {
        out << " {";
        print_points(out, program, " wait", batch.waits);
        if (batch.visible) out << " run w" << batch.work;
        for (const int buffer : batch.buffers) out << ' ' << buffer_name(buffer);
        print_points(out, program, " signal", batch.signals);
        out << " }";
    }
    print_points(out, program, "", step.points);
    for (const FenceUse& use : step.fences) out << ' ' << program.fences[use.fence].name;
    if (step.semaphore != none) out << ' ' << program.semaphores[step.semaphore].name;
    if (step.fence != none) out << ' ' << program.fences[step.fence].name;
    if (step.action == Action::create_semaphore && program.semaphores[step.semaphore].timeline) {
        out << '=' << program.semaphores[step.semaphore].signals.front().value;
    }
    if (step.action == Action::create_fence && program.fences[step.fence].created_signalled) out << " signalled";
    if (step.patience != Patience::block) out << (step.patience == Patience::retry ? ", retrying" : ", once");
    if (step.timeout != test::forever) out << ", timeout " << step.timeout;
    if (!step.after.empty()) out << ", after";
    for (const int other : step.after) out << " s" << other;
    if (!step.mistake.empty()) out << "   <- WRONG: " << step.mistake;
    return out.str();
}

std::ostream& operator<<(std::ostream& stream, const Program& program) {
    for (size_t thread = 0; thread < program.threads.size(); ++thread) {
        stream << "thread t" << thread << '\n';
        for (const int id : program.threads[thread]) stream << "  " << describe(program, program.steps[id]) << '\n';
    }
    return stream;
}

}  // namespace signalbox::random
