// Very many threads, fences and waits. The layer may then say less, but nothing false.
#include <deque>
#include <filesystem>
#include <future>

#include "scenes.h"

using namespace signalbox::test;

namespace {

/// Threads that each make one call and then sleep, for as long as this lives.
class Sleepers {
public:
    Sleepers(Gpu& gpu, int count) {
        std::atomic<int> started = 0;
        for (int i = 0; i < count; ++i) {
            threads_.emplace_back([&, end = end_] {
                gpu.destroy(gpu.fence());
                ++started;
                end.wait();
            });
        }
        REQUIRE(eventually([&] { return started == count; }));
    }
    Sleepers(const Sleepers&) = delete;
    Sleepers& operator=(const Sleepers&) = delete;
    ~Sleepers() { ending_.set_value(); }

private:
    std::promise<void> ending_;
    std::shared_future<void> end_ = ending_.get_future();
    std::vector<std::jthread> threads_;
};

int many_threads() {
    return sizeof(void*) == 8 && !runs_under_emulator() ? 2560 : 260;
}

std::vector<VkFence> signalled_fences(Gpu& gpu, size_t count) {
    std::vector<VkFence> fences(count);
    for (VkFence& fence : fences) fence = signalled_fence(gpu);
    return fences;
}

}  // namespace

TEST_CASE("a thread that works is seen, however many others came before it") {
    Watched gpu(native_sim);
    const Sleepers sleepers(gpu, many_threads());
    auto frames = gpu.timeline("frames");
    auto done = gpu.timeline("done");

    Thread late("late", [&] {
        gpu.keep_doing([&](uint64_t frame) { gpu.queue().submit({.signal = {{frames, frame}}}); }, quiet_time);
        return done.signal(1);
    });

    CHECK(done.wait(1) == VK_SUCCESS);
    CHECK(gpu.messages().empty());
}

TEST_CASE("a thread that hangs is reported, however many others came before it") {
    Watched gpu(native_sim);
    const Sleepers sleepers(gpu, many_threads());
    auto forgotten = gpu.fence("forgotten");

    const Stall stall = gpu.stall([&] { return Thread("late", [&] { return forgotten.wait(); }).join(); },
                                  [&] { gpu.queue().submit({.fence = forgotten}); });

    CHECK(contains(opening_of(stall), R"(thread "late" has waited)"));
    CHECK(lines_of(stall.text).size() < 40);
}

TEST_CASE("every thread of a stalled crowd has its names, and so has a later report") {
    need_stacks();
    constexpr size_t count = 250;
    Watched gpu(native_sim);
    auto forgotten = gpu.fence("forgotten");
    gpu.messages().ignore("SIGNALBOX-stall-ended");
    std::deque<Thread> waiters;
    for (size_t i = 0; i < count; ++i)
        REQUIRE(waiters.emplace_back("waiter", [&] { return forgotten.wait(); }).blocks());

    const Report report = gpu.report_of(gpu.await("SIGNALBOX-stall-unsubmitted-fence"));
    gpu.queue().submit({.fence = forgotten});
    waiters.clear();

    const auto has_lines = [](const Report::Node& node) {
        return node.label.starts_with(R"(thread "waiter")") && node.stack_has("crowds_test.cpp:");
    };
    CHECK(std::ranges::count_if(report.nodes, has_lines) == count);
    CHECK_SAYS(message_about(gpu, signalled_fence(gpu)), "scenes.h:");
}

TEST_CASE("the one fence that was never submitted is named, last among ten thousand") {
    const uint64_t timeout = GENERATE(forever, 0);
    CAPTURE(timeout);
    Watched gpu(native_sim);
    std::vector<VkFence> fences = signalled_fences(gpu, 10240);
    auto forgotten = gpu.fence("forgotten");
    fences.push_back(forgotten);

    const Stall stall =
        gpu.stall([&] { return poll_until([&] { return gpu.wait_all_fences(fences, timeout) == VK_SUCCESS; }); },
                  [&] { gpu.queue().submit({.fence = forgotten}); });

    CHECK(stall.id == "SIGNALBOX-stall-unsubmitted-fence");
    CHECK(stall.graph.roots() == Names{"forgotten"});
}

TEST_CASE("a wait for any of many fences is silent while the last of them is for running work") {
    const std::string way = GENERATE("blocks", "polls all at once", "polls in turn");
    CAPTURE(way);
    Watched gpu(native_sim);
    std::vector<VkFence> fences(640);
    for (VkFence& fence : fences) fence = gpu.fence();
    gpu.queue().submit({.commands = {gpu.endless("long")}, .fence = fences.back()});

    if (way == "blocks") {
        Thread waiter([&] { return gpu.wait_any_fence(fences); });
        REQUIRE(waiter.blocks());
        gpu.pass(quiet_time);
        gpu.sim().release_all();
    } else {
        const auto in_turn = [&] {
            for (VkFence fence : fences) vkGetFenceStatus(gpu.device(), fence);
        };
        gpu.keep_doing([&](uint64_t) { way == "polls in turn" ? in_turn() : void(gpu.wait_any_fence(fences, 0)); },
                       quiet_time);
        gpu.sim().release_all();
    }

    CHECK(gpu.messages().empty());
}

