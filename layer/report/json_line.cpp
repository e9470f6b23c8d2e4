#include "report/json_line.h"

#include <nlohmann/json.hpp>

#include "os/process.h"
#include "report/message_filter.h"
#include "report/object_types.h"
#include "support/text.h"

namespace signalbox {
namespace {

constexpr int message_format_version = 1;

const char* severity_name(Severity severity) {
    return severity == Severity::error ? "error" : severity == Severity::warning ? "warning" : "info";
}

}  // namespace

std::string json_line(const Finding& finding) {
    using Json = nlohmann::ordered_json;
    Json objects = Json::array();
    for (const ObjectRef& object : finding.objects) {
        objects.push_back(
            {{"type", handle_type_name(object.type)}, {"handle", hex(object.handle)}, {"name", object.name}});
    }
    const Json record = {{"format", "signalbox-message"},
                         {"version", message_format_version},
                         {"id", finding.id},
                         {"number", message_number(finding.id)},
                         {"severity", severity_name(finding.severity)},
                         {"text", finding.text},
                         {"objects", objects},
                         {"pid", process_id()},
                         {"thread", current_thread_id()},
                         {"time", utc_time_now()}};
    // ASCII alone, so that no reader takes a character in a name for a line end.
    return record.dump(-1, ' ', true, Json::error_handler_t::replace) + '\n';
}

}  // namespace signalbox
