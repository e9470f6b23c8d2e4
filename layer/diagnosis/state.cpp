#include "diagnosis/state.h"

#include <iterator>
#include "diagnosis/gpu_work.h"
#include "diagnosis/pending_work.h"
#include "diagnosis/stall.h"
#include "diagnosis/suspects.h"
#include "model/describe.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox::diagnosis {
namespace {

using Lines = std::vector<std::string>;

constexpr size_t most_section_lines = 64;

// `count` is for a list of which only the first lines have been written.
void add_section(HangReport& report, const char* title, const Lines& lines, size_t count = 0) {
    count = std::max(count, lines.size());
    report.lines.push_back(concat("  ", title, lines.empty() ? ": none" : ":"));
    for (size_t i = 0; i < std::min(lines.size(), most_section_lines); ++i)
        report.lines.push_back(concat("    ", lines[i]));
    if (count > most_section_lines)
        report.lines.push_back(concat("    ... and ", count - most_section_lines, " more."));
}

// It mostly passes a wait of a moment, so advice is for those that the watchdog has reported.
void tell_waiters(StallGraph& graph, std::span<const WaitAnalysis> analyses, const ThreadSnapshot& threads,
                  HangReport& report) {
    constexpr size_t chain_lines = 16;
    for (const WaitAnalysis& analysis : analyses) {
        tell_chain(graph, analysis, chain_lines, report);
        const Root& root = analysis.root;
        const std::string facts = root.fact + threads.held_up_by(analysis.waiter->thread);
        if (!facts.empty())
            report.lines.push_back(concat("  ", facts, analysis.waiter->reported ? " " + root.advice : ""));
    }
}

// What goes before the waiters' chains, or in their place. It says how sure it is, and never that all is well.
Lines opening(StallGraph& graph, std::span<const WaitAnalysis> analyses, const std::set<uint32_t>& working,
              const ThreadSnapshot& threads) {
    const MutexChain chain = threads.worst_mutex_chain();
    if (chain.is_deadlock) return {describe_deadlock(chain)};
    const auto explains = [](const WaitAnalysis& analysis) {
        return analysis.waiter->reported || (analysis.root.cause < Cause::running && !analysis.may_be_parked);
    };
    if (std::ranges::any_of(analyses, explains)) return {};

    Lines suspects;
    // A chain that ends at a waiter is told with that waiter.
    const uint32_t holder = chain.links.empty() ? 0 : chain.links.back().awaited_thread;
    const auto thread_of = [](const WaitAnalysis& analysis) { return analysis.waiter->thread; };
    if (holder != 0 && !working.contains(holder) && std::ranges::count(analyses, holder, thread_of) == 0)
        suspects.push_back(concat(chain.describe(), ", and that is outside Vulkan."));
    if (analyses.empty()) std::ranges::copy(describe_suspects(graph, working), std::back_inserter(suspects));

    Lines lines;
    for (const std::string& suspect : suspects)
        lines.push_back(concat(lines.empty() ? "Likeliest cause, not proven: " : "Also suspect: ", suspect));
    if (!analyses.empty()) return lines;
    if (lines.empty()) {
        lines.emplace_back(
            working.empty()
                ? "No cause is known. No thread is calling Vulkan, so look at the stacks below."
                : "No cause is known. Some threads are still calling Vulkan; the others' stacks are below.");
    }
    lines.emplace_back("No thread is blocked in Vulkan or polling.");
    return lines;
}

Lines work_in_flight(Progress& progress, HangReport& report) {
    constexpr size_t most_on_a_lane = 8;
    Lines lines;
    for (const Lane* lane : progress.model.lanes()) {
        std::vector<const Operation*> operations;
        // Nothing shows the end of most presents.
        const bool is_shown = lane == &lane->queue->submits || progress.unfinished(*lane).ends_unfinished;
        for (size_t i = 0; is_shown && i < lane->recent.size(); ++i) {
            if (!progress.is_finished(*lane->recent[i])) operations.push_back(lane->recent[i].get());
        }
        for (size_t i = 0; i < lane->held.size(); ++i) operations.push_back(lane->held[i].get());
        std::erase_if(operations, [](const Operation* operation) { return operation->withdrawn; });
        for (const Operation* operation : std::span(operations).first(std::min(operations.size(), most_on_a_lane))) {
            const std::string buffers = describe_command_buffers(progress.model, *operation, report.other_objects);
            const char* status = progress.unfinished(*lane).ends_unfinished ? ": unfinished" : ": may have finished";
            lines.push_back(concat(history(*operation), operation->ready ? status : ": held",
                                   buffers.empty() ? "" : "; ", buffers, describe_synchronisation(*operation)));
            if (const std::string where = describe_whereabouts(progress.device, *operation); !where.empty())
                lines.push_back(concat("  ", where));
        }
        if (operations.size() > most_on_a_lane)
            lines.push_back(
                concat("... and ", operations.size() - most_on_a_lane, " more, up to ", describe(*lane->last())));
    }
    return lines;
}

// The most recently reset come first.
void add_unsubmitted_fences(const Model& model, GraphBuilder& builder, HangReport& report) {
    std::vector<const Fence*> fences;
    model.fences.for_each([&](const Fence& fence) {
        model_lock.assume_held();
        if (is_reset_and_unsubmitted(fence)) fences.push_back(&fence);
    });
    const size_t count = fences.size();
    const auto unlisted = fences.begin() + static_cast<ptrdiff_t>(std::min(count, most_section_lines));
    std::ranges::partial_sort(fences, unlisted, std::greater<>(), &Fence::last_reset);
    fences.erase(unlisted, fences.end());
    Lines lines;
    for (const Fence* fence : fences) {
        const Root root = unsubmitted_fence(model, *fence);
        const size_t node = builder.add_object(WaitGraph::Kind::fence, fence->object, with_kind(fence->object)).node;
        WaitGraph::Node& shown = report.graph.nodes[node];
        std::tie(shown.detail, shown.stack, shown.stack_heading) = std::tie(root.fact, root.stack, root.stack_heading);
        lines.push_back(root.fact);
    }
    add_section(report, "Fences reset and not submitted since", lines, count);
}

Lines acquired_images(const Model& model, HangReport& report) {
    Lines lines;
    model.swapchains.for_each([&](const Swapchain& swapchain) {
        for (uint32_t image = 0; image < swapchain.image_count(); ++image) {
            const Operation* acquire = swapchain.acquire_of(image);
            if (!acquire) continue;
            report.other_objects.push_back(reference(swapchain.object));
            lines.push_back(
                concat("image ", image, " of ", with_kind(swapchain.object), " (", describe_origin(*acquire), ")"));
        }
    });
    return lines;
}

}  // namespace

