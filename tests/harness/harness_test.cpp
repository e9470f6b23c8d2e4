// The fixture itself, with Signalbox out of the way: its calls must be valid, or no other test means anything.
#include "harness/test.h"

using namespace signalbox::test;

TEST_CASE("the fixture's work runs and is valid on every real driver") {
    const Driver driver = GENERATE(Driver::lavapipe, Driver::swiftshader, Driver::lavapipe_20);
    CAPTURE(driver);
    Gpu gpu({.driver = driver, .layers = Layers::khronos, .timelines = false});
    auto source = gpu.buffer();
    auto target = gpu.buffer();
    auto filled = gpu.binary("filled");
    auto done = gpu.fence("done");

    gpu.queue().submit({.commands = {gpu.fill(source, 7)}, .signal = {filled}});
    gpu.queue().submit({.wait = {filled}, .commands = {gpu.copy(source, target)}, .fence = done});
    CHECK(done.wait() == VK_SUCCESS);
    CHECK(target.holds(7));
}

TEST_CASE("the fixture's timelines work on a native driver") {
    const Driver driver = GENERATE(Driver::lavapipe, Driver::swiftshader);
    const Entry entry = GENERATE(Entry::submit, Entry::submit2);
    CAPTURE(driver, entry);
    Gpu gpu({.driver = driver, .layers = Layers::none});
    auto start = gpu.timeline("start");
    auto end = gpu.timeline("end");

    gpu.queue().send(entry, {.wait = {{start, 1}}, .signal = {{end, 2}}});
    Thread waiter([&] { return end.wait(2); });
    CHECK(waiter.blocks());
    start.signal(1);
    CHECK(waiter.join() == VK_SUCCESS);
}

TEST_CASE("a gate keeps work pending") {
    const Driver driver = GENERATE(Driver::lavapipe, Driver::swiftshader, Driver::sim);
    CAPTURE(driver);
    Gpu gpu({.driver = driver, .layers = Layers::none, .timelines = false});
    auto gate = gpu.gate();
    auto done = gpu.fence();

    gpu.queue().submit({.commands = {gate}, .fence = done});
    CHECK(done.wait(20 * millisecond) == VK_TIMEOUT);
    gate.open();
    CHECK(done.wait() == VK_SUCCESS);
}

TEST_CASE("the fixture's swapchain presents validly") {
    Gpu gpu({.driver = Driver::swiftshader, .layers = Layers::khronos, .swapchain = true});
    auto swapchain = gpu.swapchain();
    auto acquired = gpu.binary();
    auto drawn = gpu.binary();

    const auto [result, image] = swapchain.acquire({.semaphore = acquired});
    REQUIRE(result == VK_SUCCESS);
    gpu.queue().submit({.wait = {acquired}, .commands = {swapchain.draw(image)}, .signal = {drawn}});
    CHECK(gpu.queue().present({.wait = {drawn}, .swapchain = swapchain, .image = image}) == VK_SUCCESS);
}

TEST_CASE("messages are captured, and can reject a call") {
    Gpu gpu({.layers = Layers::khronos});
    auto timeline = gpu.timeline("frames", 5);
    gpu.messages().reject_calls();

    CHECK(timeline.signal(4) == VK_ERROR_VALIDATION_FAILED_EXT);
    const Message message = gpu.messages().take("03258");
    CHECK(message.is_error());
    CHECK(message.says("frames"));
    CHECK(message.names(timeline));
    CHECK_THROWS(gpu.messages().take("03258"));
}

TEST_CASE("a message that is not taken fails the test", "[!shouldfail]") {
    Gpu gpu = Gpu::simulated();
    gpu.messages().reject_calls();
    gpu.timeline("frames", 5).signal(4);
}

TEST_CASE("a child process gives its status and its output") {
    need_program("sh");
    const Outcome outcome = run({"sh", "-c", "cat; echo $WORD >&2; exit 3"}, {{{"WORD", "two"}}, "/", "one"});
    CHECK(outcome.status == 3);
    CHECK(outcome.out == "one");
    CHECK(outcome.err == "two\n");
}
