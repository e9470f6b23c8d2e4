#include "rules/present_rules.h"

#include "rules/proof.h"

namespace signalbox::rules {
namespace {

const Operation* unfinished_operation_at(const Lane& lane, uint64_t position) {
    const Ref<Operation>* recent =
        lane.recent.first_not([&](const Ref<Operation>& other) { return other->position() < position; });
    if (recent) return (*recent)->position() == position ? recent->get() : nullptr;
    return lane.held.empty() || lane.held.back()->position() < position || lane.held.front()->position() > position
               ? nullptr
               : lane.held_number(position / 2);
}

}  // namespace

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

void check_present_follows_drawing(Verdict& verdict, const Model& model, const Operation& present,
                                   const VkPresentInfoKHR& info) {
    // Then its clock is not final, or another API may have passed the image on.
    const auto is_from_outside = [](const Use& wait) { return wait.unsignalled || wait.semaphore->sharing().opened; };
    if (!present.ready || std::ranges::any_of(present.waits, is_from_outside)) return;
    for (uint32_t i = 0; info.pSwapchains && info.pImageIndices && i < info.swapchainCount; ++i) {
        Swapchain* swapchain = model.swapchains.find(info.pSwapchains[i]);
        const Operation* acquire = swapchain ? swapchain->acquire_of(info.pImageIndices[i]) : nullptr;
        if (!acquire || !acquire->waiter_lane || swapchain->reported_once || swapchain->has_shared_image()) continue;
        const Operation* drawing = unfinished_operation_at(*acquire->waiter_lane, acquire->waiter_position);
        if (!drawing || model.observed.ordered(*drawing, present)) continue;
        swapchain->reported_once = true;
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

std::optional<std::string> take_present_reuse_report(const Model& model) {
    if (std::exchange(model.present_reuse_muted, true)) return std::nullopt;
    return concat(" Reusing or destroying a present's semaphore without proof is reported once for each device.",
                  " The setting present_reuse=false mutes this check.", unknown_extensions(model.traits));
}

}  // namespace signalbox::rules
