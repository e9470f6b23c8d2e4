#if __has_include(<catch2/catch_session.hpp>)
#include <catch2/catch_session.hpp>
#include <catch2/catch_test_macros.hpp>
#include <catch2/internal/catch_test_failure_exception.hpp>
#else
#define CATCH_CONFIG_RUNNER
#include <catch2/catch.hpp>
#endif

#include <atomic>
#include <cstdio>
#include <thread>

#include "harness/environment.h"
#include "harness/outcome.h"

namespace signalbox::test {
namespace {

constexpr int skipped_status = 77;
std::atomic<bool> skipped;
std::atomic<bool> passed_over;
const std::thread::id main_thread = std::this_thread::get_id();
std::atomic<bool> failed_on_other_thread;

}  // namespace

void skip(const std::string& reason) {
    std::fprintf(stderr, "SKIPPED: %s: %s\n", Catch::getResultCapture().getCurrentTestName().c_str(), reason.c_str());
    skipped = true;
    throw Catch::TestFailureException{};  // Ends the case in both versions of Catch2, and records nothing.
}

void pass_over(const std::string& reason) {
    std::fprintf(stderr, "SKIPPED in whole or part: %s\n", reason.c_str());
    passed_over = true;
    throw Catch::TestFailureException{};
}

void fail(const std::string& reason) {
    if (std::this_thread::get_id() == main_thread) {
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
    return skipped || (passed_over && !has_run) ? skipped_status : 0;
}
