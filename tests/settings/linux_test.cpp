// Settings, logs and threads among Linux's own things: pipes, devices, group IDs and forks.
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "os/files.h"
#include "os/process.h"
#include "settings/helpers.h"

namespace signalbox::test {
namespace {

constexpr gid_t nobody = 65534;

}  // namespace

TEST_CASE("a log pipe whose reader has gone does not end the program") {
    const TempDir folder;
    REQUIRE(mkfifo((folder / "pipe").c_str(), 0600) == 0);
    const int reader = open((folder / "pipe").c_str(), O_RDONLY | O_NONBLOCK);
    Gpu gpu({.settings = {{"json_log", folder / "pipe"}}});
    close(reader);
    wait_on_binary(gpu);
    wait_on_binary(gpu);

    CHECK(gpu.messages().take("SIGNALBOX-output").says("Broken pipe"));
    CHECK(gpu.messages().take_all().size() == 2);
}

TEST_CASE("the log can go to stdout and keeps what the program wrote there") {
    const std::string name = GENERATE("stdout", "/dev/stdout");
    const std::string text = output_of(STDOUT_FILENO, [&] {
        dprintf(STDOUT_FILENO, "the program's own line\n");
        misbehave({.settings = {{"log_filename", name}}});
    });

    CHECK(text.starts_with("the program's own line\n"));
    CHECK(occurrences(text, wait_on_binary_id) == 1);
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

TEST_CASE("a failed atomic write names the cause and damages nothing") {
    const TempDir folder;
    write_file(folder / "file", "keep");

    CHECK(contains(write_atomically(folder / "file/report", "x"), "file/report\": Not a directory"));
    CHECK(contains(write_atomically(folder.path(), "x"), "Is a directory"));
    CHECK(read_file(folder / "file") == "keep");
    CHECK(folder.files().size() == 1);
}

TEST_CASE("a thread is known by its number and name") {
    uint32_t number = 0;
    std::string name;
    std::thread([&] {
        name_current_thread("a name that is too long");
        number = current_thread_id();
        name = thread_name(number);
    }).join();

    CHECK(name == "a name that is ");
    CHECK(number != current_thread_id());
    CHECK(current_thread_id() == process_id());
}

TEST_CASE("a forked child has its own thread number and a later generation and a free mutex") {
    const uint32_t parent_thread = current_thread_id();
    const uint32_t generation = fork_generation();
    const pid_t child = fork();
    if (child == 0) {
        const bool renumbered = current_thread_id() != parent_thread && current_thread_id() == process_id();
        _exit(renumbered && fork_generation() > generation && fork_safe_mutex().try_lock() ? 0 : 1);
    }

    int status = -1;
    waitpid(child, &status, 0);
    CHECK(status == 0);
    CHECK(fork_generation() == generation);
}

TEST_CASE("a log that cannot be written is named once and its messages go to stderr") {
    const TempDir folder;
    write_file(folder / "file", "");
    const std::string path = GENERATE(true, false) ? folder / "file/log" : "/dev/full";
    const std::string text = stderr_of({.settings = {{"log_filename", path}}, .messenger = false});

    CHECK(occurrences(text, "SIGNALBOX-output: log_filename: cannot write \"" + path + "\"") == 1);
    CHECK(occurrences(text, wait_on_binary_id) == 1);
}

}  // namespace signalbox::test
