// Reads vk_layer_settings.txt as editors save it. The file is shared, so other layers' lines are passed over.
#include <algorithm>

#include "settings/sources.h"
#include "settings/table.h"
#include "settings/values.h"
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
    return {};
}

void append_utf8(std::string& out, char32_t code) {
    const unsigned following = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    constexpr unsigned char lead_marks[] = {0x00, 0xc0, 0xe0, 0xf0};
    out += static_cast<char>(lead_marks[following] | code >> (6 * following));
    for (unsigned i = following; i-- > 0;) out += static_cast<char>(0x80U | (code >> (6 * i) & 0x3fU));
}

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

// Removes one line, ended by LF, CRLF or CR, from the front of `text`.
std::string_view take_line(std::string_view& text) {
    const size_t end = std::min(text.find_first_of("\r\n"), text.size());
    const std::string_view line = text.substr(0, end);
    text.remove_prefix(end);
    text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<size_t>(1, text.size()));
    return line;
}

// What follows the equals sign, without its quotes or its comment. In a path, a # with no blank before it is kept.
std::string_view bare_value(std::string_view text, bool is_path) {
    text = trimmed(text);
    static constexpr std::pair<std::string_view, std::string_view> quotes[] = {
        {"\"", "\""}, {"'", "'"}, {"\u201c", "\u201d"}, {"\u2018", "\u2019"}};
    for (const auto& [open, close] : quotes) {
        if (!text.starts_with(open)) continue;
        const size_t end = text.find(close, open.size());
        if (end == std::string_view::npos) continue;
        const std::string_view rest = trimmed(text.substr(end + close.size()));
        if (rest.empty() || rest.starts_with('#')) return text.substr(open.size(), end - open.size());
    }
    for (size_t hash = text.find('#'); hash != std::string_view::npos; hash = text.find('#', hash + 1)) {
        const std::string_view value = trimmed(text.substr(0, hash));
        if (!is_path || hash == 0 || value.size() < hash) return value;
    }
    return text;
}

// Also true of a line that was meant for us but has the wrong prefix, so that it does not pass in silence.
bool is_ours(std::string_view line) {
    if (line.starts_with(';') || line.starts_with("//")) return false;
    const std::string_view prefix = line.substr(0, line.find_first_of(".=# \t"));
    const bool looks_like_a_setting = line.find_first_of(".=") != std::string_view::npos;
    return looks_like_a_setting && lower_case(prefix).find("signalbox") != std::string::npos;
}

SettingEntry parse_line(std::string_view line) {
    const size_t equals = line.find('=');
    const std::string_view name = trimmed(line.substr(0, equals));
    const bool has_prefix = equal_ignoring_case(name.substr(0, settings_file_prefix.size()), settings_file_prefix);
    if (!has_prefix || equals == std::string_view::npos) {
        const std::string_view key = name.substr(name.find('.') + 1);
        const std::string example = std::string(settings_file_prefix).append(nearest_key(key)).append(" = VALUE");
        return {.problem = quoted(line) + " is not a setting. The nearest is " + quoted(example) + "."};
    }
    const std::string_view key = trimmed(name.substr(settings_file_prefix.size()));
    const SettingSpec* spec = find_setting(key);
    const std::string_view value = bare_value(line.substr(equals + 1), spec && spec->is_path());
    return {.key = std::string(key), .value = std::string(value)};
}

}  // namespace

SettingEntries entries_from_file(std::string_view bytes, std::string_view path) {
    const std::string text = decoded(bytes);
    SettingEntries entries;
    std::string_view rest = text;
    for (size_t number = 1; !rest.empty(); ++number) {
        const std::string_view line = trimmed(take_line(rest));
        if (!is_ours(line)) continue;
        if (entries.size() == most_settings_lines) {
            return {{.origin = "settings file",
                     .problem = quoted(path) + " is too large: the limit is " + std::to_string(most_settings_lines) +
                                " lines for Signalbox. The file is ignored."}};
        }
        entries.push_back(parse_line(line));
        entries.back().origin = quoted(path) + " line " + std::to_string(number);
    }
    return entries;
}

}  // namespace signalbox
