#include "report/html.h"

#include <algorithm>
#include <string_view>

#include "report/json_input.h"
#include "report/page_template.h"
#include "wording.h"

namespace signalbox::cli {
namespace {

using Slice = Recording::Slice;

constexpr size_t most_nodes = 40;
constexpr size_t most_costs = 200;

// A script's numbers are exact only up to 2^53.
Json exact(uint64_t value) {
    return value <= (uint64_t{1} << 53) ? Json(value) : Json(std::to_string(value));
}

template <typename List, typename Field>
Json column(const List& list, Field field) {
    Json values = Json::array();
    for (const auto& item : list) values.push_back(std::invoke(field, item));
    return values;
}

Json graph_data(const WaitGraph& graph) {
    const auto node_data = [](const WaitGraph::Node& node) {
        const auto fact_data = [](const auto& fact) { return Json::array({fact.first, fact.second}); };
        return Json{{"kind", node.kind},     {"label", node.label},
                    {"detail", node.detail}, {"any", node.any},
                    {"root", node.root},     {"cycle", node.cycle},
                    {"stack", node.stack},   {"facts", column(node.facts, fact_data)}};
    };
    const auto edge_data = [](const WaitGraph::Edge& edge) {
        return Json{{"from", edge.from}, {"to", edge.to}, {"kind", edge.kind}, {"cycle", edge.cycle}};
    };
    return {{"nodes", column(graph.nodes, node_data)}, {"edges", column(graph.edges, edge_data)}};
}

// Lengths take fewer digits than times. -1 stands for "never".
Json slice_columns(const std::vector<Slice>& slices) {
    const auto length_to = [](Recording::Time Slice::*time) {
        return [time](const Slice& slice) { return slice.*time == Recording::never ? -1 : slice.*time - slice.start; };
    };
    Json columns;
    columns["kind"] = column(slices, [](const Slice& slice) { return static_cast<int>(slice.kind); });
    columns["any"] = column(slices, [](const Slice& slice) { return slice.any ? 1 : 0; });
    columns["start"] = column(slices, &Slice::start);
    columns["held"] = column(slices, length_to(&Slice::ready));
    columns["queued"] = column(slices, length_to(&Slice::gpu_start));
    columns["length"] = column(slices, length_to(&Slice::end));
    const std::initializer_list<std::pair<const char*, Recording::Index Slice::*>> places = {
        {"track", &Slice::track},      {"title", &Slice::title},         {"call", &Slice::call},
        {"note", &Slice::note},        {"result", &Slice::result},       {"thread", &Slice::thread},
        {"waits", &Slice::wait_count}, {"signals", &Slice::signal_count}};
    for (const auto& [name, field] : places) columns[name] = column(slices, field);
    return columns;
}

Json cost_data(const WaitCost& cost) {
    return {{"track", cost.track},           {"call", cost.call},       {"waitedFor", cost.waited_for},
            {"signallers", cost.signallers}, {"count", cost.count},     {"unfinished", cost.unfinished},
            {"total", cost.total},           {"longest", cost.longest}, {"longestSlice", cost.longest_slice}};
}

Json region_columns(const std::vector<Recording::Region>& regions) {
    using Region = Recording::Region;
    return {{"batch", column(regions, &Region::batch)},
            {"start", column(regions, &Region::start)},
            {"length", column(regions, [](const Region& region) { return region.end - region.start; })},
            {"name", column(regions, &Region::name)},
            {"kind", column(regions, &Region::kind)},
            {"depth", column(regions, &Region::depth)}};
}

Json pace_data(const Pace& pace) {
    const std::vector<Gap>& gaps = pace.gaps.list;
    const Pace::Shares& shares = pace.shares;
    Json data = {{"presents", pace.presents}, {"verdict", pace.verdict}, {"reasons", pace.gaps.reasons}};
    data["shares"] = {{"gpu", shares.gpu},
                      {"cpu", shares.cpu},
                      {"display", shares.display},
                      {"wait", shares.wait},
                      {"unknown", shares.unknown}};
    data["gaps"] = {{"start", column(gaps, &Gap::start)},
                    {"length", column(gaps, [](const Gap& gap) { return gap.end - gap.start; })},
                    {"cause", column(gaps, [](const Gap& gap) { return static_cast<int>(gap.cause); })},
                    {"reason", column(gaps, &Gap::reason)},
                    {"before", column(gaps, &Gap::before)}};
    return data;
}

Json finding_data(const LoggedFinding& finding) {
    return {{"id", shown(finding.id)},
            {"severity", finding.kind == LoggedFinding::Kind::error ? "error" : "warning"},
            {"where", shown(finding.where())},
            {"count", finding.count},
            {"text", joined_lines(finding.details())}};
}

Json trace_data(const Recording& recording, const TraceSummary& summary) {
    const std::vector<WaitCost>& costs = summary.costs;
    const auto exact_value = [](const auto& item) { return exact(item.value); };
    Json data = {{"end", recording.end}, {"events", recording.events}, {"dropped", recording.dropped}};
    data["strings"] = recording.strings;
    data["tracks"] = column(recording.tracks, [](const Recording::Track& track) {
        return Json{{"name", track.name}, {"queue", track.queue}};
    });
    data["objects"] = column(recording.objects, [&](const Recording::Object& object) {
        return Json{{"kind", object.kind},
                    {"name", object.name},
                    {"handle", object.handle},
                    {"times", column(object.samples, &Recording::Sample::time)},
                    {"values", column(object.samples, exact_value)}};
    });
    data["points"]["object"] = column(recording.points, &Recording::Point::object);
    data["points"]["value"] = column(recording.points, exact_value);
    data["slices"] = slice_columns(recording.slices);
    data["arrows"]["from"] = column(recording.arrows, &Recording::Arrow::from);
    data["arrows"]["to"] = column(recording.arrows, &Recording::Arrow::to);
    data["findings"] = column(recording.findings, [](const Recording::Finding& finding) {
        return Json{{"time", finding.time}, {"id", finding.id}, {"severity", finding.severity}, {"text", finding.text}};
    });
    data["messages"] = column(summary.messages, [&](const MessageGroup& group) {
        return column(group.findings, [&](const auto* finding) { return finding - recording.findings.data(); });
    });
    data["regions"] = region_columns(recording.regions);
    data["estimatedClock"] = recording.estimated_clock;
    data["pace"] = pace_data(summary.pace);
    data["costs"] = column(std::span(costs).first(std::min(costs.size(), most_costs)), cost_data);
    data["costCount"] = costs.size();
    return data;
}

}  // namespace

std::string html_page(const ReportInput& input, const WaitGraph& graph, bool stuck, const TraceSummary& summary) {
    Json data = {{"cause", graph.cause}, {"stuck", stuck}, {"graph", graph_data(condensed(graph, most_nodes))}};
    if (const auto& recording = input.recording) {
        data.update({{"program", recording->program}, {"pid", recording->pid}});
        data["trace"] = trace_data(*recording, summary);
    }
    if (const auto& hang = input.hang) {
        data.update({{"id", hang->id},
                     {"severity", hang->severity},
                     {"message", hang->text},
                     {"device", hang->device},
                     {"pid", hang->pid}});
    }
    if (input.log) data["findings"] = column(input.log->list(), finding_data);

    constexpr std::string_view slot = "{{data}}";
    const size_t slot_at = page_template.find(slot);
    std::string page(page_template.substr(0, slot_at));
    // Without a "<", no name can end the script element that holds the data.
    for (const char c : data.dump(-1, ' ', false, Json::error_handler_t::replace)) {
        if (c == '<') {
            page += "\\u003c";
        } else {
            page += c;
        }
    }
    return page.append(page_template.substr(slot_at + slot.size()));
}

}  // namespace signalbox::cli
