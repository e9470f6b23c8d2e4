// Turning values, and text that came from outside, into text that is safe to show.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace signalbox {

struct Character {
    char32_t code = 0;
    size_t length = 0;  // Zero: the bytes are not UTF-8.
};

// `text` must not be empty.
Character first_character(std::string_view text);

// Appends the prefix, and then the value in so many hexadecimal digits.
void append_escape(std::string& out, std::string_view prefix, uint32_t value, unsigned digits);

// quoted() shows this many bytes of a text, then its length.
inline constexpr size_t longest_quoted_text = 512;

// In double quotes, on one line, as valid UTF-8: quotes, control characters and stray bytes are escaped.
std::string quoted(std::string_view text);

// Without these, argument-dependent look-up would prefer std::quoted wherever <iomanip> is included.
inline std::string quoted(const std::string& text) {
    return quoted(std::string_view(text));
}
inline std::string quoted(std::string& text) {
    return quoted(std::string_view(text));
}
inline std::string quoted(const char* text) {
    return quoted(std::string_view(text ? text : ""));
}

// Escapes as quoted() does, but keeps quotes, backslashes and line ends, and the whole length.
std::string printable(std::string_view text);

// "0x1f"
std::string hex(uint64_t value);

// These three know ASCII letters only, so that the host's locale cannot change their answers.
std::string lower_case(std::string_view text);
std::string upper_case(std::string_view text);
bool equal_ignoring_case(std::string_view a, std::string_view b);

}  // namespace signalbox
