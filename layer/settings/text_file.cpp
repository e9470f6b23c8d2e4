#include "settings/text_file.h"

#include <algorithm>

#include "support/text.h"

namespace signalbox {
namespace {

using namespace std::string_view_literals;

struct Encoding {
    size_t unit = 1;  // Bytes in a code unit. Files of single bytes stay as they are, since paths are bytes too.
    bool big_endian = false;
};

Encoding detect_encoding(std::string_view bytes) {
    if (bytes.starts_with("\xff\xfe\0\0"sv)) return {4, false};
    if (bytes.starts_with("\0\0\xfe\xff"sv)) return {4, true};
    if (bytes.starts_with("\xff\xfe")) return {2, false};
    if (bytes.starts_with("\xfe\xff")) return {2, true};
    // UTF-16 with no mark gives itself away by the zero bytes between the letters of our prefix.
    const size_t found = lower_case(bytes).find("s\0i\0g\0n\0a\0l\0b\0o\0x"sv);
    if (found != std::string::npos) return {2, found % 2 == 1};
    // Without that word, it has a zero in its first character, and in most of the others.
    const bool has_many_zeros = static_cast<size_t>(std::ranges::count(bytes, '\0')) * 4 > bytes.size();
    if (has_many_zeros && (bytes[0] == '\0') != (bytes[bytes.size() > 1 ? 1 : 0] == '\0')) return {2, bytes[0] == '\0'};
    return {};
}

void append_utf8(std::string& out, char32_t code) {
    const unsigned following = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    constexpr unsigned char lead_marks[] = {0x00, 0xc0, 0xe0, 0xf0};
    out += static_cast<char>(lead_marks[following] | code >> (6 * following));
    for (unsigned i = following; i-- > 0;) out += static_cast<char>(0x80U | (code >> (6 * i) & 0x3fU));
}

}  // namespace

// Not iconv: it loads its converters as libraries, which a layer should not do to its host.
std::string decoded(std::string_view bytes) {
    const Encoding encoding = detect_encoding(bytes);
    if (encoding.unit == 1) return std::string(bytes);

    const auto unit_at = [&](size_t index) {
        char32_t unit = 0;
        for (size_t i = 0; i < encoding.unit; ++i) {
            const size_t byte = index * encoding.unit + (encoding.big_endian ? i : encoding.unit - 1 - i);
            unit = unit << 8U | static_cast<unsigned char>(bytes[byte]);
        }
        return unit;
    };
    const auto is_high_surrogate = [](char32_t unit) { return unit >= 0xd800 && unit < 0xdc00; };
    const auto is_low_surrogate = [](char32_t unit) { return unit >= 0xdc00 && unit < 0xe000; };

    std::string text;
    const size_t count = bytes.size() / encoding.unit;
    for (size_t i = 0; i < count; ++i) {
        char32_t code = unit_at(i);
        if (is_high_surrogate(code) && i + 1 < count && is_low_surrogate(unit_at(i + 1))) {
            code = 0x10000 + ((code & 0x3ffU) << 10U | (unit_at(++i) & 0x3ffU));
        }
        const bool invalid = is_high_surrogate(code) || is_low_surrogate(code) || code > 0x10ffff;
        append_utf8(text, invalid ? U'\ufffd' : code);
    }
    return text;
}

std::string_view take_line(std::string_view& text) {
    const size_t end = std::min(text.find_first_of("\r\n"), text.size());
    const std::string_view line = text.substr(0, end);
    text.remove_prefix(end);
    text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<size_t>(1, text.size()));
    return line;
}

}  // namespace signalbox
