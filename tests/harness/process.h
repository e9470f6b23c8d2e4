// Files and child processes.
#pragma once

#include <chrono>

#include "harness/options.h"

namespace signalbox::test {

bool file_exists(const std::string& path);
/// Empty if the file cannot be read.
std::string read_file(const std::string& path);
/// Makes the folders above it too.
void write_file(const std::string& path, const std::string& content);
std::vector<std::string> lines_of(const std::string& text);

/// A folder that is removed, with what is in it, at the end of the scope.
class TempDir {
public:
    TempDir();
    ~TempDir();
    TempDir(const TempDir&) = delete;
    TempDir& operator=(const TempDir&) = delete;

    const std::string& path() const { return path_; }
    std::string operator/(const std::string& name) const { return path_ + "/" + name; }
    /// The paths of its entries, sorted.
    std::vector<std::string> files() const;

private:
    std::string path_;
};

struct RunOptions {
    Variables environment;  ///< Added to this process's. See program_environment.
    std::string directory;
    std::string input;
    std::chrono::seconds limit{50};
};

struct Outcome {
    int status;  ///< As a shell gives it: 128 + N for signal N, and 124 if the time limit ended it.
    std::string out;
    std::string err;
};

Outcome run(const std::vector<std::string>& command, const RunOptions& options = {});
/// Skips the test unless the program is on the PATH.
void need_program(const std::string& name);

}  // namespace signalbox::test
