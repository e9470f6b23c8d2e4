#include <dlfcn.h>

#include <string_view>

#include "os/call_stack.h"
#include "support/concat.h"
#include "support/text.h"

#ifdef SIGNALBOX_HAS_BACKWARD
#include <elfutils/libdwfl.h>

#include "os/files.h"

namespace {

// libdw's standard search ends at debuginfod, which would start libcurl and OpenSSL inside the host, and may go to the
// network while the user waits for a report. So it is used only for a debug file that is known to lie beside its
// module.
int find_local_debug_file(Dwfl_Module* module, void** data, const char* name, Dwarf_Addr base, const char* path,
                          const char* link, GElf_Word checksum, char** found) {
    const std::string file = path ? path : "";
    const bool is_beside =
        link && file.substr(file.rfind('/') + 1) != link &&
        signalbox::kind_of_path(file.substr(0, file.rfind('/') + 1) + link) == signalbox::PathKind::file;
    const auto search = is_beside ? dwfl_standard_find_debuginfo : dwfl_build_id_find_debuginfo;
    return search(module, data, name, base, path, link, checksum, found);
}

}  // namespace

// backward-cpp has no other way to choose the search.
#define dwfl_standard_find_debuginfo find_local_debug_file
#define BACKWARD_HAS_DW 1
#include <backward.hpp>
#endif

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

// Skips the driver's frames and the layer's: the reader wants their own code first.
uint32_t first_caller_frame(const CallStack& stack) {
    const void* layer = module_of(reinterpret_cast<const void*>(&first_caller_frame)).dli_fbase;
    uint32_t first = 0;
    for (uint32_t i = 0; i < stack.size; ++i) {
        if (module_of(stack.frames[i]).dli_fbase == layer) first = i + 1;
    }
    return first < stack.size ? first : 0;
}

// Leaves out the C library's start of the thread, whose debug information, if installed, is slow to load.
uint32_t end_of_caller_frames(const CallStack& stack, uint32_t first) {
    const auto in_libc = [&](uint32_t frame) {
        const char* path = module_of(stack.frames[frame]).dli_fname;
        return path && base_name(path).starts_with("libc.so");
    };
    uint32_t end = stack.size;
    const bool is_main_thread = end >= 3 && in_libc(end - 2) && in_libc(end - 3) && !in_libc(end - 1);
    if (is_main_thread && stack.size < stack.frames.size()) --end;  // _start
    while (end > first && in_libc(end - 1)) --end;
    return end;
}

#ifdef SIGNALBOX_HAS_BACKWARD
using Resolver = backward::TraceResolver;

void add_lines(Resolver& resolver, void* address, std::vector<std::string>& lines) {
    const backward::ResolvedTrace frame = resolver.resolve(backward::ResolvedTrace(backward::Trace(address, 0)));
    const auto add = [&](const std::string& function, const backward::ResolvedTrace::SourceLoc& source) {
        // The standard library's plumbing would crowd the application's frames out.
        if (source.filename.find("/include/c++/") != std::string::npos) return;
        lines.push_back(frame_line(function, source.filename.empty()
                                                 ? module_and_offset(address)
                                                 : concat(base_name(source.filename), ":", source.line)));
    };
    add(frame.source.function.empty() ? frame.object_function : frame.source.function, frame.source);
    for (const auto& inliner : frame.inliners) add(inliner.function, inliner);
}
#else
struct Resolver {};

void add_lines(Resolver& /*resolver*/, void* address, std::vector<std::string>& lines) {
    const char* symbol = module_of(address).dli_sname;
    lines.push_back(frame_line(symbol ? symbol : "", module_and_offset(address)));
}
#endif

}  // namespace

std::vector<std::vector<std::string>> symbolise(const std::vector<const CallStack*>& stacks) {
    Resolver resolver;
    std::vector<std::vector<std::string>> symbolised;
    for (const CallStack* stack : stacks) {
        std::vector<std::string>& lines = symbolised.emplace_back();
        const uint32_t first = first_caller_frame(*stack);
        const uint32_t end = end_of_caller_frames(*stack, first);
        for (uint32_t i = first; i < end; ++i) add_lines(resolver, stack->frames[i], lines);
    }
    return symbolised;
}

}  // namespace signalbox
