// Destroying an object that the model has a record of.
#pragma once

#include "entry/tracker.h"

namespace signalbox {

// The record goes before the driver's object does: the driver may hand the same handle to another thread at once.
// False if another thread has destroyed it first.
template <class Record, class Handle>
bool forget(Model& model, ObjectTable<Record>& table, Handle handle) {
    const std::lock_guard lock(model);
    Record* record = table.find(handle);
    if (!record) return false;
    table.remove(*record);
    if (model.trace) model.trace->object_destroyed(handle_bits(handle));
    return true;
}

}  // namespace signalbox
