// Which waiting threads are in trouble, what the others are doing, and that looking at them does no harm.

#include <deque>
#include <future>

#include "watched.h"

using namespace signalbox::test;

namespace {

/// A thread that draws frame after frame.
std::jthread render_on(Gpu& gpu, const Queue& queue) {
    return std::jthread([&queue, done = gpu.fence()](const std::stop_token& stop) {
        for (; !stop.stop_requested(); std::this_thread::sleep_for(1ms)) {
            queue.submit({.fence = done});
            done.wait();
            done.reset();
        }
    });
}

// Stacks are checked for this name.
[[gnu::noinline]] VkResult wait_for_a_job(const std::shared_future<void>& job) {
    return job.wait_for(patience) == std::future_status::ready ? VK_SUCCESS : VK_TIMEOUT;
}

}  // namespace

TEST_CASE("a thread that hangs on an unsubmitted fence is not hidden by the frames of another") {
    const Platform platform = GENERATE(sim_platforms());
    const bool polls = GENERATE(false, true);
    CAPTURE(platform, polls);
    Watched gpu(platform, with_long_stalls());
    auto uploaded = gpu.fence("uploaded");
    const std::jthread frames = render_on(gpu, gpu.queue(0));

    const auto load = [&] {
        return polls ? poll_until([&] { return uploaded.status() == VK_SUCCESS; }) : uploaded.wait();
    };
    const Stall stall =
        gpu.stall([&] { return Thread("loader", load).join(); }, [&] { gpu.queue(1).submit({.fence = uploaded}); });

    CHECK(stall.id == "SIGNALBOX-stall-unsubmitted-fence");
    CHECK(contains(opening_of(stall), R"(thread "loader" has waited)"));
    CHECK(stall.graph.roots() == Names{"uploaded"});
}

TEST_CASE("a thread that waits for its own next signal is not hidden by the frames of another") {
    Watched gpu(native_sim, with_long_stalls());
    auto uploads = gpu.timeline("uploads");
    const std::jthread frames = render_on(gpu, gpu.queue(0));

    const auto load = [&] {
        for (const uint64_t value : {1, 2}) gpu.queue(1).submit({.signal = {{uploads, value}}});
        return uploads.wait(3);
    };
    const Stall stall = gpu.stall([&] { return Thread("loader", load).join(); },
                                  [&] {
                                      gpu.queue(1).submit({.signal = {{uploads, 3}}});
                                  });

    CHECK(stall.graph.roots() == Names{"uploads >= 3"});
}

TEST_CASE("workers parked on future values are silent, whether the program runs or is idle") {
    const Platform platform = GENERATE(lavapipe_platforms());
    const std::string program = GENERATE("submits", "signals", "is idle");
    CAPTURE(platform, program);
    Watched gpu(platform);
    auto jobs = gpu.timeline("jobs");
    auto results = gpu.timeline("results");
    auto frames = gpu.timeline("frames");

    Thread worker("worker", [&] {
        for (const uint64_t job : {1, 2, 3}) {
            while (jobs.wait(job, 10 * millisecond) == VK_TIMEOUT) {
            }
            results.signal(job);
        }
        return VK_SUCCESS;
    });
    Thread collector("collector", [&] { return results.wait(3); });
    jobs.signal(2);
    REQUIRE((collector.blocks() && eventually([&] { return results.value() == 2; })));
    gpu.keep_doing([&](uint64_t frame) {
        if (program == "submits") gpu.queue().submit({.signal = {{frames, frame}}});
        if (program == "signals") frames.signal(frame);
    });
    CHECK(gpu.messages().empty());
    jobs.signal(3);

    CHECK(collector.join() == VK_SUCCESS);
}

TEST_CASE("two workers that wait for each other are a stall although the main thread is free") {
    Watched gpu(native_lavapipe, with_long_stalls());
    const Semaphore timelines[] = {gpu.timeline("simulated"), gpu.timeline("drawn")};
    const auto take_turns = [&](int own) {
        timelines[own].signal(1);
        return timelines[1 - own].wait(2) == VK_SUCCESS && own == 0 ? timelines[own].signal(2) : VK_SUCCESS;
    };
    gpu.messages().ignore("SIGNALBOX-stall-ended");

    Thread physics("physics", [&] { return take_turns(0); });
    Thread painter("painter", [&] { return take_turns(1); });
    REQUIRE((physics.blocks() && painter.blocks()));
    const Message stall = gpu.await("SIGNALBOX-stall-threads");
    timelines[1].signal(2);

    CHECK_SAYS(stall, R"("physics")");
    CHECK_SAYS(stall, R"("painter")");
}

TEST_CASE("the other threads are folded where alike, and the saved report has each") {
    need_own_symbols();
    need_view_of_sleepers();
    constexpr int workers = 12;
    Watched gpu(native_lavapipe);
    auto forgotten = gpu.fence("forgotten");
    std::promise<void> job;
    const std::shared_future<void> arrived = job.get_future();
    std::deque<Thread> pool;
    std::atomic<int> started = 0;
    for (int worker = 0; worker < workers; ++worker) {
        pool.emplace_back("worker " + std::to_string(worker), [&] {
            gpu.fence();
            ++started;
            return wait_for_a_job(arrived);
        });
        REQUIRE((eventually([&] { return started > worker; }) && pool.back().blocks()));
    }

    const Stall stall = gpu.stall([&] { return forgotten.wait(); }, [&] { gpu.queue().submit({.fence = forgotten}); });
    job.set_value();

    CHECK_SAYS(stall, R"(thread "worker 2" and 9 more are at:)");
    CHECK_FALSE(stall.says("mutex"));
    CHECK(lines_of(stall.text).size() < 40);
    CHECK(std::ranges::count_if(stall.graph.nodes,
                                [](const Report::Node& node) { return node.stack_has("wait_for_a_job"); }) == workers);
}
