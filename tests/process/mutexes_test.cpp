// Threads that hold each other up outside Vulkan, and what `signalbox inspect` makes of a program in which no call
// waits.
#include <future>
#include <latch>

#include "diagnosis/watched.h"

using namespace signalbox::test;

namespace {

std::string opening_of_state() {
    const Outcome state = run({built_program("bin/signalbox"), "inspect", std::to_string(process_number())});
    return state.out.substr(0, state.out.find("Work in flight"));
}

/// Two threads that each hold one mutex and want the other's. They never end, unless they give up.
void lock_in_both_orders(Gpu& gpu, bool use_device, bool give_up) {
    auto* mutexes = new std::array<std::timed_mutex, 2>;
    static std::latch both_hold(2);
    std::array<std::promise<uint32_t>, 2> started;
    for (const int own : {0, 1}) {
        std::thread([=, &gpu, &started] {
            name_thread(own == 0 ? "physics" : "painter");
            if (use_device) gpu.destroy(gpu.fence());
            (*mutexes)[own].lock();
            both_hold.arrive_and_wait();
            started[own].set_value(thread_number());
            give_up ? void((*mutexes)[1 - own].try_lock_for(1h)) : (*mutexes)[1 - own].lock();
        }).detach();
    }
    for (auto& promise : started)
        REQUIRE(eventually([thread = promise.get_future().get()] { return is_asleep(thread); }));
}

}  // namespace

TEST_CASE("a cycle of mutexes among threads that use the device is a stall, reported once") {
    need_view_of_sleepers();
    Watched gpu(native_sim, {}, WatchdogClock::real);  // No Vulkan call wakes the watchdog.
    lock_in_both_orders(gpu, true, false);

    const Message stall = gpu.await("SIGNALBOX-stall-mutex");
    gpu.pass(quiet_time);

    CHECK_SAYS(stall, R"(waits for a mutex which thread "painter" holds)");
    CHECK_SAYS(stall, R"(waits for a mutex which thread "physics" holds)");
    CHECK_FALSE(stall.says("fence"));
    CHECK(contains(opening_of_state(), "Threads are deadlocked: "));
}

TEST_CASE("a cycle of mutexes whose threads will give up is no stall") {
    Watched gpu(native_sim);
    lock_in_both_orders(gpu, true, true);

    gpu.pass(quiet_time);

    CHECK(gpu.messages().empty());
}

TEST_CASE("a cycle of mutexes among threads that never used the device is no stall") {
    Watched gpu(native_sim);
    lock_in_both_orders(gpu, false, false);

    gpu.pass(quiet_time);

    CHECK(gpu.messages().empty());
}

TEST_CASE("inspect opens with a chain of mutexes, through a thread that never called Vulkan") {
    need_view_of_sleepers();
    Watched gpu(native_sim);
    std::mutex window;
    std::mutex scene;
    std::promise<void> done;
    std::atomic<int> steps = 0;
    const auto asleep_after = [&](const Thread& thread, int step) {
        return eventually([&] { return steps == step; }) && thread.blocks();
    };
    Thread resize("resize", [&] {
        gpu.fence();
        const std::lock_guard lock(window);
        return ++steps, done.get_future().wait(), VK_SUCCESS;
    });
    REQUIRE(asleep_after(resize, 1));
    Thread game("game", [&] {
        const std::lock_guard lock(scene);
        return ++steps, window.lock(), window.unlock(), VK_SUCCESS;
    });
    REQUIRE(asleep_after(game, 2));
    Thread worker("worker", [&] { return gpu.fence(), ++steps, scene.lock(), scene.unlock(), VK_SUCCESS; });
    REQUIRE(asleep_after(worker, 3));

    gpu.pass(quiet_time);
    const std::string opening = opening_of_state();
    done.set_value();

    CAPTURE(opening);
    CHECK(contains(opening,
                   R"(Likeliest cause, not proven: thread "worker" waits for a mutex which thread "game" holds, )"
                   R"(and that waits for a mutex which thread "resize" holds, and that is outside Vulkan.)"));
}

TEST_CASE("inspect opens with what a sleeping thread left unfinished, and never with an all-clear") {
    const auto [left, words] = GENERATE(table<std::string, std::string>(
        {{"fence", R"(not proven: thread "render", which is now outside Vulkan, reset fence "frame", and nothing)"},
         {"image", R"(not proven: thread "render", which is now outside Vulkan, acquired image 0 of)"},
         {"wait",
          R"(not proven: thread "render", which is now outside Vulkan, waited for semaphore "late" to reach 2)"},
         {"nothing", "No cause is known."}}));
    Watched gpu(native_sim, {.swapchain = true});
    auto fence = gpu.fence("frame", VK_FENCE_CREATE_SIGNALED_BIT);
    auto late = gpu.timeline("late");
    // Each of these is finished, and so no suspect.
    REQUIRE(late.wait(1, 1) == VK_TIMEOUT);
    late.signal(1);
    fence.reset();
    gpu.queue().submit({.fence = fence});
    fence.wait();

    if (left == "fence") fence.reset();
    if (left == "image") gpu.swapchain().acquire({.semaphore = gpu.binary()});
    if (left == "wait") late.wait(2, 1);
    const std::string opening = opening_of_state();

    CAPTURE(opening);
    CHECK(contains(opening, words));
    CHECK_FALSE(contains(opening, "Also suspect"));
}

TEST_CASE("a wait under a mutex that the submitter needs is told to release it, not how to reset fences") {
    need_view_of_sleepers();
    Watched gpu(native_sim);
    auto frame = gpu.fence("frame", VK_FENCE_CREATE_SIGNALED_BIT);
    frame.reset();
    std::mutex scene;
    std::unique_lock lock(scene);
    std::atomic<bool> started = false;
    Thread submitter("submitter", [&] { return started = true, scene.lock(), scene.unlock(), VK_SUCCESS; });
    REQUIRE((eventually([&] { return started.load(); }) && submitter.blocks()));

    const Stall stall = gpu.stall([&] { return frame.wait(); }, [&] { gpu.queue().submit({.fence = frame}); });
    lock.unlock();

    CHECK_SAYS(stall, "Release that mutex before the wait.");
    CHECK_FALSE(stall.says("Reset a fence"));
}
