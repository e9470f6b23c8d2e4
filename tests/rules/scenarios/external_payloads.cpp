// Shared payloads have signallers that the layer cannot see. A sync fd is a copy, and making it consumes the signal.
#include "rules/entries.h"
#include "rules/external.h"
#include "rules/latency.h"

namespace signalbox::test {
namespace {

constexpr Needs sync_fds = needs::semaphore_fds | needs::simulator;
constexpr Needs shared_timelines = sync_fds | needs::native;

template <class Export>
void export_and_close(Export&& call) {
    exported(call);
    call.finish();
}

template <class Export>
void suspect_export(Scene& s, Export&& call) {
    SUSPECT(call());
    call.finish();
}

/// The same payload on another device, which stands in for another process or API.
Semaphore share(Scene& s, VkSemaphore original) {
    Gpu& outside = s.other_gpu();
    const Semaphore alias = s.gpu.any_timeline({original}) ? outside.timeline("outside") : outside.binary("outside");
    ImportSemaphore call(s, alias, exported(ExportSemaphore(s, original)));
    call.device = outside.device();
    must(call(), "the import");
    return alias;
}

void add_unseen_signals(Table& table) {
    table.valid("an exported timeline is raised from outside", shared_timelines | needs::swapchain, [](Scene& s) {
        const uint32_t image = s.ready_image();
        const Semaphore shared = exportable_timeline(s.gpu);
        const Semaphore outside = share(s, shared);
        s.q0.submit({.signal = {{shared, 1}}});
        must(outside.wait(1), "the wait");
        outside.signal(2);
        s.q0.submit({.wait = {{shared, 2}}, .signal = {s.b}});
        SUSPECT(s.q0.present({{s.b}, s.swapchain(), image}));
    });
    table.valid("two parties signal odd and even values", shared_timelines, [](Scene& s) {
        const Semaphore odd = exportable_timeline(s.gpu);
        const Semaphore even = share(s, odd);
        for (uint64_t value = 0; value < 8; value += 2) {
            // Only the other party orders the signals of these two queues.
            (value % 4 == 0 ? s.q0 : s.q1).submit({.wait = {{odd, value}}, .signal = {{odd, value + 1}}});
            s.other_gpu().queue().submit({.wait = {{even, value + 1}}, .signal = {{even, value + 2}}});
        }
        must(odd.wait(8), "the wait");
        expect(odd.value() == 8, "the outside value");
        SUSPECT(odd.signal(9));
    });
    table.valid("a binary semaphore is signalled on one side and waited for on the other", needs::semaphore_fds,
                [](Scene& s) {
                    const Semaphore original = exportable_binary(s.gpu, opaque_semaphore);
                    const Semaphore alias = share(s, original);
                    const Queue& outside = s.other_gpu().queue();
                    for (int i = 0; i < 2; ++i) {
                        s.signal_now(original);
                        outside.submit({.wait = {alias}});
                        outside.wait_idle();
                    }
                    for (int i = 0; i < 2; ++i) {
                        outside.submit({.signal = {alias}});
                        outside.wait_idle();
                        s.q0.submit({.wait = {original}});
                        s.q0.wait_idle();
                    }
                });
    table
        .valid("the driver's latency sleep signals a timeline", needs::swapchain | needs::simulator | needs::native,
               [](Scene& s) {
                   const uint32_t image = s.ready_image();
                   must(LatencySleep(s)(), "vkLatencySleepNV");
                   s.q0.submit({.wait = {{s.t, 1}}, .signal = {s.b}});
                   SUSPECT(s.q0.present({{s.b}, s.swapchain(), image}));
                   expect(s.t.value() == 1, "the driver's value");
               })
        .with(LatencySleep::enable);
    table.rule(entries[0].no_signal, "made for export, but never exported", needs::semaphore_fds, [](Scene& s) {
        const Semaphore shared = exportable_binary(s.gpu, opaque_semaphore);
        if (!s.wrong) s.signal_now(shared);
        SUSPECT(s.q0.submit({.wait = {shared}}));
    });
    table.rule("VkSemaphoreSignalInfo-value-03258", "a shared timeline cannot fall either", shared_timelines,
               [](Scene& s) {
                   const Semaphore shared = exportable_timeline(s.gpu);
                   share(s, shared).signal(5);
                   must(shared.wait(5), "the wait");
                   SUSPECT(shared.signal(s.pick(5U, 6)));
               });
}

/// A batch that uses B and F is released from outside, and only the outside sees the batch behind it finish.
void add_outside_proof(Table& table, const std::string& reuse, const std::function<void(Scene&)>& action) {
    table.valid(reuse + " once another party has seen its work finish", shared_timelines | needs::swapchain,
                [action](Scene& s) {
                    const Semaphore shared = exportable_timeline(s.gpu);
                    const Semaphore outside = share(s, shared);
                    s.signal_now(s.b);
                    s.q0.submit({.wait = {{shared, 1}, s.b}, .fence = s.f});
                    s.q0.submit({.signal = {{shared, 2}}});
                    outside.signal(1);
                    must(outside.wait(2), "the wait");
                    SUSPECT(action(s));
                });
}

void add_outside_proofs(Table& table) {
    add_outside_proof(table, "a semaphore is destroyed", [](Scene& s) { s.b.destroy(); });
    add_outside_proof(table, "a semaphore is acquired with", [](Scene& s) { s.swapchain().acquire({s.b}); });
    add_outside_proof(table, "a semaphore is imported into",
                      [](Scene& s) { ImportSemaphore(s, s.b, signalled_fd, sync_semaphore)(); });
    add_outside_proof(table, "a fence is reset", [](Scene& s) { s.f.reset(); });
    add_outside_proof(table, "a fence is destroyed", [](Scene& s) { s.f.destroy(); });

    table.valid("an image comes back while its frame still waits for another party",
                shared_timelines | needs::swapchain, [](Scene& s) {
                    const Semaphore shared = exportable_timeline(s.gpu);
                    const Semaphore outside = share(s, shared);
                    const Queue& other_queue = s.other_gpu().queue();
                    s.other_gpu().sim().pause(other_queue);
                    other_queue.submit({.signal = {{outside, 1}}});
                    const uint32_t image = s.swapchain().acquire({s.a}).image;
                    s.q0.submit({{s.a, {shared, 1}}, {s.swapchain().draw(image)}, {s.b}});
                    s.q0.present({{s.b}, s.swapchain(), image});
                    s.gpu.sim().script_acquire(VK_SUCCESS, image);
                    s.swapchain().acquire({.fence = s.f});
                    s.other_gpu().sim().resume(other_queue);
                    must(s.f.wait(), "the wait");
                    SUSPECT(s.a.destroy());
                });
}

void add_semaphore_copies(Table& table) {
    const std::string stem = "VkSemaphoreGetFdInfoKHR-handleType-";
    for (const bool finished : {false, true}) {
        const std::string when = finished ? "finished" : "pending";
        table.valid("each sync fd consumes a " + when + " signal", sync_fds, [finished](Scene& s) {
            const Semaphore shared = exportable_binary(s.gpu, sync_semaphore);
            for (int i = 0; i < 4; ++i) {
                s.q0.submit({.signal = {shared}});
                if (finished) s.q0.wait_idle();
                export_and_close(ExportSemaphore(s, shared, sync_semaphore));
            }
        });
    }
    table.rule(entries[0].no_signal, "a sync fd has consumed the signal", sync_fds, [](Scene& s) {
        const Semaphore shared = exportable_binary(s.gpu, sync_semaphore);
        s.signal_now(shared);
        if (s.wrong) export_and_close(ExportSemaphore(s, shared, sync_semaphore));
        SUSPECT(s.q0.submit({.wait = {shared}}));
    });
    table.rule(stem + "03254", "never signalled", sync_fds, [](Scene& s) {
        const Semaphore shared = exportable_binary(s.gpu, sync_semaphore);
        if (!s.wrong) s.q0.submit({.signal = {shared}});
        suspect_export(s, ExportSemaphore(s, shared, sync_semaphore));
    });
    table.rule(stem + "03254", "the signal is queued behind a held batch", sync_fds, [](Scene& s) {
        const Semaphore shared = exportable_binary(s.gpu, sync_semaphore);
        s.q0.submit({.wait = {{s.t, 1}}});
        s.q0.submit({.signal = {shared}});
        if (!s.wrong) s.t.signal(1);
        suspect_export(s, ExportSemaphore(s, shared, sync_semaphore));
        if (s.wrong) s.t.signal(1);
    });
    table.rule(stem + "01135", "its last signal is spent", sync_fds, [](Scene& s) {
        const Semaphore shared = exportable_binary(s.gpu, sync_semaphore);
        s.signal_now(shared);
        s.q0.submit({.wait = {shared}});
        s.q0.wait_idle();
        if (!s.wrong) s.signal_now(shared);
        suspect_export(s, ExportSemaphore(s, shared, sync_semaphore));
    });
    table.rule(stem + "01134", "a queue is waiting for the signal", sync_fds, [](Scene& s) {
        const Semaphore shared = exportable_binary(s.gpu, sync_semaphore);
        s.signal_now(shared);
        if (s.wrong) s.q0.submit({.wait = {shared}});
        suspect_export(s, ExportSemaphore(s, shared, sync_semaphore));
    });
    table.add(Effect::refused, stem + "03253", "a timeline", shared_timelines, [](Scene& s) {
        suspect_export(s, ExportSemaphore(s, exportable_timeline(s.gpu), s.pick(sync_semaphore, opaque_semaphore)));
    });
    table.rule("VkSemaphoreGetFdInfoKHR-semaphore-01133", "an imported sync fd as an opaque one", sync_fds,
               [](Scene& s) {
                   const Semaphore shared = exportable_binary(s.gpu, opaque_semaphore);
                   ImportSemaphore(s, shared, signalled_fd, sync_semaphore)();
                   if (!s.wrong) s.q0.submit({.wait = {shared}});
                   suspect_export(s, ExportSemaphore(s, shared));
               });
}

void add_semaphore_imports(Table& table) {
    table.rule("vkImportSemaphoreFdKHR-semaphore-01142", "a batch still uses it", needs::semaphore_fds, [](Scene& s) {
        ImportSemaphore call(s);
        s.signal_now(s.b);
        s.q0.submit({.wait = {s.b}});
        if (!s.wrong) s.q0.wait_idle();
        SUSPECT(call());
        if (s.stopped) sim::close_fd(call.info.fd);
    });
    table.rule(entries[0].no_signal, "a temporary import ends at the next wait", sync_fds, [](Scene& s) {
        ImportSemaphore(s, s.b, signalled_fd, sync_semaphore)();
        s.q0.submit({.wait = {s.b}});
        s.q0.wait_idle();
        if (!s.wrong) ImportSemaphore(s, s.b, signalled_fd, sync_semaphore)();
        SUSPECT(s.q0.submit({.wait = {s.b}}));
    });
    table.valid("a semaphore's own signal is back after a temporary import", sync_fds, [](Scene& s) {
        s.signal_now(s.b);
        ImportSemaphore(s, s.b, signalled_fd, sync_semaphore)();
        s.q0.submit({.wait = {s.b}});
        SUSPECT(s.q0.submit({.wait = {s.b}}));
    });
    table.valid("a sync fd carries a signal from one semaphore to another", sync_fds, [](Scene& s) {
        const Semaphore shared = exportable_binary(s.gpu, sync_semaphore);
        for (int i = 0; i < 3; ++i) {
            s.q0.submit({.signal = {shared}});
            ImportSemaphore(s, s.b, exported(ExportSemaphore(s, shared, sync_semaphore)), sync_semaphore)();
            s.q1.submit({.wait = {s.b}});
            s.q1.wait_idle();
        }
        SUSPECT(shared.destroy());
    });
}

void add_fences(Table& table) {
    table.rule("VkFenceGetFdInfoKHR-handleType-01454", "nothing will signal it", needs::fence_fds, [](Scene& s) {
        const Fence shared = exportable_fence(s.gpu, sync_fence);
        if (!s.wrong) s.q0.submit({.fence = shared});
        suspect_export(s, ExportFence(s, shared, sync_fence));
    });
    table.rule("VkFenceGetFdInfoKHR-fence-01455", "an imported sync fd as an opaque one", needs::fence_fds,
               [](Scene& s) {
                   const Fence shared = exportable_fence(s.gpu, opaque_fence);
                   ImportFence(s, shared, signalled_fd, sync_fence)();
                   if (!s.wrong) shared.reset();
                   suspect_export(s, ExportFence(s, shared));
               });
    table.rule("vkImportFenceFdKHR-fence-01463", "a submit still uses it", needs::fence_fds, [](Scene& s) {
        s.q0.submit({.fence = s.f});
        if (!s.wrong) s.f.wait();
        SUSPECT(ImportFence(s, s.f, signalled_fd, sync_fence)());
    });
    table.rule(entries[0].fence_signalled, "a temporary import lasts until the reset", needs::fence_fds, [](Scene& s) {
        ImportFence(s, s.f, signalled_fd, sync_fence)();
        must(s.f.wait(), "the wait");
        if (!s.wrong) s.f.reset();
        SUSPECT(s.q0.submit({.fence = s.f}));
    });
    for (const bool finished : {false, true}) {
        const std::string when = finished ? "finished" : "pending";
        table.valid("each sync fd resets a " + when + " fence", needs::fence_fds, [finished](Scene& s) {
            const Fence shared = exportable_fence(s.gpu, sync_fence);
            for (int i = 0; i < 4; ++i) {
                s.q0.submit({.fence = shared});
                if (finished) shared.wait();
                export_and_close(ExportFence(s, shared, sync_fence));
            }
        });
    }
    table.valid("a temporarily shared fence is reset through its original", needs::fence_fds, [](Scene& s) {
        const Fence original = exportable_fence(s.gpu, opaque_fence);
        ImportFence call(s, s.f, exported(ExportFence(s, original)));
        call.info.flags = VK_FENCE_IMPORT_TEMPORARY_BIT;
        must(call(), "the import");
        for (int i = 0; i < 2; ++i) {
            s.q0.submit({.fence = s.f});
            must(s.f.wait(), "the wait");
            original.reset();
        }
    });
    table.valid("a shared fence is waited for and reset from outside", needs::fence_fds, [](Scene& s) {
        const Fence shared = exportable_fence(s.gpu, opaque_fence);
        const Fence alias = s.other_gpu().fence("outside");
        ImportFence call(s, alias, exported(ExportFence(s, shared)));
        call.device = s.other_gpu().device();
        must(call(), "the import");
        for (int i = 0; i < 3; ++i) {
            s.q0.submit({.fence = shared});
            must(alias.wait(), "the wait");
            alias.reset();
        }
    });
}

void add_unlike_exporter(Table& table) {
    const std::string stem = "VkImportSemaphoreFdInfoKHR-handleType-";
    constexpr Needs fds = needs::simulator | needs::semaphore_fds | needs::native;
    table.add(Effect::refused, stem + "03264", "a timeline into a binary semaphore", fds, [](Scene& s) {
        const int fd = exported(ExportSemaphore(s, exportable_timeline(s.gpu)));
        ImportSemaphore call(s, s.pick(s.b, s.t), sim::duplicate_fd(fd));
        SUSPECT(call());
        sim::close_fd(fd);
    });
    // No flag exists yet, but one of a newer Vulkan is no error in itself.
    const auto with_flags = [](Scene& s) {
        const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, nullptr, s.pick(1U, 0)};
        VkSemaphore importer = VK_NULL_HANDLE;
        must(vkCreateSemaphore(s.gpu.device(), &info, nullptr, &importer), "vkCreateSemaphore");
        ImportSemaphore call(s, importer, exported(ExportSemaphore(s)));
        SUSPECT(call());
        vkDestroySemaphore(s.gpu.device(), importer, nullptr);
    };
    table.rule(stem + "03263", "other flags than the exporter's", fds, with_flags).with([](Setup& setup) {
        setup.options.api_version = setup.options.sim.api_version = VK_MAKE_API_VERSION(0, 1, 9, 0);
    });
    table.valid("a descriptor whose number was that of another export", fds, [](Scene& s) {
        const int binary_fd = exported(ExportSemaphore(s));
        const int reused = exported(ExportSemaphore(s, exportable_timeline(s.gpu)));
        sim::close_fd(reused);
        expect(sim::duplicate_fd(binary_fd) == reused, "the number that was just freed");
        sim::close_fd(binary_fd);
        ImportSemaphore call(s, s.b, reused);
        SUSPECT(call());
    });
}

}  // namespace

Table external_payloads() {
    Table table;
    add_unlike_exporter(table);
    add_unseen_signals(table);
    add_outside_proofs(table);
    add_semaphore_copies(table);
    add_semaphore_imports(table);
    add_fences(table);
    return table;
}

}  // namespace signalbox::test
