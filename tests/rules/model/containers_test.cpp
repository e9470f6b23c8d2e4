// HandleTable and RangeMap, each against a plain container that is given the same random edits.
#include <random>
#include <thread>

#include "harness/test.h"
#include "support/handle_table.h"
#include "support/range_map.h"

namespace signalbox::model_test {

TEST_CASE("a handle table agrees with a map through growth, replacement and erasure") {
    std::mt19937_64 random(GENERATE(1, 2, 3));
    std::array<int, 7> objects{};
    HandleTable<int> table;
    std::map<uint64_t, int*> expected;
    size_t disagreements = 0;

    for (int edit = 0; edit < 20'000; ++edit) {
        const uint64_t handle = (1 + random() % 500) << (random() % 2 == 0 ? 4 : 40);
        int* added = random() % 2 == 0 ? &objects.at(random() % objects.size()) : nullptr;
        disagreements += (added ? table.insert(handle, added) : table.erase(handle)) != expected[handle] ? 1 : 0;
        expected[handle] = added;
    }

    size_t live = 0;
    for (const auto& [handle, object] : expected) {
        disagreements += table.find(handle) != object ? 1 : 0;
        live += object ? 1 : 0;
    }
    size_t visited = 0;
    table.for_each([&](int&) { ++visited; });
    CHECK(disagreements == 0);
    CHECK(visited == live);
    CHECK(table.find(uint64_t{0}) == nullptr);
    CHECK(table.erase(uint64_t{0}) == nullptr);
}

TEST_CASE("a look-up finds its handle while another thread grows the table and moves entries") {
    std::array<int, 64> kept{};
    int passing = 0;
    HandleTable<int> table;
    for (uint64_t i = 0; i < kept.size(); ++i) table.insert(1 + i, &kept.at(i));
    std::atomic<bool> done = false;

    std::thread editor([&] {
        for (uint64_t round = 1; round <= 40; ++round) {
            for (uint64_t i = 0; i < round * 25; ++i) table.insert(round * 10'000 + i, &passing);
            for (uint64_t i = 0; i < round * 25; ++i) table.erase(round * 10'000 + i);
        }
        done = true;
    });
    size_t misses = 0;
    for (uint64_t i = 0; !done || i < kept.size(); ++i)
        misses += table.find(1 + i % kept.size()) != &kept.at(i % kept.size()) ? 1 : 0;
    editor.join();

    CHECK(misses == 0);
}

TEST_CASE("a range map agrees with an array") {
    std::mt19937 random(GENERATE(1, 2, 3));
    constexpr uint32_t size = 64;
    RangeMap<int> map;
    std::vector<int> expected(size);

    for (int value = 1; value <= 2000; ++value) {
        const uint32_t first = random() % size;
        const uint32_t end = std::min<uint32_t>(size, first + random() % (value % 8 == 0 ? size : 4));
        map.assign(first, end, value);
        std::fill(expected.begin() + first, expected.begin() + end, value);

        std::vector<int> found;
        map.for_each(0, size, [&](const auto& range) { found.resize(range.end, range.value); });
        if (found != expected) FAIL("they differ after assignment " << value);
    }
    CHECK(map[size] == 0);
}

TEST_CASE("a range of four billion indices is one range") {
    RangeMap<int> map;
    map.assign(7, 9, 1);
    map.assign(0, UINT32_MAX, 2);

    CHECK(map.range_at(0, UINT32_MAX).end == UINT32_MAX);
    CHECK(map[8] == 2);
}

}  // namespace signalbox::model_test
