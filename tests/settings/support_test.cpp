// Text, files and threads as the rest of the layer relies on them.
#include <sys/stat.h>
#include <sys/wait.h>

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

TEST_CASE("a failed atomic write names the cause and damages nothing") {
    const TempDir folder;
    write_file(folder / "file", "keep");

    CHECK(contains(write_atomically(folder / "file/report", "x"), "file/report\": Not a directory"));
    CHECK(contains(write_atomically(folder.path(), "x"), "Is a directory"));
    CHECK(read_file(folder / "file") == "keep");
    CHECK(folder.files().size() == 1);
}

TEST_CASE("a thread is known by its number and name") {
    uint32_t number = 0;
    std::string name;
    std::thread([&] {
        name_current_thread("a name that is too long");
        number = current_thread_id();
        name = thread_name(number);
    }).join();

    CHECK(name == "a name that is ");
    CHECK(number != current_thread_id());
    CHECK(current_thread_id() == process_id());
}

TEST_CASE("a forked child has its own thread number and a later generation and a free mutex") {
    const uint32_t parent_thread = current_thread_id();
    const uint32_t generation = fork_generation();
    const pid_t child = fork();
    if (child == 0) {
        const bool renumbered = current_thread_id() != parent_thread && current_thread_id() == process_id();
        _exit(renumbered && fork_generation() > generation && fork_safe_mutex().try_lock() ? 0 : 1);
    }

    int status = -1;
    waitpid(child, &status, 0);
    CHECK(status == 0);
    CHECK(fork_generation() == generation);
}

}  // namespace signalbox::test
