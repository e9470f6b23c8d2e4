#include "report/json_input.h"

#include <algorithm>
#include <utility>
#include <vector>

namespace signalbox::cli {
namespace {

// Signalbox's own files nest 5 deep. The values are those in memory at once: a hang report's, or one trace event's.
constexpr size_t deepest = 32;
constexpr size_t most_values = 4'000'000;

// The library's own tree builders have no limits, and the one that can discard elements takes quadratic time.
class BoundedBuilder final : public Json::json_sax_t {
public:
    BoundedBuilder(std::string_view text, Json& root, std::function<void(const Json&)> take_element)
        : text_(text), root_(root), take_element_(std::move(take_element)) {}

    bool null() override { return add_scalar(nullptr); }
    bool boolean(bool value) override { return add_scalar(value); }
    bool number_integer(number_integer_t value) override { return add_scalar(value); }
    bool number_unsigned(number_unsigned_t value) override { return add_scalar(value); }
    bool number_float(number_float_t value, const string_t& /*spelling*/) override { return add_scalar(value); }
    bool string(string_t& value) override { return add_scalar(value); }
    bool binary(binary_t& /*value*/) override { return false; }
    bool start_object(size_t /*size*/) override { return open(Json::object()); }
    bool start_array(size_t /*size*/) override { return open(Json::array()); }
    bool end_object() override { return close(); }
    bool end_array() override { return close(); }
    bool key(string_t& key) override {
        key_ = key;
        return true;
    }

    bool parse_error(size_t position, const std::string& /*token*/, const Json::exception& error) override {
        if (position > text_.size()) throw BadInput("is cut short: its JSON does not end");
        const auto line = 1 + std::count(text_.begin(), text_.begin() + static_cast<ptrdiff_t>(position) - 1, '\n');
        const bool encoding = std::string_view(error.what()).find("ill-formed UTF-8") != std::string_view::npos;
        throw BadInput((encoding ? "is not UTF-8 at line " : "is not valid JSON at line ") + std::to_string(line));
    }

private:
    Json& add(Json value) {
        if (++values_ > most_values) throw BadInput("holds more than 4 million values, which is the limit");
        if (open_.empty()) return root_ = std::move(value);
        Json& parent = *open_.back();
        if (parent.is_array()) return parent.emplace_back(std::move(value));
        return parent[key_] = std::move(value);
    }

    bool add_scalar(Json value) {
        add(std::move(value));
        return hand_over();
    }

    bool open(Json container) {
        if (open_.size() == deepest) throw BadInput("nests more than 32 deep, which is the limit");
        open_.push_back(&add(std::move(container)));
        return true;
    }

    bool close() {
        open_.pop_back();
        return hand_over();
    }

    bool hand_over() {
        if (take_element_ && open_.size() == 1) {
            take_element_(root_.back());
            root_.clear();
            values_ = 0;
        }
        return true;
    }

    std::string_view text_;
    Json& root_;
    std::function<void(const Json&)> take_element_;
    std::vector<Json*> open_;
    std::string key_;
    size_t values_ = 0;
};

const Json* member(const Json& object, std::string_view key, bool (Json::*has_type)() const noexcept,
                   std::string_view type) {
    const auto found = object.find(key);
    if (found == object.end() || found->is_null()) return nullptr;
    if (!((*found).*has_type)()) throw BadInput("is damaged: \"" + std::string(key) + "\" is not " + std::string(type));
    return &*found;
}

}  // namespace

Json parse_document(std::string_view text) {
    Json root;
    BoundedBuilder builder(text, root, nullptr);
    Json::sax_parse(text.data(), text.data() + text.size(), &builder);
    return root;
}

void parse_elements(std::string_view text, const std::function<void(const Json&)>& take) {
    Json root;
    BoundedBuilder builder(text, root, take);
    Json::sax_parse(text.data(), text.data() + text.size(), &builder, Json::input_format_t::json, /*strict=*/false);
}

void require_format(const Json& header, std::string_view format, uint64_t newest_version) {
    const auto named = header.find("format");
    if (named == header.end() || !named->is_string() || named->get_ref<const std::string&>() != format) {
        throw BadInput("is neither a Signalbox hang report nor a Signalbox trace");
    }
    const uint64_t version = count_member(header, "version");
    if (version == 0) throw BadInput("is damaged: it has no format version");
    if (version > newest_version) {
        throw BadInput("has format version " + std::to_string(version) + ", and this signalbox reads up to version " +
                       std::to_string(newest_version) + ": use a newer signalbox");
    }
}

std::string_view text_member(const Json& object, std::string_view key) {
    const Json* value = member(object, key, &Json::is_string, "text");
    return value == nullptr ? std::string_view() : std::string_view(value->get_ref<const std::string&>());
}

bool flag_member(const Json& object, std::string_view key) {
    const Json* value = member(object, key, &Json::is_boolean, "true or false");
    return value != nullptr && value->get<bool>();
}

uint64_t count_member(const Json& object, std::string_view key) {
    const Json* value = member(object, key, &Json::is_number_unsigned, "a whole number");
    return value == nullptr ? 0 : value->get<uint64_t>();
}

const Json& array_member(const Json& object, std::string_view key) {
    static const Json empty = Json::array();
    const Json* value = member(object, key, &Json::is_array, "a list");
    return value == nullptr ? empty : *value;
}

const Json& object_member(const Json& object, std::string_view key) {
    static const Json empty = Json::object();
    const Json* value = member(object, key, &Json::is_object, "an object");
    return value == nullptr ? empty : *value;
}

const Json& required_member(const Json& object, std::string_view key) {
    const auto found = object.find(key);
    if (found == object.end() || found->is_null()) {
        throw BadInput("is damaged: \"" + std::string(key) + "\" is missing");
    }
    return *found;
}

}  // namespace signalbox::cli
