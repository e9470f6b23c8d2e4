// The signals and waits of a binary semaphore have to alternate, in an order that the application has made sure of.
#include "rules/entries.h"

namespace signalbox::test {
namespace {

void add_signals(Table& table, const EntryRules& rules) {
    const Entry entry = rules.entry;
    const std::string id = rules.binary_signalled;
    table.rule(id, "already signalled", rules.needs, [entry](Scene& s) {
        s.signal_now(s.b);
        if (!s.wrong) s.q0.submit({.wait = {s.b}});
        s.q0.wait_idle();
        SUSPECT(s.q0.send(entry, {.signal = {s.b}}));
    });
    table.rule(id, "a signal is pending", rules.needs, [entry](Scene& s) {
        s.q0.send(entry, {.signal = {s.b}});
        SUSPECT(s.q0.send(entry, {.signal = {s.pick(s.b, s.c)}}));
    });
    table.rule(id, "twice in one batch", rules.needs, [entry](Scene& s) {
        SUSPECT(s.q0.send(entry, {.signal = {s.b, s.pick(s.b, s.c)}}));
    });
    table.rule(id, "by two batches of one call", rules.needs, [entry](Scene& s) {
        Batch second{.signal = {s.b}};
        if (!s.wrong) second.wait = {s.b};
        SUSPECT(s.q0.send_all(entry, {{.signal = {s.b}}, second}));
    });
    table.rule(id, "another queue's wait is not ordered before", needs::simulator, [entry](Scene& s) {
        s.signal_now(s.b);
        s.q1.submit({.wait = {s.b}, .signal = {{s.t, 1}}});
        SUSPECT(s.q0.send(entry, {.wait = {{s.t, s.pick(0U, 1)}}, .signal = {s.b}}));
    });
}

void add_waits(Table& table, const EntryRules& rules) {
    const Entry entry = rules.entry;
    const std::string id = rules.no_signal;
    table.rule(id, "never signalled", rules.needs, [entry](Scene& s) {
        if (!s.wrong) s.q0.submit({.signal = {s.b}});
        SUSPECT(s.q0.send(entry, {.wait = {s.b}}));
    });
    table.rule(id, "a second wait for one signal", rules.needs, [entry](Scene& s) {
        s.q0.submit({.signal = {s.b, s.c}});
        s.q0.send(entry, {.wait = {s.b}});
        SUSPECT(s.q0.send(entry, {.wait = {s.pick(s.b, s.c)}}));
    });
    table.rule(id, "twice in one batch", rules.needs, [entry](Scene& s) {
        s.q0.submit({.signal = {s.b, s.c}});
        SUSPECT(s.q0.send(entry, {.wait = {s.b, s.pick(s.b, s.c)}}));
    });
    table.rule(id, "signalled by a later batch of the call", rules.needs, [entry](Scene& s) {
        const Batch wait{.wait = {s.b}};
        const Batch signal{.signal = {s.b}};
        SUSPECT(s.q0.send_all(entry, {s.pick(wait, signal), s.pick(signal, wait)}));
    });
    table.rule(id, "the signal's batch waits for a value that nothing submitted signals", rules.needs,
               [entry](Scene& s) {
                   s.q0.submit({.wait = {{s.t, 1}}, .signal = {s.b}});
                   if (!s.wrong) s.t.signal(1);
                   SUSPECT(s.q0.send(entry, {.wait = {s.b}}));
                   if (s.wrong) s.t.signal(1);
               });
    table.rule(id, "the signal is queued behind a held batch", rules.needs, [entry](Scene& s) {
        s.q0.submit({.wait = {{s.t, 1}}});
        s.q0.submit({.signal = {s.b}});
        if (!s.wrong) s.t.signal(1);
        SUSPECT(s.q1.send(entry, {.wait = {s.b}}));
        if (s.wrong) s.t.signal(1);
    });
    table.rule(id, "the signal depends on a missing one through two queues", needs::simulator, [entry](Scene& s) {
        s.q0.submit({.wait = {{s.u, 1}}, .signal = {s.b}});
        s.gpu.queue(2).submit({.wait = {{s.t, 1}}, .signal = {{s.u, 1}}});
        const auto supply = [&] { s.gpu.queue(3).submit({.signal = {{s.t, 1}}}); };
        if (!s.wrong) supply();
        SUSPECT(s.q1.send(entry, {.wait = {s.b}}));
        if (s.wrong) supply();
    });
    table.rule(id, "the signal is behind held work of its own kind, or only of the other", needs::simulator,
               [entry](Scene& s) {
                   const Entry other = entry == Entry::bind_sparse ? Entry::submit : Entry::bind_sparse;
                   s.q0.send(other, {.wait = {{s.u, 1}}});
                   s.q0.send(entry, {.wait = {{s.t, s.pick(1U, 0)}}});
                   s.q0.send(entry, {.signal = {s.b}});
                   SUSPECT(s.q1.send(entry, {.wait = {s.b}}));
                   s.t.signal(1);
                   s.u.signal(1);
               });
    table.rule(id, "a second queue waits, with no second signal", needs::simulator, [entry](Scene& s) {
        s.q0.submit({.signal = {s.b, s.c}});
        s.q0.submit({.wait = {s.b}});
        SUSPECT(s.q1.send(entry, {.wait = {s.pick(s.b, s.c)}}));
    });
    table.rule(rules.two_waiters, "two queues compete for one signal", needs::simulator, [entry](Scene& s) {
        s.signal_now(s.b);
        s.q0.send(entry, {.wait = {s.b}, .signal = {s.b}, .fence = s.f});
        if (!s.wrong) s.f.wait();
        SUSPECT(s.q1.send(entry, {.wait = {s.b}, .signal = {s.b}}));
    });
}

void add_valid_binary_programs(Table& table) {
    table.valid("one queue passes a binary semaphore from batch to batch", needs::nothing, [](Scene& s) {
        s.signal_now(s.b);
        for (int i = 0; i < 3; ++i) s.q0.submit({.wait = {s.b}, .signal = {s.b}});
    });
    table.valid("one queue signals and waits in turn, with no host wait", needs::nothing, [](Scene& s) {
        for (int i = 0; i < 3; ++i) {
            s.q0.submit({.signal = {s.b}});
            s.q0.submit({.wait = {s.b}});
        }
    });
    table.valid("two queues play ping-pong with two binary semaphores", needs::simulator, [](Scene& s) {
        s.q0.submit({.signal = {s.b}});
        for (int i = 0; i < 3; ++i) {
            s.q1.submit({.wait = {s.b}, .signal = {s.c}});
            s.q0.submit({.wait = {s.c}, .signal = {s.b}});
        }
    });
    table.valid("a timeline wait in an earlier batch orders two queues' binary waits", needs::simulator, [](Scene& s) {
        s.signal_now(s.b);
        s.q0.submit({.wait = {s.b}, .signal = {s.b, {s.t, 1}}});
        s.q1.submit({.wait = {{s.t, 1}}});
        s.q1.submit({.wait = {s.b}});
    });
    table.valid("a held batch waits for a binary signal that is free to run", needs::nothing, [](Scene& s) {
        s.q0.submit({.signal = {s.b}});
        s.q1.submit({.wait = {s.b, {s.t, 1}}});
        s.t.signal(1);
    });
    table.valid("a larger value, submitted later, frees a binary signal", needs::simulator, [](Scene& s) {
        s.q0.submit({.wait = {{s.t, 1}}, .signal = {s.b}});
        s.q1.submit({.signal = {{s.t, 9}}});
        s.gpu.queue(2).submit({.wait = {s.b}});
    });
    table
        .valid("a second signal is held until the wait for the first, which is submitted later", needs::simulator,
               [](Scene& s) {
                   s.q0.submit({.signal = {s.b}});
                   s.q0.submit({.wait = {{s.t, 1}}, .signal = {s.b}});
                   s.q1.send_all(Entry::submit, {{.wait = {s.b}, .signal = {{s.t, 1}}}, {.wait = {s.b}}});
               })
        .tolerated = true;
    table.valid("a submit and a sparse bind hand binary semaphores to each other", needs::sparse, [](Scene& s) {
        for (int i = 0; i < 3; ++i) {
            s.q0.submit({.signal = {s.b}});
            s.q0.bind_sparse({.wait = {s.b}, .signal = {s.c}});
            s.q0.submit({.wait = {s.c}});
        }
    });
    table.valid("work that waits for a sparse bind finishes while a submit before the bind is held",
                needs::simulator | needs::native, [](Scene& s) {
                    s.q0.submit({.wait = {{s.t, 1}}});
                    s.q0.bind_sparse({.signal = {s.b}});
                    s.q1.submit({.wait = {s.b}, .signal = {s.c}});
                    s.gpu.queue(2).submit({.wait = {s.c}, .fence = s.f});
                    must(s.f.wait(), "vkWaitForFences");
                    s.b.destroy();
                    s.c.destroy();
                    s.t.signal(1);
                });
    table.valid("a submit that fails leaves its semaphores and its fence as they were", needs::simulator, [](Scene& s) {
        s.signal_now(s.b);
        const Batch batch{.wait = {s.b}, .commands = {s.gpu.work()}, .signal = {s.c, {s.t, 1}}, .fence = s.f};
        s.gpu.sim().fail_call("vkQueueSubmit");
        expect(s.q0.submit(batch) == VK_ERROR_OUT_OF_DEVICE_MEMORY, "the submit to fail");
        SUSPECT(s.q0.submit(batch));
    });
}

}  // namespace

Table binary_order() {
    Table table;
    for (const EntryRules& rules : entries) {
        add_signals(table, rules);
        add_waits(table, rules);
    }
    add_valid_binary_programs(table);
    return table;
}

}  // namespace signalbox::test
