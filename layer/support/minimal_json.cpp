#include "support/minimal_json.h"

#include <algorithm>
#include <utility>

#include "support/text.h"

namespace signalbox {

MinimalJson MinimalJson::array() {
    MinimalJson json;
    json.kind_ = Kind::array;
    return json;
}

MinimalJson& MinimalJson::operator[](std::string_view key) {
    kind_ = Kind::object;
    const auto index = static_cast<size_t>(std::find(keys_.begin(), keys_.end(), key) - keys_.begin());
    if (index == keys_.size()) {
        keys_.emplace_back(key);
        elements_.emplace_back();
    }
    return elements_[index];
}

void MinimalJson::push_back(MinimalJson element) {
    kind_ = Kind::array;
    elements_.push_back(std::move(element));
}

std::string MinimalJson::dump() const {
    if (kind_ == Kind::scalar) return scalar_;
    std::string out(1, kind_ == Kind::object ? '{' : '[');
    for (size_t i = 0; i < elements_.size(); ++i) {
        if (i != 0) out += ',';
        if (kind_ == Kind::object) out.append(string_literal(keys_[i])).append(":");
        out += elements_[i].dump();
    }
    out += kind_ == Kind::object ? '}' : ']';
    return out;
}

std::string MinimalJson::string_literal(std::string_view text) {
    constexpr std::string_view escaped = "\"\\\b\f\n\r\t";
    constexpr std::string_view letters = "\"\\bfnrt";
    std::string out(1, '"');
    while (!text.empty()) {
        const auto [code, length] = first_character(text);
        if (const size_t known = escaped.find(text.front()); known != std::string_view::npos) {
            out += {'\\', letters[known]};
        } else if (code >= 0x20 && code < 0x7f) {
            out += text.front();
        } else if (code > 0xffff) {
            append_escape(out, "\\u", 0xd800 + ((code - 0x10000) >> 10U), 4);
            append_escape(out, "\\u", 0xdc00 + (code & 0x3ffU), 4);
        } else {
            append_escape(out, "\\u", length == 0 ? 0xfffd : code, 4);
        }
        text.remove_prefix(std::max<size_t>(length, 1));
    }
    out += '"';
    return out;
}

}  // namespace signalbox
