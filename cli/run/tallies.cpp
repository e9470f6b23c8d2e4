#include "run/tallies.h"

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <utility>

#include "os/files.h"
#include "os/paths.h"
#include "paths.h"
#include "report/tally_page.h"
#include "support/concat.h"

namespace signalbox::cli {
namespace {

std::vector<std::string> tally_files(const std::string& folder) {
    std::vector<std::string> files = files_in(folder);
    std::erase_if(files, [](const std::string& path) { return !file_name_of(path).starts_with(tally_file_prefix); });
    return files;
}

}  // namespace

Tallies Tallies::read(const std::string& folder) {
    Tallies all;
    std::map<std::pair<uint64_t, uint64_t>, Process> processes;
    for (const std::string& path : tally_files(folder)) {
        TallyPage<uint64_t> page{};
        const std::string bytes = read_small_file(path, sizeof page).bytes;
        if (bytes.size() != sizeof page) continue;
        std::memcpy(&page, bytes.data(), sizeof page);
        all.instances += page.instances;
        all.validating_instances += page.validating_instances;
        all.watching_instances += page.watching_instances;
        all.suppressed += page.suppressed;
        all.without_place += page.without_place;
        all.is_incomplete |= page.is_incomplete != 0;

        Process& process = processes[{page.process, page.pid}];
        process.pid = static_cast<uint32_t>(page.pid);
        process.program.assign(page.program.begin(), std::ranges::find(page.program, '\0'));
        process.in_flight += page.in_flight;
        process.has_exited |= page.has_exited != 0;
        for (const auto& slot : page.slots) {
            if (slot.key == 0) continue;
            all.counts[slot.key].findings += slot.count;
            all.counts[slot.key].ended += slot.ended;
            if (slot.count > 0) process.order[slot.latest] = slot.key;
        }
    }
    for (auto& [identity, process] : processes) all.processes.push_back(std::move(process));
    return all;
}

void copy_tallies(const std::string& from, const std::string& to) {
    std::error_code ignored;
    for (const std::string& path : tally_files(from)) {
        // With this run's folder in its name, since process IDs are used again.
        const std::string copy = concat(to, "/", file_name_of(path), "-", file_name_of(from));
        std::filesystem::copy_file(system_path(path), system_path(copy), ignored);
    }
}

}  // namespace signalbox::cli
