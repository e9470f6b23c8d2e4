#include "paths.h"

#include <algorithm>
#include <filesystem>

#include "failure.h"
#include "os/files.h"
#include "os/shell.h"
#include "os/writable.h"

namespace signalbox::cli {

namespace fs = std::filesystem;

fs::path system_path(const std::string& path) {
    return std::u8string(path.begin(), path.end());
}

std::string path_text(const fs::path& path) {
    const std::u8string text = path.generic_u8string();
    return {text.begin(), text.end()};
}

std::string absolute_path(const std::string& path) {
    return path_text(fs::absolute(system_path(path)));
}

std::string real_path(const std::string& path) {
    std::error_code error;
    const fs::path real = fs::canonical(system_path(path), error);
    return error ? path : path_text(real);
}

std::string folder_of(const std::string& path) {
    return path_text(fs::absolute(system_path(path)).parent_path());
}

bool same_file(const std::string& a, const std::string& b) {
    std::error_code ignored;
    return fs::equivalent(system_path(a), system_path(b), ignored);
}

bool is_regular_file(const std::string& path) {
    std::error_code ignored;
    return fs::is_regular_file(system_path(path), ignored);
}

uint64_t size_of_file(const std::string& path) {
    std::error_code error;
    const uint64_t size = fs::file_size(system_path(path), error);
    return error ? 0 : size;
}

std::vector<std::string> files_in(const std::string& folder) {
    std::vector<std::string> files;
    std::error_code ignored;
    for (const auto& entry : fs::directory_iterator(system_path(folder), ignored))
        files.push_back(path_text(entry.path()));
    std::sort(files.begin(), files.end());
    return files;
}

std::string as_typed(const std::string& path) {
    std::error_code ignored;
    const std::string relative =
        path_text(system_path(path).lexically_relative(fs::current_path(ignored)).lexically_normal());
    return shell_word(relative.empty() || relative.starts_with("..") || relative.starts_with('-') ? path : relative);
}

void write_output(const std::string& path, std::string_view bytes) {
    const bool standard = path == "-" || path == "/dev/stdout";
    AppendFile stream;
    if (standard) stream.open("stdout", AppendFile::Start::keep);
    // Through a symbolic link, rather than over it.
    const std::string error = standard ? stream.append(bytes) : write_atomically(real_path(path), bytes);
    if (!error.empty()) throw Failure(error);
}

TemporaryFolder::TemporaryFolder() : path_(make_temporary_folder()) {}

TemporaryFolder::~TemporaryFolder() {
    std::error_code ignored;
    fs::remove_all(system_path(path_), ignored);
}

}  // namespace signalbox::cli
