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
#include "support/text.h"

namespace signalbox::cli {
namespace {

using namespace std::string_view_literals;

// The layer stops a trace at 256 MiB unless told otherwise, and a hang report takes kilobytes.
constexpr size_t largest_trace = size_t{2} << 30;
constexpr size_t largest_hang_report = size_t{64} << 20;

constexpr const char* foreign = "is neither a Signalbox hang report nor a Signalbox trace";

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
    bool trace = false;
    std::string text;
};

// A trace is a JSON array and a hang report an object. So the first block tells the kind, and with it the limit.
bool starts_as_trace(const std::string& first_block) {
    if (first_block.empty()) throw BadInput("is empty");
    const std::string text = as_utf8(first_block);
    if (text.starts_with("\x1f\x8b")) throw BadInput("is compressed: unpack it first");
    const size_t first = text.find_first_not_of(" \t\r\n");
    if (first == std::string::npos || (text[first] != '[' && text[first] != '{')) throw BadInput(foreign);
    if (text.starts_with(R"({"format":"signalbox-message")")) {
        throw BadInput("is a log of messages, not a hang report (--report) or a trace (--trace)");
    }
    return text[first] == '[';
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
    const bool trace = starts_as_trace(bytes);
    const auto require_within_limit = [&](uint64_t size) {
        if (trace && size > largest_trace) throw BadInput("is too large: the limit for a trace is 2 GiB");
        if (!trace && size > largest_hang_report) throw BadInput("is too large: the limit for a hang report is 64 MiB");
    };
    const uint64_t size = size_of_file(path);
    require_within_limit(size);
    bytes.reserve(static_cast<size_t>(size));
    // A pipe has no size to go by.
    while (read_block()) require_within_limit(bytes.size());
    return {trace, as_utf8(std::move(bytes))};
}

}  // namespace

ReportInput read_input(const std::vector<std::string>& paths) {
    ReportInput input;
    for (const std::string& path : paths) {
        try {
            const Contents contents = read_contents(path);
            if (contents.trace ? input.recording.has_value() : input.hang.has_value()) {
                throw BadInput("is a second file of its kind: give one hang report, one trace, or one of each");
            }
            if (contents.trace) {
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
