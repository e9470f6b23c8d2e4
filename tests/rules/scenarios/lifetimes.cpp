// An object may be reused, reset or destroyed once the application has seen its work finish, and no sooner.
#include "harness/threads.h"
#include "rules/entries.h"

namespace signalbox::test {
namespace {

const std::string semaphore_in_use = "vkDestroySemaphore-semaphore-05149";
const std::string reset_in_use = "vkResetFences-pFences-01123";

void add_fence_reuse(Table& table, const EntryRules& rules) {
    const Entry entry = rules.entry;
    table.rule(rules.fence_signalled, "created signalled", rules.needs, [entry](Scene& s) {
        const Fence fence = s.gpu.fence("frame", s.pick<VkFlags>(VK_FENCE_CREATE_SIGNALED_BIT, 0));
        SUSPECT(s.q0.send(entry, {.fence = fence}));
    });
    table.rule(rules.fence_signalled, "waited for but not reset", rules.needs, [entry](Scene& s) {
        s.q0.send(entry, {.fence = s.f});
        s.f.wait();
        if (!s.wrong) s.f.reset();
        SUSPECT(s.q0.send_all(entry, {}, s.f));
    });
    table.rule(rules.fence_in_use, "submitted twice", rules.needs, [entry](Scene& s) {
        s.q0.send(entry, {.fence = s.f});
        SUSPECT(s.q0.send(entry, {.fence = s.pick(s.f, s.g)}));
    });
    table.rule(reset_in_use, std::string("held by ") + rules.call, rules.needs, [entry](Scene& s) {
        s.q0.send(entry, {.wait = {{s.t, 1}}, .fence = s.f});
        SUSPECT(s.pick(s.f, s.g).reset());
        s.t.signal(1);
    });
    table.rule(semaphore_in_use, std::string("to be signalled by ") + rules.call, rules.needs, [entry](Scene& s) {
        s.q0.send(entry, {.signal = {s.b}, .fence = s.f});
        if (!s.wrong) s.f.wait();
        SUSPECT(s.b.destroy());
    });
}

/// The wrong program leaves out `observe`, which alone shows that the batch that waits for B has finished.
void add_proof(Table& table, const std::string& proof, Needs needs, const std::function<void(Scene&)>& observe) {
    table.rule(semaphore_in_use, "no proof by " + proof, needs, [observe](Scene& s) {
        s.signal_now(s.b);
        s.q0.submit({.wait = {s.b}, .commands = {s.gpu.work()}, .signal = {{s.t, 2}, s.c}, .fence = s.g});
        if (!s.wrong) observe(s);
        SUSPECT(s.b.destroy());
    });
}

void add_proofs(Table& table) {
    add_proof(table, "a timeline wait", needs::nothing, [](Scene& s) { s.t.wait(2); });
    add_proof(table, "a wait for a smaller value", needs::nothing, [](Scene& s) { s.t.wait(1); });
    add_proof(table, "polling the counter", needs::nothing,
              [](Scene& s) { eventually([&] { return s.t.value() == 2; }); });
    add_proof(table, "polling the fence", needs::nothing,
              [](Scene& s) { eventually([&] { return s.g.status() == VK_SUCCESS; }); });
    add_proof(table, "polling with a timeout of 0", needs::nothing,
              [](Scene& s) { eventually([&] { return s.t.wait(2, 0) == VK_SUCCESS; }); });
    add_proof(table, "a queue idle", needs::nothing, [](Scene& s) { s.q0.wait_idle(); });
    add_proof(table, "a device idle", needs::nothing, [](Scene& s) { s.gpu.wait_idle(); });
    add_proof(table, "a wait for any, where only one can be met", needs::nothing, [](Scene& s) {
        s.gpu.wait_any({{s.u, 1}, {s.t, 2}});
    });
    add_proof(table, "a wait for any fence, where only one was submitted", needs::nothing, [](Scene& s) {
        s.gpu.wait_any_fence({s.f, s.g});
    });
    add_proof(table, "the fence of a later, empty submit", needs::nothing, [](Scene& s) {
        s.q0.send_all(Entry::submit, {}, s.f);
        s.f.wait();
    });
    add_proof(table, "another queue that waits for a smaller value", needs::simulator, [](Scene& s) {
        s.q1.submit({.wait = {{s.t, 1}}, .fence = s.f});
        s.f.wait();
    });
    add_proof(table, "two more queues and a binary semaphore", needs::simulator, [](Scene& s) {
        s.q1.submit({.wait = {s.c}, .signal = {{s.u, 1}}});
        s.gpu.queue(2).submit({.wait = {{s.u, 1}}});
        s.gpu.queue(2).wait_idle();
    });
    table.valid("a wait that began before the submit shows that it finished", needs::nothing, [](Scene& s) {
        s.signal_now(s.b);
        Thread waiter([&] { return s.t.wait(2); });
        expect(waiter.blocks(), "the wait to block");
        s.q0.submit({.wait = {s.b}, .signal = {{s.t, 2}}});
        must(waiter.join(), "the wait");
        SUSPECT(s.b.destroy());
    });
    // Lavapipe 20.3 does not wait for a fence that it has not been given.
    table.valid("a fence is polled before its first submit", needs::old_lavapipe, [](Scene& s) {
        s.f.wait(0);
        s.f.wait(millisecond);
        SUSPECT(s.q0.submit({.fence = s.f}));
    });
    table.valid("a later fence on the queue frees an earlier one", needs::nothing, [](Scene& s) {
        s.q0.submit({.fence = s.f});
        s.q0.submit({.fence = s.g});
        s.g.wait();
        s.f.reset();
        s.q0.submit({.fence = s.f});
    });
}

void add_false_proofs(Table& table) {
    table.rule(semaphore_in_use, "a host signal does not show that a wait has run", needs::nothing, [](Scene& s) {
        s.q0.submit({.wait = {{s.t, 1}}});
        s.t.signal(1);
        s.t.wait(1);
        if (!s.wrong) s.q0.wait_idle();
        SUSPECT(s.t.destroy());
    });
    table.rule(semaphore_in_use, "only the signalling queue was idled", needs::simulator, [](Scene& s) {
        s.q0.submit({.wait = {{s.t, 1}}});
        s.q1.submit({.signal = {{s.t, 1}}});
        s.pick(s.q1, s.q0).wait_idle();
        SUSPECT(s.t.destroy());
    });
    table.rule(semaphore_in_use, "only an earlier batch was waited for", needs::nothing, [](Scene& s) {
        s.q0.submit({.fence = s.f});
        s.q0.submit({.signal = {s.b}, .fence = s.g});
        s.pick(s.f, s.g).wait();
        SUSPECT(s.b.destroy());
    });
    table.rule(semaphore_in_use, "a wait that timed out shows nothing", needs::nothing, [](Scene& s) {
        s.signal_now(s.b);
        s.q0.submit({.wait = {s.b}, .signal = {{s.t, 1}}});
        s.t.wait(s.pick(2U, 1), s.pick(millisecond, patience_ns));
        SUSPECT(s.b.destroy());
    });
    table.rule("vkDestroyFence-fence-01120", "not waited for", needs::nothing, [](Scene& s) {
        s.q0.submit({.fence = s.f});
        if (!s.wrong) s.f.wait();
        SUSPECT(s.f.destroy());
    });
    table.rule(reset_in_use, "finished, but never seen to finish", needs::simulator, [](Scene& s) {
        s.q0.submit({.commands = {s.gpu.work()}, .fence = s.f});
        s.gpu.sim().wait_until_settled();
        if (!s.wrong) s.f.wait();
        SUSPECT(s.f.reset());
    });

    table.pedantic(semaphore_in_use, "one signal of a batch does not show another", needs::nothing, [](Scene& s) {
        s.q0.submit({.signal = {{s.u, 1}, {s.t, 1}}});
        s.pick(s.t, s.u).wait(1);
        SUSPECT(s.u.destroy());
    });
    table.pedantic(reset_in_use, "a later submit does not show a sparse bind", needs::sparse, [](Scene& s) {
        s.q0.bind_sparse({.fence = s.f});
        s.q0.submit({.fence = s.g});
        s.pick(s.g, s.f).wait();
        SUSPECT(s.f.reset());
    });
}

void add_fence_loops(Table& table) {
    table.valid("a fence is reused while another thread follows the timeline", needs::nothing, [](Scene& s) {
        constexpr uint64_t rounds = 100;
        Thread follower([&] {
            for (uint64_t round = 1; round < rounds; ++round) s.t.wait(round);
            return s.t.wait(rounds);
        });
        for (uint64_t round = 1; round <= rounds; ++round) {
            s.q0.submit({.signal = {{s.t, round}}, .fence = s.f});
            must(s.f.wait(), "the wait");
            s.f.reset();
        }
        must(follower.join(), "the follower");
    });
    table.valid("an idle or a timeline wait after a reset does not signal the fence again", needs::nothing,
                [](Scene& s) {
                    for (uint64_t round = 1; round <= 3; ++round) {
                        s.q0.submit({.signal = {{s.t, round}}, .fence = s.f});
                        must(s.f.wait(), "the wait");
                        s.f.reset();
                        s.t.wait(round);
                        s.q0.wait_idle();
                    }
                });
    table.rule(entries[0].fence_signalled, "one skipped reset in a loop that carries on", needs::nothing, [](Scene& s) {
        for (uint64_t round = 1; round <= 5; ++round) {
            const Batch batch{.signal = {{s.t, round}}, .fence = s.f};
            if (round == 3) {
                SUSPECT(s.q0.submit(batch));
            } else {
                s.q0.submit(batch);
            }
            must(s.f.wait(), "the wait");
            s.q0.wait_idle();
            if (round != 2 || !s.wrong) s.f.reset();
        }
    });
}

template <class Make>
void add_leak(Table& table, const std::string& what, Make make) {
    table.add(Effect::harmless, "vkDestroyDevice-device-05137", what, needs::nothing, [make](Scene& s) {
        const auto object = make(s.other_gpu());
        if (!s.wrong) object.destroy();
        SUSPECT(s.other_gpu().destroy_device());
    });
}

}  // namespace

Table lifetimes() {
    Table table;
    for (const EntryRules& rules : entries) add_fence_reuse(table, rules);
    add_proofs(table);
    add_false_proofs(table);
    add_fence_loops(table);
    add_leak(table, "a timeline", [](Gpu& gpu) { return gpu.timeline("leak"); });
    add_leak(table, "a binary semaphore", [](Gpu& gpu) { return gpu.binary("leak"); });
    add_leak(table, "a fence", [](Gpu& gpu) { return gpu.fence("leak"); });
    return table;
}

}  // namespace signalbox::test
