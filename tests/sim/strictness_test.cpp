// The other tests trust the simulated driver's silence, so each kind of illegal call is shown to break it.
#include "bare.h"

using namespace signalbox::test;

TEST_CASE("a binary wait needs a signal submitted before it") {
    auto gpu = bare();
    auto ready = gpu.binary();
    const auto entry = GENERATE(Entry::submit, Entry::submit2, Entry::bind_sparse);

    gpu.queue(0).send(entry, {.signal = {ready}});
    gpu.queue(1).send(entry, {.wait = {ready}});
    CHECK(take_kinds(gpu.sim()).empty());

    gpu.queue(1).send(entry, {.wait = {ready}});
    CHECK(take_kinds(gpu.sim()) == "wait-without-signal");
}

TEST_CASE("a binary semaphore cannot be signalled twice") {
    auto gpu = bare();
    auto ready = gpu.binary();
    gpu.queue(0).submit({.signal = {ready}});

    SECTION("with no wait between") {}
    SECTION("with a wait between that has not run") {
        gpu.sim().pause(gpu.queue(1));
        gpu.queue(1).submit({.wait = {ready}});
    }
    gpu.queue(0).submit({.signal = {ready}});
    gpu.queue(0).wait_idle();
    CHECK(take_kinds(gpu.sim()) == "double-signal");
}

TEST_CASE("objects of unfinished work cannot be reset, reused or destroyed") {
    auto gpu = bare();
    auto ready = gpu.binary();
    auto done = gpu.fence();
    gpu.sim().pause(gpu.queue());
    gpu.queue().submit({.signal = {ready}, .fence = done});

    gpu.queue().submit({.fence = done});
    CHECK(take_kinds(gpu.sim()) == "fence-state");
    done.reset();
    CHECK(take_kinds(gpu.sim()) == "in-use");
    ready.destroy();
    CHECK(take_kinds(gpu.sim()) == "in-use");
    gpu.queue().submit({.wait = {ready}});
    CHECK(take_kinds(gpu.sim()) == "bad-handle");
}

TEST_CASE("a queue cannot be used by two threads at once") {
    auto gpu = bare();
    gpu.sim().pause(gpu.queue(0));
    gpu.queue(0).submit({});
    Thread idler([&] { return gpu.queue(0).wait_idle(); });
    CHECK(gpu.sim().wait_for_blocked_threads(1));

    gpu.queue(1).submit({});
    CHECK(take_kinds(gpu.sim()).empty());
    gpu.queue(0).submit({});
    CHECK(take_kinds(gpu.sim()) == "unsynchronised");
    gpu.sim().release_all();
}

TEST_CASE("a fence cannot be reset while another thread waits on it") {
    auto gpu = bare();
    auto done = gpu.fence();
    Thread waiter([&] { return done.wait(); });
    CHECK(gpu.sim().wait_for_blocked_threads(1));

    done.reset();
    CHECK(take_kinds(gpu.sim()) == "unsynchronised");
    gpu.queue().submit({.fence = done});
    CHECK(waiter.join() == VK_SUCCESS);
}

TEST_CASE("a command pool cannot be used by two threads at once") {
    auto gpu = bare();
    gpu.record([&](VkCommandBuffer commands) {
        gpu.sim().on_call([&, commands](std::string_view name) {
            if (name == "vkEndCommandBuffer") std::thread([&] { gpu.sim().mark(commands, 1); }).join();
        });
    });
    CHECK(take_kinds(gpu.sim()) == "unsynchronised");
}

TEST_CASE("a command buffer runs only on its own family") {
    auto gpu = bare();
    gpu.queue(0).submit({.commands = {gpu.work(1)}});
    CHECK(take_kinds(gpu.sim()) == "command-buffer-state");
}

TEST_CASE("timelines are refused unless the driver has them") {
    auto gpu = bare();
    CHECK(gpu.vk().wait_semaphores == nullptr);
    auto timeline = gpu.timeline();
    CHECK(take_kinds(gpu.sim()) == "unsupported");
    gpu.queue().submit({.signal = {{timeline, 1}}});
    CHECK(take_kinds(gpu.sim()) == "unsupported");
}

TEST_CASE("native timeline values must rise, and stay within the limit") {
    auto gpu = bare({.sim = {.timelines = true, .max_timeline_difference = 100}});
    auto timeline = gpu.timeline("", 5);
    timeline.signal(105);
    CHECK(take_kinds(gpu.sim()).empty());
    timeline.signal(206);
    CHECK(take_kinds(gpu.sim()) == "bad-value");
    gpu.queue().submit({.signal = {{timeline, 206}}});
    gpu.wait_idle();
    CHECK(take_kinds(gpu.sim()) == "bad-value");
}

TEST_CASE("an object left at the device's end is a leak, reported by name") {
    auto gpu = bare();
    gpu.fence("forgotten");
    gpu.destroy_device();
    CHECK(contains(gpu.sim().violation_text(), "\"forgotten\""));
    CHECK(take_kinds(gpu.sim()) == "leak");
}
