// The text log, the JSON Lines log and debug_action.

#include <nlohmann/json.hpp>

#include "os/paths.h"
#include "settings/helpers.h"

namespace signalbox::test {
namespace {

using Json = nlohmann::ordered_json;

constexpr const char* hostile_name = "%s%n \"q\" </b> \x1b[2J\nSIGNALBOX-fake: \xff\xfe \u2028";

std::vector<Json> records_in(const std::string& path) {
    std::vector<Json> records;
    for (const std::string& line : lines_of(read_file(path))) records.push_back(Json::parse(line));
    return records;
}

// Every field's path and type.
std::string shape_of(const Json& value) {
    if (!value.is_structured()) return value.type_name();
    if (value.is_array()) return "[" + shape_of(value.at(0)) + "]";
    std::string shape;
    for (const auto& field : value.items()) shape += field.key() + ":" + shape_of(field.value()) + " ";
    return shape;
}

}  // namespace

TEST_CASE("messages go to stderr only when there is no callback") {
    const std::string text = stderr_of({.messenger = false});
    CHECK(occurrences(text, "SIGNALBOX-setting: environment variable") == 1);
    CHECK(occurrences(text, std::string("\n") + wait_on_binary_id + ": vkWaitSemaphores") == 1);

    CHECK_FALSE(contains(stderr_of({}), "03256"));
}

TEST_CASE("report_flags chooses the severities in the log") {
    const std::string errors = stderr_of({.settings = {{"report_flags", "error"}}, .messenger = false});
    CHECK(contains(errors, wait_on_binary_id));
    CHECK_FALSE(contains(errors, "SIGNALBOX-setting"));

    const std::string warnings = stderr_of({.settings = {{"report_flags", "warn,perf"}}, .messenger = false});
    CHECK_FALSE(contains(warnings, wait_on_binary_id));
    CHECK(contains(warnings, "SIGNALBOX-setting"));
}

TEST_CASE("debug_action can log beside callbacks or not at all") {
    CHECK(contains(stderr_of({.settings = {{"debug_action", "VK_DBG_LAYER_ACTION_LOG_MSG"}}}), wait_on_binary_id));
    CHECK_FALSE(contains(stderr_of({.settings = {{"debug_action", "VK_DBG_LAYER_ACTION_IGNORE"}}, .messenger = false}),
                         wait_on_binary_id));
}

TEST_CASE("the break action traps once for each chosen message") {
    const Options options{.settings = {{"debug_action", "VK_DBG_LAYER_ACTION_BREAK"}, {"report_flags", "error"}}};

    CHECK(count_breaks([&] { misbehave(options); }) == 1);
}

TEST_CASE("a log file starts afresh and then keeps the lines of every instance") {
    const TempDir folder;
    // Windows allows no colon in a name.
    const std::string log = folder / (path_list_separator == ':' ? "my logs/12:30.txt" : "my logs/12.30.txt");
    write_file(log, "from the last run\n");
    misbehave({.settings = {{"log_filename", log}}});
    CHECK_FALSE(contains(stderr_of({.settings = {{"log_filename", log}}, .messenger = false}), "03256"));

    CHECK(occurrences(read_file(log), wait_on_binary_id) == 2);
    CHECK_FALSE(contains(read_file(log), "last run"));
}

TEST_CASE("a JSON record has the fields of the kept sample") {
    const TempDir folder;
    Gpu gpu({.settings = {{"json_log", folder / "new/m.jsonl"}}});
    wait_on_binary(gpu);
    const Message message = gpu.messages().take(wait_on_binary_id);
    const Json record = records_in(folder / "new/m.jsonl").at(0);
    const Json sample = records_in(source_dir() + "/tests/settings/samples/messages-v1.jsonl").at(0);

    // Members may be added within a version.
    for (const auto& member : sample.items()) CHECK(shape_of(record.at(member.key())) == shape_of(member.value()));
    for (const char* field : {"format", "version", "id", "number", "severity"}) {
        CHECK(record[field].dump() == sample[field].dump());
    }
    CHECK(
        message.text.starts_with(message.id + ": " + record["text"].get<std::string>() + "\n  Found in the call at:"));
    CHECK(record["pid"].get<uint32_t>() == process_number());
    CHECK(record["thread"].get<uint32_t>() == thread_number());
    CHECK(record["time"].get<std::string>().size() == sample["time"].get<std::string>().size());
    CHECK(record["objects"][0]["type"].dump() == "\"VkSemaphore\"");
    CHECK(std::stoull(record["objects"][0]["handle"].get<std::string>(), nullptr, 16) == message.objects.at(0).handle);
}

TEST_CASE("the JSON log ignores the text log's settings but not the filter") {
    const TempDir folder;
    Options options{.settings = {{"json_log", folder / "m"},
                                 {"report_flags", "info"},
                                 {"debug_action", "VK_DBG_LAYER_ACTION_IGNORE"}}};
    misbehave(options);
    CHECK(records_in(folder / "m").size() == 2);

    options.settings.emplace_back("message_id_filter", "03256");
    misbehave(options);
    const std::vector<Json> records = records_in(folder / "m");
    REQUIRE(records.size() == 3);
    CHECK(records[2]["severity"].get<std::string>() == "warning");
}

TEST_CASE("writers that share a JSON log never mix their lines") {
    const TempDir folder;
    const Options options{.settings = {{"json_log", folder / "m"}, {"duplicate_message_limit", "0"}}};
    Gpu gpus[] = {Gpu(options), Gpu(options)};
    const auto misuse = [](Gpu& gpu) {
        gpu.messages().ignore(wait_on_binary_id);
        for (int i = 0; i < 100; ++i) wait_on_binary(gpu, std::string(9000, 'n'));
        return VK_SUCCESS;
    };
    {
        const Thread first([&] { return misuse(gpus[0]); });
        const Thread second([&] { return misuse(gpus[1]); });
    }
    CHECK(records_in(folder / "m").size() == 200);
}

TEST_CASE("a hostile name stays text in the callback and both logs") {
    const TempDir folder;
    Gpu gpu({.settings = {{"json_log", folder / "m"}, {"log_filename", folder / "log"}}});
    wait_on_binary(gpu, hostile_name);
    const std::string escaped = R"("%s%n \"q\" </b> \x1b[2J\nSIGNALBOX-fake: \xff\xfe \u2028")";

    const Message message = gpu.messages().take(wait_on_binary_id);
    CHECK(message.says(escaped));
    CHECK(message.objects.at(0).name == hostile_name);
    CHECK(read_file(folder / "log") == message.text + "\n");
    const std::vector<Json> records = records_in(folder / "m");
    REQUIRE(records.size() == 1);
    CHECK(records[0]["objects"][0]["name"].get<std::string>() ==
          "%s%n \"q\" </b> \x1b[2J\nSIGNALBOX-fake: \ufffd\ufffd \u2028");
}

}  // namespace signalbox::test
