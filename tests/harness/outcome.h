// How the harness ends or fails a test. Defined beside main(), which alone knows the test framework.
#pragma once

#include <string>

namespace signalbox::test {

/// Prints the reason and leaves the running case (or this value of its generator). CTest shows it as skipped.
[[noreturn]] void skip(const std::string& reason);

/// Fails the test and carries on. Unlike Catch2's macros, it may be called from any thread.
void fail(const std::string& reason);

}  // namespace signalbox::test
