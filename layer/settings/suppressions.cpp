#include "settings/suppressions.h"

#include <algorithm>
#include <set>

#include "os/files.h"
#include "settings/frame_names.h"
#include "settings/sources.h"
#include "settings/text_file.h"
#include "settings/values.h"
#include "support/concat.h"
#include "support/text.h"
#include "support/text_hash.h"

namespace signalbox {
namespace {

constexpr std::string_view called_from = " < ";
constexpr uint64_t suppressions_version = 1;

// Goes back to the latest star only, so that no pattern takes more than its length times the text's.
bool fits(std::string_view pattern, std::string_view text) {
    size_t star = std::string_view::npos;
    size_t next = 0;
    for (size_t at = 0, retry = 0; at < text.size();) {
        if (next < pattern.size() && pattern[next] == '*') {
            star = ++next;
            retry = at;
        } else if (next < pattern.size() && pattern[next] == text[at]) {
            ++next;
            ++at;
        } else if (star != std::string_view::npos) {
            next = star;
            at = ++retry;
        } else {
            return false;
        }
    }
    return pattern.find_first_not_of('*', next) == std::string_view::npos;
}

// Folders and namespaces may be left off the front.
bool fits_end(const std::string& pattern, std::string_view text, std::string_view separator) {
    return !text.empty() && (fits(pattern, text) || fits(concat("*", separator, pattern), text));
}

std::string comparable_path(std::string_view path) {
    std::string text = lower_case(path);
    std::ranges::replace(text, '\\', '/');
    return text;
}

bool fits_frame(const std::string& pattern, const Frame& frame) {
    for (const std::string_view function : {std::string_view(frame.function), without_parameters(frame.function)}) {
        if (fits_end(pattern, function, "::")) return true;
    }
    const std::string path_pattern = comparable_path(pattern);
    for (const std::string_view path : {std::string_view(frame.module), module_name_of(frame.module),  //
                                        std::string_view(frame.file)}) {
        if (fits_end(path_pattern, comparable_path(path), "/")) return true;
    }
    return pattern == "*";
}

// The names of lambdas, such as {lambda()#1}, have a # that starts no comment.
std::string_view without_comment(std::string_view line) {
    for (size_t hash = line.find('#'); hash != std::string_view::npos; hash = line.find('#', hash + 1)) {
        const size_t after = line.find_first_not_of("0123456789", hash + 1);
        const bool numbers_a_lambda = after != std::string_view::npos && after > hash + 1 && line[after] == '}';
        if (hash == 0 || !numbers_a_lambda) return trimmed(line.substr(0, hash));
    }
    return line;
}

std::string_view without_quotes(std::string_view text) {
    static constexpr std::pair<std::string_view, std::string_view> pairs[] = {
        {"\"", "\""}, {"'", "'"}, {"\u201c", "\u201d"}, {"\u2018", "\u2019"}};
    for (const auto& [open, close] : pairs) {
        if (text.size() >= open.size() + close.size() && text.starts_with(open) && text.ends_with(close))
            return text.substr(open.size(), text.size() - open.size() - close.size());
    }
    return text;
}

// Tabs and no-break spaces become blanks, and a run of them one.
std::string with_single_blanks(std::string_view text) {
    std::string result;
    while (!text.empty()) {
        const size_t blank = text.starts_with("\u00a0") ? 2 : text[0] == ' ' || text[0] == '\t' ? 1 : 0;
        if (blank == 0 || !result.ends_with(' ')) result += blank == 0 ? text[0] : ' ';
        text.remove_prefix(std::max<size_t>(blank, 1));
    }
    return result;
}

// Returns what is wrong with the line.
std::string add_entry(std::string_view line, size_t number, std::set<std::string>& good_ids,
                      std::vector<Suppression>& entries) {
    const size_t blank = std::min(line.find(' '), line.size());
    Suppression entry{IdEntry(without_quotes(line.substr(0, blank))), {}, number};
    // A long file has few IDs, and trying one against every message is slow.
    if (!good_ids.contains(entry.id.text()) && !entry.id.can_match()) {
        return concat(quoted(entry.id.text()), " is the ID of no message. Write an ID or *, a blank and a pattern, ",
                      "as in \"01123 libvendor.so\".");
    }
    good_ids.insert(entry.id.text());
    for (std::string_view rest = line.substr(blank); !rest.empty();) {
        const size_t end = std::min(rest.find(called_from), rest.size());
        entry.patterns.emplace_back(without_quotes(trimmed(rest.substr(0, end))));
        rest.remove_prefix(std::min(end + called_from.size(), rest.size()));
    }
    if (entry.patterns.empty() || line.ends_with(" <") || std::ranges::count(entry.patterns, std::string()) > 0)
        return concat(quoted(line), " lacks a pattern. Add a module, a function or a source file, or * for any.");
    entries.push_back(std::move(entry));
    return {};
}

// Zero if the line is no header.
uint64_t version_in(std::string_view line) {
    const std::string_view start = suppressions_header.substr(0, suppressions_header.rfind(' ') + 1);
    if (!equal_ignoring_case(line.substr(0, start.size()), start)) return 0;
    return parse_number(line.substr(start.size())).value_or(0);
}

// A star stands for whatever would not be read back as it is written.
std::string pattern_for(const Frame& frame) {
    const std::string_view name =
        frame.function.empty() ? module_name_of(frame.module) : without_parameters(frame.function);
    const auto is_gap = [&](size_t index) { return index >= name.size() || name[index] == ' '; };  // Also before 0.
    std::string pattern;
    for (size_t i = 0; i < name.size(); ++i) {
        const bool is_spare_blank = name[i] == ' ' && (is_gap(i - 1) || i + 1 == name.size());
        const bool is_separator = name[i] == '<' && is_gap(i - 1) && is_gap(i + 1);
        const bool is_plain = name[i] >= ' ' && name[i] <= '~' && !is_spare_blank && !is_separator &&
                              std::string_view("#\"'*").find(name[i]) == std::string_view::npos;
        if (is_plain || !pattern.ends_with('*')) pattern += is_plain ? name[i] : '*';
        // A lambda's number changes when another is written above it.
        if (name[i] == '#') i = std::min(name.find_first_not_of("0123456789", i + 1), name.size()) - 1;
    }
    return pattern.empty() ? "*" : pattern;
}

}  // namespace

bool Suppression::matches(std::string_view finding_id, std::span<const Frame> stack) const {
    if (id.text() != "*" && !id.matches(finding_id)) return false;
    if (patterns.size() == 1 && patterns[0] == "*") return true;
    size_t found = 0;
    for (const Frame& frame : stack) {
        if (found < patterns.size() && fits_frame(patterns[found], frame)) ++found;
    }
    return found == patterns.size();
}

std::string Suppression::text() const {
    std::string line_text = id.text();
    for (size_t i = 0; i < patterns.size(); ++i) line_text.append(i == 0 ? " " : called_from).append(patterns[i]);
    return line_text;
}

uint64_t Suppression::key() const {
    return text_hash("suppression " + text());
}

Suppressions parse_suppressions(std::string_view bytes, std::string_view path) {
    Suppressions result{.text = decoded(bytes)};
    std::set<std::string> good_ids = {"*"};
    std::string_view rest = result.text;
    for (size_t number = 1; !rest.empty(); ++number) {
        const std::string line = with_single_blanks(trimmed(take_line(rest)));
        if (const uint64_t version = version_in(line); version > suppressions_version) {
            return {.problems = {concat(quoted(path), " has format version ", version, ", and this Signalbox reads up ",
                                        "to version ", suppressions_version, ". Use a newer Signalbox.")}};
        }
        const std::string_view entry = without_comment(line);
        const std::string problem = entry.empty() ? "" : add_entry(entry, number, good_ids, result.entries);
        if (!problem.empty()) result.problems.push_back(concat(quoted(path), " line ", number, ": ", problem));
    }
    return result;
}

Suppressions read_suppressions(const std::string& path) {
    if (path.empty()) return {};
    const FileContents contents = read_small_file(path, largest_suppressions_file);
    if (!contents.error.empty()) return {.problems = {contents.error + "."}};
    return parse_suppressions(contents.bytes, path);
}

Suppression suppression_for(std::string_view id, std::span<const Frame> frames) {
    Suppression entry{IdEntry(id), {}};
    for (const Frame& frame : frames) {
        // Without names, how many frames a module has on the stack is up to the optimiser.
        std::string pattern = pattern_for(frame);
        if (entry.patterns.empty() || entry.patterns.back() != pattern) entry.patterns.push_back(std::move(pattern));
    }
    if (entry.patterns.empty()) entry.patterns.emplace_back("*");
    return entry;
}

std::vector<std::string> muting_problems(const Settings& settings, const std::vector<std::string>& of_suppressions) {
    std::vector<std::string> problems;
    for (const std::string& item : settings.message_id_filter) {
        if (IdEntry(item).can_match()) continue;
        problems.push_back(concat("message_id_filter: ", quoted(item), " can match no message. Give a whole ID, its ",
                                  "number or a VUID's last five digits. To mute an ID in one library, function or ",
                                  "file, use the setting suppressions."));
    }
    for (const std::string& problem : of_suppressions) problems.push_back("suppressions: " + problem);
    if (const size_t count = problems.size(); count > most_settings_warnings) {
        problems.resize(most_settings_warnings);
        problems.push_back(concat(count - most_settings_warnings, " more bad entries are not shown."));
    }
    return problems;
}

}  // namespace signalbox
