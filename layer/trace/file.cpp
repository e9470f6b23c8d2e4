#include "trace/file.h"

#include <utility>

#include "os/files.h"
#include "os/process.h"
#include "os/process_identity.h"
#include "support/text.h"

namespace signalbox {
namespace {

std::optional<TraceHeader> header_of(const LockedFile& file) {
    return TraceHeader::parse(file.read_at(0, TraceHeader::size));
}

// Frees `path` of a finished process's trace, or says why it cannot be had.
std::error_code move_earlier_trace_aside(const std::string& path) {
    std::error_code error;
    const auto file = LockedFile::open(path, LockedFile::Missing::create, error);
    if (!file || file->size() == 0) return error;
    const auto header = header_of(*file);
    if (!header) return std::make_error_code(std::errc::file_exists);
    if (rename_without_replacing(path, trace_path_of_process(path, header->pid))) return {};
    return std::make_error_code(std::errc::device_or_resource_busy);
}

std::string explain(std::error_code error) {
    if (error == std::errc::file_exists) return "it holds something else, which is left alone";
    if (error == std::errc::invalid_argument) return "it is not a regular file";
    return error.message();
}

}  // namespace

TraceFile::TraceFile(LockedFile file, const TraceHeader& header, uint64_t bracket)
    : file_(std::move(file)), header_(header), bracket_(bracket) {}

std::optional<TraceFile> TraceFile::open(const std::string& path, uint64_t now_ns, std::string& error) {
    error = make_parent_folders(path);
    if (!error.empty()) return std::nullopt;
    const TraceHeader own{.pid = process_id(), .process_start = process_start_stamp(), .origin_ns = now_ns};
    const std::string own_path = trace_path_of_process(path, own.pid);
    // The loader unloads the layer between instances, so only the file remembers that this process has traced.
    for (const std::string& candidate : {own_path, path}) {
        if (auto resumed = resume(candidate, own)) return resumed;
    }

    std::optional<TraceFile> file;
    std::error_code failure = move_earlier_trace_aside(path);
    if (!failure) file = start(path, own, failure);
    const bool taken = failure == std::errc::device_or_resource_busy;
    if (taken) file = start(own_path, own, failure);
    if (!file) error = "cannot write the trace " + quoted(taken ? own_path : path) + ": " + explain(failure);
    return file;
}

std::optional<TraceFile> TraceFile::resume(const std::string& path, const TraceHeader& own) {
    std::error_code error;
    auto file = LockedFile::open(path, LockedFile::Missing::fail, error);
    if (!file) return std::nullopt;
    const auto header = header_of(*file);
    if (!header || header->pid != own.pid || header->process_start != own.process_start) return std::nullopt;
    const uint64_t bracket = file->size() - closing.size();
    if (header->origin_ns > own.origin_ns || file->read_at(bracket, closing.size()) != closing) return std::nullopt;
    return TraceFile(std::move(*file), *header, bracket);
}

std::optional<TraceFile> TraceFile::start(const std::string& path, const TraceHeader& own, std::error_code& error) {
    auto file = LockedFile::open(path, LockedFile::Missing::create, error);
    if (!file) return std::nullopt;
    if (file->size() != 0) {
        // Another process was quicker.
        error = std::make_error_code(header_of(*file) ? std::errc::device_or_resource_busy : std::errc::file_exists);
        return std::nullopt;
    }
    error = file->write_at(0, own.line().append(closing));
    if (error) return std::nullopt;
    return TraceFile(std::move(*file), own, TraceHeader::size);
}

std::error_code TraceFile::append(std::string& lines) {
    const size_t length = lines.size();
    lines += closing;
    // A kill can cut a long write short. So the events go behind the closing bracket, where readers do not look,
    // and a one-byte write then turns that bracket into their comma.
    const std::string_view bytes = lines;
    std::error_code error = file_.write_at(bracket_ + 1, bytes.substr(1));
    if (!error) error = file_.write_at(bracket_, bytes.substr(0, 1));
    if (error) {
        file_.write_at(bracket_, closing);
        file_.truncate(bracket_ + closing.size());
        return error;
    }
    bracket_ += length;
    return {};
}

void TraceFile::rewrite_header(const TraceHeader& header) {
    if (header != header_ && !file_.write_at(0, header.line())) header_ = header;
}

}  // namespace signalbox
