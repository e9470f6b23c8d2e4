#include "report/report.h"

#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <new>

#include "failure.h"
#include "findings/results.h"
#include "os/process.h"
#include "os/shell.h"
#include "os/writable.h"
#include "paths.h"
#include "report/dot.h"
#include "report/html.h"
#include "report/input.h"
#include "report/trace_graph.h"
#include "run/summary.h"
#include "support/text.h"
#include "wording.h"

namespace signalbox::cli {
namespace {

std::string output_path(const ReportOptions& options) {
    if (!options.output.empty()) return options.output;
    if (options.format != "html") return "-";
    std::string_view stem = options.files.front();
    if (stem.ends_with(".json") || stem.ends_with(".jsonl")) stem = stem.substr(0, stem.rfind('.'));
    return std::string(stem) + ".html";
}

std::string headline_of(const Findings& log) {
    return log.empty() ? "The log has no findings." : log.totals() + ".";
}

std::string document_of_log(const Findings& log, const std::string& format) {
    Lines lines = describe_findings(log, SIZE_MAX);
    lines.insert(lines.begin(), headline_of(log));
    const Results results{.findings = log.list(), .summary = joined_lines(lines), .started = utc_time_now()};
    if (format == "text") return results.summary + '\n';
    return format == "junit" ? junit_document(results) : sarif_document(results);
}

// It may head the page of a healthy run too.
WaitGraph graph_to_show(ReportInput& input, const TraceSummary& summary, bool& stuck) {
    stuck = input.hang.has_value();
    if (input.hang) return std::move(input.hang->graph);
    if (!input.recording) return {.cause = input.log ? headline_of(*input.log) : ""};
    WaitGraph graph = graph_of_stuck_work(*input.recording);
    stuck = !graph.nodes.empty();
    if (stuck) return graph;
    graph = graph_of_costs(*input.recording, summary.costs);
    // The worst thing leads.
    if (!summary.pace.verdict.empty()) graph.cause = summary.pace.verdict;
    if (std::string worst = worst_message(summary.messages); !worst.empty()) graph.cause = std::move(worst);
    return graph;
}

}  // namespace

void report(const ReportOptions& options) {
    // An exception would not do: destroying a JSON value allocates, so unwinding would end in an abort.
    std::set_new_handler([] {
        std::fputs("signalbox: out of memory\n", stderr);
        std::_Exit(2);
    });
    const std::string output = output_path(options);
    for (const std::string& file : options.files) {
        if (same_file(file, output)) throw Failure("cannot write " + quoted(output) + ": it is the file being read");
    }
    ReportInput input = read_input(options.files);
    if (output != "-") require_writable_file(output);
    if (options.format != "html" && options.format != "dot") {
        if (!input.log || input.hang || input.recording)
            throw Failure("--format " + options.format + " takes JSON logs alone, as run --json-log writes them");
        return write_output(output, document_of_log(*input.log, options.format));
    }
    if (options.format == "dot" && !input.hang && !input.recording)
        throw Failure("--format dot takes a hang report or a trace; a log of messages has no graph");

    TraceSummary summary;
    if (const auto& trace = input.recording) summary = {wait_costs(*trace), group_messages(*trace), find_pace(*trace)};
    bool stuck = false;
    const WaitGraph graph = graph_to_show(input, summary, stuck);

    write_output(output, options.format == "dot" ? dot_source(graph) : html_page(input, graph, stuck, summary));
    if (output != "-")
        std::cerr << "signalbox: " << shown(graph.cause) << "\nsignalbox: wrote " << shell_word(output) << '\n';
}

}  // namespace signalbox::cli
