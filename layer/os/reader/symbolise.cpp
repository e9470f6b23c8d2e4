#include <algorithm>
#include <string_view>

#include "os/call_stack.h"
#include "os/callers.h"
#include "os/paths.h"
#include "os/reader/frames.h"
#include "os/reader/symbol_reader.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox {
namespace {

std::string module_and_offset(const void* address) {
    const std::string path = module_path(address);
    const uintptr_t offset = reinterpret_cast<uintptr_t>(address) - reinterpret_cast<uintptr_t>(module_start(address));
    return concat(path.empty() ? "?" : file_name_of(path), "+", hex(offset));
}

// Symbols and paths come from the user's files, so they must not be able to forge lines in a log.
std::string frame_line(std::string_view function, std::string_view place) {
    constexpr size_t longest = 120;
    const char* ellipsis = function.size() > longest ? "..." : "";
    const std::string line = concat(function.substr(0, longest), ellipsis, function.empty() ? "" : " at ", place);
    const std::string safe = signalbox::quoted(std::string_view(line));
    return safe.substr(1, safe.size() - 2);
}

// Skips the driver's frames and the layer's: the reader wants their own code first.
uint32_t first_caller_frame(const CallStack& stack) {
    const void* layer = module_start(reinterpret_cast<const void*>(&first_caller_frame));
    uint32_t first = 0;
    for (uint32_t i = 0; i < stack.size; ++i) {
        if (module_start(stack.frames[i]) == layer) first = i + 1;
    }
    if (first == stack.size) first = 0;
    // Of a thread that sleeps in a system library, the function that it called is enough.
    while (first + 1 < stack.size && is_in_system_library(stack.frames[first]) &&
           is_in_system_library(stack.frames[first + 1]))
        ++first;
    return first;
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
        const CallStack& stack = *stacks[owner];
        const uint32_t first = first_caller_frame(stack);
        addresses.insert(addresses.end(), stack.frames.begin() + first,
                         stack.frames.begin() + end_of_caller_frames(stack, first));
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
