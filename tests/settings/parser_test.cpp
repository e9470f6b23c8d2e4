// The settings file's grammar, and the warnings for what is wrong in it.
#include "settings/helpers.h"
#include "settings/table.h"

namespace signalbox::test {
namespace {

std::string only_warning(std::string_view file) {
    const LoadedSettings loaded = parse(file);
    REQUIRE(loaded.warnings.size() == 1);
    CHECK(loaded.settings == Settings());
    return loaded.warnings[0];
}

}  // namespace

TEST_CASE("a file shared with another layer gives our settings") {
    const LoadedSettings loaded = parse(read_file(source_dir() + "/tests/settings/samples/vk_layer_settings.txt"));

    CHECK(loaded.warnings.empty());
    CHECK(loaded.settings == Settings{.emulation = Emulation::force,
                                      .pedantic = true,
                                      .stall_ms = 2500,
                                      .on_stall = OnStall::device_lost,
                                      .report_dir = "hang reports/12:30",
                                      .message_id_filter = {"03256", "SIGNALBOX-stall-ended"},
                                      .report_flags = report_flag::error | report_flag::warn | report_flag::info});
}

TEST_CASE("the sample file sets every setting to its default") {
    const LoadedSettings loaded = parse(read_file(source_dir() + "/manifest/vk_layer_settings.txt"));

    CHECK(loaded.warnings.empty());
    CHECK(loaded.settings == Settings());
    REQUIRE(loaded.in_force.size() == settings_table().size());
    for (const SettingInForce& setting : loaded.in_force) CHECK(contains(setting.origin, "\"team.txt\" line "));
}

TEST_CASE("a path keeps its blanks and colons and signs") {
    const auto [written, meant] = GENERATE(table<std::string, std::string>({
        {"C:\\My Logs\\a=b.txt", "C:\\My Logs\\a=b.txt"},
        {"/tmp/run#2/Log.txt  # the second run", "/tmp/run#2/Log.txt"},
        {"\"/tmp/run #2/log \" # quoted", "/tmp/run #2/log "},
        {"'/tmp/a b'", "/tmp/a b"},
        {"\u201c/tmp/a b\u201d", "/tmp/a b"},
        {"/tmp/it's", "/tmp/it's"},
        {"/tmp/caf\xe9", "/tmp/caf\xe9"},
        {"# nothing yet", ""},
    }));
    const LoadedSettings loaded = parse("signalbox_sync.json_log = " + written);

    CHECK(loaded.warnings.empty());
    CHECK(loaded.settings.json_log == meant);
}

TEST_CASE("commented lines and prose are not settings") {
    const LoadedSettings loaded = parse(
        "#signalbox_sync.stall_ms = 1\n; signalbox_sync.stall_ms = 2\n//signalbox_sync.stall_ms = 3\n"
        "[Signalbox]\nlunarg_api_dump.log_filename = signalbox_sync.txt\n");

    CHECK(loaded.warnings.empty());
    CHECK(loaded.settings == Settings());
}

TEST_CASE("the later of two lines wins") {
    CHECK(parse("signalbox_sync.stall_ms = 1\nsignalbox_sync.stall_ms = 0x10").settings.stall_ms == 16);
}

TEST_CASE("a bad choice draws one warning with the file and line and nearest choice") {
    CHECK(only_warning("# one\r\n\r\nsignalbox_sync.emulation = froce\r\n") ==
          "\"team.txt\" line 3: \"froce\" is not a choice for emulation. The nearest is \"force\" "
          "(choices: auto, force, off). Using the default, \"auto\".");
}

TEST_CASE("each kind of slip is answered with what was meant") {
    const auto [line, advice] = GENERATE(table<std::string, std::string>({
        {"signalbox_sync.stal_ms = 1", "The nearest is \"stall_ms\""},
        {"signalbox_sync.duplicate_limit = 1", "The nearest is \"duplicate_message_limit\""},
        {"signalbox_sync.validation = flase", "The nearest is \"false\""},
        {"signalbox_sync.on_stall = device-lost", "The nearest is \"device_lost\""},
        {"signalbox_sync.report_flags = error,warning", "The nearest is \"warn\""},
        {"signalbox_sync.debug_action = break", "The nearest is \"VK_DBG_LAYER_ACTION_BREAK\""},
        {"signalbox.stall_ms = 1", "The nearest is \"signalbox_sync.stall_ms = VALUE\""},
        {"VK_LAYER_SIGNALBOX_sync.pedantic = true", "The nearest is \"signalbox_sync.pedantic = VALUE\""},
        {"signalbox_sync.stall_ms: 100", "The nearest is \"signalbox_sync.stall_ms = VALUE\""},
        {"signalbox_sync.trace_limit_mb = 0", "from 1 to"},
        {std::string("signalbox_sync.json_log = a\0b", 29), "null byte"},
    }));
    const std::string warning = only_warning(line);

    CAPTURE(warning);
    CHECK(warning.starts_with("\"team.txt\" line 1: "));
    CHECK(contains(warning, advice));
}

TEST_CASE("a number is never guessed at") {
    const std::string text =
        GENERATE("", "-1", "5s", "1,000", "1.5", "1e3", "0x", "4294967296", "99999999999999999999");

    CHECK(contains(only_warning("signalbox_sync.stall_ms = " + text), "whole number from 0 to 4294967295"));
}

TEST_CASE("a bad line leaves the others in force") {
    const LoadedSettings loaded =
        parse("signalbox_sync.stall_ms = 7\nsignalbox_sync.stall_ms = soon\nsignalbox_sync.pedantic = on");

    CHECK(loaded.settings == Settings{.pedantic = true, .stall_ms = 7});
    REQUIRE(loaded.warnings.size() == 1);
    CHECK(loaded.warnings[0].ends_with("Using \"7\" (\"team.txt\" line 1)."));
}

TEST_CASE("shake forces emulation and says so if that was off") {
    CHECK(parse("signalbox_sync.shake = 0").settings == Settings{.emulation = Emulation::force, .shake = 0});

    const LoadedSettings loaded = parse("signalbox_sync.shake = 3\nsignalbox_sync.emulation = off");
    CHECK(loaded.settings.emulation == Emulation::force);
    CHECK(loaded.warnings.size() == 1);
}

TEST_CASE("a flood of bad lines is counted and a deluge is refused") {
    std::string file;
    for (size_t i = 0; i < most_settings_lines; ++i) file += "signalbox_sync.nonsense = 1\n";
    const LoadedSettings loaded = parse(file);
    REQUIRE(loaded.warnings.size() == most_settings_warnings + 1);
    CHECK(loaded.warnings.back() == "980 more bad settings are not shown.");

    CHECK(contains(only_warning(file + "signalbox_sync.pedantic = true"), "too large"));
    for (size_t i = 0; i < 9 * most_settings_lines; ++i) file += "signalbox_sync.pedantic = true\n";
    CHECK(contains(only_warning(file), "too large"));
}

TEST_CASE("a word ten times longer than any that is compared is still answered") {
    const std::string warning = only_warning("signalbox_sync.emulation = force" + std::string(480, 'e'));

    CHECK(contains(warning, "is not a choice for emulation. The nearest is \"force\""));
}

}  // namespace signalbox::test
