#include "doctor/probe.h"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <fstream>
#include <nlohmann/json.hpp>

#include "doctor/vulkan_survey.h"
#include "failure.h"
#include "paths.h"

namespace signalbox::cli {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ProbedDevice, name, version, timelines, fault)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Probe, crash, loader_error, loader_version, layer_listed, instance_error,
                                   loader_complaints, loaded_layer, devices)

namespace {

constexpr unsigned patience_seconds = 30;

[[noreturn]] void survey_into(const std::string& path, const std::function<void()>& prepare) noexcept {
    alarm(patience_seconds);
    // Drivers chatter, and the loader's complaints are collected through a callback.
    const int nowhere = open("/dev/null", O_WRONLY);
    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
    prepare();
    const std::vector<uint8_t> bytes = nlohmann::json::to_msgpack(survey_vulkan());
    std::ofstream(path) << std::string(bytes.begin(), bytes.end());
    _exit(0);
}

}  // namespace

Probe probe(const std::function<void()>& prepare) {
    const TemporaryFolder folder;
    const std::string answer = folder.file("answer");
    std::signal(SIGCHLD, SIG_DFL);
    const pid_t child = fork();
    if (child < 0) throw Failure(std::string("cannot start a process: ") + std::strerror(errno));
    if (child == 0) survey_into(answer, prepare);

    int status = 0;
    waitpid(child, &status, 0);
    if (WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM) {
        return {.crash = "hung for " + std::to_string(patience_seconds) + " s"};
    }
    if (WIFSIGNALED(status)) return {.crash = std::string("crashed (") + strsignal(WTERMSIG(status)) + ")"};
    const auto json = nlohmann::json::from_msgpack(std::ifstream(answer), true, /*allow_exceptions=*/false);
    return json.is_object() ? json.get<Probe>() : Probe{.crash = "ended early"};
}

}  // namespace signalbox::cli
