// Chooses the frames of a stack that its reader wants, and puts them into words.
#include <algorithm>
#include <string_view>

#include "os/call_stack.h"
#include "os/paths.h"
#include "os/stacks/symbols.h"
#include "os/stacks/system.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox {
namespace {

using stacks::CodeAddress;

bool is_in_system_library(const CodeAddress& frame) {
    return frame.module && stacks::is_system_library(*frame.module);
}

bool may_start_thread(const CodeAddress& frame) {
    return is_in_system_library(frame) || (frame.module && file_name_of(frame.module->path).starts_with("libstdc++"));
}

std::vector<CodeAddress> application_frames(Stack stack) {
    std::vector<CodeAddress> frames;
    for (const void* frame : stack.frames())
        frames.push_back({stack.module_of(frame), reinterpret_cast<uintptr_t>(frame)});

    // The driver's frames and the layer's come first.
    const Module* layer = own_module();
    size_t first = 0;
    for (size_t i = 0; i < frames.size(); ++i) {
        if (frames[i].module == layer) first = i + 1;
    }
    size_t end = frames.size();
    if (first == end || (layer && layer->is_executable)) first = 0;
    // Of a thread that sleeps in a system library, the function that it called is enough.
    while (first + 1 < end && is_in_system_library(frames[first]) && is_in_system_library(frames[first + 1])) ++first;

    // The main thread starts in the executable, which calls the C library, which calls main().
    if (end >= first + 3 && end < Stack::most_frames && is_in_system_library(frames[end - 2]) &&
        is_in_system_library(frames[end - 3])) {
        --end;
    }
    while (end > first && may_start_thread(frames[end - 1])) --end;
    return {frames.data() + first, frames.data() + end};
}

bool is_in_standard_library(const std::string& file) {
    return std::ranges::any_of(std::array{"/c++/", R"(\c++\)", R"(\Tools\MSVC\)"},
                               [&](const char* folder) { return file.find(folder) != std::string::npos; });
}

void add_frames(const CodeAddress& code, const std::vector<stacks::SourcePlace>& places, std::vector<Frame>& frames) {
    const std::string module(code.module ? code.module->path : "");
    const uint64_t offset = code.address - (code.module ? code.module->begin : 0);
    if (places.empty()) frames.push_back({module, offset});
    for (const auto& [function, file, line] : places) {
        // The standard library's plumbing would crowd the application's frames out.
        if (!is_in_standard_library(file)) frames.push_back({module, offset, function, file, line});
    }
}

}  // namespace

std::vector<std::vector<Frame>> name_frames(std::span<const Stack> stacks) {
    std::map<Stack, std::vector<CodeAddress>> distinct;
    stacks::Symbols symbols;
    for (const Stack stack : stacks) {
        const auto [entry, is_new] = distinct.try_emplace(stack);
        if (!is_new) continue;
        entry->second = application_frames(stack);
        for (const CodeAddress& code : entry->second) symbols.try_emplace(code);
    }
    stacks::look_up(symbols);

    std::vector<std::vector<Frame>> named;
    for (const Stack stack : stacks) {
        std::vector<Frame>& frames = named.emplace_back();
        for (const CodeAddress& code : distinct[stack]) add_frames(code, symbols[code], frames);
    }
    return named;
}

std::string describe_frame(const Frame& frame) {
    constexpr size_t longest_function = 120;
    const std::string place =
        frame.file.empty() ? concat(frame.module.empty() ? "?" : file_name_of(frame.module), "+", hex(frame.offset))
                           : concat(file_name_of(frame.file), ":", frame.line);
    return stacks::on_one_line(concat(frame.function.substr(0, longest_function),
                                      frame.function.size() > longest_function ? "..." : "",
                                      frame.function.empty() ? "" : " at ", place));
}

std::vector<std::vector<std::string>> symbolise(std::span<const Stack> stacks) {
    std::vector<std::vector<std::string>> listed;
    for (const std::vector<Frame>& frames : name_frames(stacks)) {
        std::vector<std::string>& lines = listed.emplace_back();
        for (const Frame& frame : frames) lines.push_back(stacks::listed_frame(frame, lines.size()));
    }
    return listed;
}

std::string stacks::on_one_line(std::string_view text) {
    const std::string safe = signalbox::quoted(text);
    return safe.substr(1, safe.rfind('"') - 1);
}

}  // namespace signalbox
