// Properties of the parser over seeded random files.
#include <filesystem>
#include <random>

#include "settings/helpers.h"
#include "settings/values.h"
#include "support/text.h"

namespace signalbox::test {
namespace {

constexpr uint32_t seeds = 1000;

// A file as code points, and the settings that it should give.
class RandomFile {
public:
    explicit RandomFile(uint32_t seed) : random_(seed) {
        line_end_ = pick({U"\n", U"\r\n", U"\r"});
        for (const SettingSpec& spec : settings_table()) {
            if (below(3) == 0) add_noise();
            if (below(2) == 0) add_setting(spec);
        }
        if (below(2) == 0 && !text_.empty()) text_.resize(text_.size() - line_end_.size());
    }

    const Settings& settings() const { return settings_; }

    std::string bytes() {
        const std::u32string marked = U"\ufeff" + text_;
        const bool big_endian = below(2) == 0;
        switch (below(5)) {
            case 0:
                return utf8(text_);
            case 1:
                return utf8(marked);
            case 2:
                return units(utf16(text_), 2, big_endian);
            case 3:
                return units(utf16(marked), 2, big_endian);
            default:
                return units(marked, 4, big_endian);
        }
    }

    size_t below(size_t limit) { return random_() % limit; }

private:
    static std::u32string wide(std::string_view ascii) { return {ascii.begin(), ascii.end()}; }

    // The standard library's encoder, so that ours is not its own judge.
    static std::string utf8(const std::u32string& text) {
        const std::u8string bytes = std::filesystem::path(text).u8string();
        return {bytes.begin(), bytes.end()};
    }

    static std::u32string utf16(const std::u32string& text) {
        std::u32string out;
        for (const char32_t code : text) {
            if (code >= 0x10000) out += static_cast<char32_t>(0xd800 + (code - 0x10000) / 0x400);
            out += code >= 0x10000 ? static_cast<char32_t>(0xdc00 + code % 0x400) : code;
        }
        return out;
    }

    static std::string units(const std::u32string& text, size_t size, bool big_endian) {
        std::string out;
        for (const char32_t unit : text) {
            for (size_t i = 0; i < size; ++i) out += static_cast<char>(unit >> 8 * (big_endian ? size - 1 - i : i));
        }
        return out;
    }

    std::u32string pick(std::initializer_list<const char32_t*> options) {
        return options.begin()[below(options.size())];
    }
    std::u32string blank() { return pick({U"", U" ", U"\t", U"  \t ", U"\u00a0"}); }

    std::u32string any_case(std::string_view text) {
        std::u32string out;
        for (const char letter : text) out += wide(below(2) == 0 ? upper_case({&letter, 1}) : lower_case({&letter, 1}));
        return out;
    }

    void add_noise() {
        text_ += pick({U"", U" \t", U"# caf\u00e9 \u4e0a\u010a \U0001f680", U"#signalbox_sync.stall_ms = 1",
                       U"khronos_validation.report_flags = nonsense", U"not a setting at all"});
        text_ += line_end_;
    }

    // Gives the value as a person might type it, and as the plain text that means the same.
    std::pair<std::u32string, std::string> value_for(const SettingSpec& spec) {
        if (spec.is_path()) {
            std::u32string path = U"/";
            for (size_t i = below(6); i > 0; --i) path += pick({U"a b", U"C:", U"=", U"\u00e9", U"\U0001f680", U"x#"});
            return {path, utf8(path)};
        }
        if (spec.type == SettingType::boolean) {
            const bool on = below(2) == 0;
            const std::u32string word =
                on ? pick({U"true", U"on", U"yes", U"1"}) : pick({U"false", U"off", U"no", U"0"});
            return {any_case(utf8(word)), on ? "true" : "false"};
        }
        if (spec.type == SettingType::number || spec.type == SettingType::optional_number) {
            const uint64_t number = below(4) == 0 ? spec.maximum : spec.minimum + below(100000);
            return {any_case(below(2) == 0 ? hex(number) : std::to_string(number)), std::to_string(number)};
        }
        std::pair<std::u32string, std::string> items;
        for (size_t left = spec.type == SettingType::choice ? 1 : below(4); left > 0; --left) {
            const std::string item = spec.choices.empty() ? std::to_string(below(100000))
                                                          : std::string(spec.choices[below(spec.choices.size())].name);
            items.first += any_case(item) + (left > 1 ? pick({U",", U", ", U" ,\t", U":", U";"}) : U"");
            items.second += item + (left > 1 ? "," : "");
        }
        return items;
    }

    void add_setting(const SettingSpec& spec) {
        const auto [typed, plain] = value_for(spec);
        REQUIRE(parse_value(spec, plain, settings_).empty());
        const std::u32string quote = pick({U"", U"", U"\""});
        for (const std::u32string& part : {blank(), any_case(settings_file_prefix), any_case(spec.key), blank(),
                                           wide("="), blank(), quote, typed, quote, blank()}) {
            text_ += part;
        }
        text_ += pick({U"", U" # why = because", U"\t#\u00e9"}) + line_end_;
    }

    std::mt19937 random_;
    std::u32string line_end_;
    std::u32string text_;
    Settings settings_;
};

Settings with_shake_applied(Settings settings) {
    if (settings.shake) settings.emulation = Emulation::force;
    return settings;
}

}  // namespace

TEST_CASE("however a file is typed and saved it gives the settings of a clean one") {
    for (uint32_t seed = 0; seed < seeds; ++seed) {
        RandomFile file(seed);
        const LoadedSettings loaded = parse(file.bytes());
        const bool shake_overrides = file.settings().shake && file.settings().emulation == Emulation::off;

        CAPTURE(seed, loaded.warnings);
        REQUIRE(loaded.settings == with_shake_applied(file.settings()));
        REQUIRE(loaded.warnings.size() == (shake_overrides ? 1 : 0));
    }
}

TEST_CASE("settings in force can be written out and read back") {
    for (uint32_t seed = 0; seed < seeds; ++seed) {
        const LoadedSettings loaded = parse(RandomFile(seed).bytes());
        std::string file;
        for (const SettingInForce& setting : loaded.in_force) {
            file += "signalbox_sync." + setting.key + " = " + setting.value + "\n";
        }

        CAPTURE(seed, file);
        REQUIRE(parse(file).settings == loaded.settings);
    }
}

TEST_CASE("a damaged file gives values in range and a few clean warnings") {
    size_t warnings = 0;
    for (uint32_t seed = 0; seed < seeds; ++seed) {
        RandomFile file(seed);
        std::string bytes = file.bytes() + "\n";
        for (size_t i = file.below(20); i > 0; --i)
            bytes[file.below(bytes.size())] = static_cast<char>(file.below(256));
        bytes.resize(bytes.size() - file.below(bytes.size()) / 4);
        const LoadedSettings loaded = parse(bytes);

        CAPTURE(seed);
        REQUIRE(loaded.warnings.size() <= most_settings_warnings + 1);
        for (const std::string& warning : loaded.warnings) {
            REQUIRE((printable(warning) == warning && !contains(warning, "\n")));
        }
        Settings accepted;
        for (const SettingSpec& spec : settings_table()) {
            REQUIRE(parse_value(spec, format_value(spec, loaded.settings), accepted).empty());
        }
        warnings += loaded.warnings.size();
    }
    CHECK(warnings > seeds / 2);
}

}  // namespace signalbox::test
