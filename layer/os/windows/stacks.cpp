// Modules and the calling thread's stack, found without the loader lock, which GetModuleFileName, GetModuleHandle by
// name, GetProcAddress and RtlLookupFunctionEntry can all take.
#include <algorithm>

#include "os/paths.h"
#include "os/stacks/system.h"
#include "os/windows/registers.h"
#include "support/text.h"

// After windows.h.
#include <psapi.h>

namespace signalbox {
namespace stacks {
namespace {

uintptr_t start_of_image(uintptr_t address) {
    MEMORY_BASIC_INFORMATION region{};
    const bool is_known = VirtualQuery(reinterpret_cast<const void*>(address), &region, sizeof region) != 0;
    return is_known && region.Type == MEM_IMAGE ? reinterpret_cast<uintptr_t>(region.AllocationBase) : 0;
}

// With forward slashes.
std::string_view keep_path_of(uintptr_t module) {
    constexpr int longest = 1024;
    auto* wide = static_cast<wchar_t*>(allocate_forever(longest * sizeof(wchar_t)));
    if (!wide) return {};
    const auto length = static_cast<int>(
        K32GetModuleFileNameExW(GetCurrentProcess(), reinterpret_cast<HMODULE>(module), wide, longest));
    if (length == 0 || length >= longest - 1) return {};
    const int size = WideCharToMultiByte(CP_UTF8, 0, wide, length, nullptr, 0, nullptr, nullptr);
    auto* path = static_cast<char*>(allocate_forever(static_cast<size_t>(size)));
    if (!path) return {};
    WideCharToMultiByte(CP_UTF8, 0, wide, length, path, size, nullptr, nullptr);
    std::string_view kept(path, static_cast<size_t>(size));
    std::replace(path, path + size, '\\', '/');
    if (kept.starts_with("//?/") && !kept.starts_with("//?/UNC/")) kept.remove_prefix(4);
    return kept;
}

}  // namespace

SIGNALBOX_NOINLINE void with_own_stack_top(void (*walk)(const StackTop&, void*), void* argument) noexcept {
    CONTEXT context;
    RtlCaptureContext(&context);
    const StackTop top = top_of(context);
    walk(top, argument);
}

// A switch between fibers changes these limits too, unless the program makes it by hand.
uintptr_t readable_stack_end(uintptr_t stack_pointer) noexcept {
    ULONG_PTR low = 0;
    ULONG_PTR high = 0;
    GetCurrentThreadStackLimits(&low, &high);
    return stack_pointer - low < high - low ? high : stack_pointer - stack_pointer % smallest_page + smallest_page;
}

bool discover_module(uintptr_t address, Memory& memory, ModuleImage& module) noexcept {
    module.bias = module.begin = start_of_image(address);
    IMAGE_DOS_HEADER old_header{};
    IMAGE_NT_HEADERS headers{};
    if (module.begin == 0 || !memory.read(module.begin, old_header)) return false;
    const uintptr_t headers_at = module.begin + static_cast<uint32_t>(old_header.e_lfanew);
    if (headers_at + sizeof headers > module.begin + smallest_page || !memory.read(headers_at, headers) ||
        headers.Signature != IMAGE_NT_SIGNATURE || headers.OptionalHeader.Magic != IMAGE_NT_OPTIONAL_HDR_MAGIC) {
        return false;
    }
    const IMAGE_DATA_DIRECTORY* tables = headers.OptionalHeader.DataDirectory;
    module.end = module.begin + headers.OptionalHeader.SizeOfImage;
    module.unwind_table = module.begin + tables[IMAGE_DIRECTORY_ENTRY_EXCEPTION].VirtualAddress;
    module.unwind_table_size = tables[IMAGE_DIRECTORY_ENTRY_EXCEPTION].Size;
    if (const DWORD exports = tables[IMAGE_DIRECTORY_ENTRY_EXPORT].VirtualAddress)
        module.export_table = module.begin + exports;
    module.is_executable = (headers.FileHeader.Characteristics & IMAGE_FILE_DLL) == 0;
    module.identity_at = {headers_at + offsetof(IMAGE_NT_HEADERS, FileHeader.TimeDateStamp),
                          headers_at + offsetof(IMAGE_NT_HEADERS, OptionalHeader.CheckSum)};
    module.identity = {headers.FileHeader.TimeDateStamp, headers.OptionalHeader.CheckSum};
    module.path = keep_path_of(module.begin);
    return true;
}

bool has_headers_in_place(const Module& module) noexcept {
    return start_of_image(module.begin) == module.begin;
}

void visit_exports(const Module& module, const ExportVisitor& visit) {
    CopiedMemory tables;
    CopiedMemory letters;
    IMAGE_EXPORT_DIRECTORY exports{};
    if (module.export_table == 0 || !tables.read(module.export_table, exports)) return;
    for (uintptr_t i = 0; i < exports.NumberOfNames; ++i) {
        DWORD name_at = 0;
        WORD ordinal = 0;
        DWORD function = 0;
        if (!tables.read(module.begin + exports.AddressOfNames + i * sizeof name_at, name_at) ||
            !tables.read(module.begin + exports.AddressOfNameOrdinals + i * sizeof ordinal, ordinal) ||
            !tables.read(module.begin + exports.AddressOfFunctions + ordinal * sizeof function, function)) {
            return;
        }
        std::string name;
        for (char letter = 0; letters.read(module.begin + name_at + name.size(), letter) && letter != 0;)
            name += letter;
        visit(name, module.begin + function, 0);
    }
}

bool is_system_library(const Module& module) noexcept {
    return std::ranges::any_of(std::array{"ntdll.dll", "kernel32.dll", "kernelbase.dll", "ucrtbase.dll", "msvcrt.dll"},
                               [&](const char* name) { return equal_ignoring_case(file_name_of(module.path), name); });
}

const bool system_exports_have_sizes = false;

std::string listed_frame(const Frame& frame, size_t /*depth*/) {
    return describe_frame(frame);
}

}  // namespace stacks

bool is_the_program(const Module& module) noexcept {
    return module.is_executable;
}

}  // namespace signalbox
