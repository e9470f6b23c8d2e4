// Whether a system call that the layer can do without might kill the process.
//
// A filter of system calls cannot be read or tried out. One that was there when the first instance was created is taken
// for a container's, which refuses a call without killing. One that comes later is the program's own, and may kill.
#pragma once

namespace signalbox {

// For each instance. Once either is true it holds for the whole process, and `assumed` wins.
void choose_sandbox_handling(bool assumed, bool ignored) noexcept;

// If so, the layer starts no process, uses no socket or pipe, and reads nothing under /proc.
bool is_sandboxed() noexcept;

}  // namespace signalbox
