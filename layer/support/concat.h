// Builds message text from strings and integers.
#pragma once

#include <concepts>
#include <string>
#include <string_view>

#include "os/compiler.h"

namespace signalbox {

inline void append_piece(std::string& text, std::string_view piece) {
    text += piece;
}

template <std::integral Integer>
void append_piece(std::string& text, Integer piece) {
    text += std::to_string(piece);
}

template <class... Pieces>
SIGNALBOX_COLD SIGNALBOX_NOINLINE std::string concat(const Pieces&... pieces) {
    std::string text;
    (append_piece(text, pieces), ...);
    return text;
}

}  // namespace signalbox
