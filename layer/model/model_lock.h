// The words by which Clang checks the model's lock (-Wthread-safety).
//
// That lock guards records which do not know their Model, so they cannot name its mutex. They name this stand-in
// instead, which ModelLock takes together with the real one.
#pragma once

#include "support/mutex.h"

namespace signalbox {

struct SIGNALBOX_LOCK_NOTE(capability("mutex")) ModelLockName {
    // For code whose caller holds the lock in a way that the compiler cannot follow. Checks nothing.
    void assume_held() const SIGNALBOX_LOCK_NOTE(assert_capability(this)) {}
};
inline constexpr ModelLockName model_lock;

}  // namespace signalbox

// On a function or a lambda: its caller holds the model's lock.
#define SIGNALBOX_MODEL_LOCKED SIGNALBOX_REQUIRES(::signalbox::model_lock)
// On a member: it is used only with the model's lock held.
#define SIGNALBOX_MODEL_GUARDED SIGNALBOX_GUARDED_BY(::signalbox::model_lock)
