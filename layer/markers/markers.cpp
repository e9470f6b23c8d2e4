#include "markers/markers.h"

#include <unordered_set>

#include "markers/timing.h"

namespace signalbox::markers {
namespace {

// Only buffers that are pending many times can make the list grow without end, and their marks say little anyway.
constexpr size_t most_runs = 4096;
// A program that never ends its labels must not make us keep them all.
constexpr size_t most_open_labels = 64;

void follow_labels(const Script& script, std::vector<std::string>& open) {
    for (const Step& step : script.steps) {
        if (step.kind == Step::Kind::begin_label) open.push_back(step.label);
        if (step.kind == Step::Kind::end_label && !open.empty()) open.pop_back();
    }
    if (open.size() > most_open_labels) open.erase(open.begin(), open.end() - most_open_labels);
}

void release(const Run& run) {
    for_each_script(run, [](Script& script) { --script.unfinished_runs; });
}

}  // namespace

Markers::Markers(Model& model, const Functions& functions, Abilities device_abilities)
    : vk(functions), abilities(std::move(device_abilities)), model_(model), storage_(vk, abilities, model.traits) {
    for (const QueueTraits& queue : model.traits.queues)
        tracks_.push_back({GpuClock(vk, abilities, abilities.families[queue.family].timestampValidBits)});
}

void Markers::add_writer(CommandBuffer& buffer, VkCommandBufferLevel level) noexcept try {
    if (!buffer.attachment()) buffer.attach(std::make_unique<Writer>(context_));
    const CommandPool* pool = buffer.command_pool();
    static_cast<Writer*>(buffer.attachment())
        ->assign(handle_from_bits<VkCommandBuffer>(buffer.object.handle),
                 pool ? abilities_of(*pool, abilities, model_.traits) : PoolAbilities{"its pool is not known"},
                 level == VK_COMMAND_BUFFER_LEVEL_SECONDARY);
} catch (const std::bad_alloc&) {
    // It goes unmarked.
}

void Markers::shut_down(bool lost) noexcept {
    collect();
    // A program may wrongly destroy a device that is at work, and the marks must not then be written to freed memory.
    const auto is_busy = [](const Track& track) { return std::ranges::any_of(track.runs, shows_its_end); };
    if (!lost && std::ranges::any_of(tracks_, is_busy)) storage_.abandon();
    // The writers outlive the storage, so they give their blocks back now.
    model_.command_buffers.for_each([](const CommandBuffer& buffer) {
        if (buffer.attachment()) buffer.attachment()->reset();
    });
}

void Markers::submitted(const Submission& submission, std::span<Operation* const> operations) noexcept try {
    collect();
    for (size_t index = 0; index < submission.batches.size(); ++index) {
        const Batch& batch = submission.batches[index];
        if (batch.command_buffer_count == 0) continue;
        Run run{.operation = operations[index], .submitted = abilities.timestamps ? GpuClock::host_now() : 0};
        for (uint32_t i = 0; i < batch.command_buffer_count; ++i)
            run.scripts.push_back(script_of(submission.command_buffer(batch, i)));
        start(submission.queue, std::move(run));
    }
} catch (const std::bad_alloc&) {
    // The batch goes unwatched.
}

void Markers::start(uint32_t queue, Run run) {
    Track& track = tracks_[queue];
    run.open_labels = track.open_labels;
    for (const auto& script : run.scripts) {
        if (!script || !script->changes_open_labels) continue;
        auto open = std::make_shared<std::vector<std::string>>(*track.open_labels);
        follow_labels(*script, *open);
        track.open_labels = std::move(open);
    }
    // Its scripts then count as unfinished for good, so that no later run is taken to have the word to itself.
    if (track.runs.size() >= most_runs && !shows_its_end(track.runs.front())) {
        track.forgotten = track.runs.front().operation->number;
        track.runs.pop_front();
    }
    for_each_script(track.runs.emplace_back(std::move(run)), [&](Script& script) {
        script.overlapped = script.unfinished_runs++ > 0;
        script.on_several_queues = script.overlapped && (script.on_several_queues || script.queue != queue);
        script.queue = queue;
        if (script.overlapped || script.blocks.empty()) return;
        script.blocks[0].word().store(0);
        if (!script.leaves_queries_to_primary || !abilities.timestamps) return;
        for (const Storage::Block& block : script.blocks) storage_.reset_queries(block);
    });
}

bool Markers::has_finished(const Track& track, const Run& run) const {
    return run.operation->number <= track.finished || has_passed_its_end(run) ||
           model_.observed.finished(*run.operation);
}

// A mark is written only once all earlier work of its queue has finished.
void Markers::collect_up_to_last_mark(Track& track) {
    for (const Run& run : track.runs) {
        for_each_script(run, [&](const Script& script) {
            if (!script.overlapped && !script.unmarked_because && script.word() > 0)
                track.finished = std::max(track.finished, run.operation->number - 1);
        });
    }
    collect();
}

// For the oldest run, which has finished. Work that is only presumed to have may simply not have got there yet.
std::optional<Whereabouts> Markers::place_if_cut_short(const Track& track) const {
    const Run& run = track.runs.front();
    if (!shows_its_end(run) || has_passed_its_end(run) || run.operation->excused || track.ended_hang.is_known())
        return std::nullopt;
    Whereabouts found = find_whereabouts(model_, track.runs, std::nullopt);
    return found.state == Whereabouts::State::inside ? std::optional(std::move(found)) : std::nullopt;
}

void Markers::collect() noexcept {
    for (Track& track : tracks_) {
        // A call that failed leaves its batches at the back, and the application may try them again.
        while (!track.runs.empty() && track.runs.back().operation->withdrawn) {
            track.open_labels = track.runs.back().open_labels;
            release(track.runs.back());
            track.runs.pop_back();
        }
        for (; !track.runs.empty() && has_finished(track, track.runs.front()); track.runs.pop_front()) {
            const Run& run = track.runs.front();
            try {
                if (!run.operation->withdrawn) track.ended_hang.note_finished(run, place_if_cut_short(track));
                if (abilities.timestamps && has_passed_its_end(run)) trace_times(model_, run, track.clock);
            } catch (const std::bad_alloc&) {
                // The trace lacks the times, or the report of a loss the place.
            }
            release(run);
            if (!run.operation->withdrawn) track.finished = std::max(track.finished, run.operation->number);
        }
    }
}

std::optional<Whereabouts> Markers::whereabouts(const Queue& queue) {
    Track& track = tracks_[queue.index];
    collect_up_to_last_mark(track);
    const uint64_t finished = std::max(track.finished, model_.observed.finished_count(queue.submits));
    if (track.runs.empty() || finished < track.forgotten) return std::nullopt;
    return find_whereabouts(model_, track.runs, track.checkpoint);
}

std::optional<Whereabouts> Markers::whereabouts_at_loss(const Queue& queue) {
    std::optional<Whereabouts> now = whereabouts(queue);
    std::optional<Whereabouts> earlier = tracks_[queue.index].ended_hang.place();
    const bool is_inside_now = now && now->state == Whereabouts::State::inside;
    return earlier && !is_inside_now ? earlier : now;
}

uint64_t Markers::finished(const Queue& queue) {
    collect_up_to_last_mark(tracks_[queue.index]);
    return tracks_[queue.index].finished;
}

void Markers::note_finished(const Queue& queue, uint64_t number) {
    tracks_[queue.index].finished = std::max(tracks_[queue.index].finished, number);
}

uint64_t Markers::progress(const Queue& queue) {
    collect();
    Track& track = tracks_[queue.index];
    // Submitting must not change it, so a script counts once however often it is pending.
    std::unordered_set<const Script*> counted;
    uint64_t sum = track.finished << 32;
    for (const Run& run : track.runs) {
        for_each_script(run, [&](const Script& script) {
            if (counted.insert(&script).second) sum += script.word();
        });
    }
    if (std::optional<Whereabouts> found = whereabouts(queue); found && found->state == Whereabouts::State::inside)
        track.ended_hang.note_slow(track.runs.front(), std::move(*found), sum);
    return sum;
}

void Markers::read_checkpoints() {
    if (!abilities.checkpoints) return;
    for (size_t queue = 0; queue < tracks_.size(); ++queue) {
        if (tracks_[queue].runs.empty()) continue;
        uint32_t count = 0;
        vk.GetQueueCheckpointDataNV(model_.traits.queues[queue].handle, &count, nullptr);
        std::vector<VkCheckpointDataNV> stages(std::min(count, 64U), {VK_STRUCTURE_TYPE_CHECKPOINT_DATA_NV});
        count = static_cast<uint32_t>(stages.size());
        if (count > 0) vk.GetQueueCheckpointDataNV(model_.traits.queues[queue].handle, &count, stages.data());
        for (const VkCheckpointDataNV& stage : stages) {
            if (stage.stage == VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT)
                tracks_[queue].checkpoint = reinterpret_cast<uintptr_t>(stage.pCheckpointMarker);
        }
    }
}

}  // namespace signalbox::markers
