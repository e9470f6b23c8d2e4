// Names and lines in stacks, and what becomes of a report when they cannot be had.
#include <sys/resource.h>
#include <sys/wait.h>

#include <filesystem>

#include "harness/test.h"
#include "os/call_stack.h"

namespace signalbox::test {
namespace {

namespace fs = std::filesystem;

[[gnu::noinline]] const void* call_site() {
    return static_cast<const char*>(__builtin_return_address(0)) - 1;
}

[[gnu::noinline]] std::pair<const void*, int> create_renderer() {
    return {call_site(), __LINE__};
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
    std::string reader() const { return folder_ / "lib/signalbox-symbols"; }

    void replace_reader(const std::string& script) const { write_file(reader(), "#!/bin/sh\n" + script + "\n"); }

    // The report of a program that hangs. That program must outlive it.
    std::string report() const {
        constexpr int status_device_lost = 3;
        const Options options{
            .layers = Layers::none,
            .settings = {{"stall_ms", "50"}, {"on_stall", "device_lost"}},
            .environment = {
                {"XDG_DATA_DIRS", folder_ / "share"}, {"SIGNALBOX_ENABLE", "1"}, {"LD_LIBRARY_PATH", libraries()}}};
        const Outcome outcome =
            run({build_dir() + "/examples/example_hang_missing_signal"}, {.environment = program_environment(options)});
        CAPTURE(outcome.err);
        CHECK(outcome.status == status_device_lost);
        CHECK(contains(outcome.err, "SIGNALBOX-stall-missing-signal"));
        return outcome.err;
    }

private:
    TempDir folder_;
};

}  // namespace

TEST_CASE("an address gives its module, function, file and line") {
    const auto [address, line] = create_renderer();
    CHECK(module_path(address) == fs::read_symlink("/proc/self/exe").string());
    CHECK(is_in_executable(address));
    const std::string place = symbolise_address(address);
    CAPTURE(place);
    CHECK(contains(place, "create_renderer"));
    CHECK(place.ends_with(" at symbols_test.cpp:" + std::to_string(line)));
    CHECK(waitpid(-1, nullptr, WNOHANG) == -1);  // No child is left.

    const auto* in_loader = reinterpret_cast<const void*>(vkGetInstanceProcAddr(nullptr, "vkCreateInstance"));
    CHECK(contains(module_path(in_loader), "/libvulkan.so"));
    CHECK_FALSE(is_in_executable(in_loader));
    CHECK(module_path(&place).empty());
    CHECK(symbolise_address(&place).starts_with("?+0x"));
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
    SECTION("the reader is missing") {
        fs::remove(installation.reader());
    }
    SECTION("the reader crashes in the middle of an answer") {
        installation.replace_reader(R"(printf '0\0f\0'; kill -SEGV $$)");
    }
    SECTION("the reader talks without end") {
        installation.replace_reader("exec /usr/bin/yes");
    }
    SECTION("the reader hangs") {
        installation.replace_reader("exec /bin/sleep 45");
    }

    const std::string report = installation.report();
    CAPTURE(report);
    CHECK(contains(report, "example_hang_missing_signal+0x"));
    CHECK_FALSE(contains(report, "hang_missing_signal.cpp:"));
}

}  // namespace signalbox::test
