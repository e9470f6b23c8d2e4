#include "explain/explain.h"

#include <algorithm>
#include <cctype>
#include <iostream>
#include <sstream>

#include "failure.h"
#include "generated/vuids.h"
#include "settings/message_ids.h"
#include "settings/values.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox::cli {
namespace {

std::string paragraph(std::string_view heading, std::string_view text) {
    constexpr size_t width = 100;
    std::string lines = concat("\n", heading, "\n");
    std::string line = " ";
    std::istringstream words{std::string(text)};
    for (std::string word; words >> word; line.append(" ").append(word)) {
        if (line.size() == 1 || line.size() + word.size() < width) continue;
        lines.append(line).append("\n");
        line = " ";
    }
    return concat(lines, line, "\n");
}

std::string page_for(std::string_view id) {
    const Explanation* found = explanation_of(id);
    if (found == nullptr) throw Failure(concat("there is no explanation of ", id));
    const Explanation& explanation = *found;
    const std::string link = specification_link(id);
    const char* manual_page = id.starts_with("SIGNALBOX-stall-") || id.ends_with("-deadlock") ? "hangs" : "messages";
    return concat(id, " (", hex(message_number(id)), ")\n", paragraph("What it means", explanation.meaning),
                  paragraph("The usual cause", explanation.cause), paragraph("The mend", explanation.mend),
                  link.empty() ? paragraph("In the manual", concat("share/doc/signalbox/docs/", manual_page, ".md"))
                               : paragraph("In the specification", link));
}

[[noreturn]] void explain_unknown(const IdEntry& entry) {
    for (const generated::Vuid& vuid : generated::vuids) {
        if (!entry.matches(vuid.id)) continue;
        throw Failure(concat("Signalbox does not check ", vuid.id, "; docs/rules.md says why. The rule is at ",
                             specification_link(vuid.id)));
    }
    throw Failure(quoted(entry.text()) +
                  " is not a message of Signalbox. Give an ID, its number or a VUID's last five " +
                  "digits; signalbox explain lists the IDs");
}

}  // namespace

const Explanation* explanation_of(std::string_view id) {
    for (const Explanation& explanation : explanations()) {
        for (const std::string& ending : split_list(explanation.endings)) {
            if (concat("-", id).ends_with(concat("-", ending))) return &explanation;
        }
    }
    return nullptr;
}

std::string specification_link(std::string_view id) {
    constexpr std::string_view prefix = "VUID-";
    const auto is_in_id = [](char c) { return c == '-' || std::isalnum(static_cast<unsigned char>(c)) != 0; };
    if (!id.starts_with(prefix) || !std::ranges::all_of(id, is_in_id)) return {};
    const std::string_view subject = id.substr(prefix.size(), id.find('-', prefix.size()) - prefix.size());
    return concat("https://docs.vulkan.org/refpages/latest/refpages/source/", subject, ".html#", id);
}

void explain(const std::optional<std::string>& word) {
    if (!word) {
        for (const std::string_view id : message_ids()) std::cout << id << '\n';
        return;
    }
    // A list as the filter takes it, in which an ID that was copied with its colon is one item.
    const std::vector<std::string> items = split_list(*word);
    if (items.empty()) explain_unknown(IdEntry(*word));
    std::string pages;
    for (const std::string& item : items) {
        const IdEntry entry(item);
        std::vector<std::string_view> ids = message_ids();
        std::erase_if(ids, [&](std::string_view id) { return !entry.matches(id); });
        if (ids.empty() && is_id_of_dead_device_or_queue(item) && explanation_of(item)) ids.emplace_back(item);
        if (ids.empty()) explain_unknown(entry);
        for (const std::string_view id : ids) pages += concat(pages.empty() ? "" : "\n", page_for(id));
    }
    std::cout << pages;
}

}  // namespace signalbox::cli
