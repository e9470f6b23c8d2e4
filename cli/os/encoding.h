#pragma once

#include <optional>
#include <string>

namespace signalbox::cli {

// From a form of UTF-16 or UTF-32. Stops at the first bytes that are not of the encoding. Nothing if the system cannot
// convert it.
std::optional<std::string> to_utf8(std::string bytes, const char* encoding);

}  // namespace signalbox::cli
