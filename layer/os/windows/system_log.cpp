#include "os/system_log.h"

#include <algorithm>

#include "os/windows/win32.h"

namespace signalbox {

// A listener that is no debugger takes 4 KiB at a time, and a character may become three bytes.
void write_system_log(LogLevel, std::string_view message) {
    constexpr size_t longest = 1300;
    const std::wstring text = widened(message) + L'\n';
    for (size_t start = 0, size = 0; start < text.size(); start += size) {
        size = std::min(longest, text.size() - start);
        if (IS_HIGH_SURROGATE(text[start + size - 1])) --size;
        OutputDebugStringW(text.substr(start, size).c_str());
    }
}

}  // namespace signalbox
