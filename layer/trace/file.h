// This process's trace on disk: a JSON array that is complete after every append, so a killed program needs no
// last word.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>

#include "os/locked_file.h"
#include "trace/header.h"

namespace signalbox {

class TraceFile {
public:
    // Continues this process's trace if it has one. Otherwise takes `path`, after moving an earlier process's trace
    // to that process's own name; or takes its own name while a running process has `path`. Overwrites nothing.
    static std::optional<TraceFile> open(const std::string& path, uint64_t now_ns, std::string& error);

    const TraceHeader& header() const { return header_; }
    uint64_t size() const { return bracket_ + closing.size(); }
    bool has_events() const { return bracket_ > TraceHeader::size; }

    // `lines` are whole events, each after a comma; the string is scratch afterwards. A failure changes nothing.
    std::error_code append(std::string& lines);
    void rewrite_header(const TraceHeader& header);

private:
    static constexpr std::string_view closing = "]\n";

    TraceFile(LockedFile file, const TraceHeader& header, uint64_t bracket);

    static std::optional<TraceFile> resume(const std::string& path, const TraceHeader& own);
    static std::optional<TraceFile> start(const std::string& path, const TraceHeader& own, std::error_code& error);

    LockedFile file_;
    TraceHeader header_;
    uint64_t bracket_;  // Offset of the closing bracket.
};

}  // namespace signalbox
