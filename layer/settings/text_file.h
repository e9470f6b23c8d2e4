// Text files as editors save them.
#pragma once

#include <string>
#include <string_view>

namespace signalbox {

// UTF-16 and UTF-32 become UTF-8. Anything else keeps its bytes.
std::string decoded(std::string_view bytes);

// Removes one line, ended by LF, CRLF or CR, from the front of `text`.
std::string_view take_line(std::string_view& text);

}  // namespace signalbox
