#include <algorithm>
#include <string_view>

#include "os/call_stack.h"
#include "os/paths.h"
#include "os/reader/frames.h"
#include "os/reader/symbol_reader.h"
#include "support/concat.h"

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

void add_lines(const void* address, const SourcePlaces& places, std::vector<std::string>& lines) {
    if (places.empty()) {
        const char* symbol = exported_name(address);
        lines.push_back(frame_line(symbol ? symbol : "", module_and_offset(address)));
    }
    for (const auto& [function, file, line] : places) {
        // The standard library's plumbing would crowd the application's frames out.
        if (is_in_standard_library(file)) continue;
        lines.push_back(
            frame_line(function, file.empty() ? module_and_offset(address) : concat(file_name_of(file), ":", line)));
    }
}

}  // namespace

std::string symbolise_address(const void* address) {
    std::vector<std::string> lines;
    add_lines(address, read_symbols({&address, 1}).front(), lines);
    if (lines.empty()) add_lines(address, {}, lines);
    return lines.front();
}

std::vector<std::vector<std::string>> symbolise(const std::vector<const CallStack*>& stacks) {
    std::vector<const void*> addresses;
    std::vector<size_t> owners;
    for (size_t owner = 0; owner < stacks.size(); ++owner) {
        const std::span<void* const> frames = caller_frames(*stacks[owner]);
        addresses.insert(addresses.end(), frames.begin(), frames.end());
        owners.resize(addresses.size(), owner);
    }
    const auto needs_no_reading = [](const void* address) {
        return is_in_system_library(address) && has_names_of_exports;
    };
    std::vector<const void*> to_read;
    std::ranges::remove_copy_if(addresses, std::back_inserter(to_read), needs_no_reading);
    const std::vector<SourcePlaces> places = read_symbols(to_read);
    std::vector<std::vector<std::string>> symbolised(stacks.size());
    for (size_t i = 0, next = 0; i < addresses.size(); ++i)
        add_lines(addresses[i], needs_no_reading(addresses[i]) ? SourcePlaces() : places[next++],
                  symbolised[owners[i]]);
    return symbolised;
}

}  // namespace signalbox
