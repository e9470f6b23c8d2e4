// What exported handles and names refer to. They are good within this process. Call these with the lock held.
#pragma once

#include "objects.h"

namespace signalbox::sim {

// An fd or an NT handle, which survives duplication. If `peer` is given and negative, it gets what must be closed to
// make the handle readable.
std::optional<int> export_handle(const std::shared_ptr<Payload>& payload, int* peer = nullptr);
// Null for any other handle.
std::shared_ptr<Payload> payload_of_handle(int handle);

// A number that refers to the payload while some object holds it. It may equal a handle, but is none.
int export_kmt_handle(const std::shared_ptr<Payload>& payload);
std::shared_ptr<Payload> payload_of_kmt_handle(int handle);

std::weak_ptr<Payload>& payload_named(const std::wstring& name);

inline void* as_win32_handle(int handle) {
    return reinterpret_cast<void*>(intptr_t{handle});
}

inline int as_number(void* handle) {
    return static_cast<int>(reinterpret_cast<intptr_t>(handle));
}

}  // namespace signalbox::sim
