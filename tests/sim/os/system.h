// What the simulated driver needs of the system.
#pragma once

#include <cstdint>
#include <optional>

namespace signalbox::sim {

// Whether the system's handles are file descriptors. Otherwise they are Win32 handles, which fit an int too.
extern const bool handles_are_descriptors;

// A new object of the kernel's, to stand for an exported payload.
struct KernelObject {
    int handle;
    int peer;  // -1, or closing it makes `handle` readable
};
std::optional<KernelObject> create_kernel_object();
// The same under every duplicate of the handle; 0 for what create_kernel_object() did not make.
uint64_t identity_of(int handle);
int duplicate_handle(int handle);
void close_handle(int handle);
bool await_readable(int handle, int milliseconds);

void name_queue_thread();

}  // namespace signalbox::sim
