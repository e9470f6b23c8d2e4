#include "os/call_stack.h"

#include <sys/syscall.h>
#include <unistd.h>
#include <unwind.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <span>
#include <thread>

namespace signalbox {
namespace {

constexpr int capture_signal = SIGURG;

enum class Capture { idle, preparing, requested, running, done };

std::atomic<Capture> capture_state{Capture::idle};
std::atomic<uint32_t> capture_target{0};
CallStack captured;

_Unwind_Reason_Code add_frame(_Unwind_Context* context, void* argument) {
    CallStack& stack = *static_cast<CallStack*>(argument);
    const _Unwind_Ptr address = _Unwind_GetIP(context);
    if (address == 0 || stack.size == stack.frames.size()) return _URC_END_OF_STACK;
    // One byte back is inside the call, and so on the caller's own source line.
    stack.frames[stack.size++] = reinterpret_cast<void*>(address - 1);  // NOLINT(performance-no-int-to-ptr)
    return _URC_NO_REASON;
}

void on_capture_signal(int /*signal*/) {
    const int saved_errno = errno;
    Capture expected = Capture::requested;
    if (capture_target == static_cast<uint32_t>(syscall(SYS_gettid)) &&
        capture_state.compare_exchange_strong(expected, Capture::running)) {
        capture_call_stack(captured);
        capture_state = Capture::done;
    }
    errno = saved_errno;
}

// The handler stays for good: the library is never unloaded, and a late signal must find it.
bool install_handler() {
    struct sigaction action {};
    if (sigaction(capture_signal, nullptr, &action) != 0) return false;
    if (action.sa_handler == on_capture_signal) return true;
    if (action.sa_handler != SIG_DFL) return false;
    action = {};
    action.sa_handler = on_capture_signal;
    action.sa_flags = SA_RESTART;
    return sigaction(capture_signal, &action, nullptr) == 0;
}

}  // namespace

void make_stack_reach(CallStack& stack, void* call_site) noexcept {
    if (!call_site) return;
    void* frame = static_cast<char*>(call_site) - 1;
    const std::span<void* const> frames(stack.frames.data(), stack.size);
    if (std::ranges::find(frames, frame) != frames.end()) return;
    stack.frames[0] = frame;
    stack.size = 1;
}

void capture_call_stack(CallStack& stack) noexcept {
    stack.size = 0;
    _Unwind_Backtrace(add_frame, &stack);
}

RemoteCapture::RemoteCapture(uint32_t thread_id) noexcept {
    Capture expected = Capture::idle;
    if (!install_handler() || !capture_state.compare_exchange_strong(expected, Capture::preparing)) return;
    started_ = true;
    capture_call_stack(captured);  // The unwinder sets itself up on first use, which a handler must not do.
    capture_target = thread_id;
    capture_state = Capture::requested;
    syscall(SYS_tgkill, getpid(), thread_id, capture_signal);
}

RemoteCapture::~RemoteCapture() {
    collect();
}

CallStack RemoteCapture::collect() noexcept {
    CallStack stack{};
    if (!started_) return stack;
    started_ = false;
    constexpr int patience = 2500;  // About half a second.
    for (int tries = 0; capture_state != Capture::done; ++tries) {
        Capture expected = Capture::requested;
        if (tries == patience && capture_state.compare_exchange_strong(expected, Capture::idle)) return stack;
        // A handler that never ends keeps the buffer, and later captures come back empty.
        if (tries == 2 * patience) return stack;
        std::this_thread::sleep_for(std::chrono::microseconds(150));
    }
    stack = captured;
    capture_state = Capture::idle;
    return stack;
}

}  // namespace signalbox
