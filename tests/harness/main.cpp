#if __has_include(<catch2/catch_session.hpp>)
#include <catch2/catch_session.hpp>
#include <catch2/catch_test_macros.hpp>
#include <catch2/internal/catch_test_failure_exception.hpp>
#else
#define CATCH_CONFIG_RUNNER
#include <catch2/catch.hpp>
#endif

#include <unistd.h>

#include <atomic>
#include <cstdio>

#include "harness/environment.h"
#include "harness/outcome.h"

namespace signalbox::test {
namespace {

constexpr int skipped_status = 77;
std::atomic<bool> skipped;
std::atomic<bool> failed_on_other_thread;

}  // namespace

void skip(const std::string& reason) {
    std::fprintf(stderr, "SKIPPED: %s: %s\n", Catch::getResultCapture().getCurrentTestName().c_str(), reason.c_str());
    skipped = true;
    throw Catch::TestFailureException{};  // Ends the case in both versions of Catch2, and records nothing.
}

void fail(const std::string& reason) {
    if (gettid() == getpid()) {
        FAIL_CHECK(reason);
    } else {
        std::fprintf(stderr, "FAILED: %s\n", reason.c_str());
        failed_on_other_thread = true;
    }
}

}  // namespace signalbox::test

int main(int argc, char** argv) {
    using namespace signalbox::test;
    isolate_process();
    if (Catch::Session().run(argc, argv) != 0 || failed_on_other_thread) return 1;
    return skipped ? skipped_status : 0;
}
