// The executable and the libraries that code addresses lie in.
//
// Nothing here asks the dynamic loader by a call that takes its lock: the application holds that lock while it runs a
// library's constructors and destructors, and those may wait for the GPU.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <string_view>

namespace signalbox {

// What a module's headers say.
struct ModuleImage {
    bool holds(uintptr_t address) const { return address - begin < end - begin; }

    uintptr_t begin = 0;
    uintptr_t end = 0;
    uintptr_t bias = 0;  // What to take from an address to get the one that the module's file uses.
    uintptr_t unwind_table = 0;
    uintptr_t unwind_table_size = 0;
    uintptr_t export_table = 0;
    std::string_view path;
    bool is_executable = false;

    // Two words of its headers, which tell it from another module that is later loaded in its place.
    std::array<uintptr_t, 2> identity_at{};
    std::array<uint32_t, 2> identity{};
    bool identity_is_build_id = false;
};

// Kept for the life of the process, also after the module has been unloaded.
struct Module : ModuleImage {
    enum class Answer { not_asked, yes, no };

    uint32_t number = 0;  // From 1, in the order in which modules were first seen.
    bool stays_loaded = false;
    const Module* older = nullptr;
    mutable std::atomic<bool> is_gone{false};  // Another has been seen in its place.
    mutable std::atomic<Answer> is_layer{Answer::not_asked};
};

// Null if no loaded module holds the address.
const Module* module_of(const void* address) noexcept;
const Module* own_module() noexcept;

// The program itself, as opposed to a library that calls Vulkan on its behalf or for ends of its own.
bool is_the_program(const Module& module) noexcept;
// The Vulkan loader, or a layer.
bool is_loader_or_layer(const Module& module);

// Each is null where it is not known.
const void* function_start(const void* address) noexcept;
const void* exported_symbol(const Module& module, std::string_view name);

}  // namespace signalbox
