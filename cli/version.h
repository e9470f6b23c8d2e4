#pragma once

namespace signalbox::cli {

extern const char* const command_version;

}  // namespace signalbox::cli
