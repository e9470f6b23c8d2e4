#include "os/shell.h"

#include <iostream>

#include "os/files.h"
#include "os/windows/command_line.h"
#include "os/windows/win32.h"
#include "wording.h"

namespace signalbox::cli {
namespace {

// The console's code page belongs to the program being run too, so it stays as it is.
class Utf8Stream : public std::streambuf {
public:
    explicit Utf8Stream(const char* name) { file_.open(name, AppendFile::Start::keep); }

private:
    std::streamsize xsputn(const char* text, std::streamsize size) override {
        return file_.append({text, static_cast<size_t>(size)}).empty() ? size : 0;
    }
    int overflow(int letter) override {
        const auto byte = static_cast<char>(letter);
        return letter == traits_type::eof() || xsputn(&byte, 1) == 1 ? 0 : traits_type::eof();
    }

    AppendFile file_;
};

}  // namespace

std::vector<std::string> start_command(int, char**) {
    // Never destroyed: the streams outlast main().
    std::cout.rdbuf(new Utf8Stream("stdout"));
    std::cerr.rdbuf(new Utf8Stream("stderr"));
    std::vector<std::string> words;
    for (const Word& word : split_command_line(GetCommandLineW())) words.push_back(narrowed(word.text));
    if (!words.empty()) words.erase(words.begin());
    return words;
}

// cmd expands %NAME% even in quotes, so each % is put outside them, and escaped.
std::string shell_word(std::string_view text) {
    if (is_plain_word(text)) return std::string(text);
    return replaced(quoted_argument(shown(text)), '%', R"("^%")");
}

}  // namespace signalbox::cli
