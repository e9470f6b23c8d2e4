// Writes one JSON object, member by member. The layer has to build with the NDK alone, which has no library for this.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace signalbox {

class JsonWriter {
public:
    // One line is ASCII alone, so that no reader takes a character in a name for a line end.
    enum class Layout { one_line, indented };

    explicit JsonWriter(Layout layout) : layout_(layout) {}

    // Inside an array the key is not written. Bytes that are not UTF-8 become U+FFFD.
    void text(std::string_view key, std::string_view value);
    void number(std::string_view key, uint64_t value);
    void flag(std::string_view key, bool value);
    void begin_array(std::string_view key) { begin(key, '[', ']'); }
    void begin_object(std::string_view key = {}) { begin(key, '{', '}'); }
    void end();

    // Ends whatever is open, and the line.
    std::string finish();

private:
    void begin(std::string_view key, char opener, char closer);
    void start_value(std::string_view key);
    void start_line();
    void append_string(std::string_view value);

    Layout layout_;
    std::string out_ = "{";
    std::string closers_ = "}";
    bool is_empty_ = true;  // The innermost object or array.
};

}  // namespace signalbox
