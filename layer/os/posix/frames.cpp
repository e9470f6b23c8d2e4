#include "os/reader/frames.h"

#include <sys/auxv.h>
#include <unistd.h>

#include <climits>

#include "os/paths.h"
#include "os/posix/modules.h"

namespace signalbox {

Dl_info module_of(const void* address) {
    Dl_info info{};
    dladdr(address, &info);
    return info;
}

bool is_in(const void* address, std::string_view library) {
    const char* path = module_of(address).dli_fname;
    return path && file_name_of(path).starts_with(library);
}

bool is_in_system_library(const void* address) {
    return is_in(address, "libc.so");
}

const bool has_names_of_exports = true;

const char* exported_name(const void* address) {
    return module_of(address).dli_sname;
}

uint32_t end_of_caller_frames(const CallStack& stack, uint32_t first) {
    const auto in_libc = [&](uint32_t frame) { return is_in_system_library(stack.frames[frame]); };
    uint32_t end = stack.size;
    const bool is_main_thread = end >= 3 && in_libc(end - 2) && in_libc(end - 3) && !in_libc(end - 1);
    if (is_main_thread && stack.size < stack.frames.size()) --end;  // _start
    while (end > first && (in_libc(end - 1) || is_in(stack.frames[end - 1], "libstdc++.so"))) --end;
    return end;
}

bool is_in_main_module(const void* address) noexcept {
    const void* module = module_of(address).dli_fbase;
    return module && module == module_of(reinterpret_cast<const void*>(getauxval(AT_PHDR))).dli_fbase;
}

std::string module_path(const void* address) {
    if (is_in_main_module(address)) {
        // For that one, dladdr gives argv[0], which can be anything.
        std::string path(PATH_MAX, '\0');
        const ssize_t length = readlink("/proc/self/exe", path.data(), path.size());
        if (length > 0) return path.substr(0, static_cast<size_t>(length));
    }
    const char* path = module_of(address).dli_fname;
    return path ? path : "";
}

}  // namespace signalbox
