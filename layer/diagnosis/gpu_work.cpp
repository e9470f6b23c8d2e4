#include "diagnosis/gpu_work.h"

#include "markers/markers.h"
#include "model/describe.h"
#include "support/concat.h"

namespace signalbox::diagnosis {
namespace {

std::string submits(uint64_t count) {
    return concat(count, count == 1 ? " submit" : " submits");
}

std::string with_commands(const std::string& name, const Model& model, const Operation& operation, Root& root) {
    const std::string buffers = describe_command_buffers(model, operation, root.objects);
    return buffers.empty() ? name : concat(name, " (", buffers, ")");
}

// The submits that it may be instead, since nothing shows the end of those before them.
std::string other_suspects(const Model& model, const Operation& operation, const Unfinished& unfinished, Root& root) {
    constexpr size_t most_listed = 7;
    std::string list;
    size_t count = 0;
    for (const Operation* suspect : unfinished.suspects) {
        if (suspect->number <= operation.number || suspect->command_buffers.empty() || ++count > most_listed) continue;
        list += concat(count == 1 ? "" : ", or ", with_commands(describe_on_queue(*suspect), model, *suspect, root));
    }
    if (count == 0) return {};
    return concat("It has no fence or timeline signal, so the holdup may instead be ", list,
                  count > most_listed ? ", or a later one. " : ". ");
}

const Operation* keyed_mutex_acquirer(const Operation& operation, const Unfinished& unfinished) {
    const Operation* found = nullptr;
    const auto look_at = [&](const Operation* other) {
        if (other->acquires_keyed_mutex) found = other;
    };
    for (const Unfinished::Doubtful& doubtful : unfinished.doubtful) {
        if (operation.surely_follows(*doubtful.operation)) look_at(doubtful.operation);
    }
    std::ranges::for_each(unfinished.suspects, look_at);
    look_at(&operation);
    return found;
}

// Why the holdup may be other work than this.
void add_doubts(Root& root, Progress& progress, const Operation& operation, uint64_t finished) {
    const Model& model = progress.model;
    const Lane& lane = *operation.lane;
    const Unfinished& unfinished = progress.unfinished(lane);
    if (lane.recent.size() == remembered_operations && finished + 1 < operation.number) {
        root.advice = concat("The layer no longer has the ", submits(operation.number - finished - 1), " before it. ");
        // Their signals still move the same timelines.
        for (const Use& signal : operation.signals)
            root.progress += signal.timeline ? progress.reality.counter(*signal.semaphore) : 0;
    }
    if (operation.excused) root.advice += "It shares an object with outsiders, so earlier work may be the holdup. ";
    if (const Operation* acquirer = keyed_mutex_acquirer(operation, unfinished)) {
        root.advice += concat("It may instead be waiting for the keyed mutex that ", describe_on_queue(*acquirer),
                              " acquires: the layer cannot see whether another API has released that. ");
    }
    root.advice += other_suspects(model, operation, unfinished, root);
    if (const Operation* unseen = progress.unseen_dependency(operation)) {
        root.advice += concat("Nor does anything show the end of ",
                              with_commands(describe(*unseen), model, *unseen, root), ", which it waits for. ");
    }
}

std::optional<markers::Whereabouts> whereabouts_in(const WatchedDevice& device, const Operation& operation) {
    model_lock.assume_held();
    if (!device.markers || !operation.ready) return std::nullopt;
    std::optional<markers::Whereabouts> found = device.markers->whereabouts(*operation.lane->queue);
    return found && found->operation == &operation ? found : std::nullopt;
}

bool is_inside(const std::optional<markers::Whereabouts>& found) {
    return found && found->state == markers::Whereabouts::State::inside;
}

// Only a region that is established becomes part of the cause.
void add_whereabouts(Root& root, const markers::Whereabouts& found) {
    std::string lines;
    if (is_inside(found)) {
        root.fact += concat(root.fact.empty() ? "" : " ", found.cause);
        root.objects.push_back(found.command_buffer);
    } else {
        lines = concat(found.cause, "\n  ");
    }
    for (const std::string& line : found.detail) lines += concat(line, "\n  ");
    root.advice.insert(0, lines);
}

}  // namespace

Root with_whereabouts(Root root, const WatchedDevice& device, const Operation& operation) {
    if (const auto found = whereabouts_in(device, operation)) add_whereabouts(root, *found);
    return root;
}

std::string describe_whereabouts(const WatchedDevice& device, const Operation& operation) {
    const auto found = whereabouts_in(device, operation);
    if (!found) return {};
    std::string text = found->cause;
    for (const std::string& line : found->detail) text += concat(" ", line);
    return text;
}

std::string describe_command_buffers(const Model& model, const Operation& operation, std::vector<ObjectRef>& objects) {
    constexpr size_t most_listed = 4;
    const std::vector<uint64_t>& handles = operation.command_buffers;
    std::string list;
    for (size_t i = 0; i < std::min(handles.size(), most_listed); ++i) {
        const CommandBuffer* buffer = model.command_buffers.find(handles[i]);
        objects.push_back(buffer ? reference(buffer->object) : ObjectRef{VK_OBJECT_TYPE_COMMAND_BUFFER, handles[i]});
        list += concat(i == 0 ? "" : (i + 1 == handles.size() ? " and " : ", "), describe(objects.back()));
    }
    if (handles.size() > most_listed) list += concat(" and ", handles.size() - most_listed, " more");
    return list.empty() ? list : concat(handles.size() == 1 ? "command buffer " : "command buffers ", list);
}

Root silent_driver() {
    return {Cause::running, "Every wait is met, yet the call has not returned.",
            "The layer knows of no unfinished work that it depends on, so look at the driver."};
}

Root unexplained_call(const char* call) {
    return {Cause::running,
            concat("The driver has not returned from ", call, ", and the layer knows of nothing that it waits for."),
            "A driver may wait there for unfinished work, or for a call of another thread. `signalbox inspect` lists "
            "both."};
}

Root running_work(Progress& progress, const Operation& operation) {
    const Model& model = progress.model;
    const Lane& lane = *operation.lane;
    const Unfinished& unfinished = progress.unfinished(lane);
    const uint64_t newest = lane.last_ready ? std::max(lane.last_ready->number, operation.number) : operation.number;
    const uint64_t finished = std::min(unfinished.finished, operation.number - 1);
    const bool is_shown = unfinished.ends_unfinished && unfinished.suspects.back() == &operation;

    Root root{.cause = Cause::running, .progress = finished};
    const std::string name = with_commands(describe(operation), model, operation, root);
    root.fact = is_shown || unfinished.suspects.empty()
                    ? concat("Every wait of ", name, " is met, yet it has not finished.")
                    : concat("The oldest work that is not known to have finished is ", name, ", whose waits are met.");
    const auto found = whereabouts_in(progress.device, operation);
    model_lock.assume_held();
    if (progress.device.markers) root.progress += progress.device.markers->progress(*lane.queue);
    if (is_inside(found)) {
        root.fact.clear();
    } else {
        add_doubts(root, progress, operation, finished);
    }
    if (newest > operation.number) root.advice += concat("Behind it: ", submits(newest - operation.number), ". ");
    root.advice += progress.device.progress_fences.has_skipped_acquires()
                       ? "It may instead be waiting for its swapchain image, since too many acquires were pending to "
                         "follow. Otherwise "
                       : "No semaphore, event or image is missing: ";
    root.advice += "the work is very long or endless, or the GPU or the driver is stuck.";
    if (found) add_whereabouts(root, *found);

    const uint64_t length = newest - std::min(model.observed.finished_count(lane), finished);
    if (length > 1 && (unfinished.by_progress_fence || !unfinished.ends_unfinished)) {
        root.backlog = concat(describe(*lane.queue), " is working through a backlog of ", submits(length),
                              ", and has at most ", newest - finished, " left, from ", name, " on.");
    }
    return root;
}

}  // namespace signalbox::diagnosis
