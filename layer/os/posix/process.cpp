#include "os/process.h"

#include <pthread.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <ctime>
#include <string_view>

#include "os/files.h"
#include "os/sandbox.h"

namespace signalbox {
namespace {

constinit Mutex held_across_fork;

// The lock is taken in one handler and given up in another, which the compiler cannot follow.
void before_fork() SIGNALBOX_UNCHECKED_LOCKING {
    held_across_fork.lock();
}

void after_fork_in_parent() SIGNALBOX_UNCHECKED_LOCKING {
    held_across_fork.unlock();
}

// Runs on the child's only thread, so that is the only cached number to forget.
void after_fork_in_child() SIGNALBOX_UNCHECKED_LOCKING {
    detail::cached_thread_id = 0;
    detail::forks.fetch_add(1, std::memory_order_relaxed);
    held_across_fork.unlock();
}

[[gnu::constructor]] void watch_for_forks() {
    pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child);
}

}  // namespace

uint32_t detail::fetch_thread_id() noexcept {
    cached_thread_id = static_cast<uint32_t>(gettid());
    return cached_thread_id;
}

uint32_t process_id() noexcept {
    return static_cast<uint32_t>(getpid());
}

std::string thread_name(uint32_t thread_id) {
    if (is_sandboxed()) return {};
    std::string name = read_small_file("/proc/self/task/" + std::to_string(thread_id) + "/comm", 256).bytes;
    if (name.ends_with('\n')) name.pop_back();
    return name;
}

void name_current_thread(const char* name) noexcept {
    prctl(PR_SET_NAME, name);
}

Mutex& fork_safe_mutex() noexcept {
    return held_across_fork;
}

std::vector<std::pair<std::string, std::string>> environment_variables() {
    std::vector<std::pair<std::string, std::string>> variables;
    for (char** entry = environ; entry && *entry; ++entry) {
        const std::string_view text = *entry;
        const size_t equals = text.find('=');
        if (equals != std::string_view::npos) variables.emplace_back(text.substr(0, equals), text.substr(equals + 1));
    }
    return variables;
}

void break_into_debugger() noexcept {
    static_cast<void>(std::raise(SIGTRAP));
}

std::string utc_time_now() {
    timespec now = {};
    clock_gettime(CLOCK_REALTIME, &now);
    tm fields = {};
    gmtime_r(&now.tv_sec, &fields);
    std::array<char, 32> text = {};
    const size_t length = std::strftime(text.data(), text.size(), "%Y-%m-%dT%H:%M:%S.", &fields);
    const std::string three_digits = std::to_string(1000 + now.tv_nsec / 1'000'000).substr(1);
    return std::string(text.data(), length) + three_digits + "Z";
}

}  // namespace signalbox
