#include "report/wait_costs.h"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

namespace signalbox::cli {
namespace {

using Index = Recording::Index;
using Slice = Recording::Slice;
using Time = Recording::Time;

struct Group {
    WaitCost cost;
    std::set<std::string> objects;
    std::set<Index> signallers;
    Time counted_until = 0;
};

std::string describe_subject(const Recording& recording, const Slice& slice) {
    const std::string& call = recording.strings[slice.call];
    const std::string& name = recording.strings[slice.note];
    if (call == "vkDeviceWaitIdle") return "every queue";
    if (call == "vkQueueWaitIdle") return name.empty() ? "a queue" : "queue " + name;
    if (call.starts_with("vkAcquire")) return name.empty() ? "a swapchain image" : "an image of " + name;
    if (call.find("Present") != std::string::npos) return name.empty() ? "presentation" : "presentation on " + name;
    return name;
}

enum class Handles { shown, hidden };

std::string describe_objects(const Recording& recording, const Slice& slice, Handles handles) {
    constexpr size_t most_named = 3;
    const auto waits = recording.waits_of(slice);
    if (waits.empty()) return describe_subject(recording, slice);
    std::string text;
    for (const auto& point : waits.first(std::min(waits.size(), most_named))) {
        if (!text.empty()) text += slice.any ? " or " : " and ";
        const auto& object = recording.objects[point.object];
        text += handles == Handles::hidden && !object.named && !object.timeline() ? object.kind : object.name;
    }
    if (waits.size() > most_named) text += ", among " + std::to_string(waits.size());
    return text;
}

// A batch is held if a signal that it waits for came after it, or never. Otherwise it was at most queued.
bool was_held(const Recording& recording, const Slice& batch, std::span<const Recording::Arrow> arrows) {
    if (batch.wait_count == 0 || batch.withdrawn) return false;
    if (batch.ready == Recording::never) return batch.end == Recording::never;
    // No arrow leads from another process, or from a device loss.
    constexpr Time longer_than_a_call = 1'000'000;
    if (arrows.size() < batch.wait_count && batch.ready - batch.start > longer_than_a_call) return true;
    return std::any_of(arrows.begin(), arrows.end(),
                       [&](const auto& arrow) { return recording.slices[arrow.from].start > batch.start; });
}

}  // namespace

std::string waited_for(const Recording& recording, const Slice& slice) {
    return describe_objects(recording, slice, Handles::hidden);
}

std::vector<WaitCost> wait_costs(const Recording& recording) {
    std::map<std::tuple<Index, Index, std::string>, Group> groups;
    for (Index place = 0; place < recording.slices.size(); ++place) {
        const Slice& slice = recording.slices[place];
        const auto arrows = recording.arrows_to(place);
        const bool is_wait = slice.kind == Slice::Kind::wait;
        if (!is_wait && !was_held(recording, slice, arrows)) continue;

        // A program that makes a fence for each frame would otherwise have a row for each frame.
        Group& group = groups[{slice.track, slice.call, waited_for(recording, slice)}];
        group.objects.insert(describe_objects(recording, slice, Handles::shown));
        const Time released = is_wait ? slice.end : slice.ready;
        const Time end = std::min(released, recording.end);
        ++group.cost.count;
        if (released == Recording::never) ++group.cost.unfinished;
        group.cost.total += std::max<Time>(0, end - std::max(slice.start, group.counted_until));
        group.counted_until = std::max(group.counted_until, end);
        if (end - slice.start >= group.cost.longest) {
            group.cost.longest = end - slice.start;
            group.cost.longest_slice = place;
        }
        for (const auto& arrow : arrows) group.signallers.insert(recording.slices[arrow.from].track);
    }

    std::vector<WaitCost> costs;
    for (auto& [key, group] : groups) {
        WaitCost& cost = costs.emplace_back(std::move(group.cost));
        cost.track = std::get<0>(key);
        cost.call = recording.strings[std::get<1>(key)];
        cost.waited_for = *group.objects.begin();
        if (group.objects.size() > 1)
            cost.waited_for += ", and " + std::to_string(group.objects.size() - 1) + " more like it";
        cost.signallers.assign(group.signallers.begin(), group.signallers.end());
    }
    std::stable_sort(costs.begin(), costs.end(), [](auto& a, auto& b) { return a.total > b.total; });
    return costs;
}

}  // namespace signalbox::cli
