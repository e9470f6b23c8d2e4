// JUnit has no one schema. This keeps to what both Ant's and Jenkins's allow, so a finding's line is in its name and
// its text, and not in an attribute.
#include "findings/checkout.h"
#include "findings/results.h"
#include "support/concat.h"
#include "support/text.h"
#include "wording.h"

namespace signalbox::cli {
namespace {

std::string xml_text(std::string_view text) {
    const std::string safe = printable(text);
    std::string escaped;
    for (std::string_view rest = safe; !rest.empty();) {
        const Character next = first_character(rest);
        if (next.code == 0xfffe || next.code == 0xffff) {
            append_escape(escaped, "\\u", next.code, 4);  // XML has no way to hold these.
        } else if (next.code == '&' || next.code == '<' || next.code == '>' || next.code == '"') {
            escaped += next.code == '&' ? "&amp;" : next.code == '<' ? "&lt;" : next.code == '>' ? "&gt;" : "&quot;";
        } else {
            escaped += rest.substr(0, next.length);
        }
        rest.remove_prefix(next.length);
    }
    return escaped;
}

std::string attribute(std::string_view name, std::string_view value) {
    return concat(" ", name, "=\"", replaced(xml_text(value), '\n', "&#10;"), "\"");
}

std::string first_line(std::string_view text) {
    return std::string(text.substr(0, text.find('\n')));
}

struct Suite {
    std::string cases;
    size_t tests = 0;
    size_t failures = 0;
    size_t errors = 0;
    size_t skipped = 0;

    void add_case(std::string_view group, std::string_view name, const std::string& outcome) {
        ++tests;
        cases += concat("    <testcase", attribute("classname", group), attribute("name", name), " time=\"0\"",
                        outcome.empty() ? "/>\n" : concat(">\n      ", outcome, "\n    </testcase>\n"));
    }
};

std::string outcome_element(std::string_view element, std::string_view type, std::string_view message,
                            std::string_view text) {
    return concat("<", element, attribute("type", type), attribute("message", first_line(message)), ">", xml_text(text),
                  "</", element, ">");
}

void add_program(const Results& results, Suite& suite) {
    std::string outcome;
    if (!results.breakdown.empty()) {
        ++suite.errors;
        outcome = outcome_element("error", "program", results.breakdown, results.breakdown);
    } else if (!results.unchecked.empty() && results.fail_on.unchecked) {
        ++suite.failures;
        outcome = outcome_element("failure", "unchecked", results.unchecked, results.unchecked);
    } else if (!results.unchecked.empty()) {
        ++suite.skipped;
        outcome = concat("<skipped", attribute("message", first_line(results.unchecked)), "/>");
    }
    suite.add_case("signalbox", results.command, outcome);
}

void add_finding(const LoggedFinding& finding, bool fails, const Checkout& checkout, Suite& suite) {
    const Frame* frame = checkout.frame_to_blame(finding);
    const std::string line = frame ? concat(shown(checkout.locate(*frame).path), ":", frame->line) : "";
    std::string text = concat(line, line.empty() ? "" : ": ", finding.count, " x ", shown(finding.id), "\n");
    text += joined_lines(finding.details());
    suite.failures += fails ? 1 : 0;
    // Viewers merge the cases of one name, and two findings can share their innermost line.
    suite.add_case("signalbox." + shown(finding.id), concat(finding.title(), " [", shown(finding.place), "]"),
                   fails ? outcome_element("failure", shown(finding.id), finding.text, text) : "");
}

}  // namespace

std::string junit_document(const Results& results) {
    const Checkout checkout;
    Suite suite;
    if (!results.command.empty()) add_program(results, suite);
    for (const LoggedFinding& finding : results.findings)
        add_finding(finding, results.fail_on.covers(finding), checkout, suite);

    const auto milliseconds = static_cast<uint64_t>(results.seconds * 1000);
    return concat("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n",
                  R"(  <testsuite name="signalbox" package="signalbox" id="0" hostname="localhost")",
                  attribute("timestamp", results.started.substr(0, results.started.find('.'))),
                  attribute("time", concat(milliseconds / 1000, ".", concat(1000 + milliseconds % 1000).substr(1))),
                  attribute("tests", concat(suite.tests)), attribute("failures", concat(suite.failures)),
                  attribute("errors", concat(suite.errors)), attribute("skipped", concat(suite.skipped)),
                  ">\n    <properties/>\n", suite.cases, "    <system-out>", xml_text(results.summary),
                  "</system-out>\n    <system-err/>\n  </testsuite>\n</testsuites>\n");
}

}  // namespace signalbox::cli
