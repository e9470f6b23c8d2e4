#pragma once

#include <sys/types.h>

namespace signalbox {

// Reads copies of stacks from standard input, each as four machine words (code address, stack pointer, frame pointer
// or zero, size) and its bytes. Writes "INDEX ADDRESS" on a line for each frame. Returns the status to exit with.
int walk_stacks(pid_t process);

}  // namespace signalbox
