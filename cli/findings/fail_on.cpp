#include "failure.h"
#include "findings/results.h"
#include "settings/values.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox::cli {

FailOn FailOn::parse(std::string_view list) {
    constexpr std::array<bool FailOn::*, words.size()> fields = {&FailOn::error,   &FailOn::stall,     &FailOn::hang,
                                                                 &FailOn::warning, &FailOn::unchecked, nullptr};
    const std::vector<std::string> items = split_list(list);
    if (items.empty()) throw Failure("--fail-on: the value is empty");
    FailOn chosen{.error = false, .stall = false};
    for (const std::string& item : items) {
        size_t index = 0;
        while (index < words.size() && !equal_ignoring_case(words[index], item)) ++index;
        if (index == words.size()) {
            throw Failure(
                concat("--fail-on: ", quoted(item),
                       " is not a choice. Give a list of error, stall, hang, warning and unchecked, or none"));
        }
        if (fields[index] != nullptr) chosen.*fields[index] = true;
    }
    return chosen;
}

bool FailOn::covers(const LoggedFinding& finding) const {
    using Kind = LoggedFinding::Kind;
    return (error && finding.kind == Kind::error) || (stall && finding.kind == Kind::stall) ||
           (hang && finding.is_hang) || (warning && finding.kind == Kind::warning);
}

}  // namespace signalbox::cli
