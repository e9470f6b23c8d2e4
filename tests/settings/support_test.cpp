// Text, files and threads as the rest of the layer relies on them.

#include "os/files.h"
#include "os/process.h"
#include "settings/helpers.h"
#include "support/text.h"

namespace signalbox::test {

TEST_CASE("quoted text is one line of valid UTF-8 that a terminal does not obey") {
    CHECK(quoted("caf\u00e9 \U0001f680 %s") == "\"caf\u00e9 \U0001f680 %s\"");
    CHECK(quoted("a\"b\\c\n\t") == R"("a\"b\\c\n\t")");
    CHECK(quoted("\x1b[2J\x7f\xc2\x9b\xe2\x80\xa8") == R"("\x1b[2J\x7f\u009b\u2028")");
    // A stray byte, an overlong form, a surrogate, a code past the last, and a character cut short.
    CHECK(quoted("\xff \xe0\x80\x80 \xed\xa0\x80 \xf4\x90\x80\x80 \xe2\x82") ==
          R"("\xff \xe0\x80\x80 \xed\xa0\x80 \xf4\x90\x80\x80 \xe2\x82")");
}

TEST_CASE("a very long text is cut between characters") {
    const std::string start(longest_quoted_text - 1, 'a');

    CHECK(quoted(start + "\u00e9" + std::string(1000, 'b')) == "\"" + start + "\u00e9\"... (1513 bytes)");
}

TEST_CASE("an atomic write makes folders and replaces the file and leaves nothing else") {
    const TempDir folder;
    CHECK(write_atomically(folder / "a/b/report", "first").empty());
    CHECK(read_file(folder / "a/b/report") == "first");

    CHECK(write_atomically(folder / "top", "one").empty());
    CHECK(write_atomically(folder / "top", "two").empty());
    CHECK(read_file(folder / "top") == "two");
    CHECK(folder.files() == std::vector{folder / "a", folder / "top"});
}

}  // namespace signalbox::test
