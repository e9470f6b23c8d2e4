#include "os/sandbox.h"

#include <fcntl.h>
#include <sys/prctl.h>

#include <atomic>
#include <string_view>

#include "os/posix/descriptor.h"

namespace signalbox {
namespace {

constexpr int not_counted = -1;

std::atomic<int> first_filter_count{not_counted};
std::atomic<bool> known_to_be_sandboxed{false};
std::atomic<bool> filters_are_ignored{false};

// The calling thread's. Before Linux 5.9 the kernel says only whether there are any. It does without the heap, since a
// walk of the stack may ask.
int count_filters(bool may_open_files) {
    if (prctl(PR_GET_SECCOMP) <= 0) return 0;
    if (!may_open_files) return 1;
    const Descriptor status(open_descriptor("/proc/thread-self/status", O_RDONLY));
    constexpr std::string_view key = "\nSeccomp_filters:\t";
    size_t matched = 0;
    int count = 0;
    std::array<char, 256> block;
    for (ssize_t size = 0; (size = read(status.get(), block.data(), block.size())) > 0;) {
        for (const char letter : std::string_view(block.data(), static_cast<size_t>(size))) {
            if (matched < key.size()) {
                matched = letter == key[matched] ? matched + 1 : (letter == key[0] ? 1 : 0);
            } else if (letter == '\n') {
                return count;
            } else {
                count = 10 * count + (letter - '0');
            }
        }
    }
    return 1;
}

}  // namespace

void choose_sandbox_handling(bool assumed, bool ignored) noexcept {
    if (assumed) known_to_be_sandboxed = true;
    if (ignored) filters_are_ignored = true;
    if (!assumed && !ignored && first_filter_count == not_counted) first_filter_count = count_filters(true);
}

bool is_sandboxed() noexcept {
    if (known_to_be_sandboxed) return true;
    const int before = first_filter_count;
    if (filters_are_ignored || before == not_counted) return false;
    if (count_filters(before > 0) > before) known_to_be_sandboxed = true;
    return known_to_be_sandboxed;
}

}  // namespace signalbox
