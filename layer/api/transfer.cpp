#include "api/transfer.h"

#include "api/chain.h"

namespace signalbox {
namespace {

template <class TypesInfo>
ExportRequest read_request(const void* chain, VkStructureType types_info, VkStructureType win32_info, VkFlags nt) {
    const auto* types = find_in_chain<TypesInfo>(chain, types_info);
    const auto* win32 = find_in_chain<ExportWin32HandleInfo>(chain, win32_info);
    ExportRequest request{types ? types->handleTypes : 0, win32 != nullptr};
    if (win32 && win32->name && (request.types & nt) != 0) request.name = win32->name;
    return request;
}

}  // namespace

ExternalHandle Transfer::external_handle() const {
    using Kind = ExternalHandle::Kind;
    if (!is_win32()) return {Kind::kernel, out ? *static_cast<const int*>(out) : static_cast<int>(handle)};
    const auto number = static_cast<int>(out ? reinterpret_cast<intptr_t>(*static_cast<void* const*>(out)) : handle);
    if (type == kmt_type) return {Kind::kmt, number};
    return number == 0 && name ? ExternalHandle{Kind::name, 0, name} : ExternalHandle{Kind::kernel, number};
}

ExportRequest read_export_request(const VkSemaphoreCreateInfo& info) {
    return read_request<VkExportSemaphoreCreateInfo>(info.pNext, VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO,
                                                     VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR,
                                                     semaphore_types.nt);
}

ExportRequest read_export_request(const VkFenceCreateInfo& info) {
    return read_request<VkExportFenceCreateInfo>(info.pNext, VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO,
                                                 VK_STRUCTURE_TYPE_EXPORT_FENCE_WIN32_HANDLE_INFO_KHR, fence_types.nt);
}

}  // namespace signalbox
