// The modules that code addresses lie in.
#pragma once

#include <dlfcn.h>

#include <string_view>

namespace signalbox {

// All null if no module holds the address.
Dl_info module_of(const void* address);

// Whether the name of the address's file begins with `library`.
bool is_in(const void* address, std::string_view library);
bool is_in_main_module(const void* address) noexcept;

}  // namespace signalbox
