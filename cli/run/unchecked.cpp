#include "run/unchecked.h"

#include <algorithm>

#include "obstacles.h"
#include "os/layer_search.h"
#include "os/processes.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox::cli {

Unchecked::Unchecked(const Installation& installation, const std::string& other_sized_program)
    : installation_(installation), program_(installation.lack_of_other() ? other_sized_program : "") {}

void Unchecked::look() {
    constexpr uint64_t rarest = 50;
    if (installation_.other.problem.empty() || !program_.empty() || ++calls_ < next_look_) return;
    next_look_ = calls_ + std::min(calls_ / 4, rarest);
    const std::vector<uint32_t> processes = descendants();
    const auto found = std::ranges::find_if(processes, is_other_sized);
    if (found != processes.end()) program_ = process_name(*found);
}

std::vector<std::string> Unchecked::reasons(bool saw_the_layer) const {
    std::vector<std::string> lines;
    if (!program_.empty()) {
        lines.push_back(concat(quoted(program_), " was not checked: it is a ", installation_.other.bits,
                               "-bit program, and ", installation_.lack_of_other().value_or("")));
    }
    if (saw_the_layer) return lines;
    if (const auto trap = search_trap(installation_)) lines.push_back(concat(trap->what, "; ", trap->mend));
    for (const Exclusion& exclusion : loader_exclusions()) {
        lines.push_back(concat("with a loader from ", dotted(exclusion.first_loader),
                               exclusion.last_loader ? " to " + dotted(*exclusion.last_loader) : " on", ", ",
                               exclusion.what, "; ", exclusion.mend));
    }
    return lines;
}

}  // namespace signalbox::cli
