// Creating and destroying an object that the model has a record of.
#pragma once

#include "entry/claims.h"

namespace signalbox {

// Judges a destruction, and removes the record. That goes before the driver's object does: the driver may hand the same
// handle to another thread at once. False if the call must not go on.
template <class Record, class Handle, class Check>
bool forget(Tracker& tracker, const ThreadedCall& call, ObjectTable<Record> Model::*table, Handle handle, Check check) {
    Model& model = tracker.model;
    const Origin origin = tracker.origin();
    Claims claims(&tracker, call);
    claims.add(table, handle);
    if (!claims.allowed()) return false;
    bool raced = false;
    const Record* judged = nullptr;
    const auto judge = [&](Verdict& verdict) { check(verdict, judged = (model.*table).find(handle)); };
    const auto remove = [&] {
        claims.release();
        Record* record = (model.*table).find(handle);
        raced = record != judged;  // Another thread has destroyed it meanwhile.
        if (!record || raced) return;
        (model.*table).remove(*record, origin);
        if (model.trace) model.trace->object_destroyed(handle_bits(handle));
    };
    return tracker.permits(call.name, judge, remove) && !raced;
}

// Adds the record of an object that the driver has just made. `destroy` takes that back if there is no memory for it.
template <class Record, class Handle, class Start, class Destroy>
void remember(Tracker& tracker, ObjectTable<Record> Model::*table, Handle handle,
              const VkAllocationCallbacks* allocator, Start start, Destroy destroy) try {
    const Creator creator = tracker.creator();
    const std::lock_guard lock(tracker.model);
    start((tracker.model.*table).add(handle, allocator != nullptr, creator));
} catch (const std::bad_alloc&) {
    destroy();
    throw;
}

}  // namespace signalbox
