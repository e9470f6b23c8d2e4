// As much of the NDK's header as the layer and the tests use.
#pragma once

#include <cstdint>

// NOLINTBEGIN(readability-identifier-naming,bugprone-reserved-identifier): Android's names.
struct prop_info;

extern "C" {
// Fails for a value of more than 91 bytes.
int __system_property_set(const char* name, const char* value);
int __system_property_foreach(void (*callback)(const prop_info* property, void* cookie), void* cookie);
void __system_property_read_callback(const prop_info* property,
                                     void (*callback)(void* cookie, const char* name, const char* value,
                                                      uint32_t serial),
                                     void* cookie);
}
// NOLINTEND(readability-identifier-naming,bugprone-reserved-identifier)
