#include "support/text.h"

#include <algorithm>
#include <array>
#include <charconv>

namespace signalbox {
namespace {

// Characters that a terminal obeys, that break a line, or that reverse the text after them.
bool is_control(char32_t code) {
    return code < 0x20 || (code >= 0x7f && code <= 0x9f) || (code >= 0x2028 && code <= 0x202e) ||
           (code >= 0x2066 && code <= 0x2069);
}

// Appends the first character of `text`, or an escape for it, and returns the number of bytes that it took.
size_t append_visibly(std::string& out, std::string_view text) {
    const auto [code, length] = first_character(text);
    if (length == 0) {
        append_escape(out, "\\x", static_cast<unsigned char>(text.front()), 2);
        return 1;
    }
    if (!is_control(code)) {
        out += text.substr(0, length);
    } else if (code == '\n') {
        out += "\\n";
    } else if (code == '\r') {
        out += "\\r";
    } else if (code == '\t') {
        out += "\\t";
    } else if (length == 1) {
        append_escape(out, "\\x", code, 2);
    } else {
        append_escape(out, "\\u", code, 4);
    }
    return length;
}

char to_lower(char c) {
    return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

char to_upper(char c) {
    return c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
}

}  // namespace

Character first_character(std::string_view text) {
    const auto lead = static_cast<unsigned char>(text.front());
    if (lead < 0x80) return {lead, 1};
    if (lead < 0xc2 || lead > 0xf4) return {};

    const size_t length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    if (text.size() < length) return {};
    char32_t code = lead & (0x7fU >> length);
    for (size_t i = 1; i < length; ++i) {
        const auto next = static_cast<unsigned char>(text[i]);
        if ((next & 0xc0U) != 0x80) return {};
        code = code << 6U | (next & 0x3fU);
    }
    constexpr std::array<char32_t, 5> smallest_for_length = {0, 0, 0x80, 0x800, 0x10000};
    const bool surrogate = code >= 0xd800 && code <= 0xdfff;
    if (code < smallest_for_length[length] || code > 0x10ffff || surrogate) return {};
    return {code, length};
}

void append_escape(std::string& out, std::string_view prefix, uint32_t value, unsigned digits) {
    out += prefix;
    while (digits-- > 0) out += "0123456789abcdef"[value >> (4 * digits) & 0xfU];
}

std::string quoted(std::string_view text) {
    std::string out = "\"";
    size_t done = 0;
    while (done < std::min(text.size(), longest_quoted_text)) {
        if (text[done] == '"' || text[done] == '\\') out += '\\';
        done += append_visibly(out, text.substr(done));
    }
    out += '"';
    if (done < text.size()) out += "... (" + std::to_string(text.size()) + " bytes)";
    return out;
}

std::string printable(std::string_view text) {
    std::string out;
    out.reserve(text.size());
    for (size_t done = 0; done < text.size();) {
        if (text[done] == '\n') {
            out += text[done++];
        } else {
            done += append_visibly(out, text.substr(done));
        }
    }
    return out;
}

std::string hex(uint64_t value) {
    std::array<char, 18> digits = {'0', 'x'};
    char* end = std::to_chars(digits.data() + 2, digits.data() + digits.size(), value, 16).ptr;
    return {digits.data(), end};
}

std::string lower_case(std::string_view text) {
    std::string out(text);
    std::transform(out.begin(), out.end(), out.begin(), to_lower);
    return out;
}

std::string upper_case(std::string_view text) {
    std::string out(text);
    std::transform(out.begin(), out.end(), out.begin(), to_upper);
    return out;
}

bool equal_ignoring_case(std::string_view a, std::string_view b) {
    return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                      [](char x, char y) { return to_lower(x) == to_lower(y); });
}

}  // namespace signalbox
