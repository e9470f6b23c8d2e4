#include "paths.h"

#include <algorithm>
#include <filesystem>

#include "os/writable.h"

namespace signalbox::cli {

namespace fs = std::filesystem;

std::string absolute_path(const std::string& path) {
    return fs::absolute(path).string();
}

std::string real_path(const std::string& path) {
    std::error_code error;
    const fs::path real = fs::canonical(path, error);
    return error ? path : real.string();
}

std::string folder_of(const std::string& path) {
    return fs::absolute(path).parent_path().string();
}

bool same_file(const std::string& a, const std::string& b) {
    std::error_code ignored;
    return fs::equivalent(a, b, ignored);
}

uint64_t size_of_file(const std::string& path) {
    std::error_code error;
    const uint64_t size = fs::file_size(path, error);
    return error ? 0 : size;
}

std::vector<std::string> files_in(const std::string& folder) {
    std::vector<std::string> files;
    std::error_code ignored;
    for (const auto& entry : fs::directory_iterator(folder, ignored)) files.push_back(entry.path().string());
    std::sort(files.begin(), files.end());
    return files;
}

TemporaryFolder::TemporaryFolder() : path_(make_temporary_folder()) {}

TemporaryFolder::~TemporaryFolder() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
}

}  // namespace signalbox::cli
