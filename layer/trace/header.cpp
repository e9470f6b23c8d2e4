#include "trace/header.h"

#include <charconv>

#include "os/paths.h"

namespace signalbox {
namespace {

constexpr std::string_view opening = R"([{"name":"signalbox","ph":"M","args":{"format":"signalbox-trace","version":)";

bool read_number(std::string_view line, std::string_view key, uint64_t& number) {
    const std::string label = '"' + std::string(key) + "\":";
    const size_t at = line.find(label);
    if (at == std::string_view::npos) return false;
    return std::from_chars(line.data() + at + label.size(), line.data() + line.size(), number).ec == std::errc();
}

}  // namespace

std::string TraceHeader::line() const {
    std::string text = std::string(opening) + std::to_string(current_version);
    text += R"(,"times":"observed on the host","process_start":)" + std::to_string(process_start);
    text += R"(,"origin_ns":)" + std::to_string(origin_ns);
    text += R"(,"queues":)" + std::to_string(queues);
    text += R"(,"dropped":)" + std::to_string(dropped);
    text += R"(,"write_error":)" + std::to_string(write_error);
    text += R"(},"pid":)" + std::to_string(pid) + R"(,"tid":)" + std::to_string(pid) + R"(,"ts":0})";
    text.resize(size - 1, ' ');
    return text + '\n';
}

std::optional<TraceHeader> TraceHeader::parse(std::string_view start) {
    if (start.size() < size || !start.starts_with(opening)) return std::nullopt;
    const std::string_view line = start.substr(0, size);
    TraceHeader header;
    uint64_t version = 0;
    const bool complete = read_number(line, "version", version) && read_number(line, "pid", header.pid) &&
                          read_number(line, "process_start", header.process_start) &&
                          read_number(line, "origin_ns", header.origin_ns) &&
                          read_number(line, "queues", header.queues) && read_number(line, "dropped", header.dropped) &&
                          read_number(line, "write_error", header.write_error);
    if (!complete || version != current_version) return std::nullopt;
    return header;
}

std::string trace_path_of_process(const std::string& path, uint64_t pid) {
    const size_t name = path.size() - file_name_of(path).size();
    size_t extension = path.find_last_of('.');
    if (extension == std::string::npos || extension <= name) extension = path.size();
    return path.substr(0, extension) + '.' + std::to_string(pid) + path.substr(extension);
}

}  // namespace signalbox
