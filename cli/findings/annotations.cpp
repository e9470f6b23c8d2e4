#include "findings/checkout.h"
#include "findings/results.h"
#include "support/concat.h"
#include "wording.h"

namespace signalbox::cli {
namespace {

std::string command_data(std::string_view text) {
    return replaced(replaced(replaced(text, '%', "%25"), '\r', "%0D"), '\n', "%0A");
}

std::string command_property(std::string_view text) {
    return replaced(replaced(command_data(text), ':', "%3A"), ',', "%2C");
}

std::string annotation(bool fails, const std::string& properties, std::string_view text) {
    return concat(fails ? "::error " : "::warning ", properties, "::", command_data(text), "\n");
}

}  // namespace

std::string github_annotations(const Results& results) {
    const Checkout checkout;
    std::string lines;
    if (!results.breakdown.empty()) lines += annotation(true, "title=Signalbox", results.breakdown);
    if (!results.unchecked.empty())
        lines += annotation(results.fail_on.unchecked, "title=Signalbox", results.unchecked);
    for (const LoggedFinding& finding : results.findings) {
        std::string properties;
        if (const Frame* frame = checkout.frame_to_blame(finding)) {
            properties =
                concat("file=", command_property(shown(checkout.locate(*frame).path)), ",line=", frame->line, ",");
        }
        properties += "title=" + command_property(concat(finding.count, " x ", shown(finding.id)));
        lines += annotation(results.fail_on.covers(finding), properties, joined_lines(finding.details()));
    }
    return lines;
}

}  // namespace signalbox::cli
