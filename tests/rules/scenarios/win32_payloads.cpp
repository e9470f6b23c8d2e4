// Payloads that are shared through Win32 handles and names. A D3D12 fence has values, even in a binary semaphore.
#include "rules/entries.h"
#include "sharing/win32.h"

namespace signalbox::test {
namespace {

constexpr Needs win32_timelines = needs::win32_handles | needs::native;
const std::string win32_import_stem = "VkImportSemaphoreWin32HandleInfoKHR-";

void add_win32_route(Table& table, const Win32Route& route) {
    const std::string by = std::string(" by ") + route.text;
    table.valid("each side signals a binary semaphore that the other takes" + by, needs::win32_handles, [=](Scene& s) {
        const Semaphore original = route.exporter(s.gpu, false);
        Gpu& outside = s.other_gpu();
        const Semaphore alias = outside.binary();
        must(import_win32(outside, alias, route.type, route.source(s.gpu, original)), "the import");
        for (int i = 0; i < 2; ++i) {
            s.signal_now(original);
            outside.queue().submit({.wait = {alias}});
            outside.queue().submit({.signal = {alias}});
            outside.wait_idle();
            SUSPECT(s.q0.submit({.wait = {original}}));
            s.q0.wait_idle();
        }
    });
    table.valid("the other side signals a timeline that it took" + by, win32_timelines, [=](Scene& s) {
        const Semaphore original = route.exporter(s.gpu, true);
        must(import_win32(s.gpu, s.t, route.type, route.source(s.gpu, original)), "the import");
        s.q0.submit({.wait = {{original, 2}}, .signal = {s.b}});
        s.t.signal(2);
        SUSPECT(s.q0.submit({.wait = {s.b}}));
        expect(original.value() == 2, "the outside value");
    });
    table.add(Effect::refused, win32_import_stem + "handleType-03262", "a timeline into a binary semaphore" + by,
              win32_timelines, [=](Scene& s) {
                  const Win32Source source = route.source(s.gpu, route.exporter(s.gpu, true));
                  SUSPECT(import_win32(s.gpu, s.pick(s.b, s.t), route.type, source));
              });
    table.valid("a timeline is gone, and a binary semaphore takes its place" + by, win32_timelines, [=](Scene& s) {
        const Semaphore old = route.exporter(s.gpu, true);
        route.source(s.gpu, old);
        const sim::D3d12Fence replacement;
        must(import_win32(s.gpu, old, d3d12_fence, {replacement.handle()}), "the import");
        const Semaphore binary = route.exporter(s.gpu, false);
        SUSPECT(import_win32(s.gpu, s.b, route.type, route.source(s.gpu, binary)));
    });
}

void add_win32_imports(Table& table) {
    const auto with_flags = [](Scene& s) {
        const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, nullptr, s.pick(1U, 0)};
        VkSemaphore importer = VK_NULL_HANDLE;
        must(vkCreateSemaphore(s.gpu.device(), &info, nullptr, &importer), "vkCreateSemaphore");
        HANDLE handle = export_win32(s.gpu, win32_semaphore_for(s.gpu, nt_semaphore), nt_semaphore);
        SUSPECT(import_win32(s.gpu, importer, nt_semaphore, {handle}));
        vkDestroySemaphore(s.gpu.device(), importer, nullptr);
    };
    table
        .rule(win32_import_stem + "handleType-03261", "other flags than the exporter's", needs::win32_handles,
              with_flags)
        .with([](Setup& setup) {
            setup.options.api_version = setup.options.sim.api_version = VK_MAKE_API_VERSION(0, 1, 9, 0);
        });
    for (const SemaphoreHandleType type : {nt_semaphore, d3d12_fence}) {
        const std::string what = type == d3d12_fence ? "a timeline's D3D12 fence" : "a timeline";
        table.add(Effect::refused, win32_import_stem + "flags-03322", what + " for now", win32_timelines,
                  [=](Scene& s) {
                      HANDLE handle = export_win32(s.gpu, win32_semaphore_for(s.gpu, type, true), type);
                      SUSPECT(import_win32(s.gpu, type == d3d12_fence ? s.b : s.t, type,
                                           {handle, nullptr, s.pick<VkFlags>(VK_SEMAPHORE_IMPORT_TEMPORARY_BIT, 0)}));
                  });
    }
    for (const Win32Route& route : {opaque_routes[0], opaque_routes[2]}) {
        table.rule(win32_import_stem + (route.name != nullptr ? "handleType-01467" : "handleType-01468"),
                   "an opaque payload as a D3D12 fence", needs::win32_handles, [=](Scene& s) {
                       const Win32Source source = route.source(s.gpu, route.exporter(s.gpu, false));
                       SUSPECT(import_win32(s.gpu, s.b, s.pick(d3d12_fence, nt_semaphore), source));
                   });
    }
    table.rule(entries[0].no_signal, "made for a Win32 export, but never exported", needs::win32_handles, [](Scene& s) {
        const Semaphore shared = win32_semaphore_for(s.gpu, nt_semaphore);
        if (!s.wrong) s.signal_now(shared);
        SUSPECT(s.q0.submit({.wait = {shared}}));
    });
    table
        .valid("a semaphore with a name may be shared with no export", needs::win32_handles,
               [](Scene& s) {
                   const Semaphore named = win32_semaphore_for(s.gpu, nt_semaphore, false, L"named");
                   s.signal_now(named);
                   SUSPECT(s.q0.submit({.signal = {named}}));
               })
        .tolerated = true;
}

void add_win32_fences(Table& table) {
    table.rule("vkImportFenceWin32HandleKHR-fence-04448", "a submit still uses it", needs::win32_handles, [](Scene& s) {
        HANDLE handle = export_win32(s.gpu, win32_fence_for(s.gpu, nt_fence), nt_fence);
        s.q0.submit({.fence = s.f});
        if (!s.wrong) s.f.wait();
        SUSPECT(import_win32(s.gpu, s.f, nt_fence, {handle}));
    });
    for (const FenceHandleType type : {nt_fence, kmt_fence}) {
        for (const VkFlags flags : {VkFlags{0}, VkFlags{VK_FENCE_IMPORT_TEMPORARY_BIT}}) {
            const std::string how =
                std::string(type == nt_fence ? "an NT" : "a KMT") + (flags != 0 ? " handle for now" : " handle");
            table.valid("a fence that imported " + how + " is reset through its original", needs::win32_handles,
                        [=](Scene& s) {
                            const Fence original = win32_fence_for(s.gpu, type);
                            must(import_win32(s.gpu, s.f, type, {export_win32(s.gpu, original, type), nullptr, flags}),
                                 "the import");
                            for (int i = 0; i < 2; ++i) {
                                SUSPECT(s.q0.submit({.fence = s.f}));
                                must(s.f.wait(), "the wait");
                                must(original.wait(), "the original's wait");
                                original.reset();
                            }
                        });
        }
    }
}

void add_d3d12_fences(Table& table) {
    table.valid("a D3D12 fence is waited for often, on two queues, before its signal", needs::win32_handles,
                [](Scene& s) {
                    const sim::D3d12Fence fence;
                    const Semaphore d3d = holding(s.gpu, fence);
                    for (const Queue& queue : {s.q0, s.q1, s.q0}) SUSPECT(submit_d3d12(queue, {.wait = {{d3d, 3}}}));
                    s.q0.submit({.fence = s.f});
                    expect(s.f.status() == VK_NOT_READY, "the wait to hold");
                    fence.signal(3);
                    must(s.f.wait(), "the wait");
                });
    table.valid("a D3D12 fence that was never exported is signalled often, and waited for first", needs::win32_handles,
                [](Scene& s) {
                    const Semaphore d3d = win32_semaphore_for(s.gpu, d3d12_fence);
                    SUSPECT(submit_d3d12(s.q1, {.wait = {{d3d, 2}}, .fence = s.f}));
                    for (const uint64_t value : {1U, 2U, 3U}) SUSPECT(submit_d3d12(s.q0, {.signal = {{d3d, value}}}));
                    for (const Queue& queue : {s.q0, s.q1}) SUSPECT(submit_d3d12(queue, {.wait = {{d3d, 1}}}));
                    must(s.f.wait(), "the wait");
                });
    table.valid("a binary semaphore holds a timeline's D3D12 fence", win32_timelines, [](Scene& s) {
        const Semaphore timeline = win32_semaphore_for(s.gpu, d3d12_fence, true);
        SUSPECT(import_win32(s.gpu, s.b, d3d12_fence, {export_win32(s.gpu, timeline, d3d12_fence)}));
        submit_d3d12(s.q0, {.signal = {{s.b, 7}}});
        must(timeline.wait(7), "the wait");
    });
    table.valid("Direct3D signals a timeline", win32_timelines, [](Scene& s) {
        const sim::D3d12Fence fence;
        must(import_win32(s.gpu, s.t, d3d12_fence, {fence.handle()}), "the import");
        s.q0.submit({.wait = {{s.t, 4}}, .signal = {s.b}});
        fence.signal(4);
        SUSPECT(s.q0.submit({.wait = {s.b}}));
        expect(s.t.value() == 4, "Direct3D's value");
    });
    table.rule(entries[0].no_signal, "a temporary D3D12 fence ends at the next wait", needs::win32_handles,
               [](Scene& s) {
                   const sim::D3d12Fence fence;
                   fence.signal(1);
                   const Win32Source for_now{fence.handle(), nullptr, VK_SEMAPHORE_IMPORT_TEMPORARY_BIT};
                   import_win32(s.gpu, s.b, d3d12_fence, for_now);
                   submit_d3d12(s.q0, {.wait = {{s.b, 1}}});
                   if (!s.wrong) import_win32(s.gpu, s.b, d3d12_fence, for_now);
                   SUSPECT(submit_d3d12(s.q0, {.wait = {{s.b, 1}}}));
               });
    table.valid("a semaphore is destroyed once Direct3D has seen its batch finish", needs::win32_handles, [](Scene& s) {
        const sim::D3d12Fence fence;
        const Semaphore d3d = holding(s.gpu, fence);
        s.signal_now(s.b);
        submit_d3d12(s.q0, {.wait = {s.b}, .signal = {{d3d, 1}}});
        expect(s.gpu.sim().wait_until([&] { return fence.value() == 1; }), "the signal");
        SUSPECT(s.b.destroy());
    });
    for (const EntryRules& entry : {entries[0], entries[1]}) {
        table.rule("vkDestroySemaphore-semaphore-05149",
                   std::string("only a keyed mutex's release shows the end of ") + entry.call, needs::win32_handles,
                   [entry](Scene& s) {
                       const KeyedMutexes mutexes(1, s.pick(0U, 1));
                       s.q0.send(entry.entry, {.signal = {s.b}, .next = &mutexes.info});
                       expect(s.gpu.sim().wait_until_settled(), "the batch to run");
                       SUSPECT(s.b.destroy());
                   });
    }
}

}  // namespace

Table win32_payloads() {
    Table table;
    for (const Win32Route& route : opaque_routes) add_win32_route(table, route);
    add_win32_imports(table);
    add_win32_fences(table);
    add_d3d12_fences(table);
    return table;
}

}  // namespace signalbox::test
