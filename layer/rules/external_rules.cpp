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

void require_fd_type(Verdict& verdict, const Model& model, const TransferIds& ids, VkFlags type) {
    const auto refuse = [&](const char* id, const char* problem) {
        verdict.refuse(id, concat(ids.members_path, "handleType is ", hex(type), ", which is not ", problem,
                                  ". Pass OPAQUE_FD or SYNC_FD."));
    };
    if (!std::has_single_bit(type) || ((type & ids.types.known) == 0 && !model.traits.newer_than_layer)) {
        refuse(ids.handle_type_id, "one handle type");
    } else if ((type & ids.types.known & ~ids.types.any_fd) != 0) {
        refuse(ids.not_fd_id, "a file descriptor type");
    }
}

// The form of an export, which has `fd`, or of an import. False if there is no structure to read.
template <class Info>
bool check_transfer(Verdict& verdict, const Model& model, const TransferIds& ids, const Info* info,
                    const int* fd = nullptr) {
    if (ids.fd_id) require_pointer(verdict, ids.fd_id, "pFd", fd);
    if (!require_pointer(verdict, ids.info_id, ids.info_path, info)) return false;
    check_type(verdict, ids.structure_id, ids.members_path, info->sType, ids.structure);
    check_chain(verdict, ids.chain_id, ids.members_path, info->pNext);
    if constexpr (requires { info->flags; })
        check_flags(verdict, model, ids.flags_id, ids.flags_path, info->flags, temporary_bit);
    require_fd_type(verdict, model, ids, info->handleType);
    return true;
}

template <class Info, class Record>
void check_importable(Verdict& verdict, const Model& model, const TransferIds& ids, const Info& info,
                      const Record& record) {
    if (info.handleType == ids.types.sync_fd && (info.flags & temporary_bit) == 0) {
        verdict.error(ids.not_temporary_id,
                      concat(ids.flags_path, " lacks the TEMPORARY bit, but a sync fd can only be imported into ",
                             describe(record.object), " temporarily. Set the bit."),
                      {reference(record.object)});
    }
    check_unused(verdict, model, ids.in_use_id, ids.object_path, record);
}

