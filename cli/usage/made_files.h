#pragma once

#include <string>
#include <string_view>

namespace signalbox::cli {

// It is not listed, being for the build target usage-files.
inline constexpr std::string_view describe_subcommand = "describe-usage";

// Writes the man page and the completions into a folder. They are committed, so that a cross-build, which cannot run
// the command, packages them too.
void write_usage_files(const std::string& folder);

}  // namespace signalbox::cli
