#include "report/input.h"

#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>

#include "failure.h"
#include "os/encoding.h"
#include "paths.h"
#include "report/json_input.h"
#include "report/readers.h"
#include "settings/text_file.h"
#include "settings/values.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox::cli {
namespace {

using namespace std::string_view_literals;

// The layer stops a trace at 256 MiB unless told otherwise, and a hang report takes kilobytes.
constexpr size_t largest_trace = size_t{2} << 30;
constexpr size_t largest_hang_report = size_t{64} << 20;

constexpr const char* foreign = "is neither a Signalbox hang report nor a Signalbox trace, nor a log of its messages";

// Windows tools save UTF-16. Without a byte-order mark, JSON's first character gives it away.
const char* wide_encoding(std::string_view bytes) {
    if (bytes.starts_with("\xff\xfe\0\0"sv) || bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32";
    if (bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff")) return "UTF-16";
    if (bytes.size() < 2 || (bytes[0] == '\0') == (bytes[1] == '\0')) return nullptr;
    return bytes[0] == '\0' ? "UTF-16BE" : "UTF-16LE";
}

// Stops at the first bytes that are not of the encoding, which then reads as a file cut short.
std::string as_utf8(std::string bytes) {
    const char* encoding = wide_encoding(bytes);
    if (encoding == nullptr) return bytes.starts_with("\xef\xbb\xbf") ? std::move(bytes.erase(0, 3)) : std::move(bytes);
    std::optional<std::string> text = to_utf8(std::move(bytes), encoding);
    if (!text) throw BadInput(std::string("is in ") + encoding + ": save it as UTF-8");
    return std::move(*text);
}

struct Contents {
    enum class Kind { hang_report, trace, log };

    Kind kind;
    std::string text;
};

// A trace is a JSON array, a hang report an object, and a log has an object on each line. So the first block tells the
// kind, and with it the limit.
Contents::Kind kind_of_file(const std::string& first_block) {
    if (first_block.empty()) throw BadInput("is empty");
    const std::string text = as_utf8(first_block);
    if (text.starts_with("\x1f\x8b")) throw BadInput("is compressed: unpack it first");
    const size_t first = text.find_first_not_of(" \t\r\n");
    if (first == std::string::npos || (text[first] != '[' && text[first] != '{')) throw BadInput(foreign);
    if (text[first] == '[') return Contents::Kind::trace;
    // A name in a hang report has its quotes escaped, so it cannot pass for this.
    const bool is_log = text.find("\"signalbox-message\"") < text.find("\"signalbox-hang\"");
    return is_log ? Contents::Kind::log : Contents::Kind::hang_report;
}

Contents read_contents(const std::string& path) {
    std::ifstream file(system_path(path), std::ios::binary);
    const auto cannot_read = [&] { return Failure("cannot read " + quoted(path) + ": " + std::strerror(errno)); };
    if (!file) throw cannot_read();

    std::string bytes;
    const auto read_block = [&] {
        std::array<char, 65536> block;
        const size_t count = static_cast<size_t>(file.read(block.data(), block.size()).gcount());
        if (file.bad()) throw cannot_read();
        bytes.append(block.data(), count);
        return count == block.size();
    };
    read_block();
    const Contents::Kind kind = kind_of_file(bytes);
    const bool is_long = kind != Contents::Kind::hang_report;
    const auto require_within_limit = [&](uint64_t size) {
        if (is_long && size > largest_trace)
            throw BadInput("is too large: the limit for a trace is 2 GiB, as for a log");
        if (!is_long && size > largest_hang_report)
            throw BadInput("is too large: the limit for a hang report is 64 MiB");
    };
    const uint64_t size = size_of_file(path);
    require_within_limit(size);
    bytes.reserve(static_cast<size_t>(size));
    // A pipe has no size to go by.
    while (read_block()) require_within_limit(bytes.size());
    return {kind, as_utf8(std::move(bytes))};
}

void read_log(std::string_view text, Findings& findings) {
    for (size_t number = 1; !text.empty(); ++number) {
        const std::string_view line = trimmed(take_line(text));
        try {
            if (!line.empty()) findings.add_record(line);
        } catch (const BadInput& bad) {
            // The parser counts the lines of its own text, which is this one alone.
            const std::string_view cause = bad.what();
            throw BadInput(concat("line ", number, " ", cause.substr(0, cause.rfind(" at line "))));
        }
    }
}

}  // namespace

ReportInput read_input(const std::vector<std::string>& paths) {
    ReportInput input;
    for (const std::string& path : paths) {
        try {
            // That is the log of a clean run.
            if (path.ends_with(".jsonl") && size_of_file(path) == 0 && is_regular_file(path)) {
                if (!input.log) input.log.emplace();
                continue;
            }
            const Contents contents = read_contents(path);
            if (contents.kind == Contents::Kind::log) {
                read_log(contents.text, input.log ? *input.log : input.log.emplace());
                continue;
            }
            const bool is_trace = contents.kind == Contents::Kind::trace;
            if (is_trace ? input.recording.has_value() : input.hang.has_value()) {
                throw BadInput("is a second file of its kind: give one hang report, one trace, or one of each");
            }
            if (is_trace) {
                input.recording = read_trace(contents.text);
            } else {
                input.hang = read_hang_report(contents.text);
            }
        } catch (const BadInput& bad) {
            throw Failure(quoted(path) + ' ' + bad.what());
        }
    }
    if (input.hang && input.recording && input.hang->pid != input.recording->pid) {
        throw Failure("the hang report is of process " + std::to_string(input.hang->pid) +
                      ", but the trace of process " + std::to_string(input.recording->pid));
    }
    return input;
}

}  // namespace signalbox::cli
