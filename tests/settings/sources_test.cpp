// Where settings come from, and which source wins.

#include "settings/application.h"
#include "settings/helpers.h"
#include "support/text.h"

namespace signalbox::test {
namespace {

using Type = LayerSetting::Type;

LoadedSettings from_application(const std::vector<LayerSetting>& settings) {
    const LayerSettingsCreateInfo info{.setting_count = static_cast<uint32_t>(settings.size()),
                                       .settings = settings.data()};
    return resolve_settings(entries_from_application(&info), false);
}

}  // namespace

TEST_CASE("the environment beats the file and the file beats the application") {
    const TempDir folder;
    write_file(folder / "vk_layer_settings.txt", limit_line(3));
    const uint32_t four = 4;
    const LayerSetting setting{layer_name, "duplicate_message_limit", Type::uint32, 1, &four};
    const LayerSettingsCreateInfo info{.setting_count = 1, .settings = &setting};

    Options options;
    CHECK(limit_in_force(options) == 10);
    options.instance_next = &info;
    CHECK(limit_in_force(options) == 4);
    options.environment = {{"VK_LAYER_SETTINGS_PATH", folder.path()}};
    CHECK(limit_in_force(options) == 3);
    options.settings = {{"duplicate_message_limit", ""}};
    CHECK(limit_in_force(options) == 3);
    options.settings = {{"duplicate_message_limit", "2"}};
    CHECK(limit_in_force(options) == 2);
}

TEST_CASE("of several chained structures the first that has a setting wins") {
    const uint32_t limits[] = {2, 3, 4};
    const LayerSetting settings[] = {{layer_name, "stall_ms", Type::uint32, 1, &limits[0]},
                                     {layer_name, "duplicate_message_limit", Type::uint32, 1, &limits[1]},
                                     {layer_name, "duplicate_message_limit", Type::uint32, 1, &limits[2]}};
    const LayerSettingsCreateInfo third{.setting_count = 1, .settings = &settings[2]};
    const LayerSettingsCreateInfo second{.next = &third, .setting_count = 2, .settings = &settings[1]};
    const LayerSettingsCreateInfo first{.next = &second, .setting_count = 1, .settings = &settings[0]};

    CHECK(limit_in_force({.instance_next = &first}) == 3);
}

TEST_CASE("a variable may leave out the vendor, and the layer too unless its key is shared") {
    CHECK(limit_in_force({.environment = {{"VK_DUPLICATE_MESSAGE_LIMIT", "2"}, {"VK_SYNC_OTHERS", "1"}}}) == 10);
    CHECK(limit_in_force({.environment = {{"VK_SYNC_DUPLICATE_MESSAGE_LIMIT", "3"}}}) == 3);

    Environment environment;
    uint32_t value = 0;
    for (const char* name : {"VK_STALL_MS", "VK_SYNC_STALL_MS", "VK_SIGNALBOX_SYNC_STALL_MS"}) {
        environment.emplace(environment.begin(), name, std::to_string(++value));
        CHECK(resolve_settings(entries_from_environment(environment), false).settings.stall_ms == value);
    }
    CHECK(entries_from_environment({{"VK_VALIDATION", "0"}}).empty());
}

TEST_CASE("no variable that the Khronos layer reads is also ours") {
    const std::string manifest = read_file("/usr/share/vulkan/explicit_layer.d/VkLayer_khronos_validation.json");
    if (manifest.empty()) skip("the Khronos validation layer is missing");
    const std::string mark = R"("key": ")";
    Environment theirs;
    for (size_t at = manifest.find(mark); at != std::string::npos; at = manifest.find(mark, at)) {
        at += mark.size();
        theirs.emplace_back("VK_" + upper_case(manifest.substr(at, manifest.find('"', at) - at)), "1");
    }
    REQUIRE(theirs.size() > 10);
    for (const SettingEntry& entry : entries_from_environment(theirs)) FAIL_CHECK(entry.origin);
}

TEST_CASE("bad settings reach the callback that was chained to instance creation") {
    const TempDir folder;
    write_file(folder / "s.txt", "\nsignalbox_sync.emulaton = force\n");
    Instance instance({.settings = {{"stall_ms", "soon"}, {"pedantik", "1"}},
                       .environment = {{"VK_LAYER_SETTINGS_PATH", folder / "s.txt"}}});

    const Message first = instance.messages().take("SIGNALBOX-setting");
    CHECK(first.is_warning());
    CHECK(first.says("s.txt\" line 2: \"emulaton\" is not a setting. The nearest is \"emulation\"."));
    CHECK(instance.messages().take("SIGNALBOX-setting").says("VK_SIGNALBOX_SYNC_STALL_MS: \"soon\""));
    CHECK(instance.messages().take("SIGNALBOX-setting").says("The nearest is \"pedantic\""));
}

TEST_CASE("the application may give a setting in any fitting type") {
    const VkBool32 no = VK_FALSE;
    const int32_t numbers[] = {-5, 3256};
    const int64_t stall = 70;
    const uint64_t seed = UINT64_MAX;
    const float limit = 3;
    const double driver_stall = 900;
    const char* flags[] = {"info", "ERROR"};
    const LoadedSettings loaded = from_application({
        {layer_name, "validation", Type::bool32, 1, &no},
        {layer_name, "message_id_filter", Type::int32, 2, numbers},
        {layer_name, "stall_ms", Type::int64, 1, &stall},
        {layer_name, "shake", Type::uint64, 1, &seed},
        {layer_name, "duplicate_message_limit", Type::float32, 1, &limit},
        {layer_name, "driver_stall_ms", Type::float64, 1, &driver_stall},
        {layer_name, "report_flags", Type::string, 2, flags},
        {khronos_layer_name, "validate_sync", Type::bool32, 1, &no},
    });

    CHECK(loaded.warnings.empty());
    CHECK(loaded.settings == Settings{.emulation = Emulation::force,
                                      .validation = false,
                                      .stall_ms = 70,
                                      .driver_stall_ms = 900,
                                      .shake = UINT64_MAX,
                                      .message_id_filter = {"-5", "3256"},
                                      .duplicate_message_limit = 3,
                                      .report_flags = report_flag::info | report_flag::error});
}

TEST_CASE("null pointers in the application's settings draw warnings") {
    const char* no_text = nullptr;
    const LoadedSettings loaded = from_application({
        {layer_name, nullptr, Type::string, 1, &no_text},
        {layer_name, "json_log", Type::string, 1, &no_text},
        {layer_name, "stall_ms", Type::uint32, 1, nullptr},
        {layer_name, "stall_ms", static_cast<Type>(99), 1, &no_text},
        {nullptr, "stall_ms", Type::uint32, 1, nullptr},
    });
    CHECK(loaded.warnings.size() == 4);
    CHECK(loaded.settings == Settings());

    const LayerSettingsCreateInfo no_array{.setting_count = 2};
    CHECK(contains(entries_from_application(&no_array).at(0).problem, "pSettings is null"));
}

TEST_CASE("a privileged process keeps the settings that write no file") {
    const LoadedSettings loaded =
        resolve_settings(entries_from_file("signalbox_sync.report_dir = stdout\nsignalbox_sync.trace_file = t\n"
                                           "signalbox_sync.json_log = j\nsignalbox_sync.log_filename = l\n"
                                           "signalbox_sync.log_filename = stdout\nsignalbox_sync.stall_ms = 9\n",
                                           "team.txt"),
                         true);

    CHECK(loaded.settings == Settings{.stall_ms = 9, .log_filename = "stdout"});
    CHECK(loaded.warnings.size() == 4);
}

}  // namespace signalbox::test
