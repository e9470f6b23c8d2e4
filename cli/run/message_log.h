// The messages of one run. All of its processes write to one private log, which is read here and copied to the user's
// own JSON log as it grows. So runs that share that log do not count each other's messages.
#pragma once

#include <cstdint>
#include <fstream>
#include <list>
#include <string>
#include <vector>

#include "findings/findings.h"
#include "os/files.h"

namespace signalbox::cli {

class MessageLog {
public:
    // The log of the run that has this folder.
    static std::string path_in(const std::string& folder) { return folder + "/messages.jsonl"; }

    // Either of the last two may be empty: the user's log, and that of a run around this one.
    MessageLog(std::string path, std::string users_path, std::string outer_path);

    void read_new_messages();

    bool saw_the_layer() const { return log_.is_open(); }
    Findings& findings() { return findings_; }
    // Why some messages are not known; empty if all are.
    const std::string& problem() const { return problem_; }

private:
    void open_copy(std::string& path);
    void take(const std::string& line);

    std::string path_;
    std::ifstream log_;
    std::string users_path_;  // These two are emptied when they are opened.
    std::string outer_path_;
    std::list<AppendFile> copies_;
    uint64_t whole_bytes_ = 0;  // Of the lines that have been taken.
    std::string unfinished_line_;
    std::string problem_;
    Findings findings_;
};

}  // namespace signalbox::cli
