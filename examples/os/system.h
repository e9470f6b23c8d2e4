// What the examples need from the operating system.
#pragma once

namespace example {

// Hang reports call threads by this name.
void name_thread(const char* name);
void close_descriptor(int descriptor);

}  // namespace example
