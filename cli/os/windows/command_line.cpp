#include "os/windows/command_line.h"

namespace signalbox::cli {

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

std::string quoted_argument(std::string_view text) {
    std::string word = "\"";
    size_t backslashes = 0;
    for (const char letter : text) {
        if (letter == '"') word.append(backslashes + 1, '\\');
        backslashes = letter == '\\' ? backslashes + 1 : 0;
        word += letter;
    }
    return word.append(backslashes, '\\') + '"';
}

}  // namespace signalbox::cli
