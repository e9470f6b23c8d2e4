// Which waiting threads are in trouble, what the others are doing, and that looking at them does no harm.
#include <poll.h>
#include <sys/epoll.h>
#include <unistd.h>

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

// Stacks are checked for these names.
[[gnu::noinline]] VkResult present_the_frame(std::mutex& scene, const Queue& queue, const Batch& batch) {
    const std::lock_guard lock(scene);
    return queue.submit(batch);
}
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
    uint64_t frame = 0;
    for (const auto end = Clock::now() + quiet_time; Clock::now() < end; std::this_thread::sleep_for(5ms)) {
        if (program == "submits") gpu.queue().submit({.signal = {{frames, ++frame}}});
        if (program == "signals") frames.signal(++frame);
    }
    CHECK(gpu.messages().empty());
    jobs.signal(3);

    CHECK(collector.join() == VK_SUCCESS);
}

TEST_CASE("a parked worker is a stall once the program tries to join it") {
    Watched gpu(native_lavapipe);
    auto jobs = gpu.timeline("jobs");

    const Stall stall =
        gpu.stall([&] { return Thread("worker", [&] { return jobs.wait(1); }).join(); }, [&] { jobs.signal(1); });

    CHECK(stall.graph.roots() == Names{"jobs >= 1"});
    CHECK_SAYS(stall, R"(thread "worker" has waited)");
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
    const Message stall = gpu.messages().await("SIGNALBOX-stall-threads");
    timelines[1].signal(2);

    CHECK_SAYS(stall, R"("physics")");
    CHECK_SAYS(stall, R"("painter")");
}

TEST_CASE("a signaller that is blocked on the waiter's mutex is named, with its stack") {
    need_stacks();
    const Platform platform = GENERATE(lavapipe_platforms());
    CAPTURE(platform);
    Watched gpu(platform, with_long_stalls());
    auto presented = gpu.timeline("presented");
    std::mutex scene;
    std::promise<void> locked;
    gpu.messages().ignore("SIGNALBOX-stall-ended");

    // The main thread is free, so only the mutex shows that this is no parked worker.
    Thread painter("painter", [&] {
        const std::lock_guard lock(scene);
        locked.set_value();
        return presented.wait(2);
    });
    locked.get_future().wait();
    Thread presenter("presenter", [&] {
        gpu.queue().submit({.signal = {{presented, 1}}});
        return present_the_frame(scene, gpu.queue(), {.signal = {{presented, 3}}});
    });
    const Message stall = gpu.messages().await("SIGNALBOX-stall-missing-signal");
    const Report graph = gpu.report_of(stall);
    REQUIRE(presented.wait(1) == VK_SUCCESS);
    presented.signal(2);

    CHECK(contains(opening_of(stall), R"(thread "presenter" waits for a mutex which thread "painter" holds)"));
    CHECK_SAYS(stall, R"(thread "presenter", which last signalled "presented", is at:)");
    CHECK_SAYS(stall, "present_the_frame");
    CHECK(graph.leads(graph.node("thread", "presenter"), graph.node("mutex")));
    CHECK(graph.leads(graph.node("mutex"), graph.node("timeline", "presented")));
}

TEST_CASE("the other threads are folded where alike, and the saved report has each") {
    need_stacks();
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

TEST_CASE("taking stacks interrupts no system call, inside the driver or outside") {
    need_stacks();
    Watched gpu(native_sim, {.swapchain = true});
    const Swapchain swapchain = gpu.swapchain();
    auto acquired = gpu.fence();
    int ends[2];
    REQUIRE(pipe(ends) == 0);
    const auto sleep_in_poll = [&] {
        pollfd readable{ends[0], POLLIN, 0};
        return poll(&readable, 1, 20'000) == 1;
    };
    const auto sleep_in_epoll = [&] {
        const int set = epoll_create1(0);
        epoll_event event{EPOLLIN, {}};
        const bool woke =
            epoll_ctl(set, EPOLL_CTL_ADD, ends[0], &event) == 0 && epoll_wait(set, &event, 1, 20'000) == 1;
        return close(set) == 0 && woke;
    };
    bool driver_woke = false;
    gpu.sim().on_call([&](std::string_view call) {
        if (call == "vkAcquireNextImageKHR") driver_woke = sleep_in_poll();
    });

    Thread network("network", [&] { return gpu.fence().handle() && sleep_in_epoll() ? VK_SUCCESS : VK_ERROR_UNKNOWN; });
    REQUIRE(network.blocks());
    const Stall stall = gpu.stall([&] { return swapchain.acquire({.fence = acquired}).result; },
                                  [&] { must(write(ends[1], "x", 1) == 1 ? VK_SUCCESS : VK_ERROR_UNKNOWN, "write"); });
    acquired.wait();

    CHECK(driver_woke);
    CHECK(network.join() == VK_SUCCESS);
    CHECK(stall.graph.node("thread", "render").stack_has("acquire at swapchain.cpp"));
    CHECK(stall.graph.node("thread", "network").stack_has("epoll"));
    for (const int end : ends) close(end);
}
