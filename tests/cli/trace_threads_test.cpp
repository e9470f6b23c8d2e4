// Tracing from several threads and instances at once. These cases also run under the sanitizers.
#include <map>
#include <nlohmann/json.hpp>

#include "harness/test.h"

using namespace signalbox::test;

namespace {

std::map<std::string, int> count_phases(const std::string& path) {
    std::map<std::string, int> counts;
    for (const auto& event : nlohmann::json::parse(read_file(path))) ++counts[event.at("ph").get<std::string>()];
    return counts;
}

}  // namespace

TEST_CASE("threads on separate queues lose no trace event") {
    constexpr int rounds = 200;
    const TempDir folder;
    {
        auto gpu = Gpu::simulated({.settings = {{"trace_file", folder / "trace.json"}}});
        const auto work_on = [&](size_t queue) {
            auto timeline = gpu.timeline();
            for (uint64_t value = 1; value <= rounds; ++value) {
                gpu.queue(queue).submit({.signal = {{timeline, value}}});
                if (const VkResult result = timeline.wait(value); result != VK_SUCCESS) return result;
            }
            return VK_SUCCESS;
        };
        Thread first("first", [&] { return work_on(0); });
        Thread second("second", [&] { return work_on(1); });
        CHECK(first.join() == VK_SUCCESS);
        CHECK(second.join() == VK_SUCCESS);
    }
    auto counts = count_phases(folder / "trace.json");
    CHECK(counts["b"] == 2 * rounds);
    CHECK(counts["e"] == 2 * rounds);
    CHECK(counts["f"] == 2 * rounds);
    CHECK(counts["B"] == counts["E"]);
}

TEST_CASE("instances that live side by side share one trace") {
    const TempDir folder;
    {
        const Options options{.driver = Driver::sim, .settings = {{"trace_file", folder / "trace.json"}}};
        Gpu outer(options);
        outer.queue().submit({});
        Gpu(options).queue().submit({});
        outer.queue().submit({});
    }
    CHECK(folder.files().size() == 1);
    CHECK(count_phases(folder / "trace.json")["b"] == 3);
}

TEST_CASE("a batch whose call fails ends in the trace, and starts no arrow") {
    const TempDir folder;
    {
        auto gpu = Gpu::simulated({.settings = {{"trace_file", folder / "trace.json"}}});
        auto timeline = gpu.timeline("T");
        gpu.sim().fail_call("vkQueueSubmit");
        REQUIRE(gpu.queue().submit({.commands = {gpu.work()}, .signal = {{timeline, 1}}}) ==
                VK_ERROR_OUT_OF_DEVICE_MEMORY);
        timeline.signal(2);
        CHECK(timeline.wait(1) == VK_SUCCESS);
    }
    std::vector<std::string> arrows_start_on;
    for (const auto& event : nlohmann::json::parse(read_file(folder / "trace.json"))) {
        if (event.at("ph") == "s") arrows_start_on.emplace_back(event.contains("args") ? "batch" : "thread");
    }
    CHECK(arrows_start_on == std::vector<std::string>{"thread"});
    auto counts = count_phases(folder / "trace.json");
    CHECK(counts["b"] == counts["e"]);
}

TEST_CASE("a trace that cannot be written draws a warning, and the program runs") {
    const TempDir folder;
    write_file(folder / "notes.txt", "mine");
    auto gpu = Gpu::simulated({.settings = {{"trace_file", folder / "notes.txt"}}});

    CHECK(gpu.messages().take("SIGNALBOX-output").says("notes.txt"));
    CHECK(gpu.queue().submit({}) == VK_SUCCESS);
    CHECK(read_file(folder / "notes.txt") == "mine");
}
