// What a Vulkan program would find on this machine.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "obstacles.h"

namespace signalbox::cli {

struct ProbedDevice {
    std::string name;
    std::string version;
    bool timelines = false;
    std::string fault;  // What went wrong when a timeline was tried out.
};

struct Probe {
    std::string crash;  // If not empty, the rest is unknown.
    std::string loader_error;
    Version loader_version{};
    bool layer_listed = false;
    std::string instance_error;
    std::vector<std::string> loader_complaints;
    std::string loaded_layer;  // The path of the layer's library.
    std::vector<ProbedDevice> devices;
};

// Looks from a process of its own, after `prepare` has set its environment: a broken driver may crash or hang.
Probe probe(const std::function<void()>& prepare);

// That process is this command again, with this word and a new file to answer in.
inline constexpr const char* probe_subcommand = "answer-probe";
[[noreturn]] void answer_probe(const std::string& path);

}  // namespace signalbox::cli