void check_exportable(Verdict& verdict, const char* created_id, const char* imported_id, const Object& object,
                      const Sharing& sharing, VkFlags type, const std::optional<ExternalSupport>& support) {
    const VkFlags imported = sharing.temporary != 0 ? sharing.temporary : sharing.imported;
    if (imported == 0 && (sharing.exportable & type) == 0) {
        verdict.error(created_id,
                      concat("pGetFdInfo->handleType is ", hex(type), ", but ", describe(object),
                             " was created with the export types ", hex(sharing.exportable),
                             ". Name the type in the export structure when creating it."),
                      {reference(object)});
    } else if (imported != 0 && support && (support->export_from_imported & imported) == 0) {
        verdict.error(
            imported_id,
            concat(describe(object), " holds a payload imported as type ", hex(imported),
                   ", which the driver cannot export as type ", hex(type), ". Export from the original instead."),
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

void check_like_exporter(Verdict& verdict, const Semaphore& importer, int descriptor) {
    const std::optional<Exporter> exporter = find_exporter(descriptor);
    if (!exporter || (exporter->timeline == importer.is_timeline() && exporter->flags == importer.flags())) return;
    verdict.mention("the export was made", exporter->origin.stack);
    const auto text = [&](const std::string& exported, const std::string& imported) {
        return concat("pImportSemaphoreFdInfo->fd was exported from ", describe(exporter->object), ", ", exported,
                      ", but ", describe(importer.object), " is ", imported, ". Create the two alike.");
    };
    const auto type = [](bool timeline) { return timeline ? "a timeline" : "a binary semaphore"; };
    const auto flags = [](VkFlags bits) { return concat("created with the flags ", hex(bits)); };
    const std::vector<ObjectRef> objects{reference(importer.object), exporter->object};
    if (exporter->timeline != importer.is_timeline()) {
        // A driver takes the payload for one of the importer's type.
        verdict.refuse("VUID-VkImportSemaphoreFdInfoKHR-handleType-03264",
                       text(type(exporter->timeline), type(importer.is_timeline())), objects);
    } else {
        verdict.error("VUID-VkImportSemaphoreFdInfoKHR-handleType-03263",
                      text(flags(exporter->flags), flags(importer.flags())), objects);
    }
}

// A sync fd stands for one signal, which the export takes as a wait would.
void check_signal_to_export(Verdict& verdict, const Model& model, const Semaphore& binary) {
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
        if (const auto cause = explain_blocked_signal(verdict, model, signal)) {
            report(not_submitted, concat("Its signal, in ", verdict.history(signal), ", ", *cause));
        }
    }
}

}  // namespace

void check_semaphore_export_types(Verdict& verdict, const Model& model, VkFlags types, bool timeline) {
    check_export_types(verdict, model, "VUID-VkExportSemaphoreCreateInfo-handleTypes-parameter",
                       "VUID-VkExportSemaphoreCreateInfo-handleTypes-01124", "VkExportSemaphoreCreateInfo::handleTypes",
                       types, semaphore_types.known,
                       [&](VkFlags type) { return semaphore_support(model, type, timeline); });
}

void check_fence_export_types(Verdict& verdict, const Model& model, VkFlags types) {
    check_export_types(verdict, model, "VUID-VkExportFenceCreateInfo-handleTypes-parameter",
                       "VUID-VkExportFenceCreateInfo-handleTypes-01446", "VkExportFenceCreateInfo::handleTypes", types,
                       fence_types.known, [&](VkFlags type) { return fence_support(model, type); });
}

void check_export(Verdict& verdict, const Model& model, const VkSemaphoreGetFdInfoKHR* info, const int* fd) {
    if (!check_transfer(verdict, model, semaphore_export, info, fd)) return;
    const Semaphore* semaphore =
        require_semaphore(verdict, model, info->semaphore, semaphore_export.object_path, semaphore_export.object_id);
    const VkFlags type = info->handleType;
    const bool copies = type == semaphore_types.sync_fd;
    if (copies && semaphore && semaphore->is_timeline()) {
        detail::wrong_semaphore_type(verdict, "VUID-VkSemaphoreGetFdInfoKHR-handleType-03253",
                                     semaphore_export.object_path, *semaphore);
    }
    if (verdict.refused()) return;

    check_exportable(verdict, "VUID-VkSemaphoreGetFdInfoKHR-handleType-01132",
                     "VUID-VkSemaphoreGetFdInfoKHR-semaphore-01133", semaphore->object, semaphore->sharing(), type,
                     semaphore_support(model, type, semaphore->is_timeline()));
    if (copies) check_signal_to_export(verdict, model, *semaphore);
}

void check_export(Verdict& verdict, const Model& model, const VkFenceGetFdInfoKHR* info, const int* fd) {
    if (!check_transfer(verdict, model, fence_export, info, fd)) return;
    const Fence* fence = require_fence(verdict, model, info->fence, fence_export.object_path, fence_export.object_id);
    if (verdict.refused()) return;

    const VkFlags type = info->handleType;
    check_exportable(verdict, "VUID-VkFenceGetFdInfoKHR-handleType-01453", "VUID-VkFenceGetFdInfoKHR-fence-01455",
                     fence->object, fence->sharing(), type, fence_support(model, type));
    if (type == fence_types.sync_fd && !fence->seen() && !fence->operation() && !fence->is_event() &&
        !fence->sharing().outside_access()) {
        verdict.error("VUID-VkFenceGetFdInfoKHR-handleType-01454",
                      concat("pGetFdInfo->fence is ", describe(fence->object), ", which is neither signalled nor ",
                             "submitted, so a sync fd has nothing to stand for. Submit it first."),
                      {reference(fence->object)});
    }
}

void check_import(Verdict& verdict, const Model& model, const VkImportSemaphoreFdInfoKHR* info) {
    const TransferIds& ids = semaphore_import;
    if (!check_transfer(verdict, model, ids, info)) return;
    const Semaphore* semaphore = require_semaphore(verdict, model, info->semaphore, ids.object_path, ids.object_id);
    if (verdict.refused()) return;
    // The exporter's type must be the importer's, so the importer tells us what it is.
    if ((info->flags & temporary_bit) != 0 && semaphore->is_timeline()) {
        verdict.refuse("VUID-VkImportSemaphoreFdInfoKHR-flags-03323",
                       concat(ids.flags_path, " has the TEMPORARY bit, but ", describe(semaphore->object),
                              " is a timeline, which can only be imported for good. Clear the bit."),
                       {reference(semaphore->object)});
        return;
    }
    if (info->handleType == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT)
        check_like_exporter(verdict, *semaphore, info->fd);
    check_importable(verdict, model, ids, *info, *semaphore);
}

void check_import(Verdict& verdict, const Model& model, const VkImportFenceFdInfoKHR* info) {
    const TransferIds& ids = fence_import;
    if (!check_transfer(verdict, model, ids, info)) return;
    const Fence* fence = require_fence(verdict, model, info->fence, ids.object_path, ids.object_id);
    if (!verdict.refused()) check_importable(verdict, model, ids, *info, *fence);
}

}  // namespace signalbox::rules
