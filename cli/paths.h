// The command's dealings with the file system. Functions throw Failure.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace signalbox::cli {

// The command's own paths are UTF-8, with forward slashes, on every system.
std::filesystem::path system_path(const std::string& path);
std::string path_text(const std::filesystem::path& path);

// The program may change its working directory before it uses a path.
std::string absolute_path(const std::string& path);
// With symbolic links followed; `path` itself if it leads nowhere.
std::string real_path(const std::string& path);
std::string folder_of(const std::string& path);
bool same_file(const std::string& a, const std::string& b);
bool is_regular_file(const std::string& path);
// 0 for what has no size, such as a pipe.
uint64_t size_of_file(const std::string& path);
// Full paths, sorted. Empty if the folder cannot be read.
std::vector<std::string> files_in(const std::string& folder);

// As a word for a shell, and relative to the working directory if it is below that.
std::string as_typed(const std::string& path);

// Replaces the file only once the new one is whole. "-" is standard output.
void write_output(const std::string& path, std::string_view bytes);

// Private, and removed with its contents at the end of the scope.
class TemporaryFolder {
public:
    TemporaryFolder();
    ~TemporaryFolder();
    TemporaryFolder(const TemporaryFolder&) = delete;
    TemporaryFolder& operator=(const TemporaryFolder&) = delete;

    const std::string& path() const { return path_; }
    std::string file(const std::string& name) const { return path_ + '/' + name; }

private:
    std::string path_;
};

}  // namespace signalbox::cli
