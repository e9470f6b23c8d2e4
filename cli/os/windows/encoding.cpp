#include "os/encoding.h"

#include "os/windows/win32.h"

namespace signalbox::cli {

std::optional<std::string> to_utf8(std::string bytes, const char* encoding) {
    const std::string_view name = encoding;
    if (!name.starts_with("UTF-16")) return std::nullopt;
    const size_t high = name == "UTF-16BE" || bytes.starts_with("\xfe\xff") ? 0 : 1;
    const auto byte = [&](size_t index) { return static_cast<unsigned char>(bytes[index]); };
    std::wstring text;
    for (size_t at = name == "UTF-16" ? 2 : 0; at + 1 < bytes.size(); at += 2)
        text += static_cast<wchar_t>(byte(at + high) << 8U | byte(at + 1 - high));
    return narrowed(text);
}

}  // namespace signalbox::cli
