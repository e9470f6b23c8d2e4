#include "run/message_log.h"

#include <utility>

#include "paths.h"
#include "report/json_input.h"

namespace signalbox::cli {

MessageLog::MessageLog(std::string path, std::string users_path, std::string outer_path)
    : path_(std::move(path)), users_path_(std::move(users_path)), outer_path_(std::move(outer_path)) {
    if (users_path_ == outer_path_) users_path_.clear();
}

void MessageLog::open_copy(std::string& path) {
    if (path.empty()) return;
    const std::string error = copies_.emplace_back().open(std::exchange(path, {}), AppendFile::Start::keep);
    if (error.empty()) return;
    problem_ = error;
    copies_.pop_back();
}

void MessageLog::read_new_messages() {
    // Not before the program runs, so that one which cannot start leaves no file.
    open_copy(users_path_);
    // The layer makes the file when it starts. To the outer run, too, a log says that the layer was used.
    if (!log_.is_open()) log_.open(system_path(path_), std::ios::binary);
    if (log_.is_open()) open_copy(outer_path_);
    log_.clear();
    // On Windows, only a seek makes a file forget that its end was reached.
    log_.seekg(static_cast<std::streamoff>(whole_bytes_ + unfinished_line_.size()));
    for (std::string piece; std::getline(log_, piece);) {
        unfinished_line_ += piece;
        if (log_.eof()) break;
        take(unfinished_line_);
        whole_bytes_ += unfinished_line_.size() + 1;
        unfinished_line_.clear();
    }
}

void MessageLog::take(const std::string& line) {
    try {
        findings_.add_record(line);
    } catch (const BadInput&) {
        problem_ = "a message could not be read; is the disk full, or was another version of the layer loaded?";
    }
    for (const AppendFile& copy : copies_) {
        if (std::string error = copy.append(line + '\n'); !error.empty()) problem_ = std::move(error);
    }
}

}  // namespace signalbox::cli
