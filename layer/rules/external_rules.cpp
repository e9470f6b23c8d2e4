#include "rules/external_rules.h"

#include <bit>

#include "model/exports.h"
#include "rules/binary_rules.h"
#include "rules/transfer_ids.h"
#include "rules/use_rules.h"
#include "support/text.h"

namespace signalbox::rules {
namespace {

template <class Support>
void check_export_types(Verdict& verdict, const Model& model, const char* bits_id, const char* support_id,
                        const char* path, VkFlags types, VkFlags known, const Support& support) {
    check_flags(verdict, model, bits_id, path, types, known);
    for (VkFlags rest = types & known; rest != 0; rest &= rest - 1) {
        const VkFlags type = VkFlags{1} << std::countr_zero(rest);
        const std::optional<ExternalSupport> found = support(type);
        if (!found || (found->exportable && (types & known & ~(found->compatible | type)) == 0)) continue;
        verdict.error(support_id,
                      concat(path, " is ", hex(types), ", but the driver ",
                             found->exportable ? "cannot combine the others with type " : "cannot export type ",
                             hex(type), " for this kind of object. Query the external properties first."));
        return;
    }
}

void check_win32_info(Verdict& verdict, const char* id, const char* structure, const ExportRequest& request,
                      VkFlags nt) {
    if (!request.has_win32_info || (request.types & nt) != 0) return;
    verdict.error(id,
                  concat("pCreateInfo->pNext has a ", structure, ", but the export types are ", hex(request.types),
                         ", and none of them is an NT handle. Add OPAQUE_WIN32 to them, or take the structure out."));
}

void require_handle_type(Verdict& verdict, const Model& model, const TransferIds& ids, const Transfer& transfer) {
    const VkFlags type = transfer.type;
    const bool win32 = transfer.is_win32();
    const VkFlags usable = win32 ? ids.types.any_win32 : ids.types.any_fd;
    const auto refuse = [&](const char* id, const char* problem) {
        const char* choice = ids.types.nt == fence_types.nt ? "OPAQUE_WIN32 or OPAQUE_WIN32_KMT"
                                                            : "OPAQUE_WIN32, OPAQUE_WIN32_KMT or D3D12_FENCE";
        verdict.refuse(id, concat(ids.members_path, "handleType is ", hex(type), ", which is not ", problem, ". Pass ",
                                  win32 ? choice : "OPAQUE_FD or SYNC_FD", "."));
    };
    if (!std::has_single_bit(type) || ((type & ids.types.known) == 0 && !model.traits.newer_than_layer)) {
        refuse(ids.handle_type_id, "one handle type");
    } else if ((type & ids.types.known & ~usable) != 0) {
        refuse(ids.other_system_id, win32 ? "a Win32 type" : "a file descriptor type");
    }
}

// A name that should not be there may be an uninitialised pointer, so it is not read.
void check_handle_or_name(Verdict& verdict, const TransferIds& ids, const Transfer& transfer) {
    constexpr intptr_t invalid_handle_value = -1;
    const char* path = ids.members_path;
    if (transfer.name && transfer.type == kmt_type) {
        verdict.error(ids.unnameable_id, concat(path, "name is set, but a KMT handle has no name. Set it to NULL."));
    } else if (transfer.name && transfer.handle != 0) {
        verdict.error(ids.both_id, concat(path, "handle and ", path, "name are both set. Set one of them to NULL."));
    } else if (transfer.name && *transfer.name == L'\0') {
        verdict.error(ids.bad_name_id,
                      concat(path, "name is empty, and ", path, "handle is NULL. Pass the exporter's name or handle."));
    } else if (!transfer.name && (transfer.handle == 0 || transfer.handle == invalid_handle_value)) {
        verdict.error(ids.bad_handle_id,
                      concat(path, "handle is ", transfer.handle == 0 ? "NULL" : "INVALID_HANDLE_VALUE", ", and ", path,
                             "name is NULL. Check that the export succeeded, and pass its handle or name."));
    }
}

// The form of an export or an import. False if there is no structure to read.
bool check_transfer(Verdict& verdict, const Model& model, const TransferIds& ids, const Transfer& transfer) {
    if (ids.out_id) require_pointer(verdict, ids.out_id, ids.out_path, transfer.out);
    if (!require_pointer(verdict, ids.info_id, ids.info_path, transfer.info)) return false;
    const auto& header = *static_cast<const VkBaseInStructure*>(transfer.info);
    check_type(verdict, ids.structure_id, ids.members_path, header.sType, ids.structure);
    check_chain(verdict, ids.chain_id, ids.members_path, header.pNext);
    if (ids.flags_id) check_flags(verdict, model, ids.flags_id, ids.flags_path, transfer.flags, temporary_bit);
    require_handle_type(verdict, model, ids, transfer);
    if (ids.both_id && (transfer.type & ids.types.any_win32) != 0) check_handle_or_name(verdict, ids, transfer);
    return true;
}

void check_importable(Verdict& verdict, const TransferIds& ids, const Transfer& transfer, const Object& object) {
    if (transfer.type == ids.types.sync_fd && !transfer.is_temporary()) {
        verdict.error(ids.not_temporary_id,
                      concat(ids.flags_path, " lacks the TEMPORARY bit, but a sync fd can only be imported into ",
                             describe(object), " temporarily. Set the bit."),
                      {reference(object)});
    }
}

void check_exportable(Verdict& verdict, const TransferIds& ids, const Object& object, const Sharing& sharing,
                      VkFlags type, const std::optional<ExternalSupport>& support) {
    const VkFlags imported = sharing.temporary != 0 ? sharing.temporary : sharing.imported;
    if (imported == 0 && (sharing.exportable & type) == 0) {
        verdict.error(ids.not_exportable_id,
                      concat(ids.members_path, "handleType is ", hex(type), ", but ", describe(object),
                             " was created with the export types ", hex(sharing.exportable),
                             ". Name the type in the export structure when creating it."),
                      {reference(object)});
    } else if (imported != 0 && support && (support->export_from_imported & imported) == 0) {
        verdict.error(
            ids.imported_id,
            concat(describe(object), " holds a payload imported as type ", hex(imported),
                   ", which the driver cannot export as type ", hex(type), ". Export from the original instead."),
            {reference(object)});
    } else if ((sharing.exported & type & ids.types.nt) != 0) {
        verdict.error(
            ids.exported_twice_id,
            concat(ids.members_path, "handleType is ", hex(type), ", an NT handle, and ", describe(object),
                   " has been exported as that type before. Keep the first handle, and copy it with DuplicateHandle."),
            {reference(object)});
    }
}

std::optional<ExternalSupport> semaphore_support(const Model& model, VkFlags type, bool timeline) {
    const auto& ask = model.traits.semaphore_support;
    return ask ? std::optional(ask(type, timeline)) : std::nullopt;
}

std::optional<ExternalSupport> fence_support(const Model& model, VkFlags type) {
    const auto& ask = model.traits.fence_support;
    return ask ? std::optional(ask(type)) : std::nullopt;
}

void refuse_temporary_timeline(Verdict& verdict, const TransferIds& ids, const ObjectRef& timeline) {
    verdict.refuse(ids.temporary_timeline_id,
                   concat(ids.flags_path, " has the TEMPORARY bit, but ", describe(timeline),
                          " is a timeline, which can only be imported for good. Clear the bit."),
                   {timeline});
}

void check_like_exporter(Verdict& verdict, const TransferIds& ids, const Transfer& transfer,
                         const Semaphore& importer) {
    const ExternalHandle handle = transfer.external_handle();
    const std::optional<Exporter> exporter = find_exporter(handle);
    if (!exporter) return;
    const bool by_name = handle.kind == ExternalHandle::Kind::name;
    const auto source = [&] {
        verdict.mention("the export was made", exporter->origin.stack);
        return concat(ids.members_path, by_name ? "name" : (transfer.is_win32() ? "handle" : "fd"),
                      " was exported from ", describe(exporter->object), ", ");
    };
    const auto unlike = [&](const std::string& exported, const std::string& imported) {
        return concat(source(), exported, ", but ", describe(importer.object), " is ", imported,
                      ". Create the two alike.");
    };
    const auto type = [](bool timeline) { return timeline ? "a timeline" : "a binary semaphore"; };
    const auto flags = [](VkFlags bits) { return concat("created with the flags ", hex(bits)); };
    const std::vector<ObjectRef> objects{reference(importer.object), exporter->object};
    if ((transfer.type & ids.types.nt) != 0 && (exporter->exportable & transfer.type) == 0 &&
        (exporter->exportable & ids.types.nt) != 0) {
        verdict.error(
            by_name ? ids.bad_name_id : ids.bad_handle_id,
            concat(source(), "created with the export types ", hex(exporter->exportable), ", but handleType is ",
                   hex(transfer.type), ". Import it as the type that it was exported as."),
            objects);
    } else if (transfer.type == d3d12_fence_type) {
        // A semaphore of either type can hold one.
        if (exporter->timeline && transfer.is_temporary()) refuse_temporary_timeline(verdict, ids, exporter->object);
    } else if (exporter->timeline != importer.is_timeline()) {
        // A driver takes the payload for one of the importer's type.
        verdict.refuse(ids.exporter_type_id, unlike(type(exporter->timeline), type(importer.is_timeline())), objects);
    } else if (exporter->flags != importer.flags()) {
        verdict.error(ids.exporter_flags_id, unlike(flags(exporter->flags), flags(importer.flags())), objects);
    }
}

// A sync fd stands for one signal, which the export takes as a wait would.
void check_signal_to_export(Verdict& verdict, const Model& model, ReportedOnce& reported,
                            const Semaphore& binary) SIGNALBOX_MODEL_LOCKED {
    if (binary.sharing().outside_access()) return;
    constexpr const char* not_submitted = "VUID-VkSemaphoreGetFdInfoKHR-handleType-03254";
    const auto report = [&](const char* id, std::string_view problem) {
        verdict.error(
            id, concat("pGetFdInfo->semaphore is ", describe(binary.object), ", exported as a sync fd. ", problem),
            {reference(binary.object)});
    };
    if (binary.unconsumed().empty()) {
        const Operation* wait = binary.exported_last() ? nullptr : binary.last_wait();
        const bool ever_signalled = binary.last_signal() && binary.failed_acquire() == VK_SUCCESS;
        const char* id = ever_signalled ? "VUID-VkSemaphoreGetFdInfoKHR-handleType-01135" : not_submitted;
        report(wait && !model.observed.finished(*wait) ? "VUID-VkSemaphoreGetFdInfoKHR-handleType-01134" : id,
               explain_missing_signal(verdict, binary, wait));
    } else if (std::ranges::none_of(binary.unconsumed(), [](const auto& signal) { return signal->ready; })) {
        const Operation& signal = *binary.unconsumed().front();
        if (const auto cause = explain_blocked_signal(verdict, model, reported, signal)) {
            report(not_submitted, concat("Its signal, in ", verdict.history(signal), ", ", *cause));
        }
    }
}

}  // namespace

void check_semaphore_export_request(Verdict& verdict, const Model& model, const ExportRequest& request, bool timeline) {
    check_export_types(verdict, model, "VUID-VkExportSemaphoreCreateInfo-handleTypes-parameter",
                       "VUID-VkExportSemaphoreCreateInfo-handleTypes-01124", "VkExportSemaphoreCreateInfo::handleTypes",
                       request.types, semaphore_types.known,
                       [&](VkFlags type) { return semaphore_support(model, type, timeline); });
    check_win32_info(verdict, "VUID-VkExportSemaphoreWin32HandleInfoKHR-handleTypes-01125",
                     "VkExportSemaphoreWin32HandleInfoKHR", request, semaphore_types.nt);
}

void check_fence_export_request(Verdict& verdict, const Model& model, const ExportRequest& request) {
    check_export_types(verdict, model, "VUID-VkExportFenceCreateInfo-handleTypes-parameter",
                       "VUID-VkExportFenceCreateInfo-handleTypes-01446", "VkExportFenceCreateInfo::handleTypes",
                       request.types, fence_types.known, [&](VkFlags type) { return fence_support(model, type); });
    check_win32_info(verdict, "VUID-VkExportFenceWin32HandleInfoKHR-handleTypes-01447",
                     "VkExportFenceWin32HandleInfoKHR", request, fence_types.nt);
}

void check_semaphore_export(Verdict& verdict, const Model& model, ReportedOnce& reported, const Transfer& transfer) {
    const TransferIds& ids = ids_for(transfer.call);
    if (!check_transfer(verdict, model, ids, transfer)) return;
    Semaphore* semaphore = require_semaphore(verdict, model, transfer.semaphore(), ids.object_path, ids.object_id);
    if (verdict.refused()) return;
    const bool copies = transfer.type == semaphore_types.sync_fd;
    if (copies && !require_binary(verdict, "VUID-VkSemaphoreGetFdInfoKHR-handleType-03253", ids.object_path, semaphore))
        return;

    check_exportable(verdict, ids, semaphore->object, semaphore->sharing(), transfer.type,
                     semaphore_support(model, transfer.type, semaphore->is_timeline()));
    if (copies) check_signal_to_export(verdict, model, reported, *semaphore);
}

void check_fence_export(Verdict& verdict, const Model& model, const Transfer& transfer) {
    const TransferIds& ids = ids_for(transfer.call);
    if (!check_transfer(verdict, model, ids, transfer)) return;
    const Fence* fence = require_fence(verdict, model, transfer.fence(), ids.object_path, ids.object_id);
    if (verdict.refused()) return;

    const VkFlags type = transfer.type;
    check_exportable(verdict, ids, fence->object, fence->sharing(), type, fence_support(model, type));
    if (type == fence_types.sync_fd && !fence->seen() && !fence->operation() && !fence->is_event() &&
        !fence->sharing().outside_access()) {
        verdict.error("VUID-VkFenceGetFdInfoKHR-handleType-01454",
                      concat("pGetFdInfo->fence is ", describe(fence->object), ", which is neither signalled nor ",
                             "submitted, so a sync fd has nothing to stand for. Submit it first."),
                      {reference(fence->object)});
    }
}

void check_semaphore_import(Verdict& verdict, const Model& model, ReportedOnce& reported, const Transfer& transfer) {
    const TransferIds& ids = ids_for(transfer.call);
    if (!check_transfer(verdict, model, ids, transfer)) return;
    const Semaphore* semaphore =
        require_semaphore(verdict, model, transfer.semaphore(), ids.object_path, ids.object_id);
    if (verdict.refused()) return;
    // Except with a D3D12 fence the exporter's type must be the importer's, so the importer tells us what it is.
    if (transfer.is_temporary() && semaphore->is_timeline() && transfer.type != d3d12_fence_type)
        return refuse_temporary_timeline(verdict, ids, reference(semaphore->object));
    if ((transfer.type & ids.types.known & ~ids.types.sync_fd) != 0)
        check_like_exporter(verdict, ids, transfer, *semaphore);
    check_importable(verdict, ids, transfer, semaphore->object);
    if (ids.in_use_id) check_unused(verdict, model, reported, ids.in_use_id, ids.object_path, *semaphore);
}

void check_fence_import(Verdict& verdict, const Model& model, const Transfer& transfer) {
    const TransferIds& ids = ids_for(transfer.call);
    if (!check_transfer(verdict, model, ids, transfer)) return;
    const Fence* fence = require_fence(verdict, model, transfer.fence(), ids.object_path, ids.object_id);
    if (verdict.refused()) return;
    check_importable(verdict, ids, transfer, fence->object);
    if (ids.in_use_id) check_unused(verdict, model, ids.in_use_id, ids.object_path, *fence);
}

}  // namespace signalbox::rules
