#include "rules/present_rules.h"

#include "rules/proof.h"

namespace signalbox::rules {

void check_present_unhindered(Verdict& verdict, const Model& model) {
    for (const Lane* lane : model.lanes()) {
        if (lane->held.empty() || lane->held.front()->call == Call::present) continue;
        const Operation& front = *lane->held.front();
        const auto unmet = std::ranges::find_if_not(front.waits, is_met);
        if (unmet == front.waits.end() || !unmet->timeline) continue;
        verdict.warning("SIGNALBOX-present-while-stalled",
                        concat(verdict.history(front), " is waiting for ",
                               describe_point(*unmet->semaphore, unmet->value, unmet->semaphore->promised()),
                               ", which nothing has signalled yet. Presenting now is valid, but some drivers block "
                               "until every queue can go on. For portability, make that signal first."),
                        objects_of(unmet->semaphore->object, front));
        return;
    }
}

void check_present_follows_drawing(Verdict& verdict, const Model& model, ReportedOnce& reported,
                                   const Operation& present, const VkPresentInfoKHR& info) {
    // Then its clock is not final, or another API may have passed the image on.
    const auto is_from_outside = [](const Use& wait) { return wait.unsignalled || wait.semaphore->sharing().opened; };
    if (!present.ready || std::ranges::any_of(present.waits, is_from_outside)) return;
    for (uint32_t i = 0; info.pSwapchains && info.pImageIndices && i < info.swapchainCount; ++i) {
        const Swapchain* swapchain = model.swapchains.find(info.pSwapchains[i]);
        const Operation* acquire = swapchain ? swapchain->acquire_of(info.pImageIndices[i]) : nullptr;
        if (!acquire || !acquire->waiter_lane || swapchain->has_shared_image()) continue;
        const Operation* drawing = acquire->waiter_lane->unfinished_at(acquire->waiter_position);
        if (!drawing || model.observed.ordered(*drawing, present) || !reported.add(swapchain->object)) continue;
        verdict.warning(
            "SIGNALBOX-present-before-drawing",
            concat(
                "image ", acquire->image, " of ", describe(swapchain->object), " may be shown before it is drawn. ",
                verdict.history(*drawing),
                " took its acquire, but this present does not wait for that batch, and "
                "nothing has shown it to have finished. Signal a binary semaphore from the last batch that draws, and "
                "list it in pWaitSemaphores.",
                doubts(verdict, model, *drawing)),
            objects_of(swapchain->object, *drawing));
    }
}

std::optional<std::string> take_present_reuse_report(const Model& model, ReportedOnce& reported) {
    if (std::exchange(reported.present_reuse, true)) return std::nullopt;
    return concat(" Reusing or destroying a present's semaphore without proof is reported once for each device.",
                  " The setting present_reuse=false mutes this check.", unknown_extensions(model.traits));
}

}  // namespace signalbox::rules
