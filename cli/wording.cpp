#include "wording.h"

#include <array>
#include <cstdio>

#include "support/text.h"

namespace signalbox::cli {

std::string replaced(std::string_view text, char old, std::string_view replacement) {
    std::string result;
    for (const char c : text) result += c == old ? replacement : std::string_view(&c, 1);
    return result;
}

std::string joined_lines(const std::vector<std::string>& lines) {
    std::string text;
    for (const std::string& line : lines) text.append(&line == lines.data() ? "" : "\n").append(line);
    return text;
}

std::string shown(std::string_view text) {
    return replaced(printable(text), '\n', "\\n");
}

std::string shown_lines(std::string_view text) {
    return printable(text);
}

std::string shown_name(std::string_view name) {
    return '"' + replaced(shown(name), '"', "\\\"") + '"';
}

bool is_plain_word(std::string_view text) {
    constexpr std::string_view plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./:";
    return !text.empty() && text.find_first_not_of(plain) == std::string_view::npos;
}

std::string counted(uint64_t count, std::string_view noun) {
    return std::to_string(count).append(" ").append(noun).append(count == 1 ? "" : "s");
}

std::string duration(int64_t nanoseconds) {
    constexpr std::array<const char*, 4> units = {"ns", "\u00b5s", "ms", "s"};
    auto amount = static_cast<double>(nanoseconds);
    size_t unit = 0;
    for (; amount >= 1000 && unit + 1 < units.size(); ++unit) amount /= 1000;
    const int decimals = unit == 0 || amount >= 100 ? 0 : amount >= 10 ? 1 : 2;
    std::array<char, 48> text{};
    std::snprintf(text.data(), text.size(), "%.*f %s", decimals, amount, units.at(unit));
    return text.data();
}

}  // namespace signalbox::cli
