#include "run/message_log.h"

#include <algorithm>
#include <utility>

#include "report/json_input.h"
#include "wording.h"

namespace signalbox::cli {

MessageLog::MessageLog(const Settings& settings) : copy_path_(settings.json_log) {}

void MessageLog::read_new_messages() {
    // Not before the program runs, so that one which cannot start leaves no file.
    if (!copy_path_.empty()) problem_ = copy_.open(std::exchange(copy_path_, {}), AppendFile::Start::keep);
    // The layer makes the file when it starts.
    if (!log_.is_open()) log_.open(system_path(path_), std::ios::binary);
    log_.clear();
    // On Windows, only a seek makes a file forget that its end was reached.
    log_.seekg(static_cast<std::streamoff>(whole_bytes_ + unfinished_line_.size()));
    for (std::string piece; std::getline(log_, piece);) {
        unfinished_line_ += piece;
        if (log_.eof()) break;
        count(unfinished_line_);
        const std::string error = copy_.is_open() ? copy_.append(unfinished_line_ + '\n') : "";
        if (!error.empty()) problem_ = error;
        whole_bytes_ += unfinished_line_.size() + 1;
        unfinished_line_.clear();
    }
}

void MessageLog::count(const std::string& line) {
    try {
        const Json message = parse_document(line);
        require_format(message, "signalbox-message", 1);
        const std::string_view id = text_member(message, "id");
        const std::string_view severity = text_member(message, "severity");
        ++by_id_[shown(id)];
        processes_.insert(count_member(message, "pid"));
        if (id == "SIGNALBOX-stall-ended") return;
        if (id.starts_with("SIGNALBOX-stall-")) {
            ++stalls_;
        } else if (severity == "error") {
            ++errors_;
        } else if (severity == "warning") {
            ++warnings_;
        }
    } catch (const BadInput&) {
        problem_ = "a message could not be read; is the disk full, or was another version of the layer loaded?";
    }
}

std::string MessageLog::totals() const {
    if (!saw_the_layer()) return "nothing was checked: the program made no Vulkan instance with the layer loaded";
    if (errors_ + stalls_ + warnings_ == 0) return "no errors, stalls or warnings";
    std::string text =
        counted(errors_, "error") + ", " + counted(stalls_, "stall") + ", " + counted(warnings_, "warning");
    if (processes_.size() > 1) text += " in " + std::to_string(processes_.size()) + " processes";
    return text;
}

std::vector<std::string> MessageLog::summary() const {
    constexpr size_t most_ids = 8;
    std::vector<std::pair<std::string, uint64_t>> ids(by_id_.begin(), by_id_.end());
    std::stable_sort(ids.begin(), ids.end(), [](auto& a, auto& b) { return a.second > b.second; });

    std::vector<std::string> lines = {totals()};
    for (size_t i = 0; i < std::min(ids.size(), most_ids); ++i) {
        const auto& [id, count] = ids[i];
        lines.push_back("  " + std::to_string(count) + " x " + id);
    }
    if (ids.size() > most_ids) lines.push_back("  and " + counted(ids.size() - most_ids, "other ID"));
    if (!problem_.empty()) lines.push_back(problem_);
    return lines;
}

}  // namespace signalbox::cli
