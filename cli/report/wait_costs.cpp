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
    std::set<Index> signallers;
    Time counted_until = 0;
};

std::string describe_objects(const Recording& recording, const Slice& slice) {
    constexpr size_t most_named = 3;
    const auto waits = recording.waits_of(slice);
    if (waits.empty()) return recording.strings[slice.note];
    std::string text;
    for (const auto& point : waits.first(std::min(waits.size(), most_named))) {
        if (!text.empty()) text += slice.any ? " or " : " and ";
        text += recording.objects[point.object].name;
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

std::vector<WaitCost> wait_costs(const Recording& recording) {
    std::map<std::tuple<Index, Index, std::string>, Group> groups;
    auto next_arrow = recording.arrows.begin();
    for (Index place = 0; place < recording.slices.size(); ++place) {
        const Slice& slice = recording.slices[place];
        const auto first_arrow = next_arrow;
        while (next_arrow != recording.arrows.end() && next_arrow->to == place) ++next_arrow;
        const std::span arrows(first_arrow, next_arrow);
        const bool is_wait = slice.kind == Slice::Kind::wait;
        if (!is_wait && !was_held(recording, slice, arrows)) continue;

        Group& group = groups[{slice.track, slice.call, describe_objects(recording, slice)}];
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
        cost.waited_for = std::get<2>(key);
        cost.signallers.assign(group.signallers.begin(), group.signallers.end());
    }
    std::stable_sort(costs.begin(), costs.end(), [](auto& a, auto& b) { return a.total > b.total; });
    return costs;
}

}  // namespace signalbox::cli
