// Where the build's files are, and the variables that point the loader at them.
#pragma once

#include <optional>

#include "harness/options.h"

namespace signalbox::test {

std::string source_dir();
std::string build_dir();
std::string deps_dir();
/// `path` is from the build folder, and has no ending.
std::string built_program(const std::string& path);
std::string layer_library();

/// Drops the user's own layers and settings from this process's environment, and lets the loader find the build's.
void isolate_process();

/// The variables that select the options' driver and settings. Skips the test if the driver is missing.
Variables driver_environment(const Options& options);

/// As driver_environment, and also switches the options' layers on: for a program that does not name them.
Variables program_environment(const Options& options = {});

/// Loads a driver for good, with the libraries that it needs. Reloading LLVM for each instance is slow.
void keep_loaded(Driver driver);

/// Sets variables for a scope, leaving alone those that already have their value. Writing the environment is not
/// thread-safe, so to create instances on several threads, set their variables with one of these first.
class ScopedEnvironment {
public:
    explicit ScopedEnvironment(const Variables& variables);
    ~ScopedEnvironment();
    ScopedEnvironment(const ScopedEnvironment&) = delete;
    ScopedEnvironment& operator=(const ScopedEnvironment&) = delete;

private:
    std::vector<std::pair<std::string, std::optional<std::string>>> previous_;
};

}  // namespace signalbox::test
