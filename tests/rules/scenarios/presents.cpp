// What a present waits for, and what shows that it has finished with its semaphores.
#include "rules/entries.h"

namespace signalbox::test {
namespace {

constexpr Needs scripted = needs::swapchain | needs::simulator;
const std::string no_signal = "vkQueuePresentKHR-pWaitSemaphores-03268";
const std::string still_in_use = "vkDestroySemaphore-semaphore-05149";

/// The frame loop of most applications, with two frames in flight.
class Renderer {
public:
    enum class Index { by_frame, by_image };

    Renderer(Scene& s, Index index, Entry entry = Entry::submit) : s_(s), index_(index), entry_(entry) {
        for (uint32_t i = 0; i < s.swapchain().image_count(); ++i) {
            acquired_.push_back(s.gpu.binary());
            rendered_.push_back(s.gpu.binary());
            done_.push_back(s.gpu.fence("", VK_FENCE_CREATE_SIGNALED_BIT));
        }
    }

    void acquire() {
        slot_ = frame_++ % 2;
        must(done_[slot_].wait(), "vkWaitForFences");
        done_[slot_].reset();
        image_ = s_.swapchain().acquire({acquired_[slot_]}).image;
    }

    VkResult submit() const {
        return s_.q0.send(entry_, {{acquired_[slot_]}, {s_.swapchain().draw(image_)}, {rendered()}, done_[slot_]});
    }

    void frame(const Queue& presenter) {
        acquire();
        submit();
        presenter.present({{rendered()}, s_.swapchain(), image_});
    }

private:
    Semaphore rendered() const { return rendered_[index_ == Index::by_frame ? slot_ : image_]; }

