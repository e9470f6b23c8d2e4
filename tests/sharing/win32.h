// Sharing through Win32 handles, which the simulated driver has on every system.
#pragma once

#include <algorithm>

#include "harness/gpu.h"
#include "sim/win32_vulkan.h"

namespace signalbox::test {

inline constexpr auto nt_semaphore = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_BIT;
inline constexpr auto kmt_semaphore = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT;
inline constexpr auto d3d12_fence = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_D3D12_FENCE_BIT;
inline constexpr auto nt_fence = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_BIT;
inline constexpr auto kmt_fence = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT;
using SemaphoreHandleType = VkExternalSemaphoreHandleTypeFlagBits;
using FenceHandleType = VkExternalFenceHandleTypeFlagBits;

inline Options with_win32_sharing(Options options = {}) {
    options.sim.win32_sharing = true;
    options.extensions.insert(
        options.extensions.end(),
        {VK_KHR_EXTERNAL_SEMAPHORE_WIN32_EXTENSION_NAME, VK_KHR_EXTERNAL_FENCE_WIN32_EXTENSION_NAME,
         VK_KHR_WIN32_KEYED_MUTEX_EXTENSION_NAME, VK_NV_WIN32_KEYED_MUTEX_EXTENSION_NAME});
    return options;
}

/// The chain that makes an object exportable. It has the Win32 structure if there is a name.
template <class Types, VkStructureType TypesType, class Win32, VkStructureType Win32Type>
struct Exportable {
    explicit Exportable(VkFlags handle_types, LPCWSTR name = nullptr)
        : win32{.sType = Win32Type, .name = name}, types{TypesType, name != nullptr ? &win32 : nullptr, handle_types} {}
    Exportable(const Exportable&) = delete;
    Exportable& operator=(const Exportable&) = delete;
    const void* chain() const { return &types; }

    Win32 win32;
    Types types;
};
using ExportableSemaphore =
    Exportable<VkExportSemaphoreCreateInfo, VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO,
               VkExportSemaphoreWin32HandleInfoKHR, VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR>;
using ExportableFence =
    Exportable<VkExportFenceCreateInfo, VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, VkExportFenceWin32HandleInfoKHR,
               VK_STRUCTURE_TYPE_EXPORT_FENCE_WIN32_HANDLE_INFO_KHR>;

inline Semaphore win32_semaphore_for(Gpu& gpu, VkFlags types, bool timeline = false, LPCWSTR name = nullptr) {
    const ExportableSemaphore exportable(types, name);
    return timeline ? gpu.timeline("exported", 0, exportable.chain()) : gpu.binary("exported", exportable.chain());
}

inline Fence win32_fence_for(Gpu& gpu, VkFlags types, LPCWSTR name = nullptr) {
    return gpu.fence("exported", 0, ExportableFence(types, name).chain());
}

/// An NT handle stays open until its device's end.
inline HANDLE kept(Gpu& gpu, HANDLE handle, VkFlags type) {
    if (type != kmt_semaphore) gpu.own(handle, [handle] { sim::close_nt_handle(handle); });
    return handle;
}

inline HANDLE export_win32(Gpu& gpu, VkSemaphore semaphore, SemaphoreHandleType type) {
    const VkSemaphoreGetWin32HandleInfoKHR info{VK_STRUCTURE_TYPE_SEMAPHORE_GET_WIN32_HANDLE_INFO_KHR, nullptr,
                                                semaphore, type};
    HANDLE handle = nullptr;
    must(gpu.proc<PFN_vkGetSemaphoreWin32HandleKHR>("vkGetSemaphoreWin32HandleKHR")(gpu.device(), &info, &handle),
         "the export");
    return kept(gpu, handle, type);
}

inline HANDLE export_win32(Gpu& gpu, VkFence fence, FenceHandleType type) {
    const VkFenceGetWin32HandleInfoKHR info{VK_STRUCTURE_TYPE_FENCE_GET_WIN32_HANDLE_INFO_KHR, nullptr, fence, type};
    HANDLE handle = nullptr;
    must(gpu.proc<PFN_vkGetFenceWin32HandleKHR>("vkGetFenceWin32HandleKHR")(gpu.device(), &info, &handle),
         "the export");
    return kept(gpu, handle, type);
}

/// A handle or a name, and whether to import it temporarily.
struct Win32Source {
    HANDLE handle = nullptr;
    LPCWSTR name = nullptr;
    VkFlags flags = 0;
};

inline VkResult import_win32(Gpu& gpu, VkSemaphore into, SemaphoreHandleType type, const Win32Source& source) {
    const VkImportSemaphoreWin32HandleInfoKHR info{VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR,
                                                   nullptr,
                                                   into,
                                                   source.flags,
                                                   type,
                                                   source.handle,
                                                   source.name};
    return gpu.proc<PFN_vkImportSemaphoreWin32HandleKHR>("vkImportSemaphoreWin32HandleKHR")(gpu.device(), &info);
}

inline VkResult import_win32(Gpu& gpu, VkFence into, FenceHandleType type, const Win32Source& source) {
    const VkImportFenceWin32HandleInfoKHR info{VK_STRUCTURE_TYPE_IMPORT_FENCE_WIN32_HANDLE_INFO_KHR,
                                               nullptr,
                                               into,
                                               source.flags,
                                               type,
                                               source.handle,
                                               source.name};
    return gpu.proc<PFN_vkImportFenceWin32HandleKHR>("vkImportFenceWin32HandleKHR")(gpu.device(), &info);
}

/// One way to hand a semaphore's payload over.
struct Win32Route {
    const char* text;
    SemaphoreHandleType type;
    LPCWSTR name = nullptr;

