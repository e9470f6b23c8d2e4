// Where settings come from, and which source wins.
#include <sys/stat.h>

#include "settings/application.h"
#include "settings/helpers.h"
#include "support/text.h"

namespace signalbox::test {
namespace {

using Type = LayerSetting::Type;

constexpr gid_t nobody = 65534;

std::string limit_line(int limit) {
    return "signalbox_sync.duplicate_message_limit = " + std::to_string(limit) + "\n";
}

// The duplicate limit that a new instance really has.
size_t limit_in_force(const Options& options) {
    Gpu gpu(options);
    for (int i = 0; i < 12; ++i) wait_on_binary(gpu);
    return gpu.messages().take_all().size();
}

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

TEST_CASE("the file is the first of the configurator's and the named one and the working directory's") {
    const TempDir folder;
    write_file(folder / "vk_layer_settings.txt", limit_line(1));
    write_file(folder / "my settings:2.txt", limit_line(2));
    write_file(folder / "home/.local/share/vulkan/settings.d/vk_layer_settings.txt", limit_line(3));
    write_file(folder / "data/vulkan/settings.d/vk_layer_settings.txt", limit_line(4));
    REQUIRE(chdir(folder.path().c_str()) == 0);

    Options options;
    CHECK(limit_in_force(options) == 1);
    options.environment = {{"VK_LAYER_SETTINGS_PATH", folder / "my settings:2.txt"}};
    CHECK(limit_in_force(options) == 2);
    options.environment.insert(options.environment.end(), {{"XDG_DATA_HOME", ""}, {"HOME", folder / "home"}});
    CHECK(limit_in_force(options) == 3);
    options.environment.emplace_back("XDG_DATA_HOME", folder / "data");
    CHECK(limit_in_force(options) == 4);
    CHECK(chdir("/") == 0);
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

TEST_CASE("a settings file that is huge or endless or missing is refused with its name") {
    const TempDir folder;
    write_file(folder / "huge", limit_line(1));
    REQUIRE(truncate((folder / "huge").c_str(), off_t{1} << 36) == 0);
    const auto [name, cause] = GENERATE(table<std::string, std::string>(
        {{"huge", "is too large"}, {"/dev/zero", "is too large"}, {"missing", "there is no file or folder"}}));
    const std::string path = name.starts_with('/') ? name : folder / name;
    Gpu gpu({.environment = {{"VK_LAYER_SETTINGS_PATH", path}}});

    const Message warning = gpu.messages().take("SIGNALBOX-setting");
    CHECK(warning.says(path));
    CHECK(warning.says(cause));
    wait_on_binary(gpu);
    wait_on_binary(gpu);
    CHECK(gpu.messages().take_all().size() == 2);
}

TEST_CASE("a pipe in place of the settings file does not block the program") {
    const TempDir folder;
    REQUIRE(mkfifo((folder / "vk_layer_settings.txt").c_str(), 0600) == 0);

    CHECK(limit_in_force({.environment = {{"VK_LAYER_SETTINGS_PATH", folder.path()}}}) == 10);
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

TEST_CASE("a set-group-ID program counts as privileged") {
    const TempDir folder;
    const std::string program = folder / "print_settings";
    write_file(program, read_file(build_dir() + "/tests/settings/print_settings"));
    if (chown(program.c_str(), -1, nobody) != 0) skip("only root can make a set-group-ID program for another group");
    const RunOptions options{.environment = {{"VK_SIGNALBOX_SYNC_JSON_LOG", "messages.jsonl"}}};

    REQUIRE(chmod(program.c_str(), 0755) == 0);
    CHECK(contains(run({program}, options).out, "json_log=messages.jsonl\n"));

    if (contains(run({"findmnt", "-no", "OPTIONS", "-T", program}).out, "nosuid")) skip("/tmp is mounted nosuid");
    if (contains(read_file("/proc/self/status"), "NoNewPrivs:\t1")) skip("set-group-ID bits have no effect here");
    REQUIRE(chmod(program.c_str(), 02755) == 0);
    const Outcome outcome = run({program}, options);
    CHECK(contains(outcome.out, "json_log=\n"));
    CHECK(contains(outcome.err, "privileged"));
}

TEST_CASE("the layer leaves files alone in a process whose effective group is not its own") {
    const TempDir folder;
    write_file(folder / "precious", "keep");
    if (getgid() == nobody || setegid(nobody) != 0) skip("only root can change its effective group");
    {
        Gpu gpu({.settings = {{"log_filename", folder / "precious"},
                              {"json_log", folder / "json"},
                              {"trace_file", folder / "trace"},
                              {"report_dir", folder / "reports"}}});
        wait_on_binary(gpu);
        CHECK(gpu.messages().count("SIGNALBOX-setting") == 4);
        CHECK(gpu.messages().take_all().size() == 5);
    }
    REQUIRE(setegid(getgid()) == 0);

    CHECK(folder.files().size() == 1);
    CHECK(read_file(folder / "precious") == "keep");
}

}  // namespace signalbox::test
