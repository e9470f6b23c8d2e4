// The layer as users get it: installed, packaged, or built into their own project. All outside the checkout.
#include "harness/test.h"

namespace signalbox::test {
namespace {

using namespace std::chrono_literals;

constexpr const char* library = "/libVkLayer_signalbox_sync.so";

std::string succeed(const std::vector<std::string>& command, RunOptions options = {}) {
    options.limit = 550s;
    const Outcome outcome = run(command, options);
    CAPTURE(command, outcome.out, outcome.err);
    REQUIRE(outcome.status == 0);
    return outcome.out;
}

// The loader sees the layers in `data` alone, so the build tree's cannot stand in for them.
RunOptions seeing_only(const std::string& data, Options options = {}) {
    options.layers = Layers::none;
    options.environment.emplace_back("XDG_DATA_DIRS", data);
    return {.environment = program_environment(options), .directory = "/"};
}

void check_tree(const std::string& prefix) {
    const std::string misuse = build_dir() + "/examples/example_misuse";
    for (const auto& way_on : Variables{{"SIGNALBOX_ENABLE", "1"}, {"VK_INSTANCE_LAYERS", layer_name}}) {
        const Outcome outcome =
            run({misuse}, seeing_only(prefix + "/share", {.environment = {way_on, {"VK_LOADER_DEBUG", "layer"}}}));
        CAPTURE(way_on.first, outcome.err);
        CHECK(outcome.status == 0);
        CHECK(contains(outcome.err, "VUID-VkSemaphoreWaitInfo-pSemaphores-03256: "));
        CHECK(contains(outcome.err, prefix + "/share/vulkan/"));
    }

    const Outcome unasked = run({build_dir() + "/examples/example_timeline"},
                                seeing_only(prefix + "/share", {.environment = {{"VK_LOADER_DEBUG", "layer"}}}));
    CHECK(unasked.status == 0);
    CHECK_FALSE(contains(unasked.err, "Loading layer library " + prefix));

    const Outcome by_command = run({prefix + "/bin/signalbox", "run", "--", misuse}, seeing_only("/nowhere"));
    CHECK(by_command.status != 0);
    CHECK(contains(by_command.out, "The wrong call was refused"));
    CHECK(contains(read_file(prefix + "/share/doc/signalbox/copyright"), "Apache License"));
}

std::string make_package(const std::string& generator, const TempDir& folder, const std::string& ending) {
    succeed({CPACK_PROGRAM, "-G", generator, "-B", folder.path(), "--config", build_dir() + "/CPackConfig.cmake"});
    for (const std::string& path : folder.files()) {
        if (path.ends_with(ending)) return path;
    }
    throw std::runtime_error("CPack made no " + ending);
}

// Holds the sources as they are now, committed or not.
std::string make_repository(const std::string& path) {
    succeed({"git", "init", "--quiet", "--initial-branch=main", path});
    const std::string git_dir = "--git-dir=" + path + "/.git";
    succeed({"git", git_dir, "--work-tree=.", "add", "CMakeLists.txt", "LICENSE", "cmake", "generated", "layer",
             "manifest"},
            {.directory = source_dir()});
    succeed({"git", "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false", "-C", path, "commit",
             "--quiet", "--no-verify", "--message=Sources"});
    return "file://" + path;
}

// Configures tests/package/app, which fetches Signalbox, into folder/build.
Outcome configure_app(const TempDir& folder, const std::vector<std::string>& options = {}) {
    need_program("git");
    succeed({"cp", "-r", source_dir() + "/tests/package/app", folder / "app"});
    std::vector<std::string> command{CMAKE_PROGRAM,
                                     "-S",
                                     folder / "app",
                                     "-B",
                                     folder / "build",
                                     "-GNinja",
                                     std::string("-DCMAKE_CXX_COMPILER=") + COMPILER,
                                     "-DBUILD_TESTING=ON",
                                     "-DSIGNALBOX_URL=" + make_repository(folder / "repository")};
    command.insert(command.end(), options.begin(), options.end());
    return run(command, {.limit = 550s});
}

// As on a machine that has the Vulkan headers alone: any use of the other two libraries fails to compile.
std::vector<std::string> without_libraries(const TempDir& folder) {
    for (const char* header : {"nlohmann/json.hpp", "vulkan/vk_enum_string_helper.h"})
        write_file(folder / "absent/" + header, "#error This library is not installed.\n");
    return {"-DCMAKE_CXX_FLAGS=-I" + folder / "absent", "-DCMAKE_DISABLE_FIND_PACKAGE_nlohmann_json=ON"};
}

bool builds_the_full_layer(const TempDir& folder) {
    return contains(read_file(folder / "build/build.ninja"), "unity_diagnosis_folder");
}

}  // namespace

TEST_CASE("an installed tree works after it is moved") {
    const TempDir folder;
    succeed({CMAKE_PROGRAM, "--install", build_dir(), "--prefix", folder / "first"});
    succeed({"mv", folder / "first", folder / "second place"});

    check_tree(folder / "second place");
    for (const std::string& path : {source_dir(), build_dir(), folder / "first"}) {
        CHECK(run({"grep", "-rF", path, folder / "second place/share/vulkan"}).status == 1);
    }
}

TEST_CASE("the tarball works wherever it is unpacked") {
    const TempDir folder;
    const TempDir prefix;
    succeed({"tar", "-xf", make_package("TGZ", folder, ".tar.gz"), "--strip-components=1", "-C", prefix.path()});

    check_tree(prefix.path());
}

TEST_CASE("the Debian package installs and works and is removed whole") {
    need_program("dpkg-shlibdeps");
    const TempDir folder;
    const std::string package = make_package("DEB", folder, ".deb");
    const std::string depends = succeed({"dpkg-deb", "--field", package, "Depends"});
    CHECK(contains(depends, "libvulkan1"));
    CHECK(contains(depends, "libstdc++6"));

    const TempDir root;
    write_file(root / "var/lib/dpkg/status", "");
    // CPack's scripts call ldconfig, which must not touch this machine.
    succeed({"ln", "-s", "/bin/true", folder / "ldconfig"});
    const auto dpkg = [&](const std::string& action, const std::string& subject) {
        succeed({"dpkg", "--root=" + root.path(), "--log=/dev/null", "--force-depends,not-root,script-chrootless",
                 action, subject},
                {.environment = {{"PATH", folder.path() + ":/usr/sbin:/usr/bin:/sbin:/bin"}}});
    };
    dpkg("--install", package);
    check_tree(root / "usr");
    dpkg("--purge", "signalbox");
    CHECK_FALSE(file_exists(root / "usr"));
}

TEST_CASE("an application that has the libraries gets the full layer and no warning") {
    const TempDir folder;
    const Outcome configured = configure_app(folder);

    CHECK(configured.status == 0);
    CHECK_FALSE(contains(configured.err, "only emulate"));
    CHECK(builds_the_full_layer(folder));
}

TEST_CASE("a named folder of headers that do not fit is an error") {
    const TempDir folder;
    write_file(folder / "headers/vulkan/vk_enum_string_helper.h", "int value = VK_OF_A_NEWER_RELEASE;\n");
    const Outcome configured = configure_app(folder, {"-DSIGNALBOX_HEADERS=" + folder / "headers"});

    CHECK(configured.status != 0);
    CHECK(contains(configured.err, folder / "headers/vulkan/vk_enum_string_helper.h"));
}

TEST_CASE("an application with the Vulkan headers alone fetches the layer and ships it beside itself") {
    const TempDir folder;
    const Outcome configured = configure_app(folder, without_libraries(folder));
    CAPTURE(configured.err);
    REQUIRE(configured.status == 0);
    for (const char* words : {"will only emulate", "nlohmann-json3-dev", "vulkan-validationlayers-dev"})
        CHECK(contains(configured.err, words));
    CHECK_FALSE(builds_the_full_layer(folder));
    succeed({CMAKE_PROGRAM, "--build", folder / "build", "--parallel", "2"});
    succeed({CMAKE_PROGRAM, "--install", folder / "build", "--prefix", folder / "shipped"});

    CHECK(contains(read_file(folder / "build/CMakeCache.txt"), "CMAKE_BUILD_TYPE:STRING=\n"));
    CHECK(file_exists(folder / "build/signalbox" + library));
    CHECK(succeed({"find", ".", "-type", "f", "-printf", "x"}, {.directory = folder / "shipped"}) == "xxxx");
    CHECK_FALSE(contains(succeed({"readelf", "-d", folder / "shipped/bin/signalbox" + library}), "libdw"));
    succeed({"rm", "-r", folder / "build"});

    const std::string app = folder / "shipped/bin/app";
    CHECK(succeed({app}, seeing_only("/nowhere")) == "The timeline reached 2.\n");
    const RunOptions without_timelines = seeing_only("/nowhere", {.driver = Driver::lavapipe_20});
    CHECK(succeed({app}, without_timelines) == "The timeline reached 2.\n");

    succeed({"rm", "-r", folder / "shipped/bin/signalbox"});
    CHECK(contains(run({app}, without_timelines).err, "vkCreateInstance returned -6"));
}

}  // namespace signalbox::test
