// Reads vk_layer_settings.txt as editors save it. The file is shared, so other layers' lines are passed over.
#include <algorithm>

#include "settings/sources.h"
#include "settings/table.h"
#include "settings/text_file.h"
#include "settings/values.h"
#include "support/text.h"

namespace signalbox {
namespace {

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
