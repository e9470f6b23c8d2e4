// A timeline has to rise, by steps within the limit, in an order that the application has made sure of.
#include "harness/threads.h"
#include "rules/entries.h"

namespace signalbox::test {
namespace {

constexpr uint64_t step_limit = INT32_MAX;  // The least that a driver may offer. Ours all offer UINT64_MAX.

void limit_steps(Setup& setup) {
    setup.options.sim.max_timeline_difference = step_limit;
}

void add_device_signals(Table& table, const EntryRules& rules) {
    const Entry entry = rules.entry;
    const std::string id = rules.not_increasing;
    table.rule(id, "the current value", rules.needs, [entry](Scene& s) {
        s.t.signal(5);
        SUSPECT(s.q0.send(entry, {.signal = {{s.t, s.pick(5U, 6)}}}));
    });
    table.rule(id, "below the initial value", rules.needs, [entry](Scene& s) {
        const Semaphore high = s.gpu.timeline("high", 100);
        SUSPECT(s.q0.send(entry, {.signal = {{high, s.pick(99U, UINT32_MAX)}}}));
    });
    table.rule(id, "a value that is already pending", rules.needs, [entry](Scene& s) {
        s.q0.send(entry, {.signal = {{s.t, 1}, s.b}});
        SUSPECT(s.q0.send(entry, {.wait = {s.b}, .signal = {{s.t, s.pick(1U, 2)}}}));
    });
    table.rule(id, "twice in one batch", rules.needs, [entry](Scene& s) {
        SUSPECT(s.q0.send(entry, {.signal = {{s.t, 1}, {s.pick(s.t, s.u), 2}}}));
    });
    table.rule(id, "two queues with no order between them", needs::simulator, [entry](Scene& s) {
        s.q0.send(entry, {.signal = {{s.t, 1}}});
        SUSPECT(s.q1.send(entry, {.wait = {{s.t, s.pick(0U, 1)}}, .signal = {{s.t, 2}}}));
    });
    table.rule(id, "lower than a signal that it waits for on another queue", needs::simulator, [entry](Scene& s) {
        s.q0.submit({.signal = {{s.t, 5}, s.b}});
        SUSPECT(s.q1.send(entry, {.wait = {s.b}, .signal = {{s.t, s.pick(3U, 6)}}}));
    });

    const std::string by = std::string(", by ") + rules.call;
    table.rule(rules.not_above_wait, "the value that the batch waits for" + by, rules.needs, [entry](Scene& s) {
        SUSPECT(s.q0.send(entry, {.wait = {{s.t, 2}}, .signal = {{s.t, s.pick(2U, 3)}}}));
        if (s.wrong && !s.stopped) return s.gpu.abandon();
        s.t.signal(2);
    });
    table.rule(rules.not_above_wait, "below the value that the batch waits for" + by, rules.needs, [entry](Scene& s) {
        s.t.signal(5);
        SUSPECT(s.q0.send(entry, {.wait = {{s.t, 5}}, .signal = {{s.t, s.pick(4U, 6)}}}));
    });

    if (entry == Entry::bind_sparse) return;  // Sparse binds have no order on their queue.
    table.rule(id, "queued behind a higher signal that is held", rules.needs, [entry](Scene& s) {
        s.q0.send(entry, {.wait = {{s.u, 1}}, .signal = {{s.t, 5}}});
        SUSPECT(s.q0.send(entry, {.signal = {{s.t, s.pick(3U, 6)}}}));
        s.u.signal(1);
    });
    table.rule(id, "falling within one call", rules.needs, [entry](Scene& s) {
        SUSPECT(s.q0.send_all(entry, {{.signal = {{s.t, 2}}}, {.signal = {{s.t, s.pick(1U, 3)}}}}));
    });
}

void add_limits(Table& table, const EntryRules& rules) {
    constexpr Needs limited = needs::simulator | needs::native;
    const Entry entry = rules.entry;
    table
        .rule(rules.signal_too_far, "from the current value", limited,
              [entry](Scene& s) {
                  s.t.signal(10);
                  SUSPECT(s.q0.send(entry, {.signal = {{s.t, 10 + s.pick(step_limit + 1, step_limit)}}}));
              })
        .with(limit_steps);
    table
        .rule(rules.wait_too_far, "above the current value", limited,
              [entry](Scene& s) {
                  SUSPECT(s.q0.send(entry, {.wait = {{s.t, s.pick(step_limit + 1, step_limit)}}}));
                  s.t.signal(step_limit);
                  s.t.signal(step_limit + 1);
              })
        .with(limit_steps);
    table
        .rule(rules.wait_too_far, "below the current value", limited,
              [entry](Scene& s) {
                  const Semaphore high = s.gpu.timeline("high", step_limit + 10);
                  SUSPECT(s.q0.send(entry, {.wait = {{high, s.pick(9U, 10)}}}));
              })
        .with(limit_steps);
    table
        .rule(rules.signal_too_far, "from a wait that is still outstanding", limited,
              [entry](Scene& s) {
                  s.t.signal(10);
                  s.q1.submit({.wait = {{s.t, 1}, {s.u, 1}}});
                  SUSPECT(s.q0.send(entry, {.signal = {{s.t, 1 + s.pick(step_limit + 1, step_limit)}}}));
                  s.u.signal(1);
              })
        .with(limit_steps);
}

void add_host_signals(Table& table) {
    const std::string not_above = "VkSemaphoreSignalInfo-value-03258";
    const std::string not_below = "VkSemaphoreSignalInfo-value-03259";
    table.rule(not_above, "the current value", needs::nothing, [](Scene& s) {
        s.t.signal(5);
        SUSPECT(s.t.signal(s.pick(5U, 6)));
    });
    table.rule(not_above, "below a value that the device has been seen to signal", needs::nothing, [](Scene& s) {
        s.q0.submit({.signal = {{s.t, 5}}, .fence = s.f});
        s.f.wait();
        SUSPECT(s.t.signal(s.pick(4U, 6)));
    });
    table.rule(not_below, "the value of a held signal", needs::nothing, [](Scene& s) {
        s.q0.submit({.wait = {{s.u, 1}}, .signal = {{s.t, 5}}});
        SUSPECT(s.t.signal(s.pick(5U, 4)));
        s.u.signal(1);
    });
    table.rule(not_below, "above a signal that has not been seen to finish", needs::nothing, [](Scene& s) {
        s.q0.submit({.signal = {{s.t, 1}}});
        if (!s.wrong) s.t.wait(1);
        SUSPECT(s.t.signal(2));
    });
    table
        .rule("VkSemaphoreSignalInfo-value-03260", "too far from the current value", needs::simulator | needs::native,
              [](Scene& s) { SUSPECT(s.t.signal(s.pick(step_limit + 1, step_limit))); })
        .with(limit_steps);
}

// These are found once the driver has taken the call, so a callback cannot have it skipped.
void add_late_races(Table& table) {
    const std::string id = entries[0].not_increasing;
    table.add(Effect::harmless, id, "a race that is certain only once the host releases a batch", needs::simulator,
              [](Scene& s) {
                  s.q0.submit({.wait = {{s.u, 1}}, .signal = {{s.t, 2}}});
                  s.q1.submit({.signal = {{s.t, 1}}});
                  if (!s.wrong) s.t.wait(1);
                  SUSPECT(s.u.signal(1));
              });
    table.add(Effect::harmless, id, "a race that is certain only once a third queue releases a batch", needs::simulator,
              [](Scene& s) {
                  s.q0.submit({.wait = {{s.u, 1}}, .signal = {{s.t, 2}}});
                  s.q1.submit({.signal = {{s.t, 1}}});
                  SUSPECT(s.gpu.queue(2).submit({.wait = {{s.t, s.pick(0U, 1)}}, .signal = {{s.u, 1}}}));
              });
}

/// A fenced batch that raises one timeline twice, as libplacebo makes, does no harm until something reads the timeline.
void add_unread_double_signals(Table& table) {
    const std::string id = entries[0].not_increasing;
    const auto submit = [](Scene& s) {
        return s.q0.submit({.signal = {{s.pick(s.t, s.u), 1}, {s.t, 2}}, .fence = s.f});
    };
    const auto add_reader = [&](const std::string& reader, const std::function<VkResult(Scene&)>& read) {
        table.add(Effect::harmless, id, "twice in a fenced batch, and then " + reader, needs::nothing, [=](Scene& s) {
            submit(s);
            must(s.f.wait(), "the wait");
            SUSPECT(read(s));
            read(s);
        });
    };
    add_reader("a queue waits", [](Scene& s) { return s.q0.submit({.wait = {{s.t, 2}}}); });
    add_reader("the host waits", [](Scene& s) { return s.t.wait(2); });
    add_reader("the host queries", [](Scene& s) {
        uint64_t value = 0;
        return s.t.query(value);
    });
    table.rule(id, "twice in a fenced batch, after a host wait", needs::nothing, [](Scene& s) {
        s.q0.submit({.signal = {{s.t, 1}}});
        must(s.t.wait(1), "the wait");
        SUSPECT(s.q0.submit({.signal = {{s.pick(s.t, s.u), 2}, {s.t, 3}}, .fence = s.f}));
    });
    table.rule(id, "twice in a fenced batch, and falling", needs::nothing, [](Scene& s) {
        SUSPECT(s.q0.submit({.signal = {{s.t, 2}, {s.pick(s.t, s.u), 1}}, .fence = s.f}));
    });
    table.pedantic(id, "twice in a fenced batch, and never read", needs::nothing,
                   [submit](Scene& s) { SUSPECT(submit(s)); });
}

void add_own_rules(Table& table) {
    table.add(Effect::harmless, "SIGNALBOX-unexplained-value", "the driver gives a value that nobody signalled",
              needs::simulator | needs::native, [](Scene& s) {
                  s.t.signal(1);
                  s.gpu.sim().script_counter(s.pick(UINT64_MAX, 1));
                  uint64_t value = 0;
                  SUSPECT(s.t.query(value));
                  s.t.signal(2);
              });
    table.rule("SIGNALBOX-deadlock", "a signal queued behind its own wait", needs::nothing, [](Scene& s) {
        s.q0.submit({.wait = {{s.t, 1}}});
        SUSPECT(s.q0.submit({.signal = {{s.t, s.pick(1U, 2)}}}));
        if (s.wrong && !s.stopped) return s.gpu.abandon();
        s.t.signal(1);
    });
    table.add(Effect::harmless, "SIGNALBOX-wait-arguments-changed", "a value changes during the wait", needs::nothing,
              [](Scene& s) {
                  uint64_t value = 1;
                  VkSemaphore semaphore = s.t;
                  const VkSemaphoreWaitInfo info{
                      VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &semaphore, &value};
                  Thread waiter([&] { return s.gpu.vk().wait_semaphores(s.gpu.device(), &info, patience_ns); });
                  expect(waiter.blocks(), "the wait to block");
                  if (s.wrong) value = 2;
                  SUSPECT((s.t.signal(2), waiter.join()));
              });
}

void add_valid_programs(Table& table) {
    table.valid("signals submitted out of order that run in order", needs::simulator, [](Scene& s) {
        s.q0.submit({.wait = {{s.t, 10}}, .signal = {{s.t, 100}}});
        s.q1.submit({.signal = {{s.t, 10}}});
        must(s.t.wait(100), "the wait");
    });
    table.valid("a chain over four queues, submitted backwards", needs::simulator, [](Scene& s) {
        for (uint64_t step = 4; step > 0; --step) {
            s.gpu.queue(step - 1).submit({.wait = {{s.t, step}}, .signal = {{s.t, step + 1}}});
        }
        s.t.signal(1);
        must(s.t.wait(5), "the wait");
    });
    table.valid("a later submit orders two queues' signals", needs::simulator, [](Scene& s) {
        s.q0.submit({.wait = {{s.u, 1}}, .signal = {{s.t, 2}}});
        s.q1.submit({.signal = {{s.t, 1}}});
        s.q1.submit({.signal = {{s.u, 1}}});
    });
    table.valid("a host wait orders two queues' signals", needs::simulator, [](Scene& s) {
        s.q0.submit({.signal = {{s.t, 1}}, .fence = s.f});
        s.f.wait();
        s.q1.submit({.signal = {{s.t, 2}}});
    });
    table.valid("a binary semaphore through a third queue orders two signals", needs::simulator, [](Scene& s) {
        s.q0.submit({.signal = {{s.t, 1}}});
        s.q0.submit({.signal = {s.b}});
        s.gpu.queue(2).submit({.wait = {s.b}, .signal = {s.c}});
        s.q1.submit({.wait = {s.c}});
        s.q1.submit({.signal = {{s.t, 2}}});
    });
    table.valid("the host and the device take turns on one timeline", needs::nothing, [](Scene& s) {
        for (uint64_t odd = 1; odd < 8; odd += 2) s.q0.submit({.wait = {{s.t, odd}}, .signal = {{s.t, odd + 1}}});
        for (uint64_t odd = 1; odd < 8; odd += 2) {
            s.t.signal(odd);
            must(s.t.wait(odd + 1), "the wait");
        }
    });
    table.valid("more unobserved signals than the layer remembers", needs::simulator, [](Scene& s) {
        constexpr uint64_t last = 1500;
        for (uint64_t value = 1; value <= last; ++value) {
            (value % 2 == 0 ? s.q0 : s.q1).submit({.wait = {{s.t, value - 1}}, .signal = {{s.t, value}}});
        }
        s.gpu.queue(2).submit({.wait = {{s.t, 1}}, .signal = {s.b}});
        must(s.t.wait(last), "the wait");
        SUSPECT(s.t.signal(last + 1));
    });
    table.valid("one queue raises a timeline with no waits at all", needs::nothing, [](Scene& s) {
        for (uint64_t value = 1; value < 5; ++value) s.q0.submit({.signal = {{s.t, value}}});
    });
    table.valid("a host signal that fails can be made again", needs::simulator | needs::native, [](Scene& s) {
        s.gpu.sim().fail_call("vkSignalSemaphore");
        expect(s.t.signal(1) == VK_ERROR_OUT_OF_DEVICE_MEMORY, "the signal to fail");
        SUSPECT(s.t.signal(1));
    });
    table
        .valid("steps of the largest size, once the last has been seen", needs::simulator | needs::native,
               [](Scene& s) {
                   for (uint64_t value = step_limit; value <= 3 * step_limit; value += step_limit) {
                       s.q0.submit({.wait = {{s.t, value - step_limit}}, .signal = {{s.t, value}}});
                       must(s.t.wait(value), "the wait");
                   }
               })
        .with(limit_steps);
}

}  // namespace

Table timeline_order() {
    Table table;
    for (const EntryRules& rules : entries) {
        add_device_signals(table, rules);
        add_limits(table, rules);
    }
    add_host_signals(table);
    add_late_races(table);
    add_unread_double_signals(table);
    add_own_rules(table);
    add_valid_programs(table);
    return table;
}

}  // namespace signalbox::test
