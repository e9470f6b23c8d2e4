// The layer's own Win32 structures are laid out as those of vulkan_win32.h.
#include <windows.h>

#include <vulkan/vulkan_core.h>
#include <vulkan/vulkan_win32.h>

#include <cstddef>
#include <type_traits>

#include "api/win32_vulkan.h"

namespace signalbox {
namespace {

#define SAME_AS(ours, theirs) \
    static_assert(offsetof(Ours, ours) == offsetof(Theirs, theirs) && sizeof(Ours::ours) == sizeof(Theirs::theirs))
#define SAME(member) SAME_AS(member, member)

template <class Ours, class Theirs>
consteval bool is_alike() {
    SAME(sType);
    SAME(pNext);
    if constexpr (requires { &Theirs::semaphore; }) SAME(semaphore);
    if constexpr (requires { &Theirs::fence; }) SAME(fence);
    if constexpr (requires { &Theirs::flags; }) SAME(flags);
    if constexpr (requires { &Theirs::handleType; }) SAME(handleType);
    if constexpr (requires { &Theirs::handle; }) SAME(handle);
    if constexpr (requires { &Theirs::name; }) SAME(name);
    if constexpr (requires { &Theirs::dwAccess; }) {
        SAME(pAttributes);
        SAME(dwAccess);
    }
    if constexpr (requires { &Theirs::waitSemaphoreValuesCount; }) {
        SAME(waitSemaphoreValuesCount);
        SAME(pWaitSemaphoreValues);
        SAME(signalSemaphoreValuesCount);
        SAME(pSignalSemaphoreValues);
    }
    if constexpr (requires { &Theirs::acquireCount; }) {
        SAME(acquireCount);
        SAME(pAcquireSyncs);
        SAME(pAcquireKeys);
        SAME(releaseCount);
        SAME(pReleaseSyncs);
        SAME(pReleaseKeys);
    }
    if constexpr (requires { &Theirs::pAcquireTimeouts; }) SAME(pAcquireTimeouts);
    if constexpr (requires { &Theirs::pAcquireTimeoutMilliseconds; })
        SAME_AS(pAcquireTimeouts, pAcquireTimeoutMilliseconds);
    return sizeof(Ours) == sizeof(Theirs) && std::alignment_of_v<Ours> == std::alignment_of_v<Theirs>;
}

static_assert(is_alike<SemaphoreGetWin32HandleInfo, VkSemaphoreGetWin32HandleInfoKHR>());
static_assert(is_alike<ImportSemaphoreWin32HandleInfo, VkImportSemaphoreWin32HandleInfoKHR>());
static_assert(is_alike<FenceGetWin32HandleInfo, VkFenceGetWin32HandleInfoKHR>());
static_assert(is_alike<ImportFenceWin32HandleInfo, VkImportFenceWin32HandleInfoKHR>());
static_assert(is_alike<ExportWin32HandleInfo, VkExportSemaphoreWin32HandleInfoKHR>());
static_assert(is_alike<ExportWin32HandleInfo, VkExportFenceWin32HandleInfoKHR>());
static_assert(is_alike<D3d12FenceSubmitInfo, VkD3D12FenceSubmitInfoKHR>());
static_assert(is_alike<KeyedMutexInfo, VkWin32KeyedMutexAcquireReleaseInfoKHR>());
static_assert(is_alike<KeyedMutexInfo, VkWin32KeyedMutexAcquireReleaseInfoNV>());

}  // namespace
}  // namespace signalbox
