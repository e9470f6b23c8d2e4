// What only Linux tells of a thread, and what only its signals do to one.
#include <poll.h>
#include <sys/epoll.h>
#include <unistd.h>

#include <csignal>
#include <future>

#include "watched.h"

using namespace signalbox::test;

namespace {

// Stacks are checked for this name.
[[gnu::noinline]] VkResult present_the_frame(std::mutex& scene, const Queue& queue, const Batch& batch) {
    const std::lock_guard lock(scene);
    return queue.submit(batch);
}

}  // namespace

TEST_CASE("a parked worker is a stall once the program tries to join it") {
    need_view_of_sleepers();
    Watched gpu(native_lavapipe);
    auto jobs = gpu.timeline("jobs");

    const Stall stall =
        gpu.stall([&] { return Thread("worker", [&] { return jobs.wait(1); }).join(); }, [&] { jobs.signal(1); });

    CHECK(stall.graph.roots() == Names{"jobs >= 1"});
    CHECK_SAYS(stall, R"(thread "worker" has waited)");
}

TEST_CASE("a signaller that is blocked on the waiter's mutex is named, with its stack") {
    need_stacks();
    need_view_of_sleepers();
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
    const Message stall = gpu.await("SIGNALBOX-stall-missing-signal");
    const Report graph = gpu.report_of(stall);
    REQUIRE(presented.wait(1) == VK_SUCCESS);
    presented.signal(2);

    CHECK(contains(opening_of(stall), R"(thread "presenter" waits for a mutex which thread "painter" holds)"));
    CHECK_SAYS(stall, R"(thread "presenter", which last signalled "presented", is at:)");
    CHECK_SAYS(stall, "present_the_frame");
    CHECK(graph.leads(graph.node("thread", "presenter"), graph.node("mutex")));
    CHECK(graph.leads(graph.node("mutex"), graph.node("timeline", "presented")));
}

TEST_CASE("taking stacks interrupts no system call, inside the driver or outside") {
    need_stacks();
    need_view_of_sleepers();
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

TEST_CASE("time in which the process is stopped does not count towards a stall") {
    Watched gpu(native_lavapipe, with_long_stalls(), WatchdogClock::real);
    const Held held(gpu);
    Thread debugger([] {
        const char* script =
            R"(until grep -q '^State:.[Tt]' "/proc/$0/status"; do sleep 0.01; done; sleep 1; kill -CONT "$0")";
        return run({"sh", "-c", script, std::to_string(getpid())}).status == 0 ? VK_SUCCESS : VK_ERROR_UNKNOWN;
    });
    // A stopped process could not start the one that wakes it.
    REQUIRE(debugger.blocks());

    const auto start = Clock::now();
    Thread waiter("waiter", [&] { return held.wait(); });
    REQUIRE(waiter.blocks());
    std::this_thread::sleep_for(long_stall_time / 4);
    const auto stopped = Clock::now();
    raise(SIGSTOP);
    const auto resumed = Clock::now();
    gpu.await("SIGNALBOX-stall-missing-signal");
    const auto awake = (stopped - start) + (Clock::now() - resumed);
    held.release();
    gpu.await("SIGNALBOX-stall-ended");

    CHECK(resumed - stopped >= 1s);
    CHECK(awake >= long_stall_time / 2);
}
