// signalbox.exe, from outside. test_packages.py has what needs the registry.
#include "harness/os/windows/programs.h"
#include "harness/test.h"

using namespace signalbox::test;

namespace {

using Words = std::vector<std::string>;

std::string program() {
    return built_program("tests/windows/windows_program");
}

std::string example(const std::string& name) {
    return built_program("examples/example_" + name);
}

std::string signalbox_line(Words words) {
    words.insert(words.begin(), built_program("bin/signalbox"));
    return command_line(words);
}

// The command has to show the layer to the loader by itself.
RunOptions as_a_user(Driver driver = Driver::lavapipe, const std::string& directory = "") {
    for (const char* name : {"VK_IMPLICIT_LAYER_PATH", "VK_LAYER_PATH"}) set_variable(name, std::nullopt);
    return {.environment = select_driver(driver), .directory = directory};
}

Outcome command(const Words& words, const RunOptions& options = as_a_user()) {
    return Running(signalbox_line(words), options).wait();
}

}  // namespace

#define CHECK_HAS(text, words)        \
    do {                              \
        INFO(text);                   \
        CHECK(contains(text, words)); \
    } while (false)

TEST_CASE("run passes on the program's line as it was typed") {
    const std::string line = command_line({program()}) +
                             " line  \"a b\" \"\" *.* %PATH% c\\\\\"d e\" ^& \\\" --timeout \u00e9\U0001f680 \"open\\";
    const std::string before = GENERATE("", R"( --set "message_id_filter=a b" --)");

    CHECK(Running(signalbox_line({"run"}) + before + " " + line, as_a_user()).wait().out == line + "\n");
}

TEST_CASE("run gives the program's status, and says how it ended") {
    CHECK(command({"run", program(), "status", "70000"}).status == 70000);

    const Outcome crashed = command({"run", program(), "crash"});
    CHECK(static_cast<DWORD>(crashed.status) == EXCEPTION_ACCESS_VIOLATION);
    CHECK_HAS(crashed.err, "the program was ended by exception 0xc0000005 (access violation)");

    const Outcome missing = command({"run", "no-such-program"});
    CHECK(missing.status == 127);
    CHECK_HAS(missing.err, "cannot run \"no-such-program\"");
}

TEST_CASE("run is silent on a correct program, which gets timelines") {
    const Outcome outcome = command({"run", example("timeline")}, as_a_user(Driver::lavapipe_20));

    CHECK(outcome.status == 0);
    CHECK_HAS(outcome.out, "All 32768 bytes");
    CHECK_HAS(outcome.err, "signalbox: no errors, stalls or warnings");
}

TEST_CASE("run fails for a misuse in a child process") {
    const Outcome outcome = command({"run", program(), "start", command_line({example("misuse")})});

    CHECK(outcome.status == 1);
    CHECK_HAS(outcome.err, "1 x VUID-VkSemaphoreWaitInfo-pSemaphores-03256");
}

TEST_CASE("run counts by place, writes a baseline that mutes it, and gives CI its files") {
    const TempDir folder;
    const RunOptions here = as_a_user(Driver::lavapipe, folder.path());
    const Outcome found = command({"run", "--write-suppressions", "known.supp", "--junit", "out.xml", "--sarif",
                                   "out.sarif", "--json-log", "log.jsonl", example("misuse"), "a b"},
                                  here);
    CHECK(found.status == 1);
    CHECK_HAS(found.err, " at misuse.cpp:");
    CHECK_HAS(read_file(folder / "log.jsonl"), R"("arguments":["a b"])");
    CHECK_HAS(read_file(folder / "out.xml"), "failures=\"1\"");
    CHECK_HAS(read_file(folder / "out.sarif"), "\"startLine\"");

    const Outcome muted = command({"run", "--suppressions", "known.supp", example("misuse")}, here);
    CHECK(muted.status == 0);
    CHECK_HAS(muted.err, "suppressed: 1 finding");
    CHECK_FALSE(contains(muted.err, "matched nothing"));
}

TEST_CASE("the manifest that is registered offers layer settings") {
    const std::string manifest = sizeof(void*) == 4 ? "VkLayer_signalbox_sync32.json" : "VkLayer_signalbox_sync.json";
    CHECK_HAS(read_file(build_dir() + "/share/vulkan/implicit_layer.d/" + manifest), "VK_EXT_layer_settings");
}

TEST_CASE("the timeout shows the state of a child process, and ends them all") {
    const Outcome outcome =
        command({"run", "--timeout", "8", program(), "start", command_line({example("hang_asleep")})});

    CHECK(outcome.status == 124);
    CHECK_HAS(outcome.err, "(\"windows_program.exe\") does not have the Signalbox layer");
    CHECK_HAS(outcome.err, "frame in flight");
    CHECK_HAS(outcome.err, "draw_frames at hang_asleep.cpp:");
    CHECK_FALSE(contains(outcome.err, "still run"));
}

