// The life of one of the application's fences. The fence is the driver's own, but its batch may still be in a backlog.
//
//   unsubmitted ─ enqueue ─> queued ─ become_milestone ─> milestone ─ finish ───> signalled ─ reset ─> unsubmitted
//                              │                              └────── withdraw ─> withdrawn ─ reset ─> unsubmitted
//                              └───── send ─────────────> trailing or untracked ───────────── reset ─> unsubmitted
//
// An acquire, a present or an import makes it untracked, and a shared fence is untracked whenever it would be
// unsubmitted. A queued fence or a milestone keeps its stage, whatever a wrong program does, until it is withdrawn.
#pragma once

#include "emulation/predecessors.h"
#include "emulation/sleepers.h"
#include "emulation/state_lock.h"
#include "support/pool.h"

namespace signalbox::emulation {

struct Milestone;

class Fence : public Pooled<Fence> {
public:
    enum class Stage : uint8_t {
        unsubmitted,  // Nothing will signal it. Some drivers cannot wait for such a fence.
        queued,       // Submitted, but the driver has not been given it.
        milestone,    // In the driver, as the fence of a milestone.
        signalled,
        withdrawn,  // Being reset or destroyed, although its work has not finished.
        untracked,  // Only the driver can tell whether it is signalled.
        trailing,   // Untracked, and submitted just behind a timeline signal that may be seen a moment before it.
    };

    // A shared fence is exportable or imported, so it can change with no call that the layer sees.
    void open(VkFence handle, bool signalled, bool shared) SIGNALBOX_REQUIRES(state_mutex) {
        handle_ = handle;
        shared_ = shared;
        stage_ = shared ? Stage::untracked : signalled ? Stage::signalled : Stage::unsubmitted;
    }
    void close() SIGNALBOX_REQUIRES(state_mutex) {
        handle_ = VK_NULL_HANDLE;
        sleepers.wake(0, VK_ERROR_VALIDATION_FAILED_EXT);
    }

    VkFence handle() const SIGNALBOX_REQUIRES(state_mutex) { return handle_; }  // Null once destroyed.
    Stage stage() const SIGNALBOX_REQUIRES(state_mutex) { return stage_; }
    Milestone* milestone() const SIGNALBOX_REQUIRES(state_mutex) { return milestone_; }  // Null in any other stage.
    bool in_use() const SIGNALBOX_REQUIRES(state_mutex) {
        return stage_ == Stage::queued || stage_ == Stage::milestone;
    }
    bool is_untracked() const SIGNALBOX_REQUIRES(state_mutex) {
        return stage_ == Stage::untracked || stage_ == Stage::trailing;
    }
    bool will_trail() const SIGNALBOX_REQUIRES(state_mutex) { return stage_ == Stage::queued && trails_; }

    void enqueue(bool trails) SIGNALBOX_REQUIRES(state_mutex) {
        before_queued_ = std::exchange(stage_, Stage::queued);
        trails_ = trails;
    }
    // Its batch will never be sent.
    void dequeue() SIGNALBOX_REQUIRES(state_mutex) {
        if (stage_ == Stage::queued) enter(before_queued_);
    }
    void become_milestone(Milestone& milestone) SIGNALBOX_REQUIRES(state_mutex) { enter(Stage::milestone, &milestone); }
    void send() SIGNALBOX_REQUIRES(state_mutex) { enter(trails_ ? Stage::trailing : Stage::untracked); }
    void finish() SIGNALBOX_REQUIRES(state_mutex) { enter(Stage::signalled, nullptr, VK_SUCCESS); }
    void withdraw() SIGNALBOX_REQUIRES(state_mutex) {
        enter(Stage::withdrawn, nullptr, VK_ERROR_VALIDATION_FAILED_EXT);
    }
    void stop_tracking() SIGNALBOX_REQUIRES(state_mutex) {
        if (!in_use()) enter(Stage::untracked);
    }
    void share() SIGNALBOX_REQUIRES(state_mutex) {
        shared_ = true;
        stop_tracking();
    }
    void reset() SIGNALBOX_REQUIRES(state_mutex) {
        if (!in_use()) stage_ = shared_ ? Stage::untracked : Stage::unsubmitted;
    }

    void clear() {
        assume_state_locked();
        milestone_ = nullptr;
        predecessors.clear();
    }

    Sleepers sleepers SIGNALBOX_GUARDED_BY(state_mutex);
    uint32_t calls_using SIGNALBOX_GUARDED_BY(state_mutex) =
        0;  // The driver calls that the layer is making with it, outside the lock.
    Predecessors predecessors SIGNALBOX_GUARDED_BY(state_mutex);  // Of its last untracked submit.

private:
    void enter(Stage stage, Milestone* milestone = nullptr, VkResult verdict = VK_NOT_READY)
        SIGNALBOX_REQUIRES(state_mutex) {
        stage_ = stage;
        milestone_ = milestone;
        sleepers.wake(0, verdict);
    }

    VkFence handle_ = VK_NULL_HANDLE;
    Milestone* milestone_ = nullptr;
    Stage stage_ = Stage::unsubmitted;
    Stage before_queued_ = Stage::unsubmitted;
    bool shared_ = false;
    bool trails_ = false;
};

}  // namespace signalbox::emulation
