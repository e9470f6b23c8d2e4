// The layer's settings and where they came from. table.cpp says what each one means.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace signalbox {

enum class Emulation { automatic, force, off };
enum class Sandbox { automatic, assume, ignore };
enum class OnStall { report, abort, device_lost };

// Bits of Settings::report_flags.
namespace report_flag {
enum : uint32_t { info = 1, warn = 2, perf = 4, error = 8, debug = 16 };
}

// Bits of Settings::debug_action. With `only_without_callbacks`, the others yield to the application's callbacks.
namespace action_flag {
enum : uint32_t { log = 1, callback = 2, breakpoint = 4, debug_output = 8, ignore = 16, only_without_callbacks = 32 };
}

// Each field is named for its key, and starts at its default.
struct Settings {
    Emulation emulation = Emulation::automatic;
    bool validation = true;
    bool pedantic = false;
    bool present_reuse = true;

    uint32_t stall_ms = 5000;
    uint32_t driver_stall_ms = 0;  // Zero: six times stall_ms.
    OnStall on_stall = OnStall::report;
    bool backtraces = false;
    bool gpu_markers = false;
    std::string report_dir;
    Sandbox sandbox = Sandbox::automatic;

    std::string trace_file;
    uint32_t trace_limit_mb = 256;
    std::optional<uint64_t> shake;  // load_settings() forces emulation when this is set.
    uint64_t lose_device_after = 0;

    std::vector<std::string> message_id_filter;
    std::string suppressions;
    bool enable_message_limit = true;
    uint32_t duplicate_message_limit = 10;
    uint32_t report_flags = report_flag::warn | report_flag::error;
    uint32_t debug_action = action_flag::log | action_flag::only_without_callbacks;
    std::string log_filename = "stderr";
    std::string json_log;

    bool operator==(const Settings&) const = default;
};

struct SettingInForce {
    std::string key;
    std::string value;   // As it would be written in a settings file.
    std::string origin;  // Such as "default", "environment variable NAME", "property NAME" or "\"FILE\" line N".
};

struct LoadedSettings {
    Settings settings;
    std::vector<std::string> warnings;     // Each is the text of one SIGNALBOX-setting finding.
    std::vector<SettingInForce> in_force;  // Every setting, in the table's order.
    std::string file;                      // The settings file that was found, if any.
};

// Reads the application's chain (may be null), the settings file, the environment and the system's properties. A later
// one overrides.
LoadedSettings load_settings(const void* instance_create_pnext);

}  // namespace signalbox
