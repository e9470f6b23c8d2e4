#include "report/json_line.h"

#include "os/invocation.h"
#include "os/process.h"
#include "report/object_types.h"
#include "report/place_frames.h"
#include "report/places.h"
#include "support/json.h"
#include "support/text.h"
#include "support/text_hash.h"

namespace signalbox {
namespace {

constexpr int message_format_version = 1;
constexpr std::string_view pytest_variable = "PYTEST_CURRENT_TEST";

const char* severity_name(Severity severity) {
    return severity == Severity::error ? "error" : severity == Severity::warning ? "warning" : "info";
}

void add_origin(Json& json, const Finding& finding, std::span<const Frame> stack, const Invocation& invocation,
                std::string_view ended_stall) {
    json["program"] = invocation.program;
    json["arguments"] = Json::array();
    for (const std::string& argument : invocation.arguments) json["arguments"].push_back(argument);
    if (invocation.more_arguments > 0) json["more_arguments"] = invocation.more_arguments;
    if (const std::string test = invocation.test(); !test.empty()) json["test"] = test;

    json["stack"] = Json::array();
    for (const Frame& frame : stack) {
        Json item;
        item["module"] = frame.module;
        item["offset"] = hex(frame.offset);
        item["function"] = frame.function;
        item["file"] = frame.file;
        item["line"] = frame.line;
        json["stack"].push_back(item);
    }
    // Mistakes in the set-up have no place, so their words tell them apart.
    const std::string subject = is_about_set_up(finding.id) ? finding.id + finding.text : finding.id;
    json["fingerprint"] = hash_digits(fingerprint(subject, stack));
    json["place"] = hash_digits(place_key(subject, stack));
    if (!ended_stall.empty()) json["stall_place"] = hash_digits(place_key(ended_stall, stack));
}

}  // namespace

Invocation Invocation::of_this_process() {
    Invocation invocation;
    const std::vector<std::string> words = command_words();
    if (!words.empty()) invocation.program = words[0].substr(0, longest_argument);
    for (size_t i = 1; i < words.size(); ++i) {
        if (i > most_arguments || words[i].size() > longest_argument) {
            invocation.more_arguments = words.size() - i;
            break;
        }
        invocation.arguments.push_back(words[i]);
    }
    if (!environment_variable(pytest_variable).empty()) invocation.thread_under_pytest_ = current_thread_id();
    return invocation;
}

// pytest changes the variable between tests, so reading it is safe only on the thread that runs them.
std::string Invocation::test() const {
    if (current_thread_id() != thread_under_pytest_) return {};
    const std::string test_and_phase = environment_variable(pytest_variable);
    return test_and_phase.substr(0, test_and_phase.rfind(" ("));
}

std::string json_line(const Finding& finding, std::span<const Frame> stack, const Invocation& invocation,
                      std::string_view ended_stall) {
    Json json;
    json["format"] = "signalbox-message";
    json["version"] = message_format_version;
    json["id"] = finding.id;
    json["number"] = message_number(finding.id);
    json["severity"] = severity_name(finding.severity);
    json["text"] = finding.text;
    json["objects"] = Json::array();
    for (const ObjectRef& object : finding.objects) {
        Json item;
        item["type"] = handle_type_name(object.type);
        item["handle"] = hex(object.handle);
        item["name"] = object.name;
        json["objects"].push_back(item);
    }
    json["pid"] = process_id();
    json["thread"] = current_thread_id();
    json["time"] = utc_time_now();
    if (has_places) add_origin(json, finding, stack, invocation, ended_stall);
    return dump_line(json);
}

}  // namespace signalbox
