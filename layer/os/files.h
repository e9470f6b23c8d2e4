// Reading and writing files. Failures come back as one line of text that names the file and the cause.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace signalbox {

enum class PathKind { missing, folder, file };
PathKind kind_of_path(const std::string& path);

struct FileContents {
    std::string bytes;
    std::string error;  // Empty on success.
};

// Refuses a file of more than `limit` bytes without reading the rest, and never waits on a pipe or a terminal.
FileContents read_small_file(const std::string& path, size_t limit);

// Makes the folders above `path`. Returns an error text, empty on success.
std::string make_parent_folders(const std::string& path);

// Readers see the old file or the whole new one. Makes parent folders. Returns an error text, empty on success.
std::string write_atomically(const std::string& path, std::string_view bytes);

// A file that is only added to. Each append is one write, so threads and processes can share the file.
class AppendFile {
public:
    enum class Start { keep, empty };

    AppendFile() = default;
    AppendFile(const AppendFile&) = delete;
    AppendFile& operator=(const AppendFile&) = delete;
    ~AppendFile();

    // Makes parent folders. "stdout" and "stderr" name the process's streams. Returns an error text, empty on success.
    std::string open(const std::string& path, Start start);
    bool is_open() const { return descriptor_ >= 0; }

    // Returns an error text, empty on success.
    std::string append(std::string_view bytes) const;

private:
    std::string path_;
    int descriptor_ = -1;
    bool owned_ = false;
};

bool is_standard_stream(std::string_view path);

}  // namespace signalbox
