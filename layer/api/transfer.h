// A Transfer is any call that exports or imports a payload. It points into the call's arguments.
#pragma once

#include <string_view>

#include "api/win32_vulkan.h"
#include "support/handle_table.h"

namespace signalbox {

// The handle types of one kind of object.
struct HandleTypes {
    VkFlags known;
    VkFlags sync_fd;
    VkFlags any_fd;
    VkFlags nt;  // The NT handle types, which may have a name.
    VkFlags any_win32;

    // Whether an export of one of these types would go unseen by the layer.
    constexpr bool any_unhooked(VkFlags types) const { return (types & ~(any_fd | any_win32)) != 0; }
};

inline constexpr VkFlags d3d12_fence_type = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_D3D12_FENCE_BIT;
inline constexpr VkFlags kmt_type = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT;
static_assert(kmt_type == VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT);
inline constexpr VkFlags temporary_bit = VK_SEMAPHORE_IMPORT_TEMPORARY_BIT;
static_assert(temporary_bit == VK_FENCE_IMPORT_TEMPORARY_BIT);

inline constexpr HandleTypes semaphore_types{
    0x9F, VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT,
    VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT | VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT,
    VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_BIT | d3d12_fence_type,
    VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_BIT | d3d12_fence_type | kmt_type};
inline constexpr HandleTypes fence_types{
    0x0F, VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT,
    VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT | VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT,
    VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_BIT, VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_BIT | kmt_type};

// The tables of names and VUIDs are in this order.
enum class TransferCall : uint8_t {
    get_semaphore_fd,
    get_fence_fd,
    import_semaphore_fd,
    import_fence_fd,
    get_semaphore_win32,
    get_fence_win32,
    import_semaphore_win32,
    import_fence_win32,
};

constexpr const char* call_name(TransferCall call) {
    constexpr const char* names[] = {"vkGetSemaphoreFdKHR",
                                     "vkGetFenceFdKHR",
                                     "vkImportSemaphoreFdKHR",
                                     "vkImportFenceFdKHR",
                                     "vkGetSemaphoreWin32HandleKHR",
                                     "vkGetFenceWin32HandleKHR",
                                     "vkImportSemaphoreWin32HandleKHR",
                                     "vkImportFenceWin32HandleKHR"};
    return names[static_cast<size_t>(call)];
}

// The descriptor, handle or name by which a payload is known outside Vulkan.
struct ExternalHandle {
    enum class Kind : uint8_t {
        kernel,  // A file descriptor or an NT handle: it can be duplicated, and closed.
        kmt,     // A global share handle, which is only a number and is never closed.
        name,
    };

    Kind kind = Kind::kernel;
    int number = 0;  // Only 32 bits of a Win32 handle count.
    std::wstring_view name;
};

struct Transfer {
    bool is_win32() const { return call >= TransferCall::get_semaphore_win32; }
    bool is_temporary() const { return (flags & temporary_bit) != 0; }
    VkSemaphore semaphore() const { return handle_from_bits<VkSemaphore>(object); }
    VkFence fence() const { return handle_from_bits<VkFence>(object); }
    // What an import was given, or what an export that has succeeded gave.
    ExternalHandle external_handle() const;

    TransferCall call;
    const void* info = nullptr;  // The application's structure. If it is null, the members below are unset.
    void* out = nullptr;         // An export's int* or HANDLE*.
    uint64_t object = 0;
    VkFlags type = 0;
    VkFlags flags = 0;
    intptr_t handle = 0;
    const wchar_t* name = nullptr;
};

template <class Info>
Transfer decode_transfer(TransferCall call, const Info* info, void* out = nullptr) {
    Transfer transfer{call, info, out};
    if (!info) return transfer;
    transfer.type = info->handleType;
    if constexpr (requires { info->fence; }) {
        transfer.object = handle_bits(info->fence);
    } else {
        transfer.object = handle_bits(info->semaphore);
    }
    if constexpr (requires { info->flags; }) transfer.flags = info->flags;
    if constexpr (requires { info->fd; }) transfer.handle = info->fd;
    if constexpr (requires { info->name; }) {
        transfer.handle = reinterpret_cast<intptr_t>(info->handle);
        transfer.name = info->name;
    }
    return transfer;
}

// What the creation of an object says about its later exports.
struct ExportRequest {
    VkFlags types = 0;
    bool has_win32_info = false;
    std::wstring_view name;  // Others may open a named payload although it was never exported.
};
ExportRequest read_export_request(const VkSemaphoreCreateInfo& info);
ExportRequest read_export_request(const VkFenceCreateInfo& info);

}  // namespace signalbox
