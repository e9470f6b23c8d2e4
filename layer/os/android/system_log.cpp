#include "os/system_log.h"

#include <android/log.h>

#include <string>

namespace signalbox {
namespace {

// The log cuts an entry at 4068 bytes, which include its tag and priority.
constexpr size_t longest_entry = 4000;

// ndk-stack passes over everything until this line, and again after each stack.
std::string with_dump_banners(std::string_view message) {
    constexpr std::string_view first_frame = "\n    #00 pc ";
    constexpr std::string_view banner = "\n    *** *** *** *** *** *** *** *** *** *** *** *** *** *** *** ***";
    std::string text(message);
    for (size_t at = 0; (at = text.find(first_frame, at)) != std::string::npos; at += banner.size() + 1)
        text.insert(at, banner);
    return text;
}

// Removes as many whole lines as fit from the front of `text`, or else as many whole characters.
std::string take_entry(std::string_view& text) {
    size_t end = text.size() <= longest_entry ? text.size() : text.rfind('\n', longest_entry);
    if (end == std::string_view::npos) {
        const auto continues_character = [](char byte) { return (static_cast<unsigned char>(byte) & 0xc0U) == 0x80; };
        for (end = longest_entry; end > longest_entry - 3 && continues_character(text[end]);) --end;
    }
    std::string entry(text.substr(0, end));
    text.remove_prefix(end);
    if (text.starts_with('\n')) text.remove_prefix(1);
    return entry;
}

}  // namespace

void write_system_log(LogLevel level, std::string_view message) {
    const int priority = level == LogLevel::error     ? ANDROID_LOG_ERROR
                         : level == LogLevel::warning ? ANDROID_LOG_WARN
                                                      : ANDROID_LOG_INFO;
    const std::string text = with_dump_banners(message);
    for (std::string_view rest = text; !rest.empty();)
        __android_log_write(priority, "Signalbox", take_entry(rest).c_str());
}

}  // namespace signalbox
