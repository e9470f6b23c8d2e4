#include "run/saved_files.h"

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "failure.h"
#include "os/paths.h"
#include "paths.h"
#include "support/text.h"
#include "wording.h"

namespace signalbox::cli {
namespace {

namespace fs = std::filesystem;

constexpr size_t most_listed = 5;

std::optional<TraceHeader> header_of(const std::string& path) {
    std::error_code ignored;
    if (!fs::is_regular_file(system_path(path), ignored)) return std::nullopt;
    std::string start(TraceHeader::size, '\0');
    if (!std::ifstream(system_path(path), std::ios::binary).read(start.data(), TraceHeader::size)) return std::nullopt;
    return TraceHeader::parse(start);
}

bool same_trace(const TraceHeader& a, const TraceHeader& b) {
    return a.pid == b.pid && a.origin_ns == b.origin_ns;
}

std::string describe_trace(const std::string& path, const TraceHeader& header) {
    std::string line = "trace " + as_typed(path);
    if (header.dropped == 0) return line;
    const char* reason = header.write_error != 0 ? std::strerror(static_cast<int>(header.write_error))
                                                 : "past --trace-limit-mb, or faster than the disk";
    return line + " (" + counted(header.dropped, "event") + " dropped: " + reason + ")";
}

}  // namespace

SavedFiles::SavedFiles(const Settings& settings)
    : trace_file_(settings.trace_file),
      report_dir_(settings.report_dir),
      earlier_traces_(traces()),
      earlier_reports_(hang_reports()) {
    std::error_code ignored;
    const fs::path trace = system_path(trace_file_);
    if (!fs::exists(trace, ignored) || header_of(trace_file_)) return;
    if (fs::is_regular_file(trace, ignored) && fs::is_empty(trace, ignored)) return;
    throw Failure("cannot write the trace " + quoted(trace_file_) +
                  ": it exists and is not a Signalbox trace; remove it or choose another name");
}

std::vector<std::string> SavedFiles::finish() const {
    std::vector<std::string> lines;
    std::vector<std::string> reports;
    for (const std::string& path : hang_reports()) {
        if (std::binary_search(earlier_reports_.begin(), earlier_reports_.end(), path)) continue;
        reports.push_back(path);
        if (reports.size() <= most_listed) lines.push_back("hang report " + as_typed(path));
    }
    if (reports.size() > most_listed) lines.push_back("and " + counted(reports.size() - most_listed, "other report"));
    std::vector<std::string> traces;
    finish_traces(lines, traces);

    // With several traces, the first need not be of the process that hung.
    std::string files = reports.empty() ? "" : ' ' + as_typed(reports.front());
    if (traces.size() == 1 || (files.empty() && !traces.empty())) files += ' ' + as_typed(traces.front());
    if (!files.empty()) lines.push_back("for a page to look at: signalbox report" + files);
    return lines;
}

void SavedFiles::finish_traces(std::vector<std::string>& lines, std::vector<std::string>& paths) const {
    const auto replaced = earlier_traces_.find(trace_file_);
    for (const auto& entry : traces()) {
        const auto& [path, header] = entry;
        const auto is_this = [&](const auto& earlier) { return same_trace(earlier.second, entry.second); };
        if (std::none_of(earlier_traces_.begin(), earlier_traces_.end(), is_this)) {
            paths.push_back(path);
            if (paths.size() <= most_listed) lines.push_back(describe_trace(path, header));
        } else if (replaced != earlier_traces_.end() && is_this(*replaced) && !earlier_traces_.contains(path)) {
            // The layer only moves it aside, since it cannot tell an earlier run from an earlier process of this one.
            std::error_code ignored;
            fs::remove(system_path(path), ignored);
        }
    }
    if (paths.size() > most_listed) lines.push_back("and " + counted(paths.size() - most_listed, "other trace"));
    if (paths.empty() && !trace_file_.empty()) lines.emplace_back("no trace was written");
}

std::map<std::string, TraceHeader> SavedFiles::traces() const {
    std::map<std::string, TraceHeader> found;
    if (trace_file_.empty()) return found;
    const std::string stem = path_text(system_path(trace_file_).stem());
    for (const std::string& path : files_in(folder_of(trace_file_))) {
        const std::string_view name = file_name_of(path);
        const auto header = name.starts_with(stem) ? header_of(path) : std::nullopt;
        if (!header) continue;
        for (const std::string& own : {trace_file_, trace_path_of_process(trace_file_, header->pid)}) {
            if (file_name_of(own) == name) found.emplace(own, *header);
        }
    }
    return found;
}

std::vector<std::string> SavedFiles::hang_reports() const {
    std::vector<std::string> reports = files_in(report_dir_);
    std::erase_if(reports, [](const std::string& path) {
        return !file_name_of(path).starts_with("signalbox-hang-") || !path.ends_with(".json");
    });
    return reports;
}

}  // namespace signalbox::cli
