#include "rules/external_rules.h"

#include <bit>

#include "rules/binary_rules.h"
#include "rules/use_rules.h"
#include "support/text.h"

namespace signalbox::rules {
namespace {

// The handle types of one kind of object.
struct HandleTypes {
    VkFlags known;
    VkFlags sync_fd;
    VkFlags any_fd;
};

constexpr HandleTypes semaphore_types{
    0x9F, VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT,
    VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT | VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT};
constexpr HandleTypes fence_types{
    0x0F, VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT,
    VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT | VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT};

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

bool require_fd_type(Verdict& verdict, const Model& model, const char* value_id, const char* fd_id, const char* path,
                     VkFlags type, const HandleTypes& types) {
    if (!std::has_single_bit(type) || ((type & types.known) == 0 && !model.traits().newer_than_layer)) {
        return verdict.refuse(
            value_id, concat(path, " is ", hex(type), ", which is not one handle type. Pass OPAQUE_FD or SYNC_FD."));
    }
    if ((type & types.known & ~types.any_fd) == 0) return true;
    return verdict.refuse(
        fd_id, concat(path, " is ", hex(type), ", which is not a file descriptor type. Pass OPAQUE_FD or SYNC_FD."));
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

void check_temporary(Verdict& verdict, const char* id, const char* path, const Object& object, bool copies,
                     bool temporary) {
    if (!copies || temporary) return;
    verdict.error(id,
                  concat(path, " lacks the TEMPORARY bit, but a sync fd can only be imported into ", describe(object),
                         " temporarily. Set the bit."),
                  {reference(object)});
}

std::optional<ExternalSupport> semaphore_support(const Model& model, VkFlags type, bool timeline) {
    const auto& ask = model.traits().semaphore_support;
    return ask ? std::optional(ask(type, timeline)) : std::nullopt;
}

std::optional<ExternalSupport> fence_support(const Model& model, VkFlags type) {
    const auto& ask = model.traits().fence_support;
    return ask ? std::optional(ask(type)) : std::nullopt;
}

// A sync fd stands for one signal, which the export takes as a wait would.
void check_signal_to_export(Verdict& verdict, const Model& model, const Semaphore& binary) {
    if (binary.sharing.outside_access()) return;
    constexpr const char* not_submitted = "VUID-VkSemaphoreGetFdInfoKHR-handleType-03254";
    const auto report = [&](const char* id, std::string_view problem) {
        verdict.error(
            id, concat("pGetFdInfo->semaphore is ", describe(binary.object), ", exported as a sync fd. ", problem),
            {reference(binary.object)});
    };
    if (binary.unconsumed.empty()) {
        const Operation* wait = binary.exported_last ? nullptr : binary.last_wait.get();
        const bool ever_signalled = binary.last_signal && binary.failed_acquire == VK_SUCCESS;
        const char* id = ever_signalled ? "VUID-VkSemaphoreGetFdInfoKHR-handleType-01135" : not_submitted;
        report(wait && !model.finished(*wait) ? "VUID-VkSemaphoreGetFdInfoKHR-handleType-01134" : id,
               explain_missing_signal(binary, wait));
    } else if (std::ranges::none_of(binary.unconsumed, [](const auto& signal) { return signal->ready; })) {
        const Operation& signal = *binary.unconsumed.front();
        if (const auto cause = explain_blocked_signal(model, signal)) {
            report(not_submitted, concat("Its signal, in ", history(signal), ", ", *cause));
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

Semaphore* check_export(Verdict& verdict, const Model& model, const VkSemaphoreGetFdInfoKHR* info, const int* fd) {
    require_pointer(verdict, "VUID-vkGetSemaphoreFdKHR-pFd-parameter", "pFd", fd);
    if (!require_pointer(verdict, "VUID-vkGetSemaphoreFdKHR-pGetFdInfo-parameter", "pGetFdInfo", info)) return nullptr;
    check_type(verdict, "VUID-VkSemaphoreGetFdInfoKHR-sType-sType", "pGetFdInfo->", info->sType,
               VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR);
    check_chain(verdict, "VUID-VkSemaphoreGetFdInfoKHR-pNext-pNext", "pGetFdInfo->", info->pNext);
    const VkFlags type = info->handleType;
    require_fd_type(verdict, model, "VUID-VkSemaphoreGetFdInfoKHR-handleType-parameter",
                    "VUID-VkSemaphoreGetFdInfoKHR-handleType-01136", "pGetFdInfo->handleType", type, semaphore_types);
    Semaphore* semaphore = require_semaphore(verdict, model, info->semaphore, "pGetFdInfo->semaphore",
                                             "VUID-VkSemaphoreGetFdInfoKHR-semaphore-parameter");
    const bool copies = type == semaphore_types.sync_fd;
    if (copies)
        require_binary(verdict, "VUID-VkSemaphoreGetFdInfoKHR-handleType-03253", "pGetFdInfo->semaphore", semaphore);
    if (verdict.refused()) return nullptr;

    check_exportable(verdict, "VUID-VkSemaphoreGetFdInfoKHR-handleType-01132",
                     "VUID-VkSemaphoreGetFdInfoKHR-semaphore-01133", semaphore->object, semaphore->sharing, type,
                     semaphore_support(model, type, semaphore->timeline));
    if (copies) check_signal_to_export(verdict, model, *semaphore);
    return semaphore;
}

Fence* check_export(Verdict& verdict, const Model& model, const VkFenceGetFdInfoKHR* info, const int* fd) {
    require_pointer(verdict, "VUID-vkGetFenceFdKHR-pFd-parameter", "pFd", fd);
    if (!require_pointer(verdict, "VUID-vkGetFenceFdKHR-pGetFdInfo-parameter", "pGetFdInfo", info)) return nullptr;
    check_type(verdict, "VUID-VkFenceGetFdInfoKHR-sType-sType", "pGetFdInfo->", info->sType,
               VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR);
    check_chain(verdict, "VUID-VkFenceGetFdInfoKHR-pNext-pNext", "pGetFdInfo->", info->pNext);
    const VkFlags type = info->handleType;
    require_fd_type(verdict, model, "VUID-VkFenceGetFdInfoKHR-handleType-parameter",
                    "VUID-VkFenceGetFdInfoKHR-handleType-01456", "pGetFdInfo->handleType", type, fence_types);
    Fence* fence =
        require_fence(verdict, model, info->fence, "pGetFdInfo->fence", "VUID-VkFenceGetFdInfoKHR-fence-parameter");
    if (verdict.refused()) return nullptr;

    check_exportable(verdict, "VUID-VkFenceGetFdInfoKHR-handleType-01453", "VUID-VkFenceGetFdInfoKHR-fence-01455",
                     fence->object, fence->sharing, type, fence_support(model, type));
    if (type == fence_types.sync_fd && !fence->seen && !fence->operation && !fence->event &&
        !fence->sharing.outside_access()) {
        verdict.error("VUID-VkFenceGetFdInfoKHR-handleType-01454",
                      concat("pGetFdInfo->fence is ", describe(fence->object), ", which is neither signalled nor ",
                             "submitted, so a sync fd has nothing to stand for. Submit it first."),
                      {reference(fence->object)});
    }
    return fence;
}

Semaphore* check_import(Verdict& verdict, const Model& model, const VkImportSemaphoreFdInfoKHR* info) {
    if (!require_pointer(verdict, "VUID-vkImportSemaphoreFdKHR-pImportSemaphoreFdInfo-parameter",
                         "pImportSemaphoreFdInfo", info)) {
        return nullptr;
    }
    check_type(verdict, "VUID-VkImportSemaphoreFdInfoKHR-sType-sType", "pImportSemaphoreFdInfo->", info->sType,
               VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR);
    check_chain(verdict, "VUID-VkImportSemaphoreFdInfoKHR-pNext-pNext", "pImportSemaphoreFdInfo->", info->pNext);
    constexpr const char* flags_path = "pImportSemaphoreFdInfo->flags";
    check_flags(verdict, model, "VUID-VkImportSemaphoreFdInfoKHR-flags-parameter", flags_path, info->flags,
                VK_SEMAPHORE_IMPORT_TEMPORARY_BIT);
    const VkFlags type = info->handleType;
    require_fd_type(verdict, model, "VUID-VkImportSemaphoreFdInfoKHR-handleType-parameter",
                    "VUID-VkImportSemaphoreFdInfoKHR-handleType-01143", "pImportSemaphoreFdInfo->handleType", type,
                    semaphore_types);
    const Path path = "pImportSemaphoreFdInfo->semaphore";
    Semaphore* semaphore =
        require_semaphore(verdict, model, info->semaphore, path, "VUID-VkImportSemaphoreFdInfoKHR-semaphore-parameter");
    if (verdict.refused()) return nullptr;

    const bool temporary = (info->flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT) != 0;
    // The exporter's type must be the importer's, so the importer tells us what it is.
    if (temporary && semaphore->timeline) {
        verdict.refuse("VUID-VkImportSemaphoreFdInfoKHR-flags-03323",
                       concat(flags_path, " has the TEMPORARY bit, but ", describe(semaphore->object),
                              " is a timeline, which can only be imported for good. Clear the bit."),
                       {reference(semaphore->object)});
        return nullptr;
    }
    check_temporary(verdict, "VUID-VkImportSemaphoreFdInfoKHR-handleType-07307", flags_path, semaphore->object,
                    type == semaphore_types.sync_fd, temporary);
    check_unused(verdict, model, "VUID-vkImportSemaphoreFdKHR-semaphore-01142", path, *semaphore);
    return semaphore;
}

Fence* check_import(Verdict& verdict, const Model& model, const VkImportFenceFdInfoKHR* info) {
    if (!require_pointer(verdict, "VUID-vkImportFenceFdKHR-pImportFenceFdInfo-parameter", "pImportFenceFdInfo", info)) {
        return nullptr;
    }
    check_type(verdict, "VUID-VkImportFenceFdInfoKHR-sType-sType", "pImportFenceFdInfo->", info->sType,
               VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR);
    check_chain(verdict, "VUID-VkImportFenceFdInfoKHR-pNext-pNext", "pImportFenceFdInfo->", info->pNext);
    constexpr const char* flags_path = "pImportFenceFdInfo->flags";
    check_flags(verdict, model, "VUID-VkImportFenceFdInfoKHR-flags-parameter", flags_path, info->flags,
                VK_FENCE_IMPORT_TEMPORARY_BIT);
    const VkFlags type = info->handleType;
    require_fd_type(verdict, model, "VUID-VkImportFenceFdInfoKHR-handleType-parameter",
                    "VUID-VkImportFenceFdInfoKHR-handleType-01464", "pImportFenceFdInfo->handleType", type,
                    fence_types);
    const Path path = "pImportFenceFdInfo->fence";
    Fence* fence = require_fence(verdict, model, info->fence, path, "VUID-VkImportFenceFdInfoKHR-fence-parameter");
    if (verdict.refused()) return nullptr;

    check_temporary(verdict, "VUID-VkImportFenceFdInfoKHR-handleType-07306", flags_path, fence->object,
                    type == fence_types.sync_fd, (info->flags & VK_FENCE_IMPORT_TEMPORARY_BIT) != 0);
    check_unused(verdict, model, "VUID-vkImportFenceFdKHR-fence-01463", path, *fence);
    return fence;
}

}  // namespace signalbox::rules
