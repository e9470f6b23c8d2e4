#include "findings/findings.h"

#include <algorithm>

#include "os/shell.h"
#include "report/json_input.h"
#include "report/place_frames.h"
#include "settings/message_ids.h"
#include "settings/text_file.h"
#include "settings/values.h"
#include "support/concat.h"
#include "support/text_hash.h"
#include "wording.h"

namespace signalbox::cli {
namespace {

using Kind = LoggedFinding::Kind;

Kind kind_of(std::string_view id, std::string_view severity) {
    if (is_stall(id)) return Kind::stall;
    return severity == "error" ? Kind::error : severity == "warning" ? Kind::warning : Kind::information;
}

std::vector<Frame> read_stack(const Json& record) {
    std::vector<Frame> stack;
    for (const Json& frame : array_member(record, "stack")) {
        stack.push_back({.module = std::string(text_member(frame, "module")),
                         .offset = parse_number(text_member(frame, "offset")).value_or(0),
                         .function = std::string(text_member(frame, "function")),
                         .file = std::string(text_member(frame, "file")),
                         .line = static_cast<uint32_t>(std::min<uint64_t>(count_member(frame, "line"), INT32_MAX))});
    }
    return stack;
}

// GoogleTest names a class for each test.
std::string_view test_in(std::span<const Frame> stack) {
    constexpr std::string_view body = "_Test::TestBody";
    for (const Frame& frame : stack) {
        const std::string_view function = without_parameters(frame.function);
        if (!function.ends_with(body)) continue;
        const std::string_view name = function.substr(0, function.size() - body.size());
        return name.substr(name.rfind(':') + 1);
    }
    return {};
}

std::string source_of(const Json& record, std::span<const Frame> stack) {
    std::vector<std::string> words{std::string(last_part_of_path(text_member(record, "program")))};
    if (words[0].empty()) return concat("process ", count_member(record, "pid"));
    for (const Json& argument : array_member(record, "arguments")) {
        if (!argument.is_string()) throw BadInput("is damaged: an argument is not text");
        words.push_back(argument.get<std::string>());
    }
    std::string source = command_text(words);
    if (count_member(record, "more_arguments") > 0 && !source.ends_with("...")) source += " ...";
    std::string_view test = text_member(record, "test");
    if (test.empty()) test = test_in(stack);
    return test.empty() ? source : concat("the test ", shown(test), " of ", source);
}

}  // namespace

std::string LoggedFinding::where() const {
    return stack.empty() ? "" : describe_frame(frames_from_call(stack).front());
}

std::string LoggedFinding::title() const {
    return stack.empty() ? shown(id) : concat(shown(id), " in ", shown(where()));
}

std::vector<std::string> LoggedFinding::details() const {
    constexpr size_t most_frames = 8;
    constexpr size_t most_sources = 5;
    std::vector<std::string> lines;
    const std::string safe_text = shown_lines(text);
    for (std::string_view rest = safe_text; !rest.empty();) lines.emplace_back(take_line(rest));
    // The text of a stall has its stacks already.
    const std::span<const Frame> frames = kind == Kind::stall ? std::span<const Frame>() : frames_from_call(stack);
    for (size_t i = 0; i < std::min(frames.size(), most_frames); ++i)
        lines.push_back(concat(i == 0 ? "  called by " : "  from ", shown(describe_frame(frames[i]))));
    if (is_hang) {
        lines.push_back(count == 1 ? "It never ended." : concat(count - ended, " of them never ended."));
    } else if (ended > 0) {
        lines.push_back(count == 1 ? "It ended later." : concat(std::min(ended, count), " of them ended later."));
    }
    size_t listed = 0;
    for (const std::string& source : sources) {
        if (++listed <= most_sources) lines.push_back("Drawn by " + source);
    }
    if (listed > most_sources) lines.push_back(concat("and by ", listed - most_sources, " more"));
    return lines;
}

void Findings::add_record(std::string_view line) {
    const Json record = parse_document(line);
    if (text_member(record, "format") != "signalbox-message") throw BadInput("is not a Signalbox message");
    require_format(record, "signalbox-message", 1);
    required_member(record, "id");
    const std::string id(text_member(record, "id"));
    if (id == stall_ended_id) {
        const auto stall = by_place_.find(std::string(text_member(record, "stall_place")));
        if (stall != by_place_.end()) ++findings_[stall->second].ended;
        return;
    }
    LoggedFinding first{.id = id,
                        .kind = kind_of(id, text_member(record, "severity")),
                        .text = std::string(text_member(record, "text")),
                        .stack = read_stack(record),
                        .place = std::string(text_member(record, "place")),
                        .fingerprint = std::string(text_member(record, "fingerprint"))};
    // The first release logged no places, and nor does the emulation-only build.
    if (first.place.empty()) first.place = first.fingerprint = hash_digits(text_hash(id));
    std::string source = source_of(record, first.stack);
    processes_.insert(count_member(record, "pid"));
    const auto [entry, is_new] = by_place_.emplace(first.place, findings_.size());
    LoggedFinding& finding = is_new ? findings_.emplace_back(std::move(first)) : findings_[entry->second];
    ++finding.count;
    finding.sources.insert(std::move(source));
}

void Findings::take_count(const std::string& place, uint64_t count, uint64_t ended) {
    const auto entry = by_place_.find(place);
    if (entry == by_place_.end()) return;
    LoggedFinding& finding = findings_[entry->second];
    finding.count = std::max(finding.count, count);
    finding.ended = std::max(finding.ended, ended);
    finding.is_hang = finding.kind == Kind::stall && finding.ended < finding.count;
}

std::vector<LoggedFinding> Findings::list() const {
    std::vector<LoggedFinding> sorted = findings_;
    std::ranges::stable_sort(sorted, {}, &LoggedFinding::kind);
    return sorted;
}

const LoggedFinding* Findings::find(const std::string& place) const {
    const auto entry = by_place_.find(place);
    return entry == by_place_.end() ? nullptr : &findings_[entry->second];
}

uint64_t Findings::total(Kind kind) const {
    uint64_t sum = 0;
    for (const LoggedFinding& finding : findings_) sum += finding.kind == kind ? finding.count : 0;
    return sum;
}

std::string Findings::totals(bool with_stalls) const {
    return concat(counted(total(Kind::error), "error"), ", ",
                  with_stalls ? counted(total(Kind::stall), "stall") + ", " : "",
                  counted(total(Kind::warning), "warning"),
                  processes_.size() > 1 ? concat(" in ", processes_.size(), " processes") : "");
}

std::string command_text(std::span<const std::string> words) {
    constexpr size_t longest = 300;
    std::string text;
    for (const std::string& word : words) {
        // Options such as --gtest_filter=A.B are easier to read without quotes.
        const std::string typed = is_plain_word(replaced(word, '=', "-")) ? word : shell_word(word);
        if (!text.empty() && text.size() + typed.size() > longest) return text + " ...";
        text.append(text.empty() ? "" : " ").append(typed);
    }
    return text;
}

}  // namespace signalbox::cli
