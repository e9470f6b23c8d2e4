// The messages of one run. All of its processes write to one private log, which is counted here and copied to the
// user's own JSON log as it grows. So runs that share that log do not count each other's messages.
#pragma once

#include <cstdint>
#include <fstream>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "os/files.h"
#include "paths.h"
#include "settings/settings.h"

namespace signalbox::cli {

class MessageLog {
public:
    explicit MessageLog(const Settings& settings);

    const std::string& path() const { return path_; }
    void read_new_messages();

    bool saw_the_layer() const { return log_.is_open(); }
    bool fails_the_run() const { return errors_ > 0 || stalls_ > 0 || !problem_.empty(); }
    std::vector<std::string> summary() const;

private:
    void count(const std::string& line);
    std::string totals() const;

    TemporaryFolder folder_;
    std::string path_ = folder_.file("messages.jsonl");
    std::ifstream log_;
    std::string copy_path_;
    AppendFile copy_;
    uint64_t whole_bytes_ = 0;  // Of the lines that have been counted.
    std::string unfinished_line_;
    std::string problem_;

    uint64_t errors_ = 0;
    uint64_t stalls_ = 0;
    uint64_t warnings_ = 0;
    std::map<std::string, uint64_t> by_id_;
    std::set<uint64_t> processes_;
};

}  // namespace signalbox::cli
