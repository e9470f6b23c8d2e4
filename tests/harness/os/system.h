// What tests need from the operating system. Each system's folder also defines run() and keep_loaded().
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "harness/options.h"

namespace signalbox::test {

// system.cpp

uint32_t process_number();
uint32_t thread_number();
void name_thread(const std::string& name);
/// One glimpse of another thread of this process.
bool is_asleep(uint32_t thread);
uint64_t times_asleep(uint32_t thread);
int count_threads();
/// Such as qemu-user. The kernel then sees that program's calls and stacks, not ours.
bool runs_under_emulator();

std::vector<std::string> variable_names();
std::optional<std::string> get_variable(const std::string& name);
void set_variable(const std::string& name, const std::optional<std::string>& value);

/// The file of the program or library that holds the address.
std::string module_of(const void* address);
/// Null if the library or the symbol is missing. The library stays loaded.
void* load_symbol(const std::string& library, const char* name);

/// A page that is never freed, and on which any write after seal_page() is a crash.
void* new_page();
void seal_page(void* page);

/// What `body` writes to standard output (1) or standard error (2).
std::string output_of(int stream, const std::function<void()>& body);
/// How often `body` would have stopped in a debugger.
int count_breaks(const std::function<void()>& body);
/// Whether a sync file has signalled within the time. Closes it if so.
bool sync_file_signals(int sync_file, int milliseconds);

// programs.cpp

/// Outcome::status of a program that has called abort().
extern const int status_of_abort;

// drivers.cpp

extern const bool real_drivers_use_allocators;

/// Lets the loader find the build's layer, and nothing of the user's.
void point_loader_at_build();
/// The variables that select a driver. Leaves the test if the driver is missing.
Variables select_driver(Driver driver);
/// What another program needs besides, for that driver's libraries.
Variables driver_libraries(Driver driver);
/// Leaves the test if this system never has that layer.
void need_khronos_layer();

}  // namespace signalbox::test
