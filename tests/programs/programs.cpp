#include "programs.h"

namespace signalbox::test {

Outcome run_bare(const Command& command, Options options) {
    options.layers = Layers::none;
    return run(command, {.environment = program_environment(options)});
}

LayeredRun run_layered(const Command& command, Options options) {
    const TempDir folder;
    options.settings.emplace_back("json_log", folder / "messages.jsonl");
    options.environment.emplace_back("VK_LOADER_DEBUG", "layer");
    const Outcome outcome = run(command, {.environment = program_environment(options)});

    // Silence would prove nothing about a layer that was never loaded.
    const auto lines = lines_of(outcome.out + outcome.err);
    CAPTURE(outcome.status, outcome.err);
    REQUIRE(std::any_of(lines.begin(), lines.end(), [](const std::string& line) {
        return contains(line, "Inserted device layer") && contains(line, layer_name);
    }));
    return {outcome, lines_of(read_file(folder / "messages.jsonl"))};
}

Command on_virtual_screen(Command command) {
    need_program("xvfb-run");
    command.insert(command.begin(), {"xvfb-run", "--auto-servernum"});
    return command;
}

Command ffmpeg_with(const std::string& filter) {
    need_program("ffmpeg");
    return {
        "sh", "-c",
        "exec ffmpeg -nostdin -v error -init_hw_device vulkan=v -filter_hw_device v -f lavfi -i testsrc2=s=320x240:d=1 "
        "-vf format=rgba,hwupload," +
            filter + ",hwdownload,format=rgba -f md5 -"};
}

std::string bare_digest(const std::string& filter) {
    const Outcome bare = run_bare(ffmpeg_with(filter));
    if (bare.status != 0) skip("this FFmpeg cannot run " + filter + " on the bare driver: " + bare.err);
    REQUIRE(bare.out.starts_with("MD5="));
    return bare.out;
}

bool on_debian12() {
    return read_file("/etc/debian_version").starts_with("12.");
}

std::vector<std::string> without_present_reuse(std::vector<std::string> messages) {
    const auto report = std::ranges::find_if(
        messages, [](const std::string& message) { return contains(message, "present_reuse=false"); });
    if (report != messages.end()) messages.erase(report);
    return messages;
}

// From Debian 13 on, vkcube and Zink truly reuse a semaphore on the word of a submit, while a present may still be
// waiting on it.
std::vector<std::string> without_known_present_reuse(const std::vector<std::string>& messages) {
    return on_debian12() ? messages : without_present_reuse(messages);
}

}  // namespace signalbox::test