    Scene& s_;
    Index index_;
    Entry entry_;
    std::vector<Semaphore> acquired_, rendered_;
    std::vector<Fence> done_;
    uint32_t frame_ = 0, slot_ = 0, image_ = 0;
};

void add_frame_loops(Table& table) {
    for (const EntryRules& rules : {entries[0], entries[1]}) {
        const auto third_frame = [entry = rules.entry](Scene& s) {
            Renderer renderer(s, s.pick(Renderer::Index::by_frame, Renderer::Index::by_image), entry);
            renderer.frame(s.q0);
            renderer.frame(s.q0);
            renderer.acquire();
            SUSPECT(renderer.submit());
        };
        table.rule(rules.binary_signalled, "a present semaphore for each frame, not each image", scripted, third_frame);
    }
    table.rule(entries[0].binary_signalled, "only the submit before the present was waited for", needs::swapchain,
               [](Scene& s) {
                   s.q0.submit({.signal = {s.b}, .fence = s.f});
                   s.present({s.b});
                   s.f.wait();
                   SUSPECT(s.q0.submit({.signal = {s.pick(s.b, s.c)}}));
               });
    table.valid("a present semaphore for each image", needs::swapchain, [](Scene& s) {
        Renderer renderer(s, Renderer::Index::by_image);
        for (int i = 0; i < 12; ++i) renderer.frame(s.q0);
    });
    table.valid("a present semaphore for each image, presented on another queue", scripted, [](Scene& s) {
        Renderer renderer(s, Renderer::Index::by_image);
        for (int i = 0; i < 12; ++i) renderer.frame(s.q1);
    });
    table
        .valid("a present semaphore for each frame, with that check muted", needs::swapchain,
               [](Scene& s) {
                   Renderer renderer(s, Renderer::Index::by_frame);
                   for (int i = 0; i < 12; ++i) renderer.frame(s.q0);
               })
        .with([](Setup& setup) { setup.options.settings.emplace_back("present_reuse", "false"); });
    table
        .rule(entries[0].binary_signalled, "muting present reuse mutes nothing else", needs::nothing,
              [](Scene& s) {
                  s.signal_now(s.b);
                  SUSPECT(s.q0.submit({.signal = {s.pick(s.b, s.c)}}));
              })
        .with([](Setup& setup) { setup.options.settings.emplace_back("present_reuse", "false"); });
    const auto acquire_after_present = [](Scene& s, VkSemaphore acquired) {
        s.signal_now(s.b);
        s.present({s.b});
        s.gpu.sim().wait_until_settled();  // The present has finished, but the program has no proof of that.
        SUSPECT(s.swapchain().acquire({acquired}).result);
        if (!s.stopped) s.q0.submit({.wait = {acquired}});
    };
    table.rule("vkAcquireNextImageKHR-semaphore-01779", "a present's semaphore goes back into a pool", scripted,
               [=](Scene& s) { acquire_after_present(s, s.pick(s.b, s.a)); });
    table
        .valid("a present's semaphore goes back into a pool, with that check muted", scripted,
               [=](Scene& s) { acquire_after_present(s, s.b); })
        .with([](Setup& setup) { setup.options.settings.emplace_back("present_reuse", "false"); });
    table.valid("one present semaphore, and an idle after every frame", needs::swapchain, [](Scene& s) {
        for (int i = 0; i < 4; ++i) {
            s.q0.submit({.signal = {s.b}});
            s.present({s.b});
            s.q0.wait_idle();
        }
    });
    table
        .valid("one present semaphore in a shared present mode", scripted,
               [](Scene& s) {
                   const Swapchain shared = s.gpu.swapchain({1, VK_PRESENT_MODE_SHARED_DEMAND_REFRESH_KHR});
                   const uint32_t image = s.ready_image(shared);
                   for (int i = 0; i < 4; ++i) {
                       s.q0.submit({.signal = {s.b}});
                       s.q0.present({{s.b}, shared, image});
                   }
               })
        .with([](Setup& setup) { setup.options.extensions = {VK_KHR_SHARED_PRESENTABLE_IMAGE_EXTENSION_NAME}; });
}

/// After a present of image 0 that waits for B, the wrong programs leave out `observe` and then destroy or signal B.
void add_present_proof(Table& table, const std::string& proof, Needs needs,
                       const std::function<void(Scene&)>& observe) {
    const auto present = [observe, fenced = (needs & needs::present_fences) != 0](Scene& s) {
        s.signal_now(s.b);
        s.present({s.b}, fenced ? s.g.handle() : VK_NULL_HANDLE);
        if (!s.wrong) observe(s);
        return fenced;
    };
    table.rule(still_in_use, "no proof of a present by " + proof, needs, [present](Scene& s) {
        const bool fenced = present(s);
        SUSPECT(s.b.destroy());
        if (fenced) s.g.wait();
    });
    table.rule(entries[0].binary_signalled, "no proof of a present by " + proof, needs, [present](Scene& s) {
        const bool fenced = present(s);
        SUSPECT(s.q0.submit({.signal = {s.b}}));
        if (fenced) s.g.wait();
    });
}

/// Presents enough images that one comes back, and waits for every acquire's fence.
void cycle(Scene& s, const Swapchain& swapchain) {
    for (uint32_t i = 0; i <= swapchain.image_count(); ++i) s.q0.present({{}, swapchain, s.ready_image(swapchain)});
}

void add_present_proofs(Table& table) {
    add_present_proof(table, "acquiring its image again", needs::swapchain, [](Scene& s) { cycle(s, s.swapchain()); });
    add_present_proof(table, "its fence", needs::present_fences, [](Scene& s) { s.g.wait(); });
    add_present_proof(table, "a present on the next swapchain", needs::swapchain,
                      [](Scene& s) { cycle(s, s.swapchain().recreate()); });
    add_present_proof(table, "a queue idle, with no present fences", needs::swapchain,
                      [](Scene& s) { s.q0.wait_idle(); });
    add_present_proof(table, "a device idle, with no present fences", needs::swapchain,
                      [](Scene& s) { s.gpu.wait_idle(); });

    table.rule(still_in_use, "the image is acquired again, but that acquire is not waited for", scripted, [](Scene& s) {
        const uint32_t image = s.ready_image();
        s.signal_now(s.b);
        s.q0.present({{s.b}, s.swapchain(), image});
        s.gpu.sim().script_acquire(VK_SUCCESS, image);
        s.swapchain().acquire({.fence = s.f});
        if (!s.wrong) s.f.wait();
        SUSPECT(s.b.destroy());
        s.f.wait();
    });
    table.valid("the fence of a present on the next swapchain shows an unfenced one", needs::present_fences,
                [](Scene& s) {
                    s.signal_now(s.b);
                    s.present({s.b});
                    const Swapchain next = s.swapchain().recreate();
                    s.q0.present({{}, next, s.ready_image(next), s.f});
                    s.f.wait();
                    SUSPECT(s.b.destroy());
                });
    table.valid("an idle of the presenting queue shows the batch that the present waited for", scripted, [](Scene& s) {
        for (int i = 0; i < 4; ++i) {
            const uint32_t image = s.swapchain().acquire({s.a}).image;
            s.q0.submit({{s.a}, {s.swapchain().draw(image)}, {s.b}});
            s.q1.present({{s.b}, s.swapchain(), image});
            s.q1.wait_idle();
        }
    });
    table
        .valid("a wait for a present's ID frees its semaphore", scripted,
               [](Scene& s) {
                   const uint64_t id = 7;
                   const VkPresentIdKHR ids{VK_STRUCTURE_TYPE_PRESENT_ID_KHR, nullptr, 1, &id};
                   s.signal_now(s.b);
                   s.q0.present({.wait = {s.b}, .swapchain = s.swapchain(), .image = s.ready_image(), .next = &ids});
                   const auto wait = s.gpu.proc<PFN_vkWaitForPresentKHR>("vkWaitForPresentKHR");
                   must(wait(s.gpu.device(), s.swapchain(), id, patience_ns), "the wait");
                   SUSPECT(s.b.destroy());
               })
        .with([](Setup& setup) {
            setup.options.extensions = {VK_KHR_PRESENT_ID_EXTENSION_NAME, VK_KHR_PRESENT_WAIT_EXTENSION_NAME};
        });
    table.valid("either fence of a present to two swapchains frees its semaphore", needs::present_fences, [](Scene& s) {
        const Swapchain second = s.gpu.swapchain();
        const VkSwapchainKHR swapchains[] = {s.swapchain(), second};
        const uint32_t images[] = {s.ready_image(), s.ready_image(second)};
        const VkFence fences[] = {s.f, s.g};
        VkSemaphore wait = s.b;
        const VkSwapchainPresentFenceInfoEXT chain{VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT, nullptr, 2,
                                                   fences};
        const VkPresentInfoKHR info{VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, &chain, 1, &wait, 2, swapchains, images};
        s.signal_now(s.b);
        vkQueuePresentKHR(s.q0, &info);
        s.g.wait();
        SUSPECT(s.b.destroy());
        s.f.wait();
    });
    table.valid("a finished present shows the batch that it waited for", needs::present_fences, [](Scene& s) {
        const uint32_t image = s.ready_image();
        s.signal_now(s.a);
        s.q0.submit({.wait = {s.a}, .signal = {s.b}});
        s.q1.present({{s.b}, s.swapchain(), image, s.f});
        s.f.wait();
        SUSPECT(s.a.destroy());
    });
    table.pedantic("vkResetFences-pFences-01123", "an idle does not show a present fence", needs::present_fences,
                   [](Scene& s) {
                       s.present({}, s.f);
                       s.gpu.wait_idle();
                       if (!s.wrong) s.f.wait();
                       SUSPECT(s.f.reset());
                       if (s.stopped) s.f.wait();
                   });
}

void add_present_waits(Table& table) {
    table.rule(no_signal, "the present comes before the submit", needs::swapchain, [](Scene& s) {
        const uint32_t image = s.ready_image();
        if (!s.wrong) s.q0.submit({.signal = {s.b}});
        SUSPECT(s.q0.present({{s.b}, s.swapchain(), image}));
    });
    table.rule(no_signal, "the signal is queued behind a held batch", needs::swapchain, [](Scene& s) {
        const uint32_t image = s.ready_image();
        s.q0.submit({.wait = {{s.t, 1}}});
        s.q0.submit({.signal = {s.b}});
        if (!s.wrong) s.t.signal(1);
        SUSPECT(s.q0.present({{s.b}, s.swapchain(), image}));
        if (s.wrong) s.t.signal(1);
    });
    table.rule("vkQueuePresentKHR-pWaitSemaphores-01294", "another queue may still be waiting", scripted, [](Scene& s) {
        const uint32_t image = s.ready_image();
        s.signal_now(s.b);
        s.q1.submit({.wait = {s.b}, .signal = {s.b}});
        if (!s.wrong) s.q1.wait_idle();
        SUSPECT(s.q0.present({{s.b}, s.swapchain(), image}));
    });
    const auto while_stalled = [](Scene& s) {
        const uint32_t image = s.ready_image();
        s.q1.submit({.wait = {{s.t, 1}}});
        s.q0.submit({.signal = {s.b}});
        if (!s.wrong) s.t.signal(1);
        SUSPECT(s.q0.present({{s.b}, s.swapchain(), image}));
        if (s.wrong) s.t.signal(1);
    };
    table.add(Effect::harmless, "SIGNALBOX-present-while-stalled", "another queue is held", scripted | needs::pedantic,
              while_stalled);
    table.valid("unless pedantic, a present while another queue is held", scripted, [while_stalled](Scene& s) {
        s.wrong = true;
        while_stalled(s);
    });
}

void add_failed_presents(Table& table) {
    const std::pair<VkResult, const char*> rejections[] = {{VK_ERROR_OUT_OF_DATE_KHR, "is out of date"},
                                                           {VK_ERROR_SURFACE_LOST_KHR, "has lost its surface"}};
    for (const auto& [rejection, how] : rejections) {
        const std::string what = std::string("a present that ") + how + " still waits";
        table.rule(entries[0].no_signal, what, scripted, [result = rejection](Scene& s) {
            s.signal_now(s.b);
            s.gpu.sim().script_present(s.pick(result, VK_ERROR_OUT_OF_HOST_MEMORY));
            s.present({s.b});
            SUSPECT(s.q0.submit({.wait = {s.b}}));
        });
    }
    table.valid("a rejected present's semaphore is free after an idle", scripted, [](Scene& s) {
        s.signal_now(s.b);
        s.gpu.sim().script_present(VK_ERROR_OUT_OF_DATE_KHR);
        s.present({s.b});
        s.gpu.wait_idle();
        s.swapchain().recreate();
        SUSPECT(s.q0.submit({.signal = {s.b}}));
    });
}

void add_fence_rules(Table& table) {
    const std::string stem = "VkSwapchainPresentFenceInfoKHR-pFences-";
    table.rule(stem + "07758", "signalled", needs::present_fences, [](Scene& s) {
        const Fence fence = s.gpu.fence("shown", s.pick<VkFlags>(VK_FENCE_CREATE_SIGNALED_BIT, 0));
        const uint32_t image = s.ready_image();
        SUSPECT(s.q0.present({{}, s.swapchain(), image, fence}));
        fence.wait();
    });
    table.rule(stem + "07759", "given to a submit", needs::present_fences, [](Scene& s) {
        const uint32_t image = s.ready_image();
        s.q0.submit({.fence = s.pick(s.f, s.g)});
        SUSPECT(s.q0.present({{}, s.swapchain(), image, s.f}));
        s.f.wait();
    });
}

}  // namespace

Table presents() {
    Table table;
    add_frame_loops(table);
    add_present_proofs(table);
    add_present_waits(table);
    add_failed_presents(table);
    add_fence_rules(table);
    return table;
}

}  // namespace signalbox::test
