#include "diagnosis/pending_work.h"

#include "model/describe.h"
#include "support/concat.h"

namespace signalbox::diagnosis {
namespace {

std::string describe_uses(const char* verb, const char* relation, const std::vector<Use>& uses) {
    constexpr size_t most_listed = 3;
    std::string text;
    for (size_t i = 0; i < std::min(uses.size(), most_listed); ++i) {
        text += concat(i == 0 ? concat("; ", verb, " ") : ", ", describe(uses[i].semaphore->object),
                       uses[i].timeline ? concat(relation, uses[i].value) : "");
    }
    return uses.size() > most_listed ? concat(text, " and ", uses.size() - most_listed, " more") : text;
}

}  // namespace

std::string describe_synchronisation(const Operation& operation) {
    return concat(describe_uses("waits for", " >= ", operation.waits),
                  describe_uses("signals", " = ", operation.signals),
                  operation.fence ? concat("; fence ", describe(operation.fence->object)) : "");
}

void describe_pending_work(const Model& model, Finding& finding) {
    std::string& text = finding.text;
    constexpr size_t most_lines = 30;
    const auto count_of = [](const Lane* lane) { return lane->recent.size() + lane->held.size(); };
    const auto busy_lanes = static_cast<size_t>(std::ranges::count_if(model.lanes(), count_of));
    if (busy_lanes == 0) {
        text += " All submitted work had been seen to finish.";
        return;
    }
    text += " Work that had not been seen to finish, oldest first:";
    const size_t per_lane = std::clamp<size_t>(most_lines / busy_lanes, 2, 9) - 1;
    size_t lines = 0;
    for (const Lane* lane : model.lanes()) {
        const size_t count = count_of(lane);
        if (count == 0 || lines >= most_lines) continue;
        for (size_t i = 0; i < std::min(count, per_lane); ++i, ++lines) {
            const Operation& operation =
                i < lane->recent.size() ? *lane->recent[i] : *lane->held[i - lane->recent.size()];
            if (operation.withdrawn) continue;
            if (operation.origin.stack)
                finding.earlier_calls.push_back({concat(describe(operation), " was made"), operation.origin.stack});
            text += concat("\n  ", history(operation), operation.ready ? ": could run" : ": held",
                           describe_synchronisation(operation));
        }
        if (count <= per_lane) continue;
        text += concat("\n  ... and ", count - per_lane, " more, up to ", describe(*lane->last()));
        ++lines;
    }
}

}  // namespace signalbox::diagnosis
