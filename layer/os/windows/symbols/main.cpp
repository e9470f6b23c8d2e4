// signalbox-symbols PID PIPE: reads functions, files and lines for the layer, with DbgHelp.
// os/stacks/symbol_helper.h describes the exchange.
#include <windows.h>

// After windows.h.
#include <dbghelp.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <iostream>
#include <sstream>
#include <string>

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

// Its fields, or nothing.
std::string describe(DWORD64 address) {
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
    if (!has_name && !has_line) return {};
    return (has_name ? utf8(symbol.si.Name) : "") + '\0' + file + '\0' + std::to_string(line.LineNumber) + '\0';
}

std::wstring wide_path(const std::string& path) {
    std::wstring wide(path.size(), L'\0');
    const int size = static_cast<int>(path.size());
    wide.resize(static_cast<size_t>(MultiByteToWideChar(CP_UTF8, 0, path.data(), size, wide.data(), size)));
    std::ranges::replace(wide, L'/', L'\\');
    return wide;
}

// DbgHelp may not look for a PDB beside its module unless told to. With a search path given, it asks no server.
void describe_all(const std::wstring& path, DWORD64 begin, DWORD size, const std::string& offsets) {
    SymSetSearchPathW(subject, (path.substr(0, path.rfind(L'\\')) + L";.").c_str());
    SymLoadModuleExW(subject, nullptr, path.c_str(), nullptr, begin, size, nullptr, 0);
    std::istringstream list(offsets);
    for (DWORD64 offset = 0; list >> offset;) send(describe(begin + offset) + '\n' + '\0');
}

// The helper must not outlive the application, even if DbgHelp is stuck.
DWORD WINAPI end_with_subject(void* /*argument*/) {
    if (WaitForSingleObject(subject, INFINITE) == WAIT_OBJECT_0) TerminateProcess(GetCurrentProcess(), 1);
    return 0;
}

LONG WINAPI leave_quietly(EXCEPTION_POINTERS*) {
    std::_Exit(1);
}

}  // namespace

int main(int count, char** words) {
    if (count != 3) {
        std::cerr << "The Signalbox layer runs this program to put names and lines into call stacks.\n";
        return 2;
    }
    SetErrorMode(SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX);
    SetUnhandledExceptionFilter(leave_quietly);
    subject = OpenProcess(PROCESS_QUERY_INFORMATION | PROCESS_VM_READ | SYNCHRONIZE, FALSE,
                          std::strtoul(words[1], nullptr, 10));
    pipe = CreateFileA(words[2], GENERIC_READ | GENERIC_WRITE, 0, nullptr, OPEN_EXISTING, 0, nullptr);
    CreateThread(nullptr, 0, end_with_subject, nullptr, 0, nullptr);
    std::istringstream request(receive(std::strtoul(receive_line().c_str(), nullptr, 10)));

    SymSetOptions(SYMOPT_UNDNAME | SYMOPT_DEFERRED_LOADS | SYMOPT_LOAD_LINES | SYMOPT_FAIL_CRITICAL_ERRORS |
                  SYMOPT_NO_PROMPTS);
    // Otherwise Wine's takes the checksum of every Linux library in the process, for seconds.
    SetEnvironmentVariableW(L"DBGHELP_NOLIVE", L"1");
    if (!SymInitialize(subject, ".", FALSE)) return 1;
    const auto read = [&](std::string& field) { return static_cast<bool>(std::getline(request, field, '\0')); };
    for (std::string path, build_id, begin, size, offsets;
         read(path) && read(build_id) && read(begin) && read(size) && read(offsets);) {
        describe_all(wide_path(path), std::strtoull(begin.c_str(), nullptr, 10),
                     std::strtoul(size.c_str(), nullptr, 10), offsets);
    }
    return 0;
}
