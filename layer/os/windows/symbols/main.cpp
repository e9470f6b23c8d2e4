// signalbox-symbols PID PIPE: reads that process's stacks and symbols with DbgHelp; see os/reader/reader_process.h.
#include <windows.h>

// After windows.h.
#include <dbghelp.h>
#include <psapi.h>

#include <array>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <iostream>
#include <sstream>
#include <string>
#include <string_view>
#include <tuple>

namespace {

HANDLE subject = nullptr;
HANDLE pipe = nullptr;

void send(const std::string& bytes) {
    DWORD unused = 0;
    WriteFile(pipe, bytes.data(), static_cast<DWORD>(bytes.size()), &unused, nullptr);
}

std::string receive(size_t size) {
    std::string bytes(size, '\0');
    DWORD count = 0;
    for (size_t have = 0; have < size; have += count) {
        if (!ReadFile(pipe, &bytes[have], static_cast<DWORD>(size - have), &count, nullptr)) std::_Exit(1);
    }
    return bytes;
}

std::string receive_line() {
    std::string line;
    while (!line.ends_with('\n')) line += receive(1);
    return line;
}

std::string utf8(const wchar_t* text) {
    std::array<char, 4096> bytes{};
    WideCharToMultiByte(CP_UTF8, 0, text, -1, bytes.data(), int{bytes.size()} - 1, nullptr, nullptr);
    return bytes.data();
}

// Without debug information, DbgHelp gives the nearest export however far off it is, and that may be another function.
bool lies_in(const SYMBOL_INFOW& symbol, DWORD64 address) {
    if (symbol.Size != 0) return address - symbol.Address < symbol.Size;
#ifdef _WIN64
    const auto* function = static_cast<const IMAGE_RUNTIME_FUNCTION_ENTRY*>(SymFunctionTableAccess64(subject, address));
    if (function) return symbol.ModBase + function->BeginAddress == symbol.Address;
#endif
    constexpr DWORD64 size_of_a_stub = 32;
    return address - symbol.Address < size_of_a_stub;
}

void describe(size_t index, DWORD64 address) {
    struct {
        SYMBOL_INFOW si;
        std::array<wchar_t, MAX_SYM_NAME> rest_of_name;
    } symbol{};
    symbol.si.SizeOfStruct = sizeof symbol.si;
    symbol.si.MaxNameLen = MAX_SYM_NAME;
    IMAGEHLP_LINEW64 line{sizeof line};
    DWORD64 offset = 0;
    DWORD offset_in_line = 0;
    const bool has_line = SymGetLineFromAddrW64(subject, address, &offset_in_line, &line) != 0;
    const std::string file = has_line ? utf8(line.FileName) : "";
    const bool has_name =
        SymFromAddrW(subject, address, &offset, &symbol.si) && (has_line || lies_in(symbol.si, address));
    if (!has_name && !has_line) return;
    send(std::to_string(index) + '\0' + (has_name ? utf8(symbol.si.Name) : "") + '\0' + file + '\0' +
         std::to_string(line.LineNumber) + '\0');
}

struct Image {
    uintptr_t code;
    uintptr_t stack;
    uintptr_t frame;
    uintptr_t size;
};
Image image{};
std::string_view image_bytes;

// The stack comes from its copy, since the thread may have moved on.
BOOL CALLBACK read_memory(HANDLE, DWORD64 address, PVOID target, DWORD size, LPDWORD count) {
    *count = size;
    if (address - image.stack >= image_bytes.size())
        return ReadProcessMemory(subject, reinterpret_cast<void*>(static_cast<uintptr_t>(address)), target, size,
                                 nullptr);
    *count = static_cast<DWORD>(
        image_bytes.copy(static_cast<char*>(target), size, static_cast<size_t>(address - image.stack)));
    return TRUE;
}

DWORD set_registers(CONTEXT& context) {
    context.ContextFlags = CONTEXT_FULL;  // NOLINT(misc-redundant-expression): the macro repeats a bit.
#if defined(_M_ARM64) || defined(__aarch64__)
    std::tie(context.Pc, context.Sp, context.Fp) = std::tuple(image.code, image.stack, image.frame);
    return IMAGE_FILE_MACHINE_ARM64;
#elif defined(_WIN64)
    std::tie(context.Rip, context.Rsp, context.Rbp) = std::tuple(image.code, image.stack, image.frame);
    return IMAGE_FILE_MACHINE_AMD64;
#else
    std::tie(context.Eip, context.Esp, context.Ebp) = std::tuple(image.code, image.stack, image.frame);
    return IMAGE_FILE_MACHINE_I386;
#endif
}

void walk(size_t index) {
    constexpr int deepest = 48;
    CONTEXT context{};
    const DWORD machine = set_registers(context);
    STACKFRAME64 frame{};
    frame.AddrPC = {image.code, 0, AddrModeFlat};
    frame.AddrStack = {image.stack, 0, AddrModeFlat};
    frame.AddrFrame = {image.frame, 0, AddrModeFlat};
    for (int depth = 0; depth < deepest; ++depth) {
        if (!StackWalk64(machine, subject, nullptr, &frame, &context, read_memory, SymFunctionTableAccess64,
                         SymGetModuleBase64, nullptr) ||
            frame.AddrPC.Offset == 0) {
            break;
        }
        // One byte before a return address is inside the call.
        send(std::to_string(index) + ' ' + std::to_string(frame.AddrPC.Offset - (depth == 0 ? 0 : 1)) + '\n');
    }
}

void list_modules() {
    std::array<HMODULE, 1024> modules{};
    DWORD size = 0;
    K32EnumProcessModules(subject, modules.data(), sizeof modules, &size);
    for (const HMODULE module : modules) {
        std::array<wchar_t, 4096> path{};
        MODULEINFO place{};
        if (module && K32GetModuleFileNameExW(subject, module, path.data(), DWORD{path.size()}) != 0 &&
            K32GetModuleInformation(subject, module, &place, sizeof place)) {
            SymLoadModuleExW(subject, nullptr, path.data(), nullptr, reinterpret_cast<uintptr_t>(module),
                             place.SizeOfImage, nullptr, 0);
        }
    }
}

LONG WINAPI leave_quietly(EXCEPTION_POINTERS*) {
    std::_Exit(1);
}

void walk_all(std::string_view input) {
    for (size_t index = 0; input.size() >= sizeof image; ++index) {
        std::memcpy(&image, input.data(), sizeof image);
        image_bytes = input.substr(sizeof image, image.size);
        input.remove_prefix(sizeof image + image_bytes.size());
        if (image.code != 0) walk(index);
    }
}

}  // namespace

