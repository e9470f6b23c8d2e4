#include "model/sharing.h"

#include "model/exports.h"

namespace signalbox {

void open_to_outside(Model& model, Semaphore& semaphore) noexcept {
    semaphore.open();
    model.observed.note_shared(semaphore.is_timeline());
    if (semaphore.last_signal()) model.evidence.excuse(*semaphore.last_signal());
    for (const auto& [value, operation] : semaphore.held_signals()) operation->excused = true;
    if (!semaphore.ready_signals().empty()) model.evidence.excuse(*semaphore.ready_signals().back().operation);
}

void record_export(Model& model, Semaphore& semaphore, VkFlags type, int descriptor, const Origin& origin) {
    if (type != VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT) {
        open_to_outside(model, semaphore);
        // An imported payload was made by some other semaphore.
        if (semaphore.sharing().temporary == 0 && semaphore.sharing().imported == 0)
            remember_export(semaphore, descriptor, origin);
    } else if (const Ref<Operation> signal = semaphore.export_copy(origin)) {
        model.evidence.excuse(*signal);
    }
}

void record_import(Model& model, Semaphore& semaphore, VkFlags type, bool temporary, uint64_t payload) noexcept {
    if (temporary && !semaphore.is_timeline()) {
        model.observed.note_shared(false);
        semaphore.import_for_now(type);
        return;
    }
    open_to_outside(model, semaphore);
    semaphore.import_for_good(type);
    semaphore.name_payload(payload);
}

void record_export(Model& model, Fence& fence, VkFlags type, const Origin& origin) noexcept {
    model.observed.note_shared(false);
    if (fence.operation()) model.evidence.excuse(*fence.operation());
    type == VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT ? fence.reset(origin, model.fence_resets) : fence.open();
}

void record_import(Model& model, Fence& fence, VkFlags type, bool temporary, bool signalled) noexcept {
    model.observed.note_shared(false);
    fence.import(type, temporary, signalled);
}

}  // namespace signalbox
