// What each message means, in words for someone who has just met it.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace signalbox::cli {

// Several IDs share one where the specification states a rule once for each call.
struct Explanation {
    std::string_view endings;  // With blanks between them. It explains each ID that ends with a dash and one of these.
    std::string_view meaning;
    std::string_view cause;
    std::string_view mend;
};

std::span<const Explanation> explanations();

// Null for an ID that is not the layer's.
const Explanation* explanation_of(std::string_view id);
// Empty unless the ID is a VUID.
std::string specification_link(std::string_view id);

// Prints the explanation of whatever `word` would mute in message_id_filter. With none, lists the IDs.
void explain(const std::optional<std::string>& word);

}  // namespace signalbox::cli
