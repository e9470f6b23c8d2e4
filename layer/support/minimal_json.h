// Stands in for nlohmann::ordered_json in the emulation-only build, which must compile with the Vulkan headers alone.
// It can only build a value, by assignment and push_back(), and write it on one line.
#pragma once

#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace signalbox {

class MinimalJson {
public:
    MinimalJson() = default;

    // From a bool, an integer or a string.
    template <class Value>
    requires std::is_integral_v<Value> || std::is_convertible_v<const Value&, std::string_view> MinimalJson(
        const Value& value) {  // NOLINT(google-explicit-constructor): nlohmann/json converts in this way.
        if constexpr (std::is_same_v<Value, bool>) {
            scalar_ = value ? "true" : "false";
        } else if constexpr (std::is_integral_v<Value>) {
            scalar_ = std::to_string(value);
        } else {
            scalar_ = string_literal(value);
        }
    }

    static MinimalJson array();

    // These turn an empty value into an object or an array.
    MinimalJson& operator[](std::string_view key);
    void push_back(MinimalJson element);

    std::string dump() const;

private:
    enum class Kind { scalar, array, object };

    static std::string string_literal(std::string_view text);

    Kind kind_ = Kind::scalar;
    std::string scalar_ = "null";    // As it is written.
    std::vector<std::string> keys_;  // An object has one for each element.
    std::vector<MinimalJson> elements_;
};

}  // namespace signalbox
