// The grammar of suppressions, what their patterns match, and the warnings for entries that can match nothing.
#include "settings/suppressions.h"

#include "report/place_frames.h"
#include "settings/helpers.h"
#include "support/concat.h"
#include "support/text_hash.h"

namespace signalbox::test {
namespace {

using Entries = std::vector<std::string>;

constexpr const char* reset_id = "VUID-vkResetFences-pFences-01123";

std::string suppressions_sample() {
    return read_file(source_dir() + "/tests/settings/samples/suppressions-v1.txt");
}

Entries entries_in(std::string_view bytes) {
    const Suppressions parsed = parse_suppressions(bytes, "known.supp");
    CHECK(parsed.problems == Entries());
    Entries entries;
    for (const Suppression& entry : parsed.entries) entries.push_back(entry.text());
    return entries;
}

bool mutes(const std::string& line, const std::vector<Frame>& stack) {
    const Suppressions parsed = parse_suppressions(line, "known.supp");
    REQUIRE(parsed.entries.size() == 1);
    return parsed.entries[0].matches(reset_id, stack);
}

}  // namespace

TEST_CASE("the kept sample of suppressions gives its entries") {
    CHECK(entries_in(suppressions_sample()) ==
          Entries{"01123 libvendor.so", concat(wait_on_binary_id, " Overlay::*"), "* third party/*.cpp",
                  "SIGNALBOX-stall-driver wait < compile_shaders < {lambda()#2}::operator()", "0x68a5074e *"});
}

TEST_CASE("suppressions are read as editors save them") {
    const Entries wanted = {"01123 libvendor.so", "* my file.cpp"};
    for (const char* text : {"01123 libvendor.so\r\n* my file.cpp\r\n", "01123\tlibvendor.so#why\r\r*   my file.cpp",
                             "\ufeff  01123\u00a0\"libvendor.so\" \n* \u201cmy file.cpp\u201d\n\x1a"}) {
        CHECK(entries_in(text) == wanted);
    }
    for (const bool big_endian : {false, true}) {
        std::string wide;
        for (const char letter : std::string_view("01123 libvendor.so\r\n* my file.cpp"))
            wide += big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
        CHECK(entries_in(wide) == wanted);
        CHECK(entries_in((big_endian ? "\xfe\xff" : "\xff\xfe") + wide) == wanted);
    }
}

TEST_CASE("a pattern matches a whole module or function or file with or without what comes before it") {
    const std::vector<Frame> stack = {
        {"/opt/lib/libvendor.so.2.1", 16, "vendor::Pool::recycle(VkFence_T*) const", "/src/vendor/pool.cpp", 7},
        {R"(C:\Games\Game.exe)", 32, "draw", R"(C:\src\Render\Frame.cpp)", 9},
        {"/opt/lib/libhost.so", 48}};
    for (const char* pattern :
         {"libvendor.so", "libvendor.so.2.1", "/opt/lib/*", "lib/libv*", "recycle", "Pool::recycle", "vendor::*",
          "recycle(VkFence_T*) const", "pool.cpp", "vendor/*.cpp", "game.exe", "render/frame.cpp", R"(Render\*)",
          "libhost.so", "*", "recycle < draw", "pool.cpp < libhost.so"}) {
        CAPTURE(pattern);
        CHECK(mutes(concat("01123 ", pattern), stack));
        CHECK_FALSE(mutes(concat("03256 ", pattern), stack));
    }
    for (const char* pattern :
         {"vendor", "vendor.so", "cycle", "Recycle", "ool.cpp", "pool.c", "draw < recycle", "recycle < pool.cpp"}) {
        CAPTURE(pattern);
        CHECK_FALSE(mutes(concat("* ", pattern), stack));
    }
    CHECK(mutes("01123 *", {}));
    CHECK_FALSE(mutes("01123 draw", {}));
}

TEST_CASE("a pattern of many stars does not take for ever") {
    std::string pattern;
    for (int i = 0; i < 200; ++i) pattern += "a*";
    CHECK_FALSE(mutes(concat("* ", pattern, "b"), {{.function = std::string(2000, 'a')}}));
}

TEST_CASE("the entry that is written for a stack mutes that stack whatever its names") {
    const std::string name = GENERATE(as<std::string>(), "operator()", "main::{lambda()#12}::operator()() const",
                                      "(anonymous namespace)::f(int) [clone .cold]", "g<(1 < 2)>", "operator< <int>",
                                      "operator <", "a #b", "\"x\"", " caf\u00e9\n\t\xff  z ", "f(char*)", "");
    const std::vector<Frame> stack = {{"/my lib #2.so", 1, name}, {"", 2}, {"/game", 3, name}};
    const std::string line = suppression_for(reset_id, stack).text();

    CAPTURE(name, line);
    CHECK(mutes(line, stack));
    CHECK_FALSE(mutes(line, {{"/other", 1, "other"}, {"/other", 2, "other"}, {"/other", 3, "other"}}));
}

TEST_CASE("the fingerprint of the kept log's first record does not change between releases") {
    const std::vector<Frame> stack = {{"/game", 1, "recycle(VkFence_T*)", "/moved/frames.cpp", 99},
                                      {"/game", 2, "main"}};
    const std::string sample = read_file(source_dir() + "/tests/cli/samples/messages-v1-places.jsonl");

    CHECK(contains(lines_of(sample).at(0), hash_digits(fingerprint(reset_id, stack))));
}

TEST_CASE("a bad line of suppressions is named and leaves the others in force") {
    const Suppressions parsed = parse_suppressions("01123\r\n\r\n01123 a\r\n01123,b\r\n01123 a <\r\n", "known.supp");

    CHECK(parsed.entries.size() == 1);
    REQUIRE(parsed.problems.size() == 3);
    CHECK(parsed.problems[0].starts_with(R"("known.supp" line 1: "01123" lacks a pattern)"));
    CHECK(parsed.problems[1].starts_with(R"("known.supp" line 4: "01123,b" is the ID of no message)"));
    CHECK(parsed.problems[2].starts_with(R"("known.supp" line 5: )"));
}

TEST_CASE("only a filter entry that can match no message draws a warning") {
    const Entries good = {"01123",
                          "01137",
                          "signalbox-deadlock",
                          "0x68a5074e",
                          "VUID-vkQueueWaitIdle-queue-parameter",
                          "UNASSIGNED-Threading-MultipleThreads"};
    CHECK(muting_problems({.message_id_filter = good}, {}).empty());
    for (const char* bad : {"01123@libvendor.so", "99999", "SIGNALBOX-stall", "*", "VUID-vkCmdDraw-None-02699"})
        CHECK(muting_problems({.message_id_filter = {bad}}, {}).size() == 1);

    const Entries flood = muting_problems({.message_id_filter = Entries(10 * most_settings_warnings, "x")}, {});
    REQUIRE(flood.size() == most_settings_warnings + 1);
    CHECK(flood.back() == "180 more bad entries are not shown.");
}

TEST_CASE("a privileged process reads no suppressions") {
    const LoadedSettings loaded = resolve_settings({{"here", "suppressions", "known.supp"}}, true);

    CHECK(loaded.settings == Settings());
    CHECK(contains(loaded.warnings.at(0), "privileged"));
}

}  // namespace signalbox::test