TEST_CASE("Ctrl-C is the program's to handle, and the summary still comes") {
    const bool handles = GENERATE(true, false);
    Words words{"run", program(), "interrupt"};
    if (handles) words.emplace_back("politely");
    SetConsoleCtrlHandler(nullptr, FALSE);
    const Outcome outcome = Running(signalbox_line(words), as_a_user(), CREATE_NEW_CONSOLE).wait();

    CHECK(static_cast<DWORD>(outcome.status) == (handles ? 42 : STATUS_CONTROL_C_EXIT));
    CHECK_HAS(outcome.err, handles ? "exited with status 42" : "ended by Ctrl-C");
}

TEST_CASE("a hang is saved, with its trace, in a folder of any name, and becomes a page") {
    const TempDir folder;
    const std::string name = "Zo\u00eb & co";
    const RunOptions options = as_a_user(Driver::lavapipe, folder.path());
    const Outcome hung = command({"run", "--stall-ms", "100", "--on-stall", "device_lost", "--report", name, "--trace",
                                  name + "\\trace.json", example("hang_missing_signal")},
                                 options);
    CHECK(hung.status == 3);
    CHECK_HAS(hung.err, "thread \"render\" has waited");
    CHECK_HAS(hung.err, "show_frame at hang_missing_signal.cpp:13");

    // The command that it suggests works as it stands.
    const std::string suggestion = "for a page to look at: signalbox";
    REQUIRE(contains(hung.err, suggestion));
    const std::string rest = lines_of(hung.err.substr(hung.err.find(suggestion) + suggestion.size())).at(0);
    const Outcome page = Running("cmd /s /c \"" + signalbox_line({}) + rest + " -o page.html\"", options).wait();
    CAPTURE(rest, page.out);
    CHECK_HAS(page.err, "Nothing submitted signals \"decode\"");
    CHECK(contains(read_file(folder / "page.html"), "</html>"));
}

TEST_CASE("report opens each released sample, also as PowerShell saves it") {
    const TempDir folder;
    const std::string sample = source_dir() + "/tests/cli/samples/" + GENERATE("hang-v1.json", "trace-v1.json");
    const std::wstring wide = L'\xfeff' + to_wide(read_file(sample));
    write_file(folder / "wide.json", {reinterpret_cast<const char*>(wide.data()), wide.size() * sizeof(wchar_t)});

    const Outcome plain = command({"report", "--format", "dot", sample});
    CHECK_HAS(plain.out, "digraph");
    CHECK(command({"report", "--format", "dot", folder / "wide.json"}).out == plain.out);
}

TEST_CASE("bad input draws one line that names the cause") {
    const TempDir folder;
    const auto [words, cause] = GENERATE(table<Words, std::string>({
        {{"report", "missing"}, "No such file"},
        {{"run", "--trace", "no/such/trace.json", program()}, "cannot write"},
        {{"run", "--json-log", ".", program()}, "It is a folder"},
        {{"inspect", "999996"}, "does not exist"},
        {{"inspect", std::to_string(process_number())}, "does not have the Signalbox layer"},
    }));
    const Outcome outcome = command(words, as_a_user(Driver::sim, folder.path()));

    CHECK(outcome.status == 2);
    CHECK_HAS(outcome.err, cause);
    CHECK(lines_of(outcome.err).size() == 1);
}

TEST_CASE("inspect answers again and again") {
    Gpu gpu({.driver = Driver::sim});
    auto jobs = gpu.timeline("jobs");
    Thread worker("worker", [&] { return jobs.wait(1, forever); });
    REQUIRE(worker.blocks());

    for (int round = 0; round < 2; ++round) {
        const Outcome outcome = command({"inspect", std::to_string(process_number())});
        CHECK_HAS(outcome.out + outcome.err, "thread \"worker\"");
        CHECK_HAS(outcome.out, "\"jobs\" >= 1");
    }
    CHECK_HAS(command({"inspect"}).out, std::to_string(process_number()) + "\ttest_windows.exe");
    jobs.signal(1);
}

TEST_CASE("doctor tries the layer on each device") {
    const Outcome outcome = command({"doctor"}, as_a_user(Driver::lavapipe_20));

    CHECK(outcome.status == 0);
    CHECK_HAS(outcome.out, "loads: " + layer_library());
    CHECK_HAS(outcome.out, "emulated timelines (the driver has none)");
    CHECK_HAS(outcome.out, "not registered under SOFTWARE\\Khronos\\Vulkan\\ImplicitLayers");
}
