#include "harness/process.h"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <random>
#include <sstream>

namespace signalbox::test {
namespace {

namespace fs = std::filesystem;

// Tests' paths are UTF-8, with forward slashes, on every system.
fs::path to_path(const std::string& text) {
    return std::u8string(text.begin(), text.end());
}

std::string to_text(const fs::path& path) {
    const std::u8string text = path.generic_u8string();
    return {text.begin(), text.end()};
}

}  // namespace

bool file_exists(const std::string& path) {
    std::error_code ignored;
    return fs::exists(to_path(path), ignored);
}

std::string read_file(const std::string& path) {
    std::ostringstream content;
    content << std::ifstream(to_path(path), std::ios::binary).rdbuf();
    return content.str();
}

void write_file(const std::string& path, const std::string& content) {
    fs::create_directories(fs::absolute(to_path(path)).parent_path());
    if (!(std::ofstream(to_path(path), std::ios::binary) << content)) throw std::runtime_error("cannot write " + path);
}

std::vector<std::string> lines_of(const std::string& text) {
    std::vector<std::string> lines;
    std::istringstream stream(text);
    for (std::string line; std::getline(stream, line);) lines.push_back(line);
    return lines;
}

TempDir::TempDir() {
    std::random_device random;
    while (path_.empty() || !fs::create_directory(to_path(path_)))
        path_ = to_text(fs::temp_directory_path() / ("signalbox-test-" + std::to_string(random())));
}

TempDir::~TempDir() {
    std::error_code ignored;
    fs::remove_all(to_path(path_), ignored);
}

std::vector<std::string> TempDir::files() const {
    std::vector<std::string> paths;
    for (const auto& entry : fs::directory_iterator(to_path(path_))) paths.push_back(to_text(entry.path()));
    std::sort(paths.begin(), paths.end());
    return paths;
}

}  // namespace signalbox::test
