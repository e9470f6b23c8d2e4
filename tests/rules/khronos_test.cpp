// Every scenario that a real driver can run, under the Khronos validation layer instead of ours. Wherever it does not
// say just what we say, khronos/VERSION.txt has to give what it says and why. It also vouches for our correct programs.
#include <dlfcn.h>
#include <fnmatch.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <set>

#include "harness/test.h"
#include "rules/rig.h"
#include "rules/scene.h"

namespace signalbox::test {
namespace {

constexpr unsigned program_seconds = 30;
/// Its verdict on a call comes before the driver has it. What it lets through may then hang the driver.
constexpr unsigned wrong_call_seconds = 5;
const std::string nothing = "nothing";

struct Program {
    const Scenario& scenario;
    Driver driver;
    bool wrong;
};

std::string installed_version() {
    for (const auto& layer : enumerate<VkLayerProperties>(vkEnumerateInstanceLayerProperties)) {
        if (layer.layerName != std::string(khronos_layer_name)) continue;
        return std::to_string(VK_API_VERSION_MAJOR(layer.specVersion)) + "." +
               std::to_string(VK_API_VERSION_MINOR(layer.specVersion)) + "." +
               std::to_string(VK_API_VERSION_PATCH(layer.specVersion));
    }
    skip("the Khronos validation layer is not installed");
}

[[noreturn]] void play_in_child(const Program& program, const std::string& log) {
    const Scenario& scenario = program.scenario;
    const bool wrong = program.wrong;
    for (const int crash : {SIGSEGV, SIGABRT, SIGBUS, SIGILL, SIGFPE}) std::signal(crash, SIG_DFL);
    const rlimit no_core{0, 0};
    setrlimit(RLIMIT_CORE, &no_core);
    alarm(program_seconds);
    const auto note = [&](const std::string& word) { std::ofstream(log, std::ios::app) << word << '\n'; };
    try {
        Backstage backstage(make_setup(scenario, {program.driver, false, Layers::khronos}, wrong));
        Messages& messages = backstage.instance->messages();
        messages.ignore("");
        messages.reject_calls(wrong);
        messages.on_message([&](const Message& message) { note(message.id); });
        Scene scene(backstage, wrong);
        if (wrong) {
            scene.before_suspect = [&] {
                note("reached");
                alarm(wrong_call_seconds);
            };
            scene.after_suspect = [](std::optional<VkResult>) { _exit(0); };
        }
        scenario.body(scene);
        note("reached");
        _exit(0);
    } catch (...) {
        _exit(1);
    }
}

std::vector<Program> programs_for_real_drivers(const std::vector<Table>& tables) {
    std::vector<Program> programs;
    for (const Table& table : tables) {
        for (const Scenario& scenario : table.scenarios()) {
            const auto driver = real_driver_for(scenario.needs);
            if (!driver || (scenario.needs & needs::emulated) != 0) continue;
            if (!scenario.repeats_twin) programs.push_back({scenario, *driver, false});
            if (!scenario.id.empty()) programs.push_back({scenario, *driver, true});
        }
    }
    return programs;
}

/// Each program gets a process, since it may crash or hang. Several run at once, so that the hangs overlap.
void play_all(const std::vector<Program>& programs, const TempDir& logs) {
    constexpr size_t at_once = 4;
    // Loaded once here, and not in every child.
    dlopen("libVkLayer_khronos_validation.so", RTLD_LAZY | RTLD_NODELETE);
    for (const Program& program : programs) keep_loaded(program.driver);

    for (size_t i = 0; i < programs.size() + at_once; ++i) {
        if (i >= at_once) TEMP_FAILURE_RETRY(wait(nullptr));
        if (i >= programs.size()) continue;
        const pid_t child = fork();
        REQUIRE(child >= 0);
        if (child == 0) play_in_child(programs[i], logs / std::to_string(i));
    }
}

std::string ids_in(const std::string& log) {
    const auto lines = lines_of(read_file(log));
    std::set<std::string> ids(lines.begin(), lines.end());
    if (ids.erase("reached") == 0) ids.insert("unfinished");
    std::string text;
    for (const std::string& id : ids) text += (text.empty() ? "" : " ") + id;
    return text.empty() ? nothing : text;
}

/// A file of paragraphs. Each has a reason in lines that start with '#', then lines of `program => IDs`.
/// Both sides are shell patterns. A line that starts with '~' depends on timing, so it need not match in every run.
class Differences {
public:
    explicit Differences(const std::string& path) {
        bool has_reason = false;
        for (const std::string& line : lines_of(read_file(path))) {
            if (line.empty() || line.starts_with('#')) {
                has_reason = !line.empty();
                continue;
            }
            INFO(line);
            CHECK(has_reason);
            patterns_.push_back(line.substr(line.starts_with('~') ? 1 : 0));
            if (!line.starts_with('~')) unused_.insert(line);
        }
    }

    bool explain(const std::string& difference) {
        for (const std::string& pattern : patterns_) {
            if (fnmatch(pattern.c_str(), difference.c_str(), 0) != 0) continue;
            unused_.erase(pattern);
            return true;
        }
        return false;
    }

    const std::set<std::string>& unused() const { return unused_; }

private:
    std::vector<std::string> patterns_;
    std::set<std::string> unused_;
};

}  // namespace

TEST_CASE("every difference from the Khronos validation layer has a reason") {
    const std::string version = installed_version();
    const std::string path = source_dir() + "/tests/rules/khronos/" + version + ".txt";
    if (!file_exists(path)) skip("no differences have been listed for the Khronos validation layer " + version);
    Differences differences(path);

    std::vector<Table> tables;
    for (const auto make : all_tables) tables.push_back(make());
    const auto programs = programs_for_real_drivers(tables);

    // A thread of its own keeps the Khronos layer's books, so an odd answer is asked for again before it counts.
    constexpr int attempts = 3;
    size_t agreed = 0;
    std::vector<Program> open = programs;
    for (int attempt = 1; attempt <= attempts; ++attempt) {
        const std::vector<Program> asked = std::exchange(open, {});
        const TempDir logs;
        play_all(asked, logs);
        for (size_t i = 0; i < asked.size(); ++i) {
            const auto& [scenario, driver, wrong] = asked[i];
            const std::string theirs = ids_in(logs / std::to_string(i));
            const bool is_twin = !wrong && !scenario.id.empty();
            const std::string difference = (is_twin ? "twin of " : "") + scenario.name + " => " + theirs;
            if (theirs == (wrong ? scenario.id : nothing)) {
                ++agreed;
            } else if (!differences.explain(difference)) {
                if (attempt == attempts) FAIL_CHECK("not listed: " << difference);
                open.push_back(asked[i]);
            }
        }
    }
    for (const std::string& line : differences.unused()) FAIL_CHECK("listed, but no longer a difference: " << line);
    std::printf("The Khronos layer %s agrees on %zu of %zu programs.\n", version.c_str(), agreed, programs.size());
}

}  // namespace signalbox::test
