// The command's side of report/tally_page.h: what the layer has counted in each process of a run.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace signalbox::cli {

struct Tallies {
    struct Count {
        uint64_t findings = 0;
        uint64_t ended = 0;
    };

    struct Process {
        uint32_t pid = 0;
        std::string program;
        uint64_t in_flight = 0;
        bool has_exited = false;             // By exit(), or by returning from main().
        std::map<uint64_t, uint64_t> order;  // The keys of its places, the one that drew a finding last at the end.
    };

    static Tallies read(const std::string& folder);

    uint64_t instances = 0;
    uint64_t validating_instances = 0;
    uint64_t watching_instances = 0;
    uint64_t suppressed = 0;
    uint64_t without_place = 0;
    bool is_incomplete = false;
    std::map<uint64_t, Count> counts;  // By the key of a place or of a suppression.
    std::vector<Process> processes;
};

// For a run inside another, whose summary covers this one's processes too.
void copy_tallies(const std::string& from, const std::string& to);

}  // namespace signalbox::cli
