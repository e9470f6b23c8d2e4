// SARIF 2.1.0.
#include <map>

#include "explain/explain.h"
#include "findings/checkout.h"
#include "findings/results.h"
#include "report/json_input.h"
#include "report/place_frames.h"
#include "support/concat.h"
#include "support/text.h"
#include "version.h"
#include "wording.h"

namespace signalbox::cli {
namespace {

constexpr const char* root_name = "SRCROOT";

// Even in plain text, SARIF takes braces for placeholders, and "[words](target)" for a link.
Json sarif_message(std::string_view text) {
    std::string plain = replaced(replaced(text, '{', "{{"), '}', "}}");
    if (plain.find("](") != std::string::npos)
        plain = replaced(replaced(replaced(plain, '\\', "\\\\"), '[', "\\["), ']', "\\]");
    return {{"text", plain}};
}

std::string uri_of(const std::string& path) {
    const bool has_drive = path.size() > 2 && path[1] == ':' && path[2] == '/';
    std::string uri = has_drive ? "file:///" : path.starts_with('/') ? "file://" : "";
    for (size_t i = 0; i < path.size(); ++i) {
        if (is_plain_word({&path[i], 1}) && (path[i] != ':' || (has_drive && i == 1))) {
            uri += path[i];
        } else {
            std::string escape;
            append_escape(escape, "%", static_cast<unsigned char>(path[i]), 2);
            uri += upper_case(escape);
        }
    }
    return uri;
}

Json sarif_artifact(const SourceFile& file) {
    Json artifact = {{"uri", uri_of(file.path)}};
    if (file.is_in_checkout) artifact["uriBaseId"] = root_name;
    return artifact;
}

Json sarif_location(const Frame& frame, const Checkout& checkout) {
    Json location = Json::object();
    if (has_line(frame) || !frame.module.empty())
        location["physicalLocation"]["artifactLocation"] = sarif_artifact(checkout.locate(frame));
    if (has_line(frame)) location["physicalLocation"]["region"]["startLine"] = frame.line;
    if (!frame.function.empty())
        location["logicalLocations"].push_back({{"fullyQualifiedName", shown(frame.function)}, {"kind", "function"}});
    return location;
}

Json sarif_rule(const std::string& id) {
    Json rule = {{"id", shown(id)}};
    const Explanation* explanation = explanation_of(id);
    if (explanation == nullptr) return rule;
    rule["shortDescription"] = sarif_message(explanation->meaning);
    rule["fullDescription"] = sarif_message(concat(explanation->meaning, " ", explanation->cause));
    rule["help"] = sarif_message(explanation->mend);
    if (const std::string link = specification_link(id); !link.empty()) rule["helpUri"] = link;
    return rule;
}

const char* level_of(const LoggedFinding& finding, const FailOn& fail_on) {
    if (finding.kind == LoggedFinding::Kind::information) return "note";
    return finding.kind == LoggedFinding::Kind::error || fail_on.covers(finding) ? "error" : "warning";
}

Json sarif_result(const LoggedFinding& finding, const Results& results, const Checkout& checkout) {
    Json result = {{"ruleId", shown(finding.id)},
                   {"level", level_of(finding, results.fail_on)},
                   {"message", sarif_message(joined_lines(finding.details()))},
                   {"occurrenceCount", finding.count},
                   {"partialFingerprints", {{"signalbox/v1", shown(finding.fingerprint)}}}};
    if (finding.stack.empty()) return result;
    const std::span<const Frame> frames = frames_from_call(finding.stack);
    const Frame* blamed = checkout.frame_to_blame(finding);
    result["locations"].push_back(sarif_location(blamed ? *blamed : frames.front(), checkout));
    Json stack;
    for (const Frame& frame : frames)
        stack["frames"].push_back({{"module", shown(frame.module)}, {"location", sarif_location(frame, checkout)}});
    result["stacks"].push_back(stack);
    return result;
}

Json sarif_invocation(const Results& results) {
    Json invocation = {{"commandLine", results.command},
                       {"startTimeUtc", results.started},
                       {"executionSuccessful", results.breakdown.empty() && results.unchecked.empty()}};
    const auto notify = [&](const std::string& text, const char* level) {
        if (!text.empty())
            invocation["toolExecutionNotifications"].push_back({{"level", level}, {"message", sarif_message(text)}});
    };
    notify(results.breakdown, "error");
    notify(results.unchecked, results.fail_on.unchecked ? "error" : "warning");
    return invocation;
}

}  // namespace

std::string sarif_document(const Results& results) {
    const Checkout checkout;
    Json rules = Json::array();
    Json found = Json::array();
    std::map<std::string, size_t> rule_indices;
    for (const LoggedFinding& finding : results.findings) {
        const auto [rule, is_new] = rule_indices.emplace(finding.id, rules.size());
        if (is_new) rules.push_back(sarif_rule(finding.id));
        found.emplace_back(sarif_result(finding, results, checkout))["ruleIndex"] = rule->second;
    }
    Json run;
    run["tool"]["driver"] = {{"name", "Signalbox"}, {"version", command_version}, {"rules", rules}};
    run["originalUriBaseIds"][root_name]["uri"] = uri_of(checkout.root()) + (checkout.root().ends_with('/') ? "" : "/");
    run["results"] = found;
    if (!results.command.empty()) run["invocations"].push_back(sarif_invocation(results));
    Json log = {
        {"$schema", "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"},
        {"version", "2.1.0"}};
    log["runs"].push_back(run);
    return log.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace signalbox::cli
