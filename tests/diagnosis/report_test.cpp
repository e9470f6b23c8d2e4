// The saved graph, and the call stacks in a report.

#include "watched.h"

using namespace signalbox::test;

namespace {

// Stacks are checked for these names.
[[gnu::noinline]] VkResult wait_for_the_frame(const Fence& fence) {
    return fence.wait();
}
[[gnu::noinline]] void submit_the_frame(const Queue& queue, const Batch& batch) {
    queue.submit(batch);
}
[[gnu::noinline]] void signal_the_upload(const Semaphore& timeline, uint64_t value) {
    timeline.signal(value);
}
[[gnu::noinline]] void reset_the_fence(const Fence& fence) {
    fence.reset();
}

Options with_backtraces(bool on) {
    return {.settings = {{"backtraces", on ? "true" : "false"}}};
}

}  // namespace

TEST_CASE("the saved graph holds the chain from the thread to the root") {
    const Platform platform = GENERATE(lavapipe_platforms());
    CAPTURE(platform);
    Watched gpu(platform);
    auto decode = gpu.timeline("decode", 3);
    auto shown = gpu.timeline("shown");

    gpu.queue().submit({.wait = {{decode, UINT64_MAX}}});
    gpu.queue().submit({.signal = {{shown, 1}}});
    const Report graph = gpu.stall([&] { return shown.wait(1); }, [&] { decode.signal(UINT64_MAX); }).graph;

    const auto& root = graph.node("timeline", "decode");
    const std::vector chain{&graph.node("thread", "render"), &graph.node("timeline", "shown"),
                            &graph.node("batch", "submit #2"), &graph.node("batch", "submit #1"), &root};
    for (size_t step = 1; step < chain.size(); ++step) CHECK(graph.leads(*chain[step - 1], *chain[step]));
    CHECK(graph.count_edges("waits-for", false) == 2);
    CHECK(graph.count_edges("signalled-by", false) == 1);
    CHECK(graph.count_edges("queued-behind", false) == 1);
    CHECK(root.value == "18446744073709551615");
    CHECK(root.current == "3");
    CHECK(std::stoull(root.handle, nullptr, 0) == reinterpret_cast<uint64_t>(decode.handle()));

    CHECK(graph.severity == "warning");
    CHECK(graph.pid == process_number());
    CHECK(contains(graph.device, "llvmpipe"));
    CHECK(contains(graph.cause, "decode"));
    CHECK(lines_of(graph.cause).size() == 1);
    REQUIRE(gpu.report_files().size() == 1);  // No temporary file is left.
    CHECK(contains(gpu.report_files()[0], "/signalbox-hang-" + std::to_string(process_number()) + "-"));
}

TEST_CASE("odd names stay text in a report and in its graph") {
    Watched gpu(emulated_lavapipe);
    auto odd = gpu.timeline("a\"b\\ %s%n <i>\nforged line \x1b[2J \xff");

    gpu.queue().submit({.wait = {{odd, 1}}});
    const Stall stall = gpu.stall([&] { return gpu.wait_idle(); }, [&] { odd.signal(1); });

    CHECK_SAYS(stall, "%s%n <i>");
    CHECK_FALSE(stall.says("\nforged"));
    CHECK_FALSE(stall.says("\x1b"));
    CHECK(contains(stall.graph.node("timeline").name, "%s%n <i>"));
}

TEST_CASE("an object with no name is given by its handle") {
    Watched gpu(native_lavapipe);
    auto nameless = gpu.timeline();

    gpu.queue().submit({.wait = {{nameless, 1}}});
    const Stall stall = gpu.stall([&] { return gpu.wait_idle(); }, [&] { nameless.signal(1); });

    CHECK(stall.graph.node("timeline").handle.starts_with("0x"));
    CHECK_SAYS(stall, stall.graph.node("timeline").handle);
}

TEST_CASE("a report_dir that cannot be written costs a warning, not the report") {
    const TempDir folder;
    write_file(folder / "file", "kept");
    Watched gpu(native_lavapipe, {.settings = {{"report_dir", folder / "file/reports"}}});
    auto input = gpu.timeline("input");
    gpu.messages().ignore("SIGNALBOX-stall-ended");

    gpu.queue().submit({.wait = {{input, 1}}});
    Thread waiter([&] { return gpu.wait_idle(); });
    const Message stall = gpu.await("SIGNALBOX-stall-missing-signal");
    const Message warning = gpu.await("SIGNALBOX-output");
    input.signal(1);

    CHECK_SAYS(stall, R"("input" >= 1)");
    CHECK_SAYS(warning, folder / "file/reports");
    CHECK(read_file(folder / "file") == "kept");
}

TEST_CASE("a report holds the stalled thread's stack, and with backtraces those of the submit and the signal") {
    need_own_symbols();
    const Platform platform = GENERATE(lavapipe_platforms());
    const bool backtraces = GENERATE(false, true);
    CAPTURE(platform, backtraces);
    Watched gpu(platform, with_backtraces(backtraces));
    auto upload = gpu.timeline("upload");
    auto done = gpu.fence("done");

    signal_the_upload(upload, 1);
    submit_the_frame(gpu.queue(), {.wait = {{upload, 2}}, .fence = done});
    const Stall stall = gpu.stall([&] { return wait_for_the_frame(done); }, [&] { upload.signal(2); });

    CAPTURE(stall.text);
    CHECK(stall.says("wait_for_the_frame"));
    CHECK(stall.graph.node("thread").stack_has("wait_for_the_frame"));
    CHECK(stall.says("submit_the_frame") == backtraces);
    CHECK(stall.graph.node("batch").stack_has("submit_the_frame") == backtraces);
    CHECK(stall.says("signal_the_upload") == backtraces);
}

TEST_CASE("with backtraces a report shows where a fence was reset") {
    need_own_symbols();
    const bool backtraces = GENERATE(false, true);
    Watched gpu(native_lavapipe, with_backtraces(backtraces));
    auto in_flight = gpu.fence("in flight", VK_FENCE_CREATE_SIGNALED_BIT);

    reset_the_fence(in_flight);
    const Stall stall = gpu.stall([&] { return in_flight.wait(); }, [&] { gpu.queue().submit({.fence = in_flight}); });

    CAPTURE(stall.text);
    CHECK(stall.says("reset_the_fence") == backtraces);
    CHECK(stall.graph.node("fence").stack_has("reset_the_fence") == backtraces);
}

TEST_CASE("a stack is taken in every kind of blocked call") {
    need_own_symbols();
    const Platform platform = GENERATE(lavapipe_platforms());
    const Call call = GENERATE(blocking_calls());
    CAPTURE(platform, call);
    Watched gpu(platform);
    auto input = gpu.timeline("input");
    auto output = gpu.timeline("output");
    auto done = gpu.fence("done");

    gpu.queue().submit({.wait = {{input, 1}}, .signal = {{output, 1}}, .fence = done});
    const Stall stall = gpu.stall([&] { return gpu.block_in(call, {output, 1}, done); }, [&] { input.signal(1); });

    CHECK(stall.graph.node("thread").stack_has("block_in"));
}
