// The modules that have been seen on a stack.
#pragma once

#include "os/module.h"
#include "os/stacks/memory.h"

namespace signalbox::stacks {

// The loaded module that holds the address, if it has been seen before.
const Module* known_module(uintptr_t address, Memory& memory) noexcept;
// Asks the system, and records what it finds.
const Module* add_module(uintptr_t address, Memory& memory) noexcept;
// The newest that held the address, among the modules up to that number.
const Module* past_module(uintptr_t address, uint32_t newest_number) noexcept;

// A copy of a path, for a Module. Empty if there is no room.
std::string_view keep_path(std::string_view path) noexcept;

// Unlike the calling thread's own stack, anything else may be unmapped at any moment.
bool is_loaded(const Module& module) noexcept;

}  // namespace signalbox::stacks
