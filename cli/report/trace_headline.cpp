#include "report/trace_headline.h"

#include <map>

#include "wording.h"

namespace signalbox::cli {
namespace {

enum class Gravity { hang, error, warning, other };

Gravity gravity_of(const MessageGroup& group) {
    const Recording::Finding& finding = group.first();
    if (is_hang(finding) || (finding.id == "SIGNALBOX-device-lost" && finding.severity == "error"))
        return Gravity::hang;
    return finding.severity == "error"     ? Gravity::error
           : finding.severity == "warning" ? Gravity::warning
                                           : Gravity::other;
}

std::string first_line(const std::string& text) {
    constexpr size_t longest = 240;
    size_t end = std::min(text.find('\n'), text.size());
    if (end <= longest) return text.substr(0, end);
    // Between two characters.
    for (end = longest; end > 0 && (text[end] & 0xc0) == 0x80;) --end;
    return text.substr(0, end) + "...";
}

}  // namespace

bool is_hang(const Recording::Finding& finding) {
    return finding.id == "SIGNALBOX-deadlock" ||
           (finding.id.starts_with("SIGNALBOX-stall-") && finding.id != "SIGNALBOX-stall-ended");
}

std::vector<MessageGroup> group_messages(const Recording& recording) {
    std::vector<MessageGroup> groups;
    std::map<std::string_view, size_t> places;
    for (const Recording::Finding& finding : recording.findings) {
        const auto [entry, is_new] = places.try_emplace(finding.id, groups.size());
        if (is_new) groups.emplace_back();
        groups[entry->second].findings.push_back(&finding);
    }
    std::ranges::stable_sort(groups, {}, gravity_of);
    return groups;
}

std::string worst_message(std::span<const MessageGroup> groups) {
    if (groups.empty() || gravity_of(groups[0]) > Gravity::error) return "";
    std::string line = first_line(groups[0].first().text);
    if (gravity_of(groups[0]) == Gravity::hang) return line;
    uint64_t errors = 0;
    for (const MessageGroup& group : groups) errors += gravity_of(group) == Gravity::error ? group.findings.size() : 0;
    return counted(errors, "error") + (errors == 1 ? ": " : ". The first: ") + line;
}

}  // namespace signalbox::cli
