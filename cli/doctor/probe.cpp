#include "doctor/probe.h"

#include <fstream>
#include <nlohmann/json.hpp>

#include "doctor/vulkan_survey.h"
#include "failure.h"
#include "os/isolation.h"
#include "paths.h"
#include "support/text.h"

namespace signalbox::cli {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ProbedDevice, name, version, timelines, fault)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Probe, crash, loader_error, loader_version, layer_listed, instance_error,
                                   loader_complaints, loaded_layer, devices)

Probe probe(const std::function<void()>& prepare) {
    const TemporaryFolder folder;
    const std::string answer = folder.file("answer");
    // Drivers chatter, but the output is not needed: the loader's complaints are collected through a callback.
    const std::string crash = run_isolated({probe_subcommand, answer}, prepare, std::chrono::seconds(30));
    if (!crash.empty()) return {.crash = crash};
    const auto json = nlohmann::json::from_msgpack(std::ifstream(system_path(answer), std::ios::binary), true,
                                                   /*allow_exceptions=*/false);
    return json.is_object() ? json.get<Probe>() : Probe{.crash = "ended early"};
}

void answer_probe(const std::string& path) {
    if (std::filesystem::exists(system_path(path))) throw Failure(quoted(path) + " exists already");
    const std::vector<uint8_t> bytes = nlohmann::json::to_msgpack(survey_vulkan());
    std::ofstream(system_path(path), std::ios::binary) << std::string(bytes.begin(), bytes.end());
    end_at_once();
}

}  // namespace signalbox::cli
