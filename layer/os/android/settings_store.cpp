#include "os/settings_store.h"

#include <sys/system_properties.h>

#include <new>

namespace signalbox {
namespace {

struct PropertySearch {
    std::string_view prefix;
    std::vector<std::pair<std::string, std::string>> found;
    bool out_of_memory = false;
};

// No exception may pass through the C library.
void consider_property(void* cookie, const char* name, const char* value, uint32_t /*serial*/) {
    auto& search = *static_cast<PropertySearch*>(cookie);
    try {
        if (std::string_view(name).starts_with(search.prefix)) search.found.emplace_back(name, value);
    } catch (const std::bad_alloc&) {
        search.out_of_memory = true;
    }
}

}  // namespace

std::string configurator_settings_file() {
    return {};
}

// All are listed, rather than each key asked for, so that a misspelt one can be reported.
std::vector<std::pair<std::string, std::string>> system_properties(std::string_view prefix) {
    PropertySearch search{prefix};
    const auto read = [](const prop_info* property, void* cookie) {
        __system_property_read_callback(property, consider_property, cookie);
    };
    __system_property_foreach(read, &search);
    if (search.out_of_memory) throw std::bad_alloc();
    return std::move(search.found);
}

}  // namespace signalbox
