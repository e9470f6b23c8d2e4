// The life of one of the application's fences. The fence is the driver's own, but the driver may not have it yet.
//
//   unsubmitted ── hold ──> held ── mark ──> marking ── finish ──> signalled ── reset ──> unsubmitted
//                             │                 └──── withdraw ──> withdrawn ── reset ──> unsubmitted
//                             └── send ──> trailing or foreign ──────────────── reset ──> unsubmitted
//
// An acquire, a present or an import makes it foreign, and a shared fence is foreign whenever it would be unsubmitted.
// A fence that is in use stays so, whatever a wrong program does with it, until it is withdrawn.
#pragma once

#include "emulation/sleepers.h"
#include "support/pool.h"

namespace signalbox::emulation {

struct Marker;

class Fence : public Pooled<Fence> {
public:
    enum class Stage : uint8_t {
        unsubmitted,  // Nothing will signal it. Some drivers cannot wait for such a fence.
        held,         // Submitted, but the driver has not been given it.
        marking,      // In the driver, where it serves as a marker.
        signalled,
        withdrawn,  // Being reset or destroyed, although its work has not finished.
        foreign,    // Only the driver can tell whether it is signalled.
        trailing,   // Foreign, and submitted just behind work that may show as finished a moment before it.
    };

    // A shared fence is exportable or imported, and can change behind our back.
    void open(VkFence handle, bool signalled, bool shared) {
        handle_ = handle;
        shared_ = shared;
        stage_ = shared ? Stage::foreign : signalled ? Stage::signalled : Stage::unsubmitted;
    }
    void close() {
        handle_ = VK_NULL_HANDLE;
        sleepers.wake(0, VK_ERROR_VALIDATION_FAILED_EXT);
    }

    VkFence handle() const { return handle_; }  // Null once destroyed.
    Stage stage() const { return stage_; }
    Marker* marker() const { return marker_; }  // Null unless it is marking.
    bool in_use() const { return stage_ == Stage::held || stage_ == Stage::marking; }
    bool driver_knows_best() const { return stage_ == Stage::foreign || stage_ == Stage::trailing; }
    bool about_to_trail() const { return stage_ == Stage::held && trails_; }

    void hold(bool trails) {
        before_hold_ = std::exchange(stage_, Stage::held);
        trails_ = trails;
    }
    void unhold() {
        if (stage_ == Stage::held) enter(before_hold_);
    }
    void mark(Marker& marker) { enter(Stage::marking, &marker); }
    void send() { enter(trails_ ? Stage::trailing : Stage::foreign); }
    void finish() { enter(Stage::signalled, nullptr, VK_SUCCESS); }
    void withdraw() { enter(Stage::withdrawn, nullptr, VK_ERROR_VALIDATION_FAILED_EXT); }
    void make_foreign() {
        if (!in_use()) enter(Stage::foreign);
    }
    void share() {
        shared_ = true;
        make_foreign();
    }
    void reset() {
        if (!in_use()) stage_ = shared_ ? Stage::foreign : Stage::unsubmitted;
    }

    void clear() { marker_ = nullptr; }

    Sleepers sleepers;
    uint32_t pins = 0;  // The calls that the layer is making with it, outside the lock.

private:
    void enter(Stage stage, Marker* marker = nullptr, VkResult verdict = VK_NOT_READY) {
        stage_ = stage;
        marker_ = marker;
        sleepers.wake(0, verdict);
    }

    VkFence handle_ = VK_NULL_HANDLE;
    Marker* marker_ = nullptr;
    Stage stage_ = Stage::unsubmitted;
    Stage before_hold_ = Stage::unsubmitted;
    bool shared_ = false;
    bool trails_ = false;
};

}  // namespace signalbox::emulation
