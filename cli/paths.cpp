#include "paths.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>

#include "failure.h"
#include "support/text.h"

namespace signalbox::cli {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void cannot_write(const std::string& path, int error) {
    throw Failure("cannot write " + quoted(path) + ": " + std::strerror(error));
}

// Permissions alone do not tell: root has them all, and some file systems take no files.
void try_a_file_in(const std::string& folder, const std::string& path_to_blame) {
    std::string trial = folder + "/.signalbox-XXXXXX";
    const int descriptor = mkstemp(trial.data());
    if (descriptor < 0) cannot_write(path_to_blame, errno);
    close(descriptor);
    unlink(trial.c_str());
}

}  // namespace

std::string absolute_path(const std::string& path) {
    return fs::absolute(path);
}

std::string real_path(const std::string& path) {
    std::error_code error;
    const fs::path real = fs::canonical(path, error);
    return error ? path : real.string();
}

std::string folder_of(const std::string& path) {
    return fs::absolute(path).parent_path();
}

bool same_file(const std::string& a, const std::string& b) {
    std::error_code ignored;
    return fs::equivalent(a, b, ignored);
}

std::vector<std::string> files_in(const std::string& folder) {
    std::vector<std::string> files;
    std::error_code ignored;
    for (const auto& entry : fs::directory_iterator(folder, ignored)) files.push_back(entry.path());
    std::sort(files.begin(), files.end());
    return files;
}

void require_writable_file(const std::string& path) {
    if (path.empty()) cannot_write(path, ENOENT);
    struct stat status {};
    if (stat(path.c_str(), &status) != 0) {
        if (errno != ENOENT) cannot_write(path, errno);
        return try_a_file_in(folder_of(path), path);
    }
    if (S_ISDIR(status.st_mode)) cannot_write(path, EISDIR);
    if (access(path.c_str(), W_OK) != 0) cannot_write(path, errno);
}

void make_writable_folder(const std::string& path) {
    if (mkdir(path.c_str(), 0777) != 0 && errno != EEXIST) cannot_write(path, errno);
    try_a_file_in(path, path);
}

TemporaryFolder::TemporaryFolder() {
    const char* preferred = std::getenv("TMPDIR");
    for (const char* parent : {preferred, "/tmp"}) {
        if (parent == nullptr || *parent == '\0') continue;
        path_ = absolute_path(parent) + "/signalbox-XXXXXX";
        if (mkdtemp(path_.data()) != nullptr) return;
    }
    throw Failure(std::string("cannot make a temporary folder: ") + std::strerror(errno) + "; set TMPDIR");
}

TemporaryFolder::~TemporaryFolder() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
}

}  // namespace signalbox::cli
