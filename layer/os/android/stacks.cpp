// A device has no debug information, so frames are given as ndk-stack reads them on the developer's machine.
#include <cinttypes>
#include <cstdio>

#include "os/paths.h"
#include "os/stacks/symbol_helper.h"
#include "os/stacks/system.h"
#include "support/concat.h"

namespace signalbox {

// The executable is the system's, and the program is in libraries: any that are not the system's or layers.
bool is_the_program(const Module& module) noexcept {
    const auto is_under = [&](std::string_view folder) { return module.path.starts_with(folder); };
    return !is_under("/system/") && !is_under("/vendor/") && !is_under("/apex/") &&
           !file_name_of(module.path).starts_with("libVkLayer");
}

std::string stacks::ask_symbol_helper(const std::string& /*request*/) {
    return {};
}

// "#00 pc 0000000000001f2e  /data/app/.../libgame.so (draw)", as in a crash dump.
std::string stacks::listed_frame(const Frame& frame, size_t depth) {
    std::array<char, 48> start{};
    std::snprintf(start.data(), start.size(), "#%02zu pc %0*" PRIx64 "  ", depth, int{2 * sizeof(void*)}, frame.offset);
    return on_one_line(concat(start.data(), frame.module.empty() ? "<unknown>" : frame.module,
                              frame.function.empty() ? "" : concat(" (", frame.function, ")")));
}

}  // namespace signalbox
