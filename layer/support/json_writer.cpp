#include "support/json_writer.h"

#include <algorithm>
#include <utility>

#include "support/text.h"

namespace signalbox {

void JsonWriter::text(std::string_view key, std::string_view value) {
    start_value(key);
    append_string(value);
}

void JsonWriter::number(std::string_view key, uint64_t value) {
    start_value(key);
    out_ += std::to_string(value);
}

void JsonWriter::flag(std::string_view key, bool value) {
    start_value(key);
    out_ += value ? "true" : "false";
}

void JsonWriter::begin(std::string_view key, char opener, char closer) {
    start_value(key);
    out_ += opener;
    closers_ += closer;
    is_empty_ = true;
}

void JsonWriter::end() {
    const char closer = closers_.back();
    closers_.pop_back();
    if (!std::exchange(is_empty_, false)) start_line();
    out_ += closer;
}

std::string JsonWriter::finish() {
    while (!closers_.empty()) end();
    return std::move(out_) + '\n';
}

void JsonWriter::start_value(std::string_view key) {
    if (!std::exchange(is_empty_, false)) out_ += ',';
    start_line();
    if (closers_.back() == ']') return;
    append_string(key);
    out_ += layout_ == Layout::indented ? ": " : ":";
}

void JsonWriter::start_line() {
    if (layout_ == Layout::indented) out_.append("\n").append(2 * closers_.size(), ' ');
}

void JsonWriter::append_string(std::string_view value) {
    constexpr std::string_view escaped = "\"\\\b\f\n\r\t";
    constexpr std::string_view letters = "\"\\bfnrt";
    out_ += '"';
    while (!value.empty()) {
        const auto [code, length] = first_character(value);
        if (const size_t known = escaped.find(value.front()); known != std::string_view::npos) {
            out_ += {'\\', letters[known]};
        } else if (code >= 0x20 && (code < 0x7f || layout_ == Layout::indented)) {
            out_ += value.substr(0, length);
        } else if (code > 0xffff) {
            append_escape(out_, "\\u", 0xd800 + ((code - 0x10000) >> 10U), 4);
            append_escape(out_, "\\u", 0xdc00 + (code & 0x3ffU), 4);
        } else {
            append_escape(out_, "\\u", length == 0 ? 0xfffd : code, 4);
        }
        value.remove_prefix(std::max<size_t>(length, 1));
    }
    out_ += '"';
}

}  // namespace signalbox
