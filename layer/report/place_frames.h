// Which frames of a stack say where a finding is. The layer and the command both go by this.
#pragma once

#include <algorithm>
#include <span>

#include "os/call_stack.h"
#include "settings/frame_names.h"
#include "settings/suppressions.h"
#include "support/text_hash.h"

namespace signalbox {

// From the offending call outwards: without the loader, other layers and Vulkan-Hpp, which only pass that call on.
inline std::span<const Frame> frames_from_call(std::span<const Frame> stack) {
    const auto is_own = [](const Frame& frame) {
        const std::string_view module = last_part_of_path(frame.module);
        const std::string_view file = last_part_of_path(frame.file);
        return !module.starts_with("libvulkan.") && !module.starts_with("vulkan-1.") &&
               module.find("VkLayer") == std::string_view::npos && file != "vulkan.hpp" && file != "vulkan_funcs.hpp" &&
               file != "vulkan_raii.hpp";
    };
    const auto first = std::find_if(stack.begin(), stack.end(), is_own);
    return first == stack.end() ? stack : stack.subspan(static_cast<size_t>(first - stack.begin()));
}

// With one frame, every call through a program's own wrapper would be in one place. With all, one mistake would be in
// as many places as there are ways to reach it.
inline std::span<const Frame> frames_of_place(std::span<const Frame> stack) {
    constexpr size_t depth = 3;
    const std::span<const Frame> frames = frames_from_call(stack);
    size_t count = 0;
    while (count < std::min(frames.size(), depth)) {
        // What calls a test is GoogleTest's own, and changes with how that was built.
        if (without_parameters(frames[count++].function).ends_with("TestBody")) break;
    }
    return frames.first(count);
}

// Leaves out lines, offsets and folders, so it outlasts a rebuild. Users store it, so it must outlast a release too.
inline uint64_t fingerprint(std::string_view id, std::span<const Frame> stack) {
    return text_hash(suppression_for(id, frames_of_place(stack)).text());
}

}  // namespace signalbox
