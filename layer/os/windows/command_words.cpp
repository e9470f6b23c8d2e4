#include "os/windows/command_words.h"

#include "os/invocation.h"
#include "os/windows/win32.h"

namespace signalbox {

// Backslashes are special only before a quote, and never in the program's name.
std::vector<Word> split_command_line(std::wstring_view line) {
    constexpr std::wstring_view blanks = L" \t";
    std::vector<Word> words;
    for (size_t at = line.find_first_not_of(blanks); at < line.size(); at = line.find_first_not_of(blanks, at)) {
        Word word{{}, at};
        size_t backslashes = 0;
        for (bool in_quotes = false; at < line.size() && (in_quotes || blanks.find(line[at]) == blanks.npos); ++at) {
            if (line[at] != L'"') {
                backslashes = line[at] == L'\\' && !words.empty() ? backslashes + 1 : 0;
                word.text += line[at];
                continue;
            }
            word.text.resize(word.text.size() - (backslashes + 1) / 2);
            if (backslashes % 2 == 1) {
                word.text += L'"';
            } else if (in_quotes && !words.empty() && line.substr(at + 1).starts_with(L'"')) {
                word.text += line[++at];
            } else {
                in_quotes = !in_quotes;
            }
            backslashes = 0;
        }
        words.push_back(std::move(word));
    }
    return words;
}

std::vector<std::string> command_words() {
    std::vector<std::string> words;
    for (const Word& word : split_command_line(GetCommandLineW())) words.push_back(narrowed(word.text));
    return words;
}

}  // namespace signalbox
