// How the harness ends or fails a test. Defined beside main(), which alone knows the test framework.
#pragma once

#include <atomic>
#include <string>

namespace signalbox::test {

/// Prints the reason and leaves the running case (or this value of its generator). CTest shows it as skipped.
[[noreturn]] void skip(const std::string& reason);

/// Likewise, for what this system never has. The case counts as skipped only if none of its other values has run.
[[noreturn]] void pass_over(const std::string& reason);
/// Set once an instance has lived to the end of its scope.
inline std::atomic<bool> has_run{false};

/// Fails the test and carries on. Unlike Catch2's macros, it may be called from any thread.
void fail(const std::string& reason);

}  // namespace signalbox::test
