#include "os/writable.h"

#include "failure.h"
#include "os/files.h"
#include "os/process.h"
#include "os/windows/win32.h"
#include "paths.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox::cli {
namespace {

[[noreturn]] void cannot_write(const std::string& path, const std::string& cause) {
    throw Failure(concat("cannot write ", quoted(path), ": ", cause));
}

void try_to_open(const std::string& path, DWORD disposition, DWORD flags, const std::string& path_to_blame) {
    const std::wstring wide = wide_path(path);
    const Handle file(CreateFileW(wide.c_str(), GENERIC_WRITE, FILE_SHARE_READ | FILE_SHARE_WRITE, nullptr, disposition,
                                  flags, nullptr));
    // A trace that another run is writing is no obstacle.
    if (!file && GetLastError() != ERROR_SHARING_VIOLATION) cannot_write(path_to_blame, error_text(GetLastError()));
}

void try_a_file_in(const std::string& folder, const std::string& path_to_blame) {
    try_to_open(concat(folder, "/.signalbox-", process_id()), CREATE_ALWAYS, FILE_FLAG_DELETE_ON_CLOSE, path_to_blame);
}

}  // namespace

void require_writable_file(const std::string& path) {
    const PathKind kind = kind_of_path(path);
    if (kind == PathKind::folder) cannot_write(path, "It is a folder");
    if (kind == PathKind::missing && !path.empty()) return try_a_file_in(folder_of(path), path);
    try_to_open(path, OPEN_EXISTING, 0, path);
}

void make_writable_folder(const std::string& path) {
    const std::wstring wide = wide_path(path);
    if (kind_of_path(path) == PathKind::missing && !CreateDirectoryW(wide.c_str(), nullptr) &&
        GetLastError() != ERROR_ALREADY_EXISTS) {
        cannot_write(path, error_text(GetLastError()));
    }
    try_a_file_in(path, path);
}

// The user's temporary folder is private, and a new folder inherits that.
std::string make_temporary_folder() {
    std::wstring parent(MAX_PATH + 1, L'\0');
    parent.resize(GetTempPathW(MAX_PATH + 1, parent.data()));
    for (uint32_t count = 0;; ++count) {
        std::string path = absolute_path(concat(narrowed(parent), "signalbox-", process_id(), "-", count));
        const std::wstring wide = wide_path(path);
        if (CreateDirectoryW(wide.c_str(), nullptr)) return path;
        if (const DWORD error = GetLastError(); error != ERROR_ALREADY_EXISTS)
            throw Failure(concat("cannot make a temporary folder: ", error_text(error), "; set TMP"));
    }
}

}  // namespace signalbox::cli
