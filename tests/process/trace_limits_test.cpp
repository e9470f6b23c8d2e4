// The trace at ten times each of its fixed sizes. The largest are reached by calling its classes directly, since a
// driver would need minutes.
#include "harness/test.h"
#include "trace/device.h"

using namespace signalbox;
using namespace signalbox::test;

namespace {

size_t count_in(std::string_view text, std::string_view words) {
    size_t count = 0;
    for (size_t at = text.find(words); at != std::string_view::npos; at = text.find(words, at + 1)) ++count;
    return count;
}

TracedPoint point(uint64_t handle, uint64_t value) {
    return {.handle = handle, .value = value};
}

}  // namespace

TEST_CASE("a wait on hundreds of objects with long names is traced in part, and counts the rest") {
    const TempDir folder;
    const std::string trace = folder / "trace.json";
    {
        Gpu gpu({.driver = Driver::sim, .settings = {{"trace_file", trace}}});
        std::string name;
        while (name.size() < 2560) name += "\xe2\x82\xac";  // A cut must not fall inside a character.
        std::vector<Point> points;
        while (points.size() < 640) points.emplace_back(gpu.timeline(name), 1);
        CHECK(gpu.wait_any(points, 1) == VK_TIMEOUT);
    }

    CHECK(contains(read_file(trace), R"("more_waits":576)"));
    CHECK(run({built_program("bin/signalbox"), "report", trace, "-o", folder / "page.html"}).status == 0);
}

TEST_CASE("a wait for a signal that the trace has forgotten gets no arrow from a later one") {
    TraceSignals signals;
    constexpr uint64_t last = 327'680;
    for (uint64_t value = 1; value <= last; ++value) signals.add(point(1, value), {{.track = 7, .time = value}});

    CHECK_FALSE(signals.source_of(point(1, 1)).has_value());
    CHECK(signals.source_of(point(1, last)).value().anchor.time == last);
}

TEST_CASE("a timeline that the trace has forgotten among many gets no arrow from a later signal") {
    TraceSignals signals;
    signals.add(point(1, 1), {{.track = 7, .time = 1}});
    for (uint64_t handle = 2; handle < 655'360; ++handle) signals.raise_seen_value(point(handle, 1));
    signals.add(point(1, 2), {{.track = 7, .time = 2}});

    CHECK_FALSE(signals.source_of(point(1, 1)).has_value());
    CHECK(signals.source_of(point(1, 2)).value().anchor.time == 2);
}

TEST_CASE("unfinished batches beyond those that the trace follows are counted as dropped, and the others all end") {
    const TempDir folder;
    const std::string path = folder / "trace.json";
    constexpr uint64_t batches = 2'621'440;
    {
        std::string error;
        const auto recorder = std::make_shared<TraceRecorder>(TraceFile::open(path, 0, error).value(), 4 << 20);
        DeviceTrace trace(recorder, "device");
        for (uint64_t id = 1; id <= batches; ++id) {
            trace.batch_submitted({.call = "vkQueueSubmit", .id = id, .number = id});
            trace.batch_ready(id);
        }
        trace.batches_finished(0, false, batches);
    }

    const std::string text = read_file(path);
    const size_t begun = count_in(text, R"("ph":"b")");
    CHECK(begun > 0);
    CHECK(count_in(text, R"("ph":"e")") == begun);
    CHECK(TraceHeader::parse(text).value().dropped >= 2 * (batches - begun));
}

TEST_CASE("a thread keeps its name in the trace after tens of thousands of others have come and gone") {
    if (runs_under_emulator()) skip("the emulator would take minutes to start the threads");
    const TempDir folder;
    const std::string trace = folder / "trace.json";
    {
        Gpu gpu({.driver = Driver::sim, .settings = {{"trace_file", trace}}});
        auto jobs = gpu.timeline("jobs");
        constexpr int at_once = 160;
        for (int started = 0; started < 40'960; started += at_once) {
            std::array<std::jthread, at_once> threads;
            for (std::jthread& thread : threads) thread = std::jthread([&] { jobs.wait(1, 0); });
        }
        Thread("the last", [&] { return jobs.signal(1); }).join();
    }

    CHECK(count_in(read_file(trace), R"("name":"the last")") == 1);
}
