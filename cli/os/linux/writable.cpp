#include "os/writable.h"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "failure.h"
#include "paths.h"
#include "support/text.h"

namespace signalbox::cli {
namespace {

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

std::string make_temporary_folder() {
    const char* preferred = std::getenv("TMPDIR");
    for (const char* parent : {preferred, "/tmp"}) {
        if (parent == nullptr || *parent == '\0') continue;
        std::string path = absolute_path(parent) + "/signalbox-XXXXXX";
        if (mkdtemp(path.data()) != nullptr) return path;
    }
    throw Failure(std::string("cannot make a temporary folder: ") + std::strerror(errno) + "; set TMPDIR");
}

}  // namespace signalbox::cli
