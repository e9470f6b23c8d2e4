#include "report/report.h"

#include <iostream>

#include "failure.h"
#include "os/files.h"
#include "os/shell.h"
#include "os/writable.h"
#include "paths.h"
#include "report/dot.h"
#include "report/html.h"
#include "report/input.h"
#include "report/trace_graph.h"
#include "support/text.h"
#include "wording.h"

namespace signalbox::cli {
namespace {

std::string output_path(const ReportOptions& options) {
    if (!options.output.empty()) return options.output;
    if (options.format == "dot") return "-";
    std::string_view stem = options.files.front();
    if (stem.ends_with(".json")) stem.remove_suffix(std::string_view(".json").size());
    return std::string(stem) + ".html";
}

void write_output(const std::string& path, std::string_view bytes) {
    const bool standard = path == "-" || path == "/dev/stdout";
    AppendFile stream;
    if (standard) stream.open("stdout", AppendFile::Start::keep);
    // Through a symbolic link, rather than over it.
    const std::string error = standard ? stream.append(bytes) : write_atomically(real_path(path), bytes);
    if (!error.empty()) throw Failure(error);
}

}  // namespace

void report(const ReportOptions& options) {
    const std::string output = output_path(options);
    for (const std::string& file : options.files) {
        if (same_file(file, output)) throw Failure("cannot write " + quoted(output) + ": it is the file being read");
    }
    ReportInput input = read_input(options.files);
    if (output != "-") require_writable_file(output);

    TraceSummary summary;
    if (const auto& trace = input.recording) summary = {wait_costs(*trace), group_messages(*trace), find_pace(*trace)};
    WaitGraph graph = input.hang ? std::move(input.hang->graph) : graph_of_stuck_work(*input.recording);
    const bool stuck = input.hang || !graph.nodes.empty();
    if (!stuck) {
        graph = graph_of_costs(*input.recording, summary.costs);
        // The worst thing leads.
        if (!summary.pace.verdict.empty()) graph.cause = summary.pace.verdict;
        if (std::string worst = worst_message(summary.messages); !worst.empty()) graph.cause = std::move(worst);
    }

    write_output(output, options.format == "dot" ? dot_source(graph) : html_page(input, graph, stuck, summary));
    if (output != "-")
        std::cerr << "signalbox: " << shown(graph.cause) << "\nsignalbox: wrote " << shell_word(output) << '\n';
}

}  // namespace signalbox::cli
