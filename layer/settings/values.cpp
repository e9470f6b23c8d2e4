#include "settings/values.h"

#include <algorithm>
#include <charconv>
#include <numeric>
#include <type_traits>

#include "support/text.h"

namespace signalbox {
namespace {

constexpr SettingChoice boolean_choices[] = {{"true", 1}, {"false", 0}, {"on", 1}, {"off", 0},
                                             {"yes", 1},  {"no", 0},    {"1", 1},  {"0", 0}};

size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char letter : a) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j < row.size(); ++j) {
            const size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
            diagonal = row[j];
            row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
        }
    }
    return row.back();
}

// A name that holds the word, or is held in it, is nearer than any other: "break", "forced".
template <typename Item>
std::string_view nearest(std::string_view text, std::span<const Item> items, std::string_view Item::*name) {
    constexpr size_t longest_compared = 48;
    const std::string word = lower_case(text.substr(0, longest_compared));
    std::string_view best;
    std::pair<bool, size_t> best_score = {true, SIZE_MAX};
    for (const Item& item : items) {
        const std::string candidate = lower_case(item.*name);
        const bool related = std::min(word.size(), candidate.size()) >= 3 &&
                             (candidate.find(word) != std::string::npos || word.find(candidate) != std::string::npos);
        const std::pair<bool, size_t> score = {!related, edit_distance(word, candidate)};
        if (score < best_score) {
            best = item.*name;
            best_score = score;
        }
    }
    return best;
}

const SettingChoice* find_choice(std::span<const SettingChoice> choices, std::string_view name) {
    for (const SettingChoice& choice : choices) {
        if (equal_ignoring_case(choice.name, name)) return &choice;
    }
    return nullptr;
}

std::string not_a_choice(const SettingSpec& spec, std::string_view text, std::span<const SettingChoice> choices) {
    std::string problem = quoted(text) + " is not a choice for " + std::string(spec.key) + ". The nearest is " +
                          quoted(nearest(text, choices, &SettingChoice::name)) + " (choices: ";
    for (const SettingChoice& choice : choices) {
        problem += choice.name;
        problem += &choice == &choices.back() ? ")." : ", ";
    }
    return problem;
}

std::string joined(const std::vector<std::string>& items) {
    std::string text;
    for (const std::string& item : items) text.append(text.empty() ? "" : ",").append(item);
    return text;
}

// Booleans, numbers, choices and flags all pass through a uint64_t.
template <typename Value>
constexpr bool is_scalar_setting = std::is_integral_v<Value> || std::is_enum_v<Value>;

void store_scalar(const SettingSpec& spec, uint64_t value, Settings& settings) {
    std::visit(
        [&]<typename Value>([[maybe_unused]] Value Settings::*field) {
            if constexpr (is_scalar_setting<Value>) settings.*field = static_cast<Value>(value);
        },
        spec.field);
}

uint64_t load_scalar(const SettingSpec& spec, const Settings& settings) {
    return std::visit(
        [&]<typename Value>([[maybe_unused]] Value Settings::*field) -> uint64_t {
            if constexpr (is_scalar_setting<Value>) return static_cast<uint64_t>(settings.*field);
            return 0;
        },
        spec.field);
}

template <typename Value, typename SomeSettings>
auto& field_of(const SettingSpec& spec, SomeSettings& settings) {
    return settings.*std::get<Value Settings::*>(spec.field);
}

std::string parse_choice(const SettingSpec& spec, std::string_view text, Settings& settings) {
    const bool is_boolean = spec.type == SettingType::boolean;
    const std::span<const SettingChoice> choices = is_boolean ? boolean_choices : spec.choices;
    const SettingChoice* choice = find_choice(choices, text);
    if (!choice) return not_a_choice(spec, text, is_boolean ? choices.first(2) : choices);
    store_scalar(spec, choice->value, settings);
    return {};
}

std::string parse_flags(const SettingSpec& spec, std::string_view text, Settings& settings) {
    uint32_t bits = 0;
    for (const std::string& item : split_list(text)) {
        const SettingChoice* choice = find_choice(spec.choices, item);
        if (!choice) return not_a_choice(spec, item, spec.choices);
        bits |= choice->value;
    }
    store_scalar(spec, bits, settings);
    return {};
}

