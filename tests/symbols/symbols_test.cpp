// Names and lines in stacks, and what becomes of a report when they cannot be had.
#include <sys/resource.h>
#include <sys/wait.h>

#include <csignal>
#include <filesystem>

#include "harness/os/system.h"
#include "harness/test.h"
#include "optimised.h"
#include "os/call_stack.h"
#include "os/linux/symbols/function_name.h"
#include "os/module.h"

namespace signalbox::test {
namespace {

namespace fs = std::filesystem;

[[gnu::noinline]] const void* call_site() {
    return static_cast<const char*>(__builtin_return_address(0)) - 1;
}

[[gnu::noinline]] std::pair<const void*, int> create_renderer() {
    return {call_site(), __LINE__};
}

std::string symbolise_address(const void* address) {
    const Stack stack = Stack::of({&address, 1});
    return symbolise({&stack, 1}).at(0).at(0);
}

bool has_ended(int process) {
    const std::string status = read_file("/proc/" + std::to_string(process) + "/stat");
    return status.empty() || contains(status, ") Z ");
}

// A copy of the layer, for a test to damage.
class Installation {
public:
    Installation() {
        for (const char* part : {"lib", "share"}) {
            fs::copy(build_dir() + "/" + part, folder_ / part, fs::copy_options::recursive);
        }
        fs::create_directory(libraries());
    }

    std::string libraries() const { return folder_ / "runtime"; }
    std::string path(const std::string& name) const { return folder_ / name; }
    std::string helper() const { return folder_ / "lib/signalbox-symbols"; }

    void replace_helper(const std::string& script) const { write_file(helper(), "#!/bin/sh\n" + script + "\n"); }