    Semaphore exporter(Gpu& gpu, bool timeline) const { return win32_semaphore_for(gpu, type, timeline, name); }
    /// An NT handle arrives as a duplicate, as it would from another process.
    Win32Source source(Gpu& gpu, VkSemaphore semaphore) const {
        HANDLE handle = export_win32(gpu, semaphore, type);
        if (name != nullptr) return {.name = name};
        return {type == kmt_semaphore ? handle : kept(gpu, sim::duplicate_nt_handle(handle), type)};
    }
};
inline constexpr Win32Route opaque_routes[] = {
    {"an NT handle", nt_semaphore}, {"a KMT handle", kmt_semaphore}, {"a name", nt_semaphore, L"Local\\fr\u00e4me"}};

/// A binary semaphore that holds Direct3D's fence.
inline Semaphore holding(Gpu& gpu, const sim::D3d12Fence& fence) {
    const Semaphore semaphore = gpu.binary("d3d");
    must(import_win32(gpu, semaphore, d3d12_fence, {fence.handle()}), "the import");
    return semaphore;
}

/// Submits with the values of the binary semaphores in a VkD3D12FenceSubmitInfoKHR, whose arrays then go.
inline VkResult submit_d3d12(const Queue& queue, Batch batch) {
    const auto values_of = [](const std::vector<Point>& points) {
        std::vector<uint64_t> values(points.size());
        std::ranges::transform(points, values.begin(), &Point::value);
        return values;
    };
    std::vector<uint64_t> waits = values_of(batch.wait);
    std::vector<uint64_t> signals = values_of(batch.signal);
    const VkD3D12FenceSubmitInfoKHR info{VK_STRUCTURE_TYPE_D3D12_FENCE_SUBMIT_INFO_KHR, batch.next,
                                         static_cast<uint32_t>(waits.size()),           waits.data(),
                                         static_cast<uint32_t>(signals.size()),         signals.data()};
    batch.next = &info;
    return queue.submit(batch);
}

/// The driver does not look at the memory.
struct KeyedMutexes {
    KeyedMutexes(uint32_t acquires, uint32_t releases,
                 VkStructureType type = VK_STRUCTURE_TYPE_WIN32_KEYED_MUTEX_ACQUIRE_RELEASE_INFO_KHR)
        : info{type,     nullptr,         acquires,           memories.data(), acquire_keys.data(), timeouts.data(),
               releases, memories.data(), release_keys.data()} {}

    std::vector<VkDeviceMemory> memories = std::vector<VkDeviceMemory>(2);
    std::vector<uint64_t> acquire_keys{1, 2}, release_keys{3, 4};
    std::vector<uint32_t> timeouts{50, 60};
    VkWin32KeyedMutexAcquireReleaseInfoKHR info;
};

}  // namespace signalbox::test
