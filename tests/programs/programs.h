// Runs whole programs that know nothing of the layer.
#pragma once

#include "harness/test.h"

namespace signalbox::test {

using Command = std::vector<std::string>;

struct LayeredRun : Outcome {
    std::vector<std::string> messages;  ///< Records of the JSON log.
};

/// Makes OpenGL run on Vulkan.
inline const Variables zink{
    {"LIBGL_ALWAYS_SOFTWARE", "1"}, {"MESA_LOADER_DRIVER_OVERRIDE", "zink"}, {"GALLIUM_DRIVER", "zink"}};

Outcome run_bare(const Command& command, Options options = {});
LayeredRun run_layered(const Command& command, Options options);
Command on_virtual_screen(Command command);

Command ffmpeg_with(const std::string& filter);
/// The digest with no layer. Skips the test if there is none to compare with.
std::string bare_digest(const std::string& filter);

bool on_debian12();
/// Leaves out one report of that pattern, which is all that a device may draw.
std::vector<std::string> without_present_reuse(std::vector<std::string> messages);
std::vector<std::string> without_known_present_reuse(const std::vector<std::string>& messages);

}  // namespace signalbox::test
