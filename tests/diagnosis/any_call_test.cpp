// Threads that block in calls which are no waits by the specification.
#include <future>

#include "watched.h"

using namespace signalbox::test;

namespace {

/// Keeps the next call of that name inside the simulated driver, until it is let go.
class SlowCall {
public:
    SlowCall(Gpu& gpu, const std::string& name) : driver_(gpu.sim()) {
        driver_.on_call([this, name, go = go_.get_future().share()](std::string_view call) {
            if (call == name && !entered_.exchange(true)) go.wait_for(patience);
        });
    }
    SlowCall(const SlowCall&) = delete;
    SlowCall& operator=(const SlowCall&) = delete;
    ~SlowCall() { driver_.on_call(nullptr); }

    bool is_entered() const { return entered_; }
    void let_go() { go_.set_value(); }

private:
    signalbox::sim::Driver& driver_;
    std::promise<void> go_;
    std::atomic<bool> entered_ = false;
};

/// Mesa blocks in a submit until the signal of its binary wait has been begun.
struct BlockedBehindGate {
    explicit BlockedBehindGate(Watched& gpu) : gate(gpu.gate()), link(gpu.binary("link")) {
        gpu.name(VK_OBJECT_TYPE_EVENT, gate.event, "uploaded");
        gpu.queue().submit({.commands = {gate}});
        gpu.queue().submit({.signal = {link}});
    }

    Gate gate;
    Semaphore link;
};

Options like_mesa(Variables settings = {}) {
    return {.settings = std::move(settings), .sim = {.habits = {.submit_blocks_for_signal = true}}};
}

}  // namespace

TEST_CASE("a thread that blocks inside a submit is followed to the event that nobody sets") {
    const bool is_set = GENERATE(false, true);
    Watched gpu(native_sim, like_mesa());
    const BlockedBehindGate scene(gpu);
    const auto submit = [&] { return gpu.queue().submit({.wait = {scene.link}, .fence = gpu.fence("done")}); };

    if (is_set) {
        scene.gate.open();
        CHECK(submit() == VK_SUCCESS);
        gpu.pass(quiet_time);
        return;
    }
    const Stall stall = gpu.stall(submit, [&] { scene.gate.open(); });

    CHECK(stall.id == "SIGNALBOX-stall-event");
    CHECK_SAYS(stall, " in vkQueueSubmit");
    CHECK(stall.graph.roots() == Names{"uploaded"});
    CHECK_SAYS(stall.follow_up, "has returned from vkQueueSubmit");
}

TEST_CASE("on_stall=device_lost releases a thread that is blocked inside a submit") {
    Watched gpu(native_sim, like_mesa({{"on_stall", "device_lost"}}), WatchdogClock::real);
    const BlockedBehindGate scene(gpu);

    gpu.queue().submit({.wait = {scene.link}});

    CHECK(gpu.wait_idle() == VK_ERROR_DEVICE_LOST);
    CHECK(gpu.messages().take_ids() == Names{"SIGNALBOX-stall-event"});
}

TEST_CASE("a call that the driver does not return from is a stall, and one that is only slow is not") {
    const std::string call = GENERATE("vkQueueSubmit", "vkDestroyFence", "vkFreeCommandBuffers", "vkDestroyCommandPool",
                                      "vkDestroySwapchainKHR", "vkDestroyDevice");
    const bool is_stuck = GENERATE(true, false);
    CAPTURE(call, is_stuck);
    Watched gpu(native_sim, is_stuck ? with_driver_stalls({.swapchain = true}) : Options{.swapchain = true});
    Gpu other = gpu.another_device();
    const std::map<std::string, std::function<void()>> calls{
        {"vkQueueSubmit", [&] { gpu.queue().submit({.commands = {gpu.work()}}); }},
        {"vkDestroyFence", [&] { gpu.destroy(gpu.fence()); }},
        {"vkFreeCommandBuffers", [&] { gpu.command_buffer(gpu.command_pool()).free(); }},
        {"vkDestroyCommandPool", [&] { gpu.destroy(gpu.command_pool()); }},
        {"vkDestroySwapchainKHR", [&] { gpu.destroy(gpu.swapchain().handle()); }},
        {"vkDestroyDevice", [&] { other.destroy_device(); }}};
    SlowCall slow(gpu, call);
    const auto make_call = [&] { return calls.at(call)(), VK_SUCCESS; };

    if (!is_stuck) {
        Thread caller(make_call);
        REQUIRE(eventually([&] { return slow.is_entered(); }));
        gpu.pass(quiet_time);
        slow.let_go();
        return;
    }
    const Stall stall = gpu.stall(make_call, [&] { slow.let_go(); });

    CHECK(stall.id == "SIGNALBOX-stall-driver");
    CHECK_SAYS(stall, " in " + call);
    CHECK(stall.after >= driver_stall_time);
}

TEST_CASE("a swapchain's destruction that waits for a present is followed to what holds that up") {
    Watched gpu(native_sim, {.swapchain = true});
    const Swapchain swapchain = gpu.swapchain();
    auto acquired = gpu.fence();
    auto drawn = gpu.binary();
    const Gate gate = gpu.gate();
    gpu.name(VK_OBJECT_TYPE_EVENT, gate.event, "uploaded");
    const uint32_t image = swapchain.acquire({.fence = acquired}).image;
    acquired.wait();
    gpu.queue().submit({.commands = {gate}, .signal = {drawn}, .fence = gpu.fence()});
    gpu.queue().present({.wait = {drawn}, .swapchain = swapchain, .image = image});
    SlowCall slow(gpu, "vkDestroySwapchainKHR");

    const Stall stall = gpu.stall([&] { return gpu.destroy(swapchain.handle()), VK_SUCCESS; },
                                  [&] {
                                      gate.open();
                                      gpu.wait_idle();
                                      slow.let_go();
                                  });

    CHECK_SAYS(stall, " in vkDestroySwapchainKHR");
    CHECK(stall.graph.roots() == Names{"uploaded"});
}

TEST_CASE("the trace shows a submit that lasts, while it lasts") {
    const TempDir folder;
    const std::string trace = folder / "trace.json";
    const auto count_waits = [&] {
        return std::ranges::count_if(lines_of(read_file(trace)), [](const std::string& line) {
            return contains(line, R"("ph":"B")") && contains(line, R"("vkQueueSubmit")");
        });
    };
    constexpr int quick_submits = 200;
    {
        Gpu gpu({.driver = Driver::sim, .settings = {{"trace_file", trace}}, .sim = {.timelines = true}});
        {
            SlowCall slow(gpu, "vkQueueSubmit");
            const Thread caller([&] { return gpu.queue().submit({}); });
            CHECK(eventually([&] { return count_waits() == 1; }));
            slow.let_go();
        }
        for (int submit = 0; submit < quick_submits; ++submit) gpu.queue().submit({});
    }

    // A busy machine makes some of the quick ones long.
    CHECK(count_waits() < quick_submits);
}
