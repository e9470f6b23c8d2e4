// What an acquire signals, and when its semaphore and its fence are free again.
#include "rules/entries.h"

namespace signalbox::test {
namespace {

constexpr Needs scripted_acquires = needs::swapchain | needs::simulator;

struct AcquireRules {
    bool second;  ///< vkAcquireNextImage2KHR.
    const char *signalled, *pending, *fence_signalled, *fence_in_use;

    VkResult operator()(const Swapchain& swapchain, const Acquire& acquire) const {
        return (second ? swapchain.acquire2(acquire) : swapchain.acquire(acquire)).result;
    }
};

constexpr AcquireRules both_acquires[] = {
    {false, "vkAcquireNextImageKHR-semaphore-01286", "vkAcquireNextImageKHR-semaphore-01779",
     "vkAcquireNextImageKHR-fence-01287", "vkAcquireNextImageKHR-fence-10066"},
    {true, "VkAcquireNextImageInfoKHR-semaphore-01288", "VkAcquireNextImageInfoKHR-semaphore-01781",
     "VkAcquireNextImageInfoKHR-fence-01289", "VkAcquireNextImageInfoKHR-fence-10067"},
};

void add_reuse(Table& table, const AcquireRules& acquire) {
    table.rule(acquire.signalled, "signalled by a submit", needs::swapchain, [&acquire](Scene& s) {
        s.signal_now(s.pick(s.a, s.b));
        SUSPECT(acquire(s.swapchain(), {s.a}));
        s.q0.submit({.wait = {s.a}});
    });
    table.rule(acquire.signalled, "a suboptimal acquire signals too", scripted_acquires, [&acquire](Scene& s) {
        s.gpu.sim().script_acquire(s.pick(VK_SUBOPTIMAL_KHR, VK_ERROR_OUT_OF_DATE_KHR));
        acquire(s.swapchain(), {s.a});
        const Swapchain next = s.swapchain().recreate();
        SUSPECT(acquire(next, {s.a}));
        s.q0.submit({.wait = {s.a}});
    });
    table.rule(acquire.pending, "no proof that its wait has run", needs::swapchain, [&acquire](Scene& s) {
        acquire(s.swapchain(), {s.a});
        s.q0.submit({.wait = {s.a}, .fence = s.f});
        if (!s.wrong) s.f.wait();
        SUSPECT(acquire(s.swapchain(), {s.a}));
        if (!s.stopped) s.q0.submit({.wait = {s.a}});
    });
    table.rule(acquire.fence_signalled, "not reset", needs::swapchain, [&acquire](Scene& s) {
        acquire(s.swapchain(), {.fence = s.f});
        s.f.wait();
        if (!s.wrong) s.f.reset();
        SUSPECT(acquire(s.swapchain(), {.fence = s.f}));
        s.f.wait();
    });
    table.rule(acquire.fence_in_use, "given to a submit", needs::swapchain, [&acquire](Scene& s) {
        s.q0.submit({.fence = s.pick(s.f, s.g)});
        SUSPECT(acquire(s.swapchain(), {.fence = s.f}));
        s.f.wait();
    });
}

void add_failures(Table& table) {
    const std::pair<VkResult, const char*> failures[] = {{VK_ERROR_OUT_OF_DATE_KHR, "is out of date"},
                                                         {VK_TIMEOUT, "times out"},
                                                         {VK_NOT_READY, "is not ready"},
                                                         {VK_ERROR_OUT_OF_HOST_MEMORY, "runs out of memory"}};
    for (const auto& [failure, how] : failures) {
        const std::string acquire = std::string("an acquire that ") + how;
        table.rule(entries[0].no_signal, acquire + " signals nothing", scripted_acquires, [result = failure](Scene& s) {
            s.gpu.sim().script_acquire(s.pick(result, VK_SUBOPTIMAL_KHR));
            s.swapchain().acquire({s.a});
            SUSPECT(s.q0.submit({.wait = {s.a}}));
        });
        table.valid(acquire + " leaves its objects free", scripted_acquires, [result = failure](Scene& s) {
            s.gpu.sim().script_acquire(result);
            s.swapchain().acquire({s.a, s.f});
            SUSPECT(s.q0.submit({.signal = {s.a}, .fence = s.f}));
        });
    }
}

void add_completion(Table& table) {
    table.rule("vkResetFences-pFences-01123", "given to an acquire", needs::swapchain, [](Scene& s) {
        s.swapchain().acquire({.fence = s.f});
        if (!s.wrong) s.f.wait();
        SUSPECT(s.f.reset());
        if (s.stopped) s.f.wait();
    });
    table.rule(entries[0].binary_signalled, "signalled by an acquire", needs::swapchain, [](Scene& s) {
        s.swapchain().acquire({s.a});
        if (!s.wrong) s.q0.submit({.wait = {s.a}});
        SUSPECT(s.q0.submit({.signal = {s.a}}));
    });
    table.pedantic("SIGNALBOX-destroy-pending-acquire", "an idle does not show an acquire", needs::swapchain,
                   [](Scene& s) {
                       s.swapchain().acquire({s.a});
                       if (!s.wrong) s.q0.submit({.wait = {s.a}});
                       s.gpu.wait_idle();
                       SUSPECT(s.a.destroy());
                       if (s.stopped) s.q0.submit({.wait = {s.a}});
                   });
    table.pedantic("vkDestroyFence-fence-01120", "a queue idle does not show an acquire", needs::swapchain,
                   [](Scene& s) {
                       s.swapchain().acquire({.fence = s.f});
                       s.wrong ? s.q0.wait_idle() : s.f.wait();
                       SUSPECT(s.f.destroy());
                   });
    table.valid("an acquire's fence shows that its semaphore is signalled", needs::swapchain | needs::pedantic,
                [](Scene& s) {
                    s.swapchain().acquire({s.a, s.f});
                    s.f.wait();
                    SUSPECT(s.a.destroy());
                });
    table.valid("a batch that waited for an acquire frees that acquire's fence", needs::swapchain, [](Scene& s) {
        s.swapchain().acquire({s.a, s.f});
        s.q0.submit({.wait = {s.a}, .fence = s.g});
        s.g.wait();
        SUSPECT(s.f.reset());
    });
    table.valid("an acquire's fence is reused before the present", needs::swapchain, [](Scene& s) {
        const uint32_t image = s.swapchain().acquire({.fence = s.f}).image;
        s.f.wait();
        s.f.reset();
        s.q0.submit({.commands = {s.swapchain().draw(image)}, .signal = {s.b}, .fence = s.f});
        SUSPECT(s.q0.present({{s.b}, s.swapchain(), image}));
    });
    table.valid("an acquire's objects are waited for after its swapchain is destroyed", needs::swapchain, [](Scene& s) {
        s.swapchain().acquire({s.a, s.f});
        s.swapchain().destroy();
        s.q0.submit({.wait = {s.a}});
        must(s.f.wait(), "the wait");
    });
    table.valid("a present waits for the acquire itself", needs::swapchain | needs::simulator, [](Scene& s) {
        const uint32_t image = s.swapchain().acquire({s.a}).image;
        SUSPECT(s.q0.present({{s.a}, s.swapchain(), image}));
    });
}

}  // namespace

Table acquires() {
    Table table;
    for (const AcquireRules& rules : both_acquires) add_reuse(table, rules);
    add_failures(table);
    add_completion(table);
    return table;
}

}  // namespace signalbox::test
