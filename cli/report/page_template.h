#pragma once

#include <string_view>

namespace signalbox::cli {

// The sources in cli/page as one HTML text. The build generates its definition.
extern const std::string_view page_template;

}  // namespace signalbox::cli
