#include <dlfcn.h>
#include <sys/auxv.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <string_view>

#include "os/call_stack.h"
#include "os/linux/symbol_reader.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox {
namespace {

Dl_info module_of(const void* address) {
    Dl_info info{};
    dladdr(address, &info);
    return info;
}

std::string_view base_name(std::string_view path) {
    return path.substr(path.rfind('/') + 1);
}

std::string module_and_offset(const void* address) {
    const Dl_info info = module_of(address);
    const uintptr_t offset = reinterpret_cast<uintptr_t>(address) - reinterpret_cast<uintptr_t>(info.dli_fbase);
    return concat(base_name(info.dli_fname ? info.dli_fname : "?"), "+", hex(offset));
}

// Symbols and paths come from the user's files, so they must not be able to forge lines in a log.
std::string frame_line(std::string_view function, std::string_view place) {
    constexpr size_t longest = 120;
    const char* ellipsis = function.size() > longest ? "..." : "";
    const std::string line = concat(function.substr(0, longest), ellipsis, function.empty() ? "" : " at ", place);
    const std::string safe = signalbox::quoted(std::string_view(line));
    return safe.substr(1, safe.size() - 2);
}

bool is_in(const void* address, std::string_view library) {
    const char* path = module_of(address).dli_fname;
    return path && base_name(path).starts_with(library);
}

// Its debug information, if installed, is slow to load, and its exported names say enough.
bool is_in_libc(const void* address) {
    return is_in(address, "libc.so");
}

// Skips the driver's frames and the layer's: the reader wants their own code first.
uint32_t first_caller_frame(const CallStack& stack) {
    const void* layer = module_of(reinterpret_cast<const void*>(&first_caller_frame)).dli_fbase;
    uint32_t first = 0;
    for (uint32_t i = 0; i < stack.size; ++i) {
        if (module_of(stack.frames[i]).dli_fbase == layer) first = i + 1;
    }
    if (first == stack.size) first = 0;
    // Of a thread that sleeps in the C library, the function that it called is enough.
    while (first + 1 < stack.size && is_in_libc(stack.frames[first]) && is_in_libc(stack.frames[first + 1])) ++first;
    return first;
}

// Leaves out the libraries' start of the thread.
uint32_t end_of_caller_frames(const CallStack& stack, uint32_t first) {
    const auto in_libc = [&](uint32_t frame) { return is_in_libc(stack.frames[frame]); };
    uint32_t end = stack.size;
    const bool is_main_thread = end >= 3 && in_libc(end - 2) && in_libc(end - 3) && !in_libc(end - 1);
    if (is_main_thread && stack.size < stack.frames.size()) --end;  // _start
    while (end > first && (in_libc(end - 1) || is_in(stack.frames[end - 1], "libstdc++.so"))) --end;
    return end;
}

void add_lines(const void* address, const SourcePlaces& places, std::vector<std::string>& lines) {
    if (places.empty()) {
        const char* symbol = module_of(address).dli_sname;
        lines.push_back(frame_line(symbol ? symbol : "", module_and_offset(address)));
    }
    for (const auto& [function, file, line] : places) {
        // The standard library's plumbing would crowd the application's frames out.
        if (file.find("/c++/") != std::string::npos) continue;
        lines.push_back(
            frame_line(function, file.empty() ? module_and_offset(address) : concat(base_name(file), ":", line)));
    }
}

}  // namespace

bool is_in_executable(const void* address) noexcept {
    const void* module = module_of(address).dli_fbase;
    return module && module == module_of(reinterpret_cast<const void*>(getauxval(AT_PHDR))).dli_fbase;
}

std::string module_path(const void* address) {
    if (is_in_executable(address)) {
        // For that one, dladdr gives argv[0], which can be anything.
        std::string path(PATH_MAX, '\0');
        const ssize_t length = readlink("/proc/self/exe", path.data(), path.size());
        if (length > 0) return path.substr(0, static_cast<size_t>(length));
    }
    const char* path = module_of(address).dli_fname;
    return path ? path : "";
}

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
    std::vector<const void*> to_read;
    std::ranges::remove_copy_if(addresses, std::back_inserter(to_read), is_in_libc);
    const std::vector<SourcePlaces> places = read_symbols(to_read);
    std::vector<std::vector<std::string>> symbolised(stacks.size());
    for (size_t i = 0, next = 0; i < addresses.size(); ++i)
        add_lines(addresses[i], is_in_libc(addresses[i]) ? SourcePlaces() : places[next++], symbolised[owners[i]]);
    return symbolised;
}

}  // namespace signalbox