TEST_CASE("a batch that waits for hundreds of timelines is followed to the last") {
    Watched gpu(native_sim);
    Batch batch{.fence = gpu.fence("done")};
    for (int i = 0; i < 640; ++i) batch.wait.emplace_back(gpu.timeline("", 1), 1);
    auto late = gpu.timeline("late");
    batch.wait.emplace_back(late, 1);
    gpu.queue().submit(batch);

    CHECK(gpu.stall([&] { return gpu.wait_idle(); }, [&] { late.signal(1); }).graph.roots() == Names{"late >= 1"});
}

TEST_CASE("a chain of waits through hundreds of batches is told in one screen, with its true root") {
    Watched gpu(native_sim);
    auto late = gpu.timeline("late");
    auto chain = gpu.timeline("chain");
    constexpr uint64_t length = 640;
    gpu.queue(0).submit({.wait = {{late, 1}}, .signal = {{chain, 1}}});
    for (uint64_t link = 1; link < length; ++link)
        gpu.queue(link % gpu.queues().size()).submit({.wait = {{chain, link}}, .signal = {{chain, link + 1}}});

    const Stall stall = gpu.stall([&] { return chain.wait(length); }, [&] { late.signal(1); });

    CHECK(stall.graph.roots() == Names{"late >= 1"});
    CHECK(lines_of(stall.text).size() < 40);
}

TEST_CASE("inspect gives a short answer about a hundred thousand reset fences") {
    Watched gpu(native_sim);
    const std::vector<VkFence> fences = signalled_fences(gpu, 100'000);
    vkResetFences(gpu.device(), static_cast<uint32_t>(fences.size()), fences.data());

    const TempDir folder;

    const Outcome state = run({built_program("bin/signalbox"), "inspect", "--output", folder / "state.json",
                               std::to_string(process_number())});

    CAPTURE(state.err);
    CHECK(contains(state.out, "... and 99936 more."));
    CHECK(std::filesystem::file_size(folder / "state.json") < 100'000);
}

TEST_CASE("report gives one line and status 2 for a file that needs more memory than it may have") {
    if (runs_under_emulator()) skip("the emulator itself needs more memory than the cap");
    const TempDir folder;
    std::string nodes = "[0]";
    for (int i = 0; i < 1'500'000; ++i) nodes += ",[0]";
    write_file(folder / "hang.json", R"({"format":"signalbox-hang","version":1,"nodes":[)" + nodes + "]}");

    for (const char* kibibytes : {"40000", "60000", "80000", "100000"}) {
        const Outcome outcome = run({"sh", "-c", R"(ulimit -v "$0" && exec "$@")", kibibytes,
                                     built_program("bin/signalbox"), "report", folder / "hang.json"});
        CAPTURE(kibibytes);
        CHECK(outcome.status == 2);
        CHECK(outcome.err == "signalbox: out of memory\n");
    }
    CHECK(folder.files().size() == 1);
}

TEST_CASE("an event is found behind hundreds of submits whose end nothing shows") {
    Watched gpu(native_sim);
    const Gate gate = gpu.gate();
    gpu.name(VK_OBJECT_TYPE_EVENT, gate.event, "uploaded");
    for (int i = 0; i < 640; ++i) gpu.queue().submit({});
    gpu.queue().submit({.commands = {gate}});

    CHECK(gpu.stall([&] { return gpu.wait_idle(); }, [&] { gate.open(); }).graph.roots() == Names{"uploaded"});
}

TEST_CASE("with more pending acquires than the watchdog follows, a report does not rule the image out") {
    Watched gpu(native_sim, with_driver_stalls({.swapchain = true}));
    gpu.sim().hold_acquires();
    std::vector<Semaphore> acquired;
    while (acquired.size() < 320) gpu.swapchain().acquire({.semaphore = acquired.emplace_back(gpu.binary())});
    auto done = gpu.fence("done");
    gpu.queue().submit({.wait = {acquired.back()}, .fence = done});

    const Stall stall = gpu.stall([&] { return done.wait(); }, [&] { gpu.sim().release_all(); });

    CHECK_SAYS(stall, "It may instead be waiting for its swapchain image");
    CHECK_FALSE(stall.says("or image is missing"));
}
