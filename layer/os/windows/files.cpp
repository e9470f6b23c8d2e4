#include "os/files.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <climits>

#include "os/paths.h"
#include "os/process.h"
#include "os/windows/win32.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox {
namespace {

constexpr DWORD share_all = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;

// No handle has these values.
constexpr int standard_output = 1;
constexpr int standard_error = 2;

std::string failure(std::string_view action, const std::string& path, DWORD error) {
    const bool is_folder = error == ERROR_ACCESS_DENIED && kind_of_path(path) == PathKind::folder;
    return concat("cannot ", action, " ", quoted(path), ": ", is_folder ? "It is a folder" : error_text(error));
}

// `error` is the cause if there is no handle.
Handle open_file(const std::string& path, DWORD access, DWORD disposition, DWORD& error) {
    const std::wstring wide = wide_path(path);
    // If the path is a pipe's, its owner may not act in our name.
    constexpr DWORD flags = FILE_ATTRIBUTE_NORMAL | SECURITY_SQOS_PRESENT | SECURITY_ANONYMOUS;
    Handle file(CreateFileW(wide.c_str(), access, share_all, nullptr, disposition, flags, nullptr));
    error = file ? ERROR_SUCCESS : GetLastError();
    return file;
}

DWORD write_all(HANDLE file, std::string_view bytes) {
    for (DWORD written = 0; !bytes.empty(); bytes.remove_prefix(written)) {
        const auto size = static_cast<DWORD>(std::min<size_t>(bytes.size(), INT_MAX));
        if (!WriteFile(file, bytes.data(), size, &written, nullptr)) return GetLastError();
    }
    return ERROR_SUCCESS;
}

// Wine appends by a seek and a write, which two writers can interleave. One that is stuck costs the others a second.
DWORD append_in_turn(HANDLE file, std::string_view bytes) {
    constexpr DWORD patience_ms = 1000;
    const Handle turn(CreateMutexW(nullptr, FALSE, L"signalbox-append"));
    WaitForSingleObject(turn.get(), patience_ms);
    const DWORD error = write_all(file, bytes);
    ReleaseMutex(turn.get());
    return error;
}

// A console would take bytes to be in its own code page. A program with a window may have no stream at all.
DWORD write_stream(HANDLE stream, std::string_view bytes) {
    if (!stream || stream == INVALID_HANDLE_VALUE) return ERROR_SUCCESS;
    DWORD unused = 0;
    if (!GetConsoleMode(stream, &unused)) return write_all(stream, bytes);
    const std::wstring text = widened(bytes);
    const BOOL written = WriteConsoleW(stream, text.data(), static_cast<DWORD>(text.size()), &unused, nullptr);
    return written ? ERROR_SUCCESS : GetLastError();
}

int standard_stream(std::string_view path) {
    if (equal_ignoring_case(path, "stdout")) return standard_output;
    return equal_ignoring_case(path, "stderr") ? standard_error : -1;
}

std::string folder_part(const std::string& path) {
    return path.substr(0, path.size() - file_name_of(path).size());
}

}  // namespace

PathKind kind_of_path(const std::string& path) {
    const DWORD attributes = GetFileAttributesW(wide_path(path).c_str());
    if (attributes == INVALID_FILE_ATTRIBUTES) return PathKind::missing;
    return (attributes & FILE_ATTRIBUTE_DIRECTORY) != 0 ? PathKind::folder : PathKind::file;
}

FileContents read_small_file(const std::string& path, size_t limit) {
    DWORD error = ERROR_SUCCESS;
    const Handle file = open_file(path, GENERIC_READ, OPEN_EXISTING, error);
    if (!file) return {.error = failure("read", path, error)};
    if (GetFileType(file.get()) != FILE_TYPE_DISK) return {};

    FileContents contents;
    std::array<char, 4096> block;
    for (DWORD count = 0; contents.bytes.size() <= limit; contents.bytes.append(block.data(), count)) {
        if (!ReadFile(file.get(), block.data(), DWORD{block.size()}, &count, nullptr))
            return {.error = failure("read", path, GetLastError())};
        if (count == 0) return contents;
    }
    return {.error = concat(quoted(path), " is too large: the limit is ", limit, " bytes")};
}