int main(int count, char** words) {
    if (count != 3) {
        std::cerr << "The Signalbox layer runs this program to put names and lines into call stacks.\n";
        return 2;
    }
    SetErrorMode(SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX);
    SetUnhandledExceptionFilter(leave_quietly);
    subject = OpenProcess(PROCESS_QUERY_INFORMATION | PROCESS_VM_READ, FALSE, std::strtoul(words[1], nullptr, 10));
    pipe = CreateFileA(words[2], GENERIC_READ | GENERIC_WRITE, 0, nullptr, OPEN_EXISTING, 0, nullptr);
    std::istringstream arguments(receive_line());
    const std::string input = receive(std::strtoul(receive_line().c_str(), nullptr, 10));

    // With a search path given, DbgHelp looks beside each module and where its PDB was built, and asks no server.
    SymSetOptions(SYMOPT_UNDNAME | SYMOPT_DEFERRED_LOADS | SYMOPT_LOAD_LINES | SYMOPT_FAIL_CRITICAL_ERRORS |
                  SYMOPT_NO_PROMPTS);
    // Otherwise Wine's takes the checksum of every Linux library in the process, for seconds.
    SetEnvironmentVariableW(L"DBGHELP_NOLIVE", L"1");
    if (!SymInitialize(subject, ".", FALSE)) return 1;
    list_modules();
    walk_all(input);
    size_t index = 0;
    for (DWORD64 address = 0; arguments >> address;) describe(index++, address);
    return 0;
}