    // The report of a program that hangs. That program must outlive it, and end with status 3 for a lost device.
    std::string report(int status = 3) const {
        const Options options{
            .layers = Layers::none,
            .settings = {{"stall_ms", "50"}, {"on_stall", "device_lost"}},
            .environment = {
                {"XDG_DATA_DIRS", folder_ / "share"}, {"SIGNALBOX_ENABLE", "1"}, {"LD_LIBRARY_PATH", libraries()}}};
        const Outcome outcome =
            run({build_dir() + "/examples/example_hang_missing_signal"}, {.environment = program_environment(options)});
        CAPTURE(outcome.err);
        CHECK(outcome.status == status);
        CHECK((status != 3 || contains(outcome.err, "SIGNALBOX-stall-missing-signal")));
        return outcome.err;
    }

private:
    TempDir folder_;
};

}  // namespace

TEST_CASE("an address gives its module, function, file and line") {
    const auto [address, line] = create_renderer();
    CHECK(signalbox::module_of(address)->path == fs::read_symlink("/proc/self/exe").string());
    CHECK(is_the_program(*signalbox::module_of(address)));
    const std::string place = symbolise_address(address);
    CAPTURE(place);
    CHECK(contains(place, "create_renderer"));
    CHECK(place.ends_with(" at symbols_test.cpp:" + std::to_string(line)));
    CHECK(waitpid(-1, nullptr, WNOHANG | __WALL) == -1);  // No child is left.

    const auto* in_loader = reinterpret_cast<const void*>(vkGetInstanceProcAddr(nullptr, "vkCreateInstance"));
    CHECK(contains(signalbox::module_of(in_loader)->path, "/libvulkan.so"));
    CHECK_FALSE(is_the_program(*signalbox::module_of(in_loader)));
    CHECK(signalbox::module_of(&place) == nullptr);
    CHECK(symbolise_address(&place).starts_with("?+0x"));
}

TEST_CASE("each inlined function has its own line, in an optimised program") {
    InlinedCalls calls;
    GENERATE(level1::outermost, level2::outermost)(calls);

    const std::vector<Frame> frames = name_frames({&calls.stack, 1}).at(0);

    const auto first =
        std::ranges::find_if(frames, [](const Frame& frame) { return frame.function.ends_with("::innermost"); });
    REQUIRE(frames.end() - first > 3);
    const std::array names{"::innermost", "::middle", "::outermost"};
    for (ptrdiff_t i = 0; i < 3; ++i) {
        CAPTURE(first[i].function);
        CHECK(first[i].function.ends_with(names[i]));
        CHECK(fs::equivalent(first[i].file, fs::path(first[3].file).parent_path() / "optimised.cpp"));
        CHECK(first[i].line == calls.lines[i]);
    }
    CHECK(first[3].file.ends_with("symbols_test.cpp"));
}

TEST_CASE("equal stacks are kept once") {
    std::array<Stack, 2> stacks;
    for (Stack& stack : stacks) stack = Stack::here();

    CHECK(stacks[0].frames().data() == stacks[1].frames().data());
    CHECK(stacks[0].frames().data() != Stack::here().frames().data());
}

TEST_CASE("a function is named with its scopes and nothing else") {
    CHECK(function_name("main") == "main");
    CHECK(function_name("_ZNK4game8Renderer4drawEi") == "game::Renderer::draw");
    CHECK(function_name("_ZN12_GLOBAL__N_14loadEv.cold") == "load");
    CHECK(function_name("_ZN4game4makeISt4pairIiiEEEPT_v") == "game::make");
    CHECK(function_name("_ZZNK4game3Job3runEvENKUliE_clEi") == "game::Job::run::{lambda#1}::operator()");
    CHECK(function_name("_ZN4gameltERKNS_3JobES2_") == "game::operator<");
    CHECK(function_name("_ZNK4game3JobcvbEv") == "game::Job::operator bool");
}

TEST_CASE("one failure of the helper does not switch names off for good") {
    const void* address = create_renderer().first;
    const TempDir libraries;
    write_file(libraries / "libdw.so.1", "not a library");
    const std::optional<std::string> before = get_variable("LD_LIBRARY_PATH");

    set_variable("LD_LIBRARY_PATH", libraries.path());
    CHECK(symbolise_address(address).starts_with("test_symbols+0x"));
    set_variable("LD_LIBRARY_PATH", before);

    CHECK(eventually([&] { return contains(symbolise_address(address), "create_renderer"); }));
}

TEST_CASE("the helper ends with the program, even if that is killed") {
    const Installation installation;
    // The helper's parent is the go-between, whose parent is the program.
    installation.replace_helper("echo $$ $PPID >" + installation.path("helper") +
                                "; read -r _ _ _ program _ </proc/$PPID/stat; kill -KILL $program; exec /bin/sleep 45");

    installation.report(128 + SIGKILL);

    std::istringstream processes(read_file(installation.path("helper")));
    int helper = 0;
    int go_between = 0;
    REQUIRE(processes >> helper >> go_between);
    CHECK(eventually([&] { return has_ended(helper) && has_ended(go_between); }));
}

TEST_CASE("the helper ends on SIGTERM, and has none of the program's descriptors") {
    const Installation installation;
    installation.replace_helper("/bin/ls /proc/self/fd >" + installation.path("open") + "; kill -TERM $$; echo >" +
                                installation.path("survived"));

    installation.report();

    CHECK(read_file(installation.path("open")) == "0\n1\n2\n3\n");  // The last is the folder that ls reads.
    CHECK_FALSE(file_exists(installation.path("survived")));
}

TEST_CASE("an address is read only once") {
    const auto faults_of_children = [] {
        rusage usage{};
        getrusage(RUSAGE_CHILDREN, &usage);
        return usage.ru_minflt;
    };
    const void* address = create_renderer().first;
    const std::string place = symbolise_address(address);
    const auto faults = faults_of_children();
    CHECK(faults > 0);
    CHECK(symbolise_address(address) == place);
    CHECK(faults_of_children() == faults);
}

TEST_CASE("the layer links neither libdw nor libelf, and yet has names and lines") {
    const std::string needs = run({"readelf", "-d", build_dir() + "/lib/libVkLayer_signalbox_sync.so"}).out;
    CHECK(contains(needs, "libc.so"));
    CHECK_FALSE(contains(needs, "libdw"));
    CHECK_FALSE(contains(needs, "libelf"));
    CHECK(contains(Installation().report(), "hang_missing_signal.cpp:"));
}

TEST_CASE("a stack falls back to modules and offsets whatever goes wrong with reading symbols") {
    const Installation installation;
    SECTION("libdw cannot be loaded") {
        write_file(installation.libraries() + "/libdw.so.1", "not a library");
    }
    SECTION("libdw crashes") {
        fs::copy(FAULTY_LIBRARY, installation.libraries() + "/libdw.so.1");
    }
    SECTION("the helper is missing") {
        fs::remove(installation.helper());
    }
    SECTION("the helper crashes in the middle of an answer") {
        installation.replace_helper(R"(printf '0\0f\0'; kill -SEGV $$)");
    }
    SECTION("the helper talks without end") {
        installation.replace_helper("exec /usr/bin/yes");
    }
    SECTION("the helper hangs") {
        installation.replace_helper("exec /bin/sleep 45");
    }

    const std::string report = installation.report();
    CAPTURE(report);
    CHECK(contains(report, "example_hang_missing_signal+0x"));
    CHECK_FALSE(contains(report, "hang_missing_signal.cpp:"));
}

}  // namespace signalbox::test