// From the inside out, since the outer parts of a path may be a drive, a server or a share.
std::string make_parent_folders(const std::string& path) {
    std::string folder = folder_part(path);
    if (folder.empty() || kind_of_path(folder) != PathKind::missing) return {};
    folder.pop_back();
    make_parent_folders(folder);
    const DWORD error = CreateDirectoryW(wide_path(folder).c_str(), nullptr) ? ERROR_SUCCESS : GetLastError();
    const bool is_device = folder.starts_with(R"(\\.\)") || folder.starts_with("//./");
    const bool is_there = error == ERROR_SUCCESS || error == ERROR_ALREADY_EXISTS || is_device;
    return is_there ? "" : failure("make the folder", folder, error);
}

std::string write_atomically(const std::string& path, std::string_view bytes) {
    if (std::string error = make_parent_folders(path); !error.empty()) return error;

    // A device such as NUL, or a pipe, cannot be replaced.
    DWORD error = ERROR_SUCCESS;
    if (const Handle special = open_file(path, GENERIC_WRITE, OPEN_EXISTING, error);
        special && GetFileType(special.get()) != FILE_TYPE_DISK) {
        error = write_stream(special.get(), bytes);
        return error == ERROR_SUCCESS ? "" : failure("write", path, error);
    }

    static std::atomic<uint32_t> drafts = 0;
    const std::string draft = concat(folder_part(path), ".signalbox-", process_id(), "-", drafts++, ".tmp");
    const std::wstring from = wide_path(draft);
    const std::wstring to = wide_path(path);
    if (const Handle file = open_file(draft, GENERIC_WRITE, CREATE_ALWAYS, error)) {
        error = write_all(file.get(), bytes);
        if (error == ERROR_SUCCESS && !FlushFileBuffers(file.get())) error = GetLastError();
    }
    if (error == ERROR_SUCCESS && !MoveFileExW(from.c_str(), to.c_str(), MOVEFILE_REPLACE_EXISTING))
        error = GetLastError();
    if (error == ERROR_SUCCESS) return {};
    DeleteFileW(from.c_str());
    return failure("write", path, error);
}

bool is_standard_stream(std::string_view path) {
    return standard_stream(path) >= 0;
}

AppendFile::~AppendFile() {
    if (owned_) CloseHandle(LongToHandle(descriptor_));
}

std::string AppendFile::open(const std::string& path, Start start) {
    path_ = path;
    descriptor_ = standard_stream(path);
    if (is_open()) return {};
    if (std::string error = make_parent_folders(path); !error.empty()) return error;

    // With no other right to write, each write goes to the end as one.
    DWORD error = ERROR_SUCCESS;
    Handle file = open_file(path, FILE_APPEND_DATA | SYNCHRONIZE, OPEN_ALWAYS, error);
    if (!file) return failure("write", path, error);
    if (start == Start::empty && GetFileType(file.get()) == FILE_TYPE_DISK)
        open_file(path, GENERIC_WRITE, TRUNCATE_EXISTING, error);
    descriptor_ = HandleToLong(file.release());  // Only 32 bits of a handle count.
    owned_ = true;
    return {};
}

std::string AppendFile::append(std::string_view bytes) const {
    const DWORD stream = descriptor_ == standard_output ? STD_OUTPUT_HANDLE : STD_ERROR_HANDLE;
    const DWORD error =
        owned_ ? append_in_turn(LongToHandle(descriptor_), bytes) : write_stream(GetStdHandle(stream), bytes);
    return error == ERROR_SUCCESS ? "" : failure("write", path_, error);
}

}  // namespace signalbox
