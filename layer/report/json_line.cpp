#include "report/json_line.h"

#include "os/process.h"
#include "report/message_filter.h"
#include "report/object_types.h"
#include "support/json_writer.h"
#include "support/text.h"

namespace signalbox {
namespace {

constexpr int message_format_version = 1;

const char* severity_name(Severity severity) {
    return severity == Severity::error ? "error" : severity == Severity::warning ? "warning" : "info";
}

}  // namespace

std::string json_line(const Finding& finding) {
    JsonWriter json(JsonWriter::Layout::one_line);
    json.text("format", "signalbox-message");
    json.number("version", message_format_version);
    json.text("id", finding.id);
    json.number("number", message_number(finding.id));
    json.text("severity", severity_name(finding.severity));
    json.text("text", finding.text);
    json.begin_array("objects");
    for (const ObjectRef& object : finding.objects) {
        json.begin_object();
        json.text("type", handle_type_name(object.type));
        json.text("handle", hex(object.handle));
        json.text("name", object.name);
        json.end();
    }
    json.end();
    json.number("pid", process_id());
    json.number("thread", current_thread_id());
    json.text("time", utc_time_now());
    return json.finish();
}

}  // namespace signalbox
