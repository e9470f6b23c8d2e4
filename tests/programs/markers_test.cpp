// Whole programs with gpu_markers and a trace, above the Khronos layer.
#include <set>

#include "programs.h"

using namespace signalbox::test;

namespace {

// Some programs draw messages of their own, so only the kinds are compared.
std::set<std::string> khronos_messages(const Outcome& outcome) {
    std::set<std::string> ids;
    for (const std::string& line : lines_of(outcome.out + outcome.err)) {
        // The Khronos layer 1.4.363 applies this rule about some queries to their whole pool.
        if (contains(line, "VUID-vkResetQueryPool-firstQuery-02741")) continue;
        const size_t start = line.find("Validation Error: [ ");
        if (start != std::string::npos) ids.insert(line.substr(start, line.find(']', start) - start));
    }
    return ids;
}

LayeredRun check_marked_run(const Command& command, const Variables& environment = {}) {
    const TempDir folder;
    const Options unmarked{
        .layers = Layers::signalbox_over_khronos, .settings = {{"present_reuse", "false"}}, .environment = environment};
    Options marked = unmarked;
    marked.settings.insert(marked.settings.end(), {{"gpu_markers", "true"}, {"trace_file", folder / "trace.json"}});

    const LayeredRun before = run_layered(command, unmarked);
    LayeredRun after = run_layered(command, marked);

    CHECK(after.status == 0);
    CHECK(khronos_messages(after) == khronos_messages(before));
    CHECK(after.messages.size() == before.messages.size());
    // The X server may have a trace too.
    CHECK(std::ranges::any_of(folder.files(),
                              [](const std::string& file) { return contains(read_file(file), R"("cat":"gpu")"); }));
    return after;
}

}  // namespace

TEST_CASE("markers leave FFmpeg's digest and its validity as they are") {
    const std::string digest = bare_digest("hflip_vulkan");

    CHECK(contains(check_marked_run(ffmpeg_with("hflip_vulkan")).out, digest));
}

TEST_CASE("markers leave vkcube valid") {
    need_program("vkcube");

    check_marked_run(on_virtual_screen({"vkcube", "--c", "10"}));
}

TEST_CASE("markers leave the pictures of glmark2 on Zink and their validity as they are") {
    need_program("glmark2");

    const LayeredRun marked = check_marked_run(on_virtual_screen({"glmark2", "--off-screen", "--validate", "-b",
                                                                  "build", "-b", "desktop:effect=blur:windows=4"}),
                                               zink);

    CHECK(contains(marked.out, "Validation: Success"));
    CHECK_FALSE(contains(marked.out, "Validation: Failure"));
}
