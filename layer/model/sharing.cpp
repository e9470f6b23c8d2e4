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

void record_export_request(Model& model, Semaphore& semaphore, const ExportRequest& request) noexcept try {
    // A D3D12 fence is no binary payload, whether or not anyone else has it yet.
    const bool has_values = !semaphore.is_timeline() && (request.types & d3d12_fence_type) != 0;
    if (has_values || !request.name.empty() || semaphore_types.any_unhooked(request.types))
        open_to_outside(model, semaphore);
    if (!request.name.empty())
        remember_export(semaphore, {ExternalHandle::Kind::name, 0, request.name}, semaphore.object.creator);
} catch (const std::bad_alloc&) {
    // An import by this name is not compared with its exporter.
}

void record_export(Model& model, Semaphore& semaphore, const Transfer& transfer, const Origin& origin) {
    semaphore.note_export(transfer.type);
    if (transfer.type != semaphore_types.sync_fd) {
        open_to_outside(model, semaphore);
        // An imported payload was made by some other semaphore.
        if (semaphore.sharing().temporary == 0 && semaphore.sharing().imported == 0)
            remember_export(semaphore, transfer.external_handle(), origin);
    } else if (const Ref<Operation> signal = semaphore.export_copy(origin)) {
        model.evidence.excuse(*signal);
    }
}

void record_import(Model& model, Semaphore& semaphore, const Transfer& transfer, uint64_t payload) noexcept {
    if (transfer.is_temporary() && !semaphore.is_timeline()) {
        model.observed.note_shared(false);
        semaphore.import_for_now(transfer.type);
        return;
    }
    // The old payload may be gone, and its KMT handle or its name given to another.
    forget_exports(semaphore);
    open_to_outside(model, semaphore);
    semaphore.import_for_good(transfer.type);
    semaphore.name_payload(payload);
}

void record_export(Model& model, Fence& fence, const Transfer& transfer, const Origin& origin) noexcept {
    model.observed.note_shared(false);
    fence.note_export(transfer.type);
    if (fence.operation()) model.evidence.excuse(*fence.operation());
    transfer.type == fence_types.sync_fd ? fence.reset(origin, model.fence_resets) : fence.open();
}

void record_import(Model& model, Fence& fence, const Transfer& transfer) noexcept {
    constexpr int already_signalled = -1;
    model.observed.note_shared(false);
    fence.import(transfer.type, transfer.is_temporary(),
                 transfer.type == fence_types.sync_fd && transfer.handle == already_signalled);
}

}  // namespace signalbox
