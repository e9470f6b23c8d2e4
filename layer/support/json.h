// JSON for the layer's reports. nlohmann/json is slow to compile, so include this file only from sources.
//
// The emulation-only build has no such library and uses MinimalJson. So write only what that class can do as well.
#pragma once

#include <string>

#ifdef SIGNALBOX_EMULATION_ONLY
#include "support/minimal_json.h"
#else
#include <nlohmann/json.hpp>
#endif

namespace signalbox {

// Both functions end the text with a line feed, and write U+FFFD for bytes that are not UTF-8.
// dump_line() writes ASCII alone, so that no reader takes a character in a name for the end of a line.
#ifdef SIGNALBOX_EMULATION_ONLY

using Json = MinimalJson;

inline std::string dump_line(const Json& json) {
    return json.dump() + '\n';
}

inline std::string dump_indented(const Json& json) {
    return dump_line(json);
}

#else

using Json = nlohmann::ordered_json;

inline std::string dump_line(const Json& json) {
    return json.dump(-1, ' ', /*ensure_ascii=*/true, Json::error_handler_t::replace) + '\n';
}

inline std::string dump_indented(const Json& json) {
    return json.dump(2, ' ', /*ensure_ascii=*/false, Json::error_handler_t::replace) + '\n';
}

#endif

}  // namespace signalbox
