#include "os/threads.h"

#include <array>
#include <chrono>

#include "os/thread_state.h"
#include "os/windows/win32.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox {
namespace {

// The layer's tables outlast an instance, and its threads their join(), so the library must never be unloaded.
const bool is_pinned = [] {
    HMODULE self = nullptr;
    return GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                              reinterpret_cast<const wchar_t*>(&is_pinned), &self) != 0;
}();

struct KeptName {
    uint32_t thread_id;
    std::array<char, 64> name;
};
std::array<KeptName, 256> kept_names;
SRWLOCK kept_names_lock = SRWLOCK_INIT;

KeptName kept_name(uint32_t thread_id, const KeptName* replacement = nullptr) {
    if (exit_has_killed_other_threads()) return {};
    KeptName& slot = kept_names[thread_id / 4 % kept_names.size()];  // IDs are multiples of four.
    AcquireSRWLockExclusive(&kept_names_lock);
    if (replacement) slot = *replacement;
    const KeptName kept = slot;
    ReleaseSRWLockExclusive(&kept_names_lock);
    return kept.thread_id == thread_id ? kept : KeptName();
}

}  // namespace

struct LayerThread::Run {
    std::function<void()> body;
    std::atomic<bool> is_taken{false};
    Mutex mutex;
    Condition ended;
    bool has_ended SIGNALBOX_GUARDED_BY(mutex) = false;

    void execute() {
        if (is_taken.exchange(true)) return;
        std::exchange(body, nullptr)();
        const Lock lock(mutex);
        has_ended = true;
        ended.notify_all();
    }
};

// A new thread has the normal priority and the process's processors, whoever starts it.
LayerThread::LayerThread(const char* name, std::function<void()> body) : run_(std::make_shared<Run>()) {
    run_->body = std::move(body);
    // MinGW's first timed wait looks this clock up, which takes the loader lock. The new thread must never need that.
    static_cast<void>(std::chrono::system_clock::now());
    std::thread([name, run = run_] {
        name_current_thread(name);
        run->execute();
    }).detach();
}

void LayerThread::join() {
    const std::shared_ptr<Run> run = std::move(run_);
    run->execute();
    const Lock lock(run->mutex);
    while (!run->has_ended) run->ended.wait(run->mutex);
}

LayerThread start_layer_thread(const char* name, std::function<void()> body) noexcept try {
    if (!is_pinned || exit_has_killed_other_threads()) return {};
    return {name, std::move(body)};
} catch (const std::exception&) {
    return {};
}

void detail::remember_thread(uint32_t thread_id) noexcept try {
    remembered_id = thread_id;
    KeptName kept{thread_id};
    thread_name(thread_id).copy(kept.name.data(), kept.name.size() - 1);
    kept_name(thread_id, &kept);
} catch (const std::bad_alloc&) {
    // After its end, the thread has only its number.
}

std::string describe_thread(uint32_t thread_id) {
    if (detail::scopes_without_names > 0) return concat("thread ", thread_id);
    std::string name = thread_name(thread_id);
    if (name.empty()) name = kept_name(thread_id).name.data();
    if (!name.empty()) return concat("thread ", quoted(name));
    return concat("thread ", thread_id, thread_id == main_thread_id() ? " (main)" : "");
}

// Exit kills the layer's threads before any library below is shut down, so there is nothing to wait for.
LeaveToCallDown::LeaveToCallDown() noexcept : granted_(!exit_has_killed_other_threads()) {}

bool LeaveToCallDown::held() noexcept {
    return false;
}

LeaveToCallDown::~LeaveToCallDown() {}

void on_fork(void (*)(), void (*)()) noexcept {}

}  // namespace signalbox
