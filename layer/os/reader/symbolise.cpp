#include <algorithm>
#include <string_view>

#include "os/call_stack.h"
#include "os/paths.h"
#include "os/reader/frames.h"
#include "os/reader/symbol_reader.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox {
namespace {

std::string frame_line(std::string_view function, std::string_view place) {
    constexpr size_t longest = 120;
    const char* ellipsis = function.size() > longest ? "..." : "";
    return on_one_line(concat(function.substr(0, longest), ellipsis, function.empty() ? "" : " at ", place));
}

bool is_in_standard_library(const std::string& file) {
    return std::ranges::any_of(std::array{"/c++/", R"(\c++\)", R"(\Tools\MSVC\)"},
                               [&](const char* folder) { return file.find(folder) != std::string::npos; });
}

void add_frames(const void* address, const SourcePlaces& places, std::vector<Frame>& frames) {
    const std::string module = module_path(address);
    const uint64_t offset = reinterpret_cast<uintptr_t>(address) - reinterpret_cast<uintptr_t>(module_start(address));
    if (places.empty()) {
        const char* symbol = exported_name(address);
        frames.push_back({module, offset, symbol ? symbol : ""});
    }
    for (const auto& [function, file, line] : places) {
        // The standard library's plumbing would crowd the application's frames out.
        if (!is_in_standard_library(file))
            frames.push_back({module, offset, function, file, static_cast<uint32_t>(std::atoi(line.c_str()))});
    }
}

}  // namespace

std::string describe_frame(const Frame& frame) {
    const std::string_view module = frame.module.empty() ? "?" : file_name_of(frame.module);
    return frame_line(frame.function, frame.file.empty() ? concat(module, "+", hex(frame.offset))
                                                         : concat(file_name_of(frame.file), ":", frame.line));
}

std::string symbolise_address(const void* address) {
    std::vector<Frame> frames;
    add_frames(address, read_symbols({&address, 1}).front(), frames);
    if (frames.empty()) add_frames(address, {}, frames);
    return describe_frame(frames.front());
}

std::vector<std::vector<std::string>> symbolise(std::span<const Stack> stacks) {
    std::vector<std::vector<std::string>> lines;
    for (const std::vector<Frame>& frames : name_frames(stacks))
        std::ranges::transform(frames, std::back_inserter(lines.emplace_back()), describe_frame);
    return lines;
}

std::vector<std::vector<Frame>> name_frames(std::span<const Stack> stacks) {
    std::vector<const void*> addresses;
    std::vector<size_t> owners;
    for (size_t owner = 0; owner < stacks.size(); ++owner) {
        const std::span<const void* const> frames = caller_frames(stacks[owner]);
        addresses.insert(addresses.end(), frames.begin(), frames.end());
        owners.resize(addresses.size(), owner);
    }
    const auto needs_no_reading = [](const void* address) {
        return is_in_system_library(address) && has_names_of_exports;
    };
    std::vector<const void*> to_read;
    std::ranges::remove_copy_if(addresses, std::back_inserter(to_read), needs_no_reading);
    const std::vector<SourcePlaces> places = read_symbols(to_read);
    std::vector<std::vector<Frame>> symbolised(stacks.size());
    for (size_t i = 0, next = 0; i < addresses.size(); ++i)
        add_frames(addresses[i], needs_no_reading(addresses[i]) ? SourcePlaces() : places[next++],
                   symbolised[owners[i]]);
    return symbolised;
}

}  // namespace signalbox
