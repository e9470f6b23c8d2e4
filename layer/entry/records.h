// Creating and destroying an object that the model has a record of. Neither takes the model's lock, unless work may
// still be using the object.
#pragma once

#include "entry/claims.h"

namespace signalbox {

// Judges a destruction, and removes the record. That goes before the driver's object does: the driver may hand the same
// handle to another thread at once. False if the call must not go on.
//
// `check_parameters(verdict)` runs without the model's lock, and `check_unused(verdict, record)` with it.
template <class T, class Handle, class CheckParameters, class CheckUnused>
bool remove_record(Tracker& tracker, const ThreadedCall& call, ObjectTable<T> Model::*table, Handle handle,
                   CheckParameters check_parameters, CheckUnused check_unused) {
    Model& model = tracker.model;
    const Origin origin = tracker.origin();
    Claims claims(&tracker, call);
    claims.add(table, handle);
    if (!claims.deliver()) return false;

    tracker.note_work();
    Verdict verdict(call.name);
    T* record = (model.*table).find(handle);
    check_parameters(verdict);
    const bool needs_lock = record && !verdict.refused() && (model.pedantic || !model.is_surely_unused(*record));
    if (needs_lock) {
        tracker.with_model([&]() SIGNALBOX_MODEL_LOCKED {
            if ((model.*table).link(handle) == record) check_unused(verdict, *record);
        });
    }
    if (!tracker.deliver(verdict)) return false;

    claims.release();
    if (!record) return true;
    if (!(model.*table).remove(handle, *record, origin)) return false;
    if (model.trace) model.trace->object_destroyed(handle_bits(handle));
    // This drops the record's references now, and waits for any thread that is asking the driver about the object.
    if (needs_lock) const ModelLock lock(model);
    return true;
}

template <class T, class Handle, class CheckUnused>
bool remove_record(Tracker& tracker, const ThreadedCall& call, ObjectTable<T> Model::*table, Handle handle,
                   CheckUnused check_unused) {
    return remove_record(
        tracker, call, table, handle, [](Verdict&) {}, check_unused);
}

// Adds the record of an object that the driver has just made. `destroy` takes that back if there is no memory for it.
template <class T, class Handle, class Start, class Destroy>
T& add_record(Tracker& tracker, ObjectTable<T> Model::*table, Handle handle, const VkAllocationCallbacks* allocator,
              Start start, Destroy destroy) try {
    return (tracker.model.*table).add(handle, allocator != nullptr, tracker.creator(), start);
} catch (const std::bad_alloc&) {
    destroy();
    throw;
}

}  // namespace signalbox