HangReport describe_state(Devices devices, std::span<Waiter* const> waiters, const std::set<uint32_t>& working,
                          ThreadSnapshot& threads) {
    HangReport report{.id = "SIGNALBOX-state", .severity = Severity::info, .is_whole = true};
    StallGraph graph(devices, report.graph);
    std::vector<WaitAnalysis> analyses = graph.follow(waiters);
    std::ranges::stable_sort(analyses, {}, [](const WaitAnalysis& analysis) { return !analysis.waiter->reported; });
    report.lines = opening(graph, analyses, working, threads);
    const bool has_opening = !report.lines.empty();
    tell_waiters(graph, analyses, threads, report);
    const bool has_cause = !has_opening && !analyses[0].root.fact.empty();
    report.cause = has_cause ? concat(report.lines[0], ". ", analyses[0].root.fact) : report.lines[0];

    for (WatchedDevice* device : devices) {
        const Model& model = device->model;
        report.lines.push_back(concat(with_kind(model.device), ", on ", quoted(model.traits.name)));
        const auto progress = std::ranges::find(graph.devices(), device, [](Progress& one) { return &one.device; });
        if (progress == graph.devices().end()) {
            report.lines.back() += device->is_closing() ? ", is being destroyed." : ", is lost.";
            continue;
        }
        add_section(report, "Work in flight", work_in_flight(*progress, report));
        add_unsubmitted_fences(model, graph.builder(), report);
        add_section(report, "Images acquired and not presented", acquired_images(model, report));
    }
    report.lines.emplace_back("Stacks:");
    threads.join(analyses, report);
    return report;
}

}  // namespace signalbox::diagnosis