std::string parse_quantity(const SettingSpec& spec, std::string_view text, Settings& settings) {
    const std::optional<uint64_t> number = parse_number(text);
    const bool in_range = number && *number >= spec.minimum && *number <= spec.maximum;
    if (spec.type == SettingType::optional_number && (in_range || text.empty())) {
        field_of<std::optional<uint64_t>>(spec, settings) = number;
    } else if (in_range) {
        store_scalar(spec, *number, settings);
    } else {
        return quoted(text) + " is not a value for " + std::string(spec.key) + ". Give a whole number from " +
               std::to_string(spec.minimum) + " to " + std::to_string(spec.maximum) + ", in digits alone.";
    }
    return {};
}

std::string parse_path(const SettingSpec& spec, std::string_view text, Settings& settings) {
    if (text.find('\0') != std::string_view::npos) {
        return quoted(text) + " is not a path for " + std::string(spec.key) + ": it holds a null byte.";
    }
    field_of<std::string>(spec, settings) = text.empty() ? format_value(spec, Settings()) : std::string(text);
    return {};
}

std::string format_choices(const SettingSpec& spec, uint64_t value) {
    std::vector<std::string> names;
    for (const SettingChoice& choice : spec.choices) {
        const bool chosen = spec.type == SettingType::flags ? (value & choice.value) != 0 : value == choice.value;
        if (chosen) names.emplace_back(choice.name);
    }
    return joined(names);
}

}  // namespace

std::string parse_value(const SettingSpec& spec, std::string_view text, Settings& settings) {
    switch (spec.type) {
        case SettingType::boolean:
        case SettingType::choice:
            return parse_choice(spec, trimmed(text), settings);
        case SettingType::number:
        case SettingType::optional_number:
            return parse_quantity(spec, trimmed(text), settings);
        case SettingType::flags:
            return parse_flags(spec, text, settings);
        case SettingType::list:
            field_of<std::vector<std::string>>(spec, settings) = split_list(text);
            return {};
        case SettingType::log:
        case SettingType::file:
        case SettingType::folder:
        case SettingType::input:
            return parse_path(spec, text, settings);
    }
    return {};
}

std::string format_value(const SettingSpec& spec, const Settings& settings) {
    switch (spec.type) {
        case SettingType::boolean:
            return load_scalar(spec, settings) != 0 ? "true" : "false";
        case SettingType::number:
            return std::to_string(load_scalar(spec, settings));
        case SettingType::optional_number: {
            const std::optional<uint64_t>& number = field_of<std::optional<uint64_t>>(spec, settings);
            return number ? std::to_string(*number) : std::string();
        }
        case SettingType::choice:
        case SettingType::flags:
            return format_choices(spec, load_scalar(spec, settings));
        case SettingType::list:
            return joined(field_of<std::vector<std::string>>(spec, settings));
        case SettingType::log:
        case SettingType::file:
        case SettingType::folder:
        case SettingType::input:
            return field_of<std::string>(spec, settings);
    }
    return {};
}

std::vector<std::string> split_list(std::string_view text) {
    std::vector<std::string> items;
    while (!text.empty()) {
        const size_t end = std::min(text.find_first_of(",:;| \t\"'"), text.size());
        if (const std::string_view item = trimmed(text.substr(0, end)); !item.empty()) items.emplace_back(item);
        text.remove_prefix(std::min(end + 1, text.size()));
    }
    return items;
}

std::optional<uint64_t> parse_number(std::string_view text) {
    if (text.starts_with('+')) text.remove_prefix(1);
    const bool is_hex = text.starts_with("0x") || text.starts_with("0X");
    if (is_hex) text.remove_prefix(2);
    uint64_t number = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number, is_hex ? 16 : 10);
    if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
    return number;
}

std::string_view trimmed(std::string_view text) {
    // The last four: the end-of-file mark of DOS, no-break space, zero-width space and byte-order mark.
    static constexpr std::string_view blanks[] = {" ",  "\t",   "\r",     "\n",     "\v",
                                                  "\f", "\x1a", "\u00a0", "\u200b", "\ufeff"};
    for (size_t before = 0; before != text.size();) {
        before = text.size();
        for (const std::string_view blank : blanks) {
            while (text.starts_with(blank)) text.remove_prefix(blank.size());
            while (text.ends_with(blank)) text.remove_suffix(blank.size());
        }
    }
    return text;
}

std::string_view nearest_key(std::string_view key) {
    return nearest(key, settings_table(), &SettingSpec::key);
}

}  // namespace signalbox
