// Reads JSON that may be anything: bounded in depth and size, with errors that a person can act on.
#pragma once

#include <cstdint>
#include <functional>
#include <nlohmann/json.hpp>
#include <stdexcept>
#include <string>
#include <string_view>

namespace signalbox::cli {

using Json = nlohmann::json;

// What is wrong with a file, worded to follow its name: "is cut short".
struct BadInput : std::runtime_error {
    using std::runtime_error::runtime_error;
};

Json parse_document(std::string_view text);
// Hands over the elements of an array one by one, keeping none. What follows the array is not read.
void parse_elements(std::string_view text, const std::function<void(const Json&)>& take);

// Throws unless `header` names this format, in a version that can be read.
void require_format(const Json& header, std::string_view format, uint64_t newest_version);

// A member that is missing or null gives the empty value; one of another type is bad input.
std::string_view text_member(const Json& object, std::string_view key);
bool flag_member(const Json& object, std::string_view key);
uint64_t count_member(const Json& object, std::string_view key);
const Json& array_member(const Json& object, std::string_view key);
const Json& object_member(const Json& object, std::string_view key);
// Also bad input if missing.
const Json& required_member(const Json& object, std::string_view key);

}  // namespace signalbox::cli
