// The arguments of the calls that export and import file descriptors.
#include "rules/external.h"

namespace signalbox::test {
namespace {

void add_semaphore_export(Table& table) {
    Spoiler<ExportSemaphore> get(table, "vkGetSemaphoreFdKHR", needs::semaphore_fds);
    const std::string stem = "VkSemaphoreGetFdInfoKHR-";
    const std::string handle = stem + "semaphore-parameter";
    get.bad_device();
    get.null_info("pGetFdInfo");
    get.bad_header("VkSemaphoreGetFdInfoKHR");
    get.bad_handle(
        handle, handle, Null::forbidden, [](auto& c) -> auto& { return c.info.semaphore; });
    get.refused("vkGetSemaphoreFdKHR-pFd-parameter", "null", [](auto& c) { c.out = nullptr; });
    get.refused(stem + "handleType-parameter", "0", [](auto& c) { c.info.handleType = {}; });
    get.refused(stem + "handleType-parameter", "two bits", [](auto& c) {
        c.info.handleType = static_cast<VkExternalSemaphoreHandleTypeFlagBits>(opaque_semaphore | sync_semaphore);
    });
    get.goes_on(stem + "handleType-01132", "not made for export", [](auto& c) { c.info.semaphore = c.s->b; });
    get.refused(stem + "handleType-01136", "a Windows type", [](auto& c) { c.info.handleType = win32_semaphore; });
}

void add_fence_export(Table& table) {
    Spoiler<ExportFence> get(table, "vkGetFenceFdKHR", needs::fence_fds);
    const std::string stem = "VkFenceGetFdInfoKHR-";
    const std::string handle = stem + "fence-parameter";
    get.bad_device();
    get.null_info("pGetFdInfo");
    get.bad_header("VkFenceGetFdInfoKHR");
    get.bad_handle(
        handle, handle, Null::forbidden, [](auto& c) -> auto& { return c.info.fence; });
    get.refused("vkGetFenceFdKHR-pFd-parameter", "null", [](auto& c) { c.out = nullptr; });
    get.refused(stem + "handleType-parameter", "0", [](auto& c) { c.info.handleType = {}; });
    get.goes_on(stem + "handleType-01453", "not made for export", [](auto& c) { c.info.fence = c.s->f; });
    get.refused(stem + "handleType-01456", "a Windows type", [](auto& c) { c.info.handleType = win32_fence; });
}

void add_semaphore_import(Table& table) {
    Spoiler<ImportSemaphore> put(table, "vkImportSemaphoreFdKHR", needs::semaphore_fds);
    const std::string stem = "VkImportSemaphoreFdInfoKHR-";
    const std::string handle = stem + "semaphore-parameter";
    put.bad_device();
    put.null_info("pImportSemaphoreFdInfo");
    put.bad_header("VkImportSemaphoreFdInfoKHR");
    put.bad_handle(
        handle, handle, Null::forbidden, [](auto& c) -> auto& { return c.info.semaphore; });
    put.goes_on(stem + "flags-parameter", "an impossible bit", [](auto& c) { c.info.flags = impossible_bit; });
    put.refused(stem + "handleType-parameter", "0", [](auto& c) { c.info.handleType = {}; });
    put.refused(stem + "handleType-01143", "a Windows type", [](auto& c) { c.info.handleType = win32_semaphore; });

    table.rule(stem + "handleType-07307", "a sync fd for good", needs::semaphore_fds | needs::simulator, [](Scene& s) {
        ImportSemaphore call(s, s.b, signalled_fd, sync_semaphore);
        if (s.wrong) call.info.flags = 0;
        SUSPECT(call());
    });
    table.add(Effect::refused, stem + "flags-03323", "a temporary timeline",
              needs::semaphore_fds | needs::simulator | needs::native, [](Scene& s) {
                  ImportSemaphore call(s, s.t, exported(ExportSemaphore(s, exportable_timeline(s.gpu))));
                  if (s.wrong) call.info.flags = VK_SEMAPHORE_IMPORT_TEMPORARY_BIT;
                  SUSPECT(call());
              });
}

void add_fence_import(Table& table) {
    Spoiler<ImportFence> put(table, "vkImportFenceFdKHR", needs::fence_fds);
    const std::string stem = "VkImportFenceFdInfoKHR-";
    const std::string handle = stem + "fence-parameter";
    put.bad_device();
    put.null_info("pImportFenceFdInfo");
    put.bad_header("VkImportFenceFdInfoKHR");
    put.bad_handle(
        handle, handle, Null::forbidden, [](auto& c) -> auto& { return c.info.fence; });
    put.goes_on(stem + "flags-parameter", "an impossible bit", [](auto& c) { c.info.flags = impossible_bit; });
    put.refused(stem + "handleType-parameter", "0", [](auto& c) { c.info.handleType = {}; });
    put.refused(stem + "handleType-01464", "a Windows type", [](auto& c) { c.info.handleType = win32_fence; });

    table.rule(stem + "handleType-07306", "a sync fd for good", needs::fence_fds, [](Scene& s) {
        ImportFence call(s, s.f, signalled_fd, sync_fence);
        if (s.wrong) call.info.flags = 0;
        SUSPECT(call());
    });
}

VkResult create_exportable(Scene& s, VkSemaphoreType type, VkExternalSemaphoreHandleTypeFlags handle_types) {
    const VkSemaphoreTypeCreateInfo type_info{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr, type};
    const VkExportSemaphoreCreateInfo types{VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, &type_info, handle_types};
    const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &types};
    VkSemaphore semaphore = VK_NULL_HANDLE;
    const VkResult result = vkCreateSemaphore(s.gpu.device(), &info, nullptr, &semaphore);
    if (result == VK_SUCCESS) vkDestroySemaphore(s.gpu.device(), semaphore, nullptr);
    return result;
}

void add_export_support(Table& table) {
    const std::string unsupported = "VkExportSemaphoreCreateInfo-handleTypes-01124";
    table.rule(unsupported, "a type that the driver lacks", needs::semaphore_fds, [](Scene& s) {
        SUSPECT(create_exportable(s, VK_SEMAPHORE_TYPE_BINARY, s.pick(win32_semaphore, opaque_semaphore)));
    });
    table.rule(unsupported, "a timeline as a sync fd", needs::semaphore_fds | needs::simulator, [](Scene& s) {
        SUSPECT(create_exportable(s, s.pick(VK_SEMAPHORE_TYPE_TIMELINE, VK_SEMAPHORE_TYPE_BINARY), sync_semaphore));
    });
    table.rule(unsupported, "an emulated timeline", needs::semaphore_fds | needs::emulated, [](Scene& s) {
        SUSPECT(create_exportable(s, s.pick(VK_SEMAPHORE_TYPE_TIMELINE, VK_SEMAPHORE_TYPE_BINARY), opaque_semaphore));
    });
    table.rule("VkExportFenceCreateInfo-handleTypes-01446", "a type that the driver lacks", needs::nothing,
               [](Scene& s) {
                   const VkExportFenceCreateInfo types{VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, nullptr,
                                                       s.pick<VkFlags>(sim::has_fds() ? win32_fence : opaque_fence, 0)};
                   const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, &types};
                   VkFence fence = VK_NULL_HANDLE;
                   if (SUSPECT(vkCreateFence(s.gpu.device(), &info, nullptr, &fence)) == VK_SUCCESS) {
                       vkDestroyFence(s.gpu.device(), fence, nullptr);
                   }
               });
}

}  // namespace

Table external_arguments() {
    Table table;
    add_semaphore_export(table);
    add_fence_export(table);
    add_semaphore_import(table);
    add_fence_import(table);
    add_export_support(table);
    return table;
}

}  // namespace signalbox::test
