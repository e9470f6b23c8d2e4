// Made by scripts/generate from the Vulkan 1.4.363 registry. Do not edit.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

// clang-format off
namespace signalbox::generated {

// A pointer member and the member that counts its elements, all in bytes.
// The pointer may be null whatever the count.
struct ArrayMember {
    uint16_t pointer_offset, count_offset, count_size, element_size;
};

struct StructureLayout {
    int32_t type;
    uint16_t size;
    std::span<const ArrayMember> arrays;
};

// The compiler works out sizes and offsets from these.
// NOLINTBEGIN(readability-identifier-naming)
namespace mirror {

struct Win32KeyedMutexAcquireReleaseInfoNV {
    int32_t sType;
    const void* pNext;
    uint32_t acquireCount;
    const void* pAcquireSyncs;
    const void* pAcquireKeys;
    const void* pAcquireTimeoutMilliseconds;
    uint32_t releaseCount;
    const void* pReleaseSyncs;
    const void* pReleaseKeys;
};
inline constexpr ArrayMember Win32KeyedMutexAcquireReleaseInfoNV_arrays[] = {
    {offsetof(Win32KeyedMutexAcquireReleaseInfoNV, pAcquireSyncs), offsetof(Win32KeyedMutexAcquireReleaseInfoNV, acquireCount),
     sizeof(Win32KeyedMutexAcquireReleaseInfoNV::acquireCount), sizeof(uint64_t)},
    {offsetof(Win32KeyedMutexAcquireReleaseInfoNV, pAcquireKeys), offsetof(Win32KeyedMutexAcquireReleaseInfoNV, acquireCount),
     sizeof(Win32KeyedMutexAcquireReleaseInfoNV::acquireCount), sizeof(uint64_t)},
    {offsetof(Win32KeyedMutexAcquireReleaseInfoNV, pAcquireTimeoutMilliseconds), offsetof(Win32KeyedMutexAcquireReleaseInfoNV, acquireCount),
     sizeof(Win32KeyedMutexAcquireReleaseInfoNV::acquireCount), sizeof(uint32_t)},
    {offsetof(Win32KeyedMutexAcquireReleaseInfoNV, pReleaseSyncs), offsetof(Win32KeyedMutexAcquireReleaseInfoNV, releaseCount),
     sizeof(Win32KeyedMutexAcquireReleaseInfoNV::releaseCount), sizeof(uint64_t)},
    {offsetof(Win32KeyedMutexAcquireReleaseInfoNV, pReleaseKeys), offsetof(Win32KeyedMutexAcquireReleaseInfoNV, releaseCount),
     sizeof(Win32KeyedMutexAcquireReleaseInfoNV::releaseCount), sizeof(uint64_t)},
};

struct DeviceGroupSubmitInfo {
    int32_t sType;
    const void* pNext;
    uint32_t waitSemaphoreCount;
    const void* pWaitSemaphoreDeviceIndices;
    uint32_t commandBufferCount;
    const void* pCommandBufferDeviceMasks;
    uint32_t signalSemaphoreCount;
    const void* pSignalSemaphoreDeviceIndices;
};
inline constexpr ArrayMember DeviceGroupSubmitInfo_arrays[] = {
    {offsetof(DeviceGroupSubmitInfo, pWaitSemaphoreDeviceIndices), offsetof(DeviceGroupSubmitInfo, waitSemaphoreCount),
     sizeof(DeviceGroupSubmitInfo::waitSemaphoreCount), sizeof(uint32_t)},
    {offsetof(DeviceGroupSubmitInfo, pCommandBufferDeviceMasks), offsetof(DeviceGroupSubmitInfo, commandBufferCount),
     sizeof(DeviceGroupSubmitInfo::commandBufferCount), sizeof(uint32_t)},
    {offsetof(DeviceGroupSubmitInfo, pSignalSemaphoreDeviceIndices), offsetof(DeviceGroupSubmitInfo, signalSemaphoreCount),
     sizeof(DeviceGroupSubmitInfo::signalSemaphoreCount), sizeof(uint32_t)},
};

struct DeviceGroupBindSparseInfo {
    int32_t sType;
    const void* pNext;
    uint32_t resourceDeviceIndex;
    uint32_t memoryDeviceIndex;
};

struct Win32KeyedMutexAcquireReleaseInfoKHR {
    int32_t sType;
    const void* pNext;
    uint32_t acquireCount;
    const void* pAcquireSyncs;
    const void* pAcquireKeys;
    const void* pAcquireTimeouts;
    uint32_t releaseCount;
    const void* pReleaseSyncs;
    const void* pReleaseKeys;
};
inline constexpr ArrayMember Win32KeyedMutexAcquireReleaseInfoKHR_arrays[] = {
    {offsetof(Win32KeyedMutexAcquireReleaseInfoKHR, pAcquireSyncs), offsetof(Win32KeyedMutexAcquireReleaseInfoKHR, acquireCount),
     sizeof(Win32KeyedMutexAcquireReleaseInfoKHR::acquireCount), sizeof(uint64_t)},
    {offsetof(Win32KeyedMutexAcquireReleaseInfoKHR, pAcquireKeys), offsetof(Win32KeyedMutexAcquireReleaseInfoKHR, acquireCount),
     sizeof(Win32KeyedMutexAcquireReleaseInfoKHR::acquireCount), sizeof(uint64_t)},
    {offsetof(Win32KeyedMutexAcquireReleaseInfoKHR, pAcquireTimeouts), offsetof(Win32KeyedMutexAcquireReleaseInfoKHR, acquireCount),
     sizeof(Win32KeyedMutexAcquireReleaseInfoKHR::acquireCount), sizeof(uint32_t)},
    {offsetof(Win32KeyedMutexAcquireReleaseInfoKHR, pReleaseSyncs), offsetof(Win32KeyedMutexAcquireReleaseInfoKHR, releaseCount),
     sizeof(Win32KeyedMutexAcquireReleaseInfoKHR::releaseCount), sizeof(uint64_t)},
    {offsetof(Win32KeyedMutexAcquireReleaseInfoKHR, pReleaseKeys), offsetof(Win32KeyedMutexAcquireReleaseInfoKHR, releaseCount),
     sizeof(Win32KeyedMutexAcquireReleaseInfoKHR::releaseCount), sizeof(uint64_t)},
};

struct D3D12FenceSubmitInfoKHR {
    int32_t sType;
    const void* pNext;
    uint32_t waitSemaphoreValuesCount;
    const void* pWaitSemaphoreValues;
    uint32_t signalSemaphoreValuesCount;
    const void* pSignalSemaphoreValues;
};
inline constexpr ArrayMember D3D12FenceSubmitInfoKHR_arrays[] = {
    {offsetof(D3D12FenceSubmitInfoKHR, pWaitSemaphoreValues), offsetof(D3D12FenceSubmitInfoKHR, waitSemaphoreValuesCount),
     sizeof(D3D12FenceSubmitInfoKHR::waitSemaphoreValuesCount), sizeof(uint64_t)},
    {offsetof(D3D12FenceSubmitInfoKHR, pSignalSemaphoreValues), offsetof(D3D12FenceSubmitInfoKHR, signalSemaphoreValuesCount),
     sizeof(D3D12FenceSubmitInfoKHR::signalSemaphoreValuesCount), sizeof(uint64_t)},
};

struct PerformanceQuerySubmitInfoKHR {
    int32_t sType;
    const void* pNext;
    uint32_t counterPassIndex;
};

struct ProtectedSubmitInfo {
    int32_t sType;
    const void* pNext;
    uint32_t protectedSubmit;
};

struct TimelineSemaphoreSubmitInfo {
    int32_t sType;
    const void* pNext;
    uint32_t waitSemaphoreValueCount;
    const void* pWaitSemaphoreValues;
    uint32_t signalSemaphoreValueCount;
    const void* pSignalSemaphoreValues;
};
inline constexpr ArrayMember TimelineSemaphoreSubmitInfo_arrays[] = {
    {offsetof(TimelineSemaphoreSubmitInfo, pWaitSemaphoreValues), offsetof(TimelineSemaphoreSubmitInfo, waitSemaphoreValueCount),
     sizeof(TimelineSemaphoreSubmitInfo::waitSemaphoreValueCount), sizeof(uint64_t)},
    {offsetof(TimelineSemaphoreSubmitInfo, pSignalSemaphoreValues), offsetof(TimelineSemaphoreSubmitInfo, signalSemaphoreValueCount),
     sizeof(TimelineSemaphoreSubmitInfo::signalSemaphoreValueCount), sizeof(uint64_t)},
};

struct FrameBoundaryEXT {
    int32_t sType;
    const void* pNext;
    uint32_t flags;
    uint64_t frameID;
    uint32_t imageCount;
    const void* pImages;
    uint32_t bufferCount;
    const void* pBuffers;
    uint64_t tagName;
    size_t tagSize;
    const void* pTag;
};
inline constexpr ArrayMember FrameBoundaryEXT_arrays[] = {
    {offsetof(FrameBoundaryEXT, pImages), offsetof(FrameBoundaryEXT, imageCount),
     sizeof(FrameBoundaryEXT::imageCount), sizeof(uint64_t)},
    {offsetof(FrameBoundaryEXT, pBuffers), offsetof(FrameBoundaryEXT, bufferCount),
     sizeof(FrameBoundaryEXT::bufferCount), sizeof(uint64_t)},
    {offsetof(FrameBoundaryEXT, pTag), offsetof(FrameBoundaryEXT, tagSize),
     sizeof(FrameBoundaryEXT::tagSize), sizeof(uint8_t)},
};

struct FrameBoundaryTensorsARM {
    int32_t sType;
    const void* pNext;
    uint32_t tensorCount;
    const void* pTensors;
};
inline constexpr ArrayMember FrameBoundaryTensorsARM_arrays[] = {
    {offsetof(FrameBoundaryTensorsARM, pTensors), offsetof(FrameBoundaryTensorsARM, tensorCount),
     sizeof(FrameBoundaryTensorsARM::tensorCount), sizeof(uint64_t)},
};

struct AmigoProfilingSubmitInfoSEC {
    int32_t sType;
    const void* pNext;
    uint64_t firstDrawTimestamp;
    uint64_t swapBufferTimestamp;
};

struct LatencySubmissionPresentIdNV {
    int32_t sType;
    const void* pNext;
    uint64_t presentID;
};

struct ThrottleHintSubmitInfoSEC {
    int32_t sType;
    const void* pNext;
    int32_t throttleHint;
};

}  // namespace mirror

// What can be chained to a batch and copied, sorted by type.
inline constexpr StructureLayout batch_structures[] = {
    {1000058000, sizeof(mirror::Win32KeyedMutexAcquireReleaseInfoNV), mirror::Win32KeyedMutexAcquireReleaseInfoNV_arrays},
    {1000060005, sizeof(mirror::DeviceGroupSubmitInfo), mirror::DeviceGroupSubmitInfo_arrays},
    {1000060006, sizeof(mirror::DeviceGroupBindSparseInfo), {}},
    {1000075000, sizeof(mirror::Win32KeyedMutexAcquireReleaseInfoKHR), mirror::Win32KeyedMutexAcquireReleaseInfoKHR_arrays},
    {1000078002, sizeof(mirror::D3D12FenceSubmitInfoKHR), mirror::D3D12FenceSubmitInfoKHR_arrays},
    {1000116003, sizeof(mirror::PerformanceQuerySubmitInfoKHR), {}},
    {1000145000, sizeof(mirror::ProtectedSubmitInfo), {}},
    {1000207003, sizeof(mirror::TimelineSemaphoreSubmitInfo), mirror::TimelineSemaphoreSubmitInfo_arrays},
    {1000375001, sizeof(mirror::FrameBoundaryEXT), mirror::FrameBoundaryEXT_arrays},
    // 1000424004 VkRenderPassStripeSubmitInfoARM is not flat.
    {1000460023, sizeof(mirror::FrameBoundaryTensorsARM), mirror::FrameBoundaryTensorsARM_arrays},
    {1000485001, sizeof(mirror::AmigoProfilingSubmitInfoSEC), {}},
    {1000505005, sizeof(mirror::LatencySubmissionPresentIdNV), {}},
    {1000674001, sizeof(mirror::ThrottleHintSubmitInfoSEC), {}},
};

// What may be chained to each structure, sorted.
inline constexpr int32_t extends_VkSubmitInfo[] = {
    1000058000,  // VkWin32KeyedMutexAcquireReleaseInfoNV
    1000060005,  // VkDeviceGroupSubmitInfo
    1000075000,  // VkWin32KeyedMutexAcquireReleaseInfoKHR
    1000078002,  // VkD3D12FenceSubmitInfoKHR
    1000116003,  // VkPerformanceQuerySubmitInfoKHR
    1000145000,  // VkProtectedSubmitInfo
    1000207003,  // VkTimelineSemaphoreSubmitInfo
    1000375001,  // VkFrameBoundaryEXT
    1000460023,  // VkFrameBoundaryTensorsARM
    1000485001,  // VkAmigoProfilingSubmitInfoSEC
    1000505005,  // VkLatencySubmissionPresentIdNV
    1000674001,  // VkThrottleHintSubmitInfoSEC
};

inline constexpr int32_t extends_VkSubmitInfo2[] = {
    1000058000,  // VkWin32KeyedMutexAcquireReleaseInfoNV
    1000075000,  // VkWin32KeyedMutexAcquireReleaseInfoKHR
    1000116003,  // VkPerformanceQuerySubmitInfoKHR
    1000375001,  // VkFrameBoundaryEXT
    1000460023,  // VkFrameBoundaryTensorsARM
    1000505005,  // VkLatencySubmissionPresentIdNV
};

inline constexpr int32_t extends_VkBindSparseInfo[] = {
    1000060006,  // VkDeviceGroupBindSparseInfo
    1000207003,  // VkTimelineSemaphoreSubmitInfo
    1000375001,  // VkFrameBoundaryEXT
    1000460023,  // VkFrameBoundaryTensorsARM
};

inline constexpr int32_t extends_VkPresentInfoKHR[] = {
    1000003000,  // VkDisplayPresentInfoKHR
    1000060011,  // VkDeviceGroupPresentInfoKHR
    1000084000,  // VkPresentRegionsKHR
    1000092000,  // VkPresentTimesInfoGOOGLE
    1000191000,  // VkPresentFrameTokenGGP
    1000208003,  // VkPresentTimingsInfoEXT
    1000275001,  // VkSwapchainPresentFenceInfoKHR
    1000275003,  // VkSwapchainPresentModeInfoKHR
    1000294000,  // VkPresentIdKHR
    1000375001,  // VkFrameBoundaryEXT
    1000460023,  // VkFrameBoundaryTensorsARM
    1000479001,  // VkPresentId2KHR
    1000613000,  // VkSetPresentConfigNV
};

inline constexpr int32_t extends_VkSemaphoreCreateInfo[] = {
    1000077000,  // VkExportSemaphoreCreateInfo
    1000078001,  // VkExportSemaphoreWin32HandleInfoKHR
    1000207002,  // VkSemaphoreTypeCreateInfo
    1000310000,  // VkQueryLowLatencySupportNV
    1000311000,  // VkExportMetalObjectCreateInfoEXT
    1000311011,  // VkImportMetalSharedEventInfoEXT
};

inline constexpr int32_t extends_VkFenceCreateInfo[] = {
    1000113000,  // VkExportFenceCreateInfo
    1000114001,  // VkExportFenceWin32HandleInfoKHR
};

// NOLINTEND(readability-identifier-naming)

// Every sType of the registry, sorted. Any other is taken as newer.
inline constexpr int32_t known_structure_types[] = {
    0, 1, 2, 3, 4, 5, 6, 7, 8,
    9, 10, 11, 12, 13, 14, 15, 16, 17,
    18, 19, 20, 21, 22, 23, 24, 25, 26,
    27, 28, 29, 30, 31, 32, 33, 34, 35,
    36, 37, 38, 39, 40, 41, 42, 43, 44,
    45, 46, 47, 48, 49, 50, 51, 52, 53,
    54, 55, 56, 1000001000, 1000001001, 1000002000, 1000002001, 1000003000, 1000004000,
    1000005000, 1000006000, 1000008000, 1000009000, 1000011000, 1000018000, 1000022000, 1000022001, 1000022002,
    1000023000, 1000023001, 1000023002, 1000023003, 1000023004, 1000023005, 1000023006, 1000023007, 1000023008,
    1000023009, 1000023010, 1000023011, 1000023012, 1000023013, 1000023014, 1000023015, 1000023016, 1000024000,
    1000024001, 1000024002, 1000026000, 1000026001, 1000026002, 1000028000, 1000028001, 1000028002, 1000029000,
    1000029001, 1000029002, 1000029004, 1000030000, 1000030001, 1000038000, 1000038001, 1000038002, 1000038003,
    1000038004, 1000038005, 1000038006, 1000038007, 1000038008, 1000038009, 1000038010, 1000038011, 1000038012,
    1000038013, 1000039000, 1000039001, 1000039002, 1000039003, 1000039004, 1000039005, 1000039006, 1000039007,
    1000039009, 1000039010, 1000039011, 1000039012, 1000039013, 1000039014, 1000040000, 1000040001, 1000040003,
    1000040004, 1000040005, 1000040006, 1000041000, 1000044000, 1000044001, 1000044002, 1000044003, 1000044004,
    1000044006, 1000044007, 1000044008, 1000044009, 1000049000, 1000050000, 1000053000, 1000053001, 1000053002,
    1000056000, 1000056001, 1000057000, 1000057001, 1000058000, 1000059000, 1000059001, 1000059002, 1000059003,
    1000059004, 1000059005, 1000059006, 1000059007, 1000059008, 1000060000, 1000060003, 1000060004, 1000060005,
    1000060006, 1000060007, 1000060008, 1000060009, 1000060010, 1000060011, 1000060012, 1000060013, 1000060014,
    1000061000, 1000062000, 1000063000, 1000066000, 1000067000, 1000067001, 1000068000, 1000068001, 1000068002,
    1000070000, 1000070001, 1000071000, 1000071001, 1000071002, 1000071003, 1000071004, 1000072000, 1000072001,
    1000072002, 1000073000, 1000073001, 1000073002, 1000073003, 1000074000, 1000074001, 1000074002, 1000075000,
    1000076000, 1000076001, 1000077000, 1000078000, 1000078001, 1000078002, 1000078003, 1000079000, 1000079001,
    1000080000, 1000081000, 1000081001, 1000081002, 1000082000, 1000083000, 1000084000, 1000085000, 1000087000,
    1000090000, 1000091000, 1000091001, 1000091002, 1000091003, 1000092000, 1000094000, 1000097000, 1000098000,
    1000099000, 1000099001, 1000101000, 1000101001, 1000102000, 1000102001, 1000105000, 1000108000, 1000108001,
    1000108002, 1000108003, 1000109000, 1000109001, 1000109002, 1000109003, 1000109004, 1000109005, 1000109006,
    1000110000, 1000111000, 1000112000, 1000112001, 1000113000, 1000114000, 1000114001, 1000114002, 1000115000,
    1000115001, 1000116000, 1000116001, 1000116002, 1000116003, 1000116004, 1000116005, 1000116006, 1000117000,
    1000117001, 1000117002, 1000117003, 1000119000, 1000119001, 1000119002, 1000120000, 1000121000, 1000121001,
    1000121002, 1000121003, 1000121004, 1000122000, 1000123000, 1000127000, 1000127001, 1000128000, 1000128001,
    1000128002, 1000128003, 1000128004, 1000129000, 1000129001, 1000129002, 1000129003, 1000129004, 1000129005,
    1000129006, 1000130000, 1000130001, 1000133000, 1000133001, 1000133002, 1000133003, 1000133004, 1000133005,
    1000133006, 1000134000, 1000134001, 1000134002, 1000134003, 1000134004, 1000135000, 1000135001, 1000135002,
    1000135003, 1000135004, 1000135005, 1000135006, 1000135007, 1000135008, 1000135009, 1000135010, 1000135011,
    1000135012, 1000135013, 1000135014, 1000138000, 1000138001, 1000138002, 1000138003, 1000141000, 1000143000,
    1000143001, 1000143002, 1000143003, 1000143004, 1000145000, 1000145001, 1000145002, 1000145003, 1000146000,
    1000146001, 1000146002, 1000146003, 1000146004, 1000147000, 1000148000, 1000148001, 1000148002, 1000149000,
    1000150000, 1000150002, 1000150003, 1000150004, 1000150005, 1000150006, 1000150007, 1000150009, 1000150010,
    1000150011, 1000150012, 1000150013, 1000150014, 1000150015, 1000150016, 1000150017, 1000150018, 1000150020,
    1000152000, 1000154000, 1000154001, 1000156000, 1000156001, 1000156002, 1000156003, 1000156004, 1000156005,
    1000157000, 1000157001, 1000158000, 1000158002, 1000158003, 1000158004, 1000158005, 1000158006, 1000160000,
    1000160001, 1000161000, 1000161001, 1000161002, 1000161003, 1000161004, 1000163000, 1000163001, 1000164000,
    1000164001, 1000164002, 1000164005, 1000165000, 1000165001, 1000165003, 1000165004, 1000165005, 1000165006,
    1000165007, 1000165008, 1000165009, 1000165011, 1000165012, 1000166000, 1000166001, 1000168000, 1000168001,
    1000170000, 1000170001, 1000172000, 1000173000, 1000174000, 1000175000, 1000177000, 1000178000, 1000178001,
    1000178002, 1000180000, 1000181000, 1000183000, 1000184000, 1000185000, 1000187000, 1000187001, 1000187002,
    1000187003, 1000187004, 1000187005, 1000189000, 1000190000, 1000190001, 1000190002, 1000191000, 1000192000,
    1000196000, 1000197000, 1000199000, 1000199001, 1000201000, 1000202000, 1000202001, 1000203000, 1000204000,
    1000205000, 1000205002, 1000206000, 1000206001, 1000207000, 1000207001, 1000207002, 1000207003, 1000207004,
    1000207005, 1000208000, 1000208001, 1000208002, 1000208003, 1000208004, 1000208005, 1000208006, 1000208007,
    1000208008, 1000208009, 1000209000, 1000210000, 1000210001, 1000210002, 1000210003, 1000210004, 1000210005,
    1000211000, 1000212000, 1000213000, 1000213001, 1000214000, 1000215000, 1000217000, 1000218000, 1000218001,
    1000218002, 1000221000, 1000225000, 1000225001, 1000225002, 1000226000, 1000226001, 1000226002, 1000226003,
    1000226004, 1000227000, 1000229000, 1000231000, 1000232000, 1000232001, 1000232002, 1000233000, 1000233001,
    1000233002, 1000234000, 1000235000, 1000237000, 1000238000, 1000238001, 1000239000, 1000240000, 1000241000,
    1000241001, 1000241002, 1000244000, 1000244001, 1000244002, 1000245000, 1000246000, 1000247000, 1000248000,
    1000249000, 1000249001, 1000249002, 1000250000, 1000250001, 1000250002, 1000251000, 1000252000, 1000253000,
    1000254000, 1000254001, 1000254002, 1000255000, 1000255001, 1000255002, 1000256000, 1000257000, 1000257002,
    1000257003, 1000257004, 1000259000, 1000259001, 1000259002, 1000260000, 1000261000, 1000265000, 1000267000,
    1000269000, 1000269001, 1000269002, 1000269003, 1000269004, 1000269005, 1000270000, 1000270001, 1000270002,
    1000270003, 1000270004, 1000270005, 1000270006, 1000270007, 1000270008, 1000270009, 1000271000, 1000271001,
    1000272000, 1000272001, 1000272002, 1000273000, 1000274000, 1000274001, 1000274002, 1000275000, 1000275001,
    1000275002, 1000275003, 1000275004, 1000275005, 1000276000, 1000277000, 1000277001, 1000277002, 1000277003,
    1000277004, 1000277005, 1000277006, 1000277007, 1000278000, 1000278001, 1000280000, 1000280001, 1000281000,
    1000281001, 1000282000, 1000282001, 1000283000, 1000283001, 1000283002, 1000284000, 1000284001, 1000284002,
    1000286000, 1000286001, 1000287000, 1000287001, 1000287002, 1000288000, 1000290000, 1000292000, 1000292001,
    1000292002, 1000294000, 1000294001, 1000295000, 1000295001, 1000295002, 1000297000, 1000299000, 1000299001,
    1000299002, 1000299003, 1000299004, 1000299005, 1000299006, 1000299007, 1000299008, 1000299009, 1000299010,
    1000300000, 1000300001, 1000302000, 1000302001, 1000302002, 1000303000, 1000304000, 1000304001, 1000305000,
    1000305001, 1000307000, 1000307001, 1000307002, 1000307003, 1000307004, 1000309000, 1000309001, 1000309002,
    1000309003, 1000309004, 1000309005, 1000310000, 1000311000, 1000311001, 1000311002, 1000311003, 1000311004,
    1000311005, 1000311006, 1000311007, 1000311008, 1000311009, 1000311010, 1000311011, 1000314000, 1000314001,
    1000314002, 1000314003, 1000314004, 1000314005, 1000314006, 1000314007, 1000314008, 1000314009, 1000316000,
    1000316001, 1000316002, 1000316003, 1000316004, 1000316005, 1000316006, 1000316007, 1000316008, 1000316009,
    1000316010, 1000316011, 1000316012, 1000318000, 1000318001, 1000318002, 1000318003, 1000318004, 1000318005,
    1000318006, 1000318007, 1000318008, 1000318009, 1000318010, 1000318011, 1000318012, 1000318013, 1000318014,
    1000318015, 1000320000, 1000320001, 1000320002, 1000321000, 1000322000, 1000323000, 1000325000, 1000326000,
    1000326001, 1000326002, 1000327000, 1000327001, 1000327002, 1000328000, 1000328001, 1000330000, 1000332000,
    1000332001, 1000333000, 1000335000, 1000336000, 1000337000, 1000337001, 1000337002, 1000337003, 1000337004,
    1000337005, 1000337006, 1000337007, 1000337008, 1000337009, 1000337010, 1000338000, 1000338001, 1000338002,
    1000338003, 1000338004, 1000339000, 1000340000, 1000341000, 1000341001, 1000341002, 1000342000, 1000344000,
    1000346000, 1000347000, 1000347001, 1000348013, 1000351000, 1000351002, 1000352000, 1000352001, 1000352002,
    1000353000, 1000354000, 1000354001, 1000355000, 1000355001, 1000356000, 1000360000, 1000361000, 1000364000,
    1000364001, 1000364002, 1000365000, 1000365001, 1000366000, 1000366001, 1000366002, 1000366003, 1000366004,
    1000366005, 1000366006, 1000366007, 1000366008, 1000366009, 1000369000, 1000369001, 1000369002, 1000370000,
    1000371000, 1000371001, 1000372000, 1000372001, 1000375000, 1000375001, 1000376000, 1000376001, 1000376002,
    1000377000, 1000378000, 1000381000, 1000381001, 1000382000, 1000386000, 1000387000, 1000388000, 1000388001,
    1000390000, 1000390001, 1000390002, 1000390003, 1000391000, 1000391001, 1000392000, 1000392001, 1000393000,
    1000395000, 1000395001, 1000396000, 1000396001, 1000396002, 1000396003, 1000396004, 1000396005, 1000396006,
    1000396007, 1000396008, 1000396009, 1000397000, 1000397001, 1000397002, 1000404000, 1000404001, 1000404002,
    1000411000, 1000411001, 1000412000, 1000413000, 1000413001, 1000413002, 1000413003, 1000415000, 1000416000,
    1000417000, 1000417001, 1000417002, 1000417003, 1000417004, 1000418000, 1000418001, 1000420000, 1000420001,
    1000420002, 1000421000, 1000422000, 1000424000, 1000424001, 1000424002, 1000424003, 1000424004, 1000425000,
    1000425001, 1000425002, 1000426000, 1000426001, 1000427000, 1000427001, 1000428000, 1000428001, 1000428002,
    1000429008, 1000429009, 1000429010, 1000430000, 1000434000, 1000437000, 1000440000, 1000440001, 1000440002,
    1000451000, 1000451001, 1000452000, 1000452001, 1000452002, 1000452003, 1000452004, 1000452005, 1000453000,
    1000455000, 1000455001, 1000458000, 1000458001, 1000458002, 1000458003, 1000459000, 1000459001, 1000460000,
    1000460001, 1000460002, 1000460003, 1000460004, 1000460005, 1000460006, 1000460007, 1000460008, 1000460009,
    1000460010, 1000460011, 1000460012, 1000460013, 1000460014, 1000460015, 1000460016, 1000460017, 1000460018,
    1000460019, 1000460020, 1000460021, 1000460022, 1000460023, 1000462000, 1000462001, 1000462002, 1000462003,
    1000464000, 1000464001, 1000464002, 1000464003, 1000464004, 1000464005, 1000464010, 1000465000, 1000466000,
    1000468000, 1000468001, 1000468002, 1000470000, 1000470001, 1000470003, 1000470004, 1000470005, 1000470006,
    1000476000, 1000476001, 1000476002, 1000478000, 1000478001, 1000479000, 1000479001, 1000479002, 1000480000,
    1000480001, 1000480002, 1000481000, 1000482000, 1000482001, 1000482002, 1000483000, 1000483001, 1000483002,
    1000483003, 1000483004, 1000483005, 1000483006, 1000483007, 1000483008, 1000483009, 1000484000, 1000484001,
    1000485000, 1000485001, 1000488000, 1000490000, 1000490001, 1000491000, 1000491001, 1000491002, 1000491004,
    1000492000, 1000492001, 1000495000, 1000495001, 1000496000, 1000497000, 1000497001, 1000498000, 1000499000,
    1000504000, 1000505000, 1000505001, 1000505002, 1000505003, 1000505004, 1000505005, 1000505006, 1000505007,
    1000505008, 1000506000, 1000506001, 1000506002, 1000507000, 1000507001, 1000507002, 1000507003, 1000507004,
    1000507005, 1000507006, 1000507007, 1000507008, 1000507009, 1000507010, 1000507011, 1000507012, 1000507013,
    1000507014, 1000507015, 1000507016, 1000507017, 1000507018, 1000507019, 1000508000, 1000510000, 1000510001,
    1000511000, 1000512000, 1000512001, 1000512003, 1000512004, 1000512005, 1000513000, 1000513001, 1000513002,
    1000513003, 1000513004, 1000513005, 1000513006, 1000513007, 1000513008, 1000513009, 1000513010, 1000514000,
    1000514001, 1000514002, 1000514003, 1000515000, 1000515001, 1000516000, 1000518000, 1000518001, 1000518002,
    1000519000, 1000519001, 1000519002, 1000520000, 1000520001, 1000521000, 1000524000, 1000525000, 1000527000,
    1000527001, 1000528000, 1000529000, 1000529001, 1000529002, 1000529003, 1000529004, 1000530000, 1000544000,
    1000545000, 1000545001, 1000545002, 1000545003, 1000545004, 1000545005, 1000545006, 1000545007, 1000545008,
    1000546000, 1000547000, 1000547001, 1000547002, 1000547003, 1000547004, 1000549000, 1000549002, 1000549003,
    1000550002, 1000551000, 1000551001, 1000552000, 1000552001, 1000552002, 1000552003, 1000552004, 1000553000,
    1000553001, 1000553002, 1000553003, 1000553004, 1000553005, 1000553006, 1000553007, 1000553008, 1000553009,
    1000555000, 1000556000, 1000556001, 1000556002, 1000556003, 1000558000, 1000559000, 1000562000, 1000562001,
    1000562002, 1000562003, 1000562004, 1000563000, 1000564000, 1000565000, 1000565001, 1000567000, 1000568000,
    1000569000, 1000569001, 1000569002, 1000569003, 1000569004, 1000569005, 1000569006, 1000569007, 1000570000,
    1000570001, 1000570002, 1000570003, 1000570004, 1000570005, 1000572000, 1000572001, 1000572002, 1000572003,
    1000572004, 1000572006, 1000572007, 1000572008, 1000572009, 1000572010, 1000572011, 1000572012, 1000572013,
    1000572014, 1000573000, 1000573001, 1000573002, 1000573003, 1000574000, 1000574002, 1000575000, 1000575001,
    1000575002, 1000579000, 1000580000, 1000580001, 1000580002, 1000581000, 1000581001, 1000582000, 1000582001,
    1000584000, 1000584001, 1000584002, 1000586000, 1000586001, 1000586002, 1000586003, 1000590000, 1000590001,
    1000593000, 1000593001, 1000593002, 1000596000, 1000598000, 1000598001, 1000598002, 1000602000, 1000602001,
    1000602002, 1000605000, 1000605001, 1000605002, 1000605003, 1000605004, 1000607000, 1000607001, 1000607002,
    1000607003, 1000608000, 1000609000, 1000611000, 1000611001, 1000611002, 1000613000, 1000613001, 1000616000,
    1000616001, 1000619003, 1000620000, 1000623000, 1000623001, 1000623002, 1000623003, 1000627000, 1000628000,
    1000628001, 1000628002, 1000629000, 1000629001, 1000630000, 1000630001, 1000630002, 1000630004, 1000631000,
    1000631001, 1000631002, 1000631003, 1000631004, 1000631005, 1000631006, 1000631007, 1000631008, 1000635000,
    1000635001, 1000637000, 1000642000, 1000645000, 1000645001, 1000657000, 1000657001, 1000659000, 1000659001,
    1000659002, 1000662000, 1000664000, 1000668000, 1000668001, 1000668002, 1000668003, 1000668004, 1000668005,
    1000668006, 1000672000, 1000673000, 1000674000, 1000674001, 1000676000, 1000676001, 1000676002, 1000678000,
    1000685000, 1000687000, 1000687001, 1000689000, 1000707000, 1000708000, 1000709000, 1000709001, 1000709002,
};

// Every extension of the registry, sorted. Any other is taken as newer.
inline constexpr std::string_view known_extensions[] = {
    "VK_AMDX_dense_geometry_format",
    "VK_AMDX_shader_enqueue",
    "VK_AMD_anti_lag",
    "VK_AMD_buffer_marker",
    "VK_AMD_device_coherent_memory",
    "VK_AMD_display_native_hdr",
    "VK_AMD_draw_indirect_count",
    "VK_AMD_gcn_shader",
    "VK_AMD_gpa_interface",
    "VK_AMD_gpu_shader_half_float",
    "VK_AMD_gpu_shader_int16",
    "VK_AMD_memory_overallocation_behavior",
    "VK_AMD_mixed_attachment_samples",
    "VK_AMD_negative_viewport_height",
    "VK_AMD_pipeline_compiler_control",
    "VK_AMD_rasterization_order",
    "VK_AMD_shader_ballot",
    "VK_AMD_shader_core_properties",
    "VK_AMD_shader_core_properties2",
    "VK_AMD_shader_early_and_late_fragment_tests",
    "VK_AMD_shader_explicit_vertex_parameter",
    "VK_AMD_shader_fragment_mask",
    "VK_AMD_shader_image_load_store_lod",
    "VK_AMD_shader_info",
    "VK_AMD_shader_trinary_minmax",
    "VK_AMD_texture_gather_bias_lod",
    "VK_ANDROID_external_format_resolve",
    "VK_ANDROID_external_memory_android_hardware_buffer",
    "VK_ARM_data_graph",
    "VK_ARM_data_graph_instruction_set_tosa",
    "VK_ARM_data_graph_neural_accelerator_statistics",
    "VK_ARM_data_graph_optical_flow",
    "VK_ARM_format_pack",
    "VK_ARM_performance_counters_by_region",
    "VK_ARM_pipeline_opacity_micromap",
    "VK_ARM_rasterization_order_attachment_access",
    "VK_ARM_render_pass_striped",
    "VK_ARM_scheduling_controls",
    "VK_ARM_shader_core_builtins",
    "VK_ARM_shader_core_properties",
    "VK_ARM_shader_instrumentation",
    "VK_ARM_tensor_controls",
    "VK_ARM_tensors",
    "VK_EXT_4444_formats",
    "VK_EXT_acquire_drm_display",
    "VK_EXT_acquire_xlib_display",
    "VK_EXT_astc_decode_mode",
    "VK_EXT_attachment_feedback_loop_dynamic_state",
    "VK_EXT_attachment_feedback_loop_layout",
    "VK_EXT_blend_operation_advanced",
    "VK_EXT_border_color_swizzle",
    "VK_EXT_buffer_device_address",
    "VK_EXT_calibrated_timestamps",
    "VK_EXT_color_write_enable",
    "VK_EXT_conditional_rendering",
    "VK_EXT_conservative_rasterization",
    "VK_EXT_cooperative_matrix_maintenance1",
    "VK_EXT_custom_border_color",
    "VK_EXT_custom_resolve",
    "VK_EXT_debug_marker",
    "VK_EXT_debug_report",
    "VK_EXT_debug_utils",
    "VK_EXT_depth_bias_control",
    "VK_EXT_depth_clamp_control",
    "VK_EXT_depth_clamp_zero_one",
    "VK_EXT_depth_clip_control",
    "VK_EXT_depth_clip_enable",
    "VK_EXT_depth_range_unrestricted",
    "VK_EXT_descriptor_buffer",
    "VK_EXT_descriptor_heap",
    "VK_EXT_descriptor_indexing",
    "VK_EXT_device_address_binding_report",
    "VK_EXT_device_fault",
    "VK_EXT_device_generated_commands",
    "VK_EXT_device_memory_report",
    "VK_EXT_direct_mode_display",
    "VK_EXT_directfb_surface",
    "VK_EXT_discard_rectangles",
    "VK_EXT_display_control",
    "VK_EXT_display_surface_counter",
    "VK_EXT_dynamic_rendering_unused_attachments",
    "VK_EXT_extended_dynamic_state",
    "VK_EXT_extended_dynamic_state2",
    "VK_EXT_extended_dynamic_state3",
    "VK_EXT_external_memory_acquire_unmodified",
    "VK_EXT_external_memory_dma_buf",
    "VK_EXT_external_memory_host",
    "VK_EXT_external_memory_metal",
    "VK_EXT_filter_cubic",
    "VK_EXT_fragment_density_map",
    "VK_EXT_fragment_density_map2",
    "VK_EXT_fragment_density_map_offset",
    "VK_EXT_fragment_shader_interlock",
    "VK_EXT_frame_boundary",
    "VK_EXT_full_screen_exclusive",
    "VK_EXT_global_priority",
    "VK_EXT_global_priority_query",
    "VK_EXT_graphics_pipeline_library",
    "VK_EXT_hdr_metadata",
    "VK_EXT_headless_surface",
    "VK_EXT_host_image_copy",
    "VK_EXT_host_query_reset",
    "VK_EXT_image_2d_view_of_3d",
    "VK_EXT_image_compression_control",
    "VK_EXT_image_compression_control_swapchain",
    "VK_EXT_image_drm_format_modifier",
    "VK_EXT_image_robustness",
    "VK_EXT_image_sliced_view_of_3d",
    "VK_EXT_image_tiling_control",
    "VK_EXT_image_view_min_lod",
    "VK_EXT_index_type_uint8",
    "VK_EXT_inline_uniform_block",
    "VK_EXT_layer_settings",
    "VK_EXT_legacy_dithering",
    "VK_EXT_legacy_vertex_attributes",
    "VK_EXT_line_rasterization",
    "VK_EXT_load_store_op_none",
    "VK_EXT_map_memory_placed",
    "VK_EXT_memory_budget",
    "VK_EXT_memory_decompression",
    "VK_EXT_memory_priority",
    "VK_EXT_mesh_shader",
    "VK_EXT_metal_objects",
    "VK_EXT_metal_surface",
    "VK_EXT_multi_draw",
    "VK_EXT_multisampled_render_to_single_sampled",
    "VK_EXT_multisampled_render_to_swapchain",
    "VK_EXT_mutable_descriptor_type",
    "VK_EXT_nested_command_buffer",
    "VK_EXT_non_seamless_cube_map",
    "VK_EXT_opacity_micromap",
    "VK_EXT_pageable_device_local_memory",
    "VK_EXT_pci_bus_info",
    "VK_EXT_physical_device_drm",
    "VK_EXT_pipeline_creation_cache_control",
    "VK_EXT_pipeline_creation_feedback",
    "VK_EXT_pipeline_library_group_handles",
    "VK_EXT_pipeline_properties",
    "VK_EXT_pipeline_protected_access",
    "VK_EXT_pipeline_robustness",
    "VK_EXT_post_depth_coverage",
    "VK_EXT_present_mode_fifo_latest_ready",
    "VK_EXT_present_timing",
    "VK_EXT_primitive_restart_index",
    "VK_EXT_primitive_topology_list_restart",
    "VK_EXT_primitives_generated_query",
    "VK_EXT_private_data",
    "VK_EXT_provoking_vertex",
    "VK_EXT_queue_family_foreign",
    "VK_EXT_rasterization_order_attachment_access",
    "VK_EXT_ray_tracing_invocation_reorder",
    "VK_EXT_rgba10x6_formats",
    "VK_EXT_robustness2",
    "VK_EXT_sample_locations",
    "VK_EXT_sampler_filter_minmax",
    "VK_EXT_scalar_block_layout",
    "VK_EXT_separate_stencil_usage",
    "VK_EXT_shader_64bit_indexing",
    "VK_EXT_shader_atomic_float",
    "VK_EXT_shader_atomic_float2",
    "VK_EXT_shader_demote_to_helper_invocation",
    "VK_EXT_shader_float8",
    "VK_EXT_shader_image_atomic_int64",
    "VK_EXT_shader_long_vector",
    "VK_EXT_shader_module_identifier",
    "VK_EXT_shader_object",
    "VK_EXT_shader_ocp_microscaling_types",
    "VK_EXT_shader_replicated_composites",
    "VK_EXT_shader_split_barrier",
    "VK_EXT_shader_stencil_export",
    "VK_EXT_shader_subgroup_ballot",
    "VK_EXT_shader_subgroup_partitioned",
    "VK_EXT_shader_subgroup_vote",
    "VK_EXT_shader_tile_image",
    "VK_EXT_shader_uniform_buffer_unsized_array",
    "VK_EXT_shader_viewport_index_layer",
    "VK_EXT_subgroup_size_control",
    "VK_EXT_subpass_merge_feedback",
    "VK_EXT_surface_maintenance1",
    "VK_EXT_swapchain_colorspace",
    "VK_EXT_swapchain_maintenance1",
    "VK_EXT_texel_buffer_alignment",
    "VK_EXT_texture_compression_astc_3d",
    "VK_EXT_texture_compression_astc_hdr",
    "VK_EXT_tooling_info",
    "VK_EXT_transform_feedback",
    "VK_EXT_validation_cache",
    "VK_EXT_validation_features",
    "VK_EXT_validation_flags",
    "VK_EXT_vertex_attribute_divisor",
    "VK_EXT_vertex_attribute_robustness",
    "VK_EXT_vertex_input_dynamic_state",
    "VK_EXT_ycbcr_2plane_444_formats",
    "VK_EXT_ycbcr_image_arrays",
    "VK_EXT_zero_initialize_device_memory",
    "VK_FUCHSIA_buffer_collection",
    "VK_FUCHSIA_external_memory",
    "VK_FUCHSIA_external_semaphore",
    "VK_FUCHSIA_imagepipe_surface",
    "VK_GGP_frame_token",
    "VK_GGP_stream_descriptor_surface",
    "VK_GOOGLE_decorate_string",
    "VK_GOOGLE_display_timing",
    "VK_GOOGLE_hlsl_functionality1",
    "VK_GOOGLE_surfaceless_query",
    "VK_GOOGLE_user_type",
    "VK_HUAWEI_cluster_culling_shader",
    "VK_HUAWEI_hdr_vivid",
    "VK_HUAWEI_invocation_mask",
    "VK_HUAWEI_subpass_shading",
    "VK_IMG_filter_cubic",
    "VK_IMG_filter_linear_2d",
    "VK_IMG_format_pvrtc",
    "VK_IMG_relaxed_line_rasterization",
    "VK_INTEL_device_info",
    "VK_INTEL_performance_query",
    "VK_INTEL_shader_integer_functions2",
    "VK_KHR_16bit_storage",
    "VK_KHR_8bit_storage",
    "VK_KHR_acceleration_structure",
    "VK_KHR_android_surface",
    "VK_KHR_bind_memory2",
    "VK_KHR_buffer_device_address",
    "VK_KHR_calibrated_timestamps",
    "VK_KHR_compute_shader_derivatives",
    "VK_KHR_cooperative_matrix",
    "VK_KHR_copy_commands2",
    "VK_KHR_copy_memory_indirect",
    "VK_KHR_create_renderpass2",
    "VK_KHR_dedicated_allocation",
    "VK_KHR_deferred_host_operations",
    "VK_KHR_depth_clamp_zero_one",
    "VK_KHR_depth_stencil_resolve",
    "VK_KHR_descriptor_update_template",
    "VK_KHR_device_address_commands",
    "VK_KHR_device_fault",
    "VK_KHR_device_group",
    "VK_KHR_device_group_creation",
    "VK_KHR_display",
    "VK_KHR_display_swapchain",
    "VK_KHR_draw_indirect_count",
    "VK_KHR_driver_properties",
    "VK_KHR_dynamic_rendering",
    "VK_KHR_dynamic_rendering_local_read",
    "VK_KHR_extended_flags",
    "VK_KHR_external_fence",
    "VK_KHR_external_fence_capabilities",
    "VK_KHR_external_fence_fd",
    "VK_KHR_external_fence_win32",
    "VK_KHR_external_memory",
    "VK_KHR_external_memory_capabilities",
    "VK_KHR_external_memory_fd",
    "VK_KHR_external_memory_win32",
    "VK_KHR_external_semaphore",
    "VK_KHR_external_semaphore_capabilities",
    "VK_KHR_external_semaphore_fd",
    "VK_KHR_external_semaphore_win32",
    "VK_KHR_format_feature_flags2",
    "VK_KHR_fragment_shader_barycentric",
    "VK_KHR_fragment_shading_rate",
    "VK_KHR_get_display_properties2",
    "VK_KHR_get_memory_requirements2",
    "VK_KHR_get_physical_device_properties2",
    "VK_KHR_get_surface_capabilities2",
    "VK_KHR_global_priority",
    "VK_KHR_image_format_list",
    "VK_KHR_imageless_framebuffer",
    "VK_KHR_incremental_present",
    "VK_KHR_index_type_uint8",
    "VK_KHR_internally_synchronized_queues",
    "VK_KHR_line_rasterization",
    "VK_KHR_load_store_op_none",
    "VK_KHR_maintenance1",
    "VK_KHR_maintenance10",
    "VK_KHR_maintenance11",
    "VK_KHR_maintenance2",
    "VK_KHR_maintenance3",
    "VK_KHR_maintenance4",
    "VK_KHR_maintenance5",
    "VK_KHR_maintenance6",
    "VK_KHR_maintenance7",
    "VK_KHR_maintenance8",
    "VK_KHR_maintenance9",
    "VK_KHR_map_memory2",
    "VK_KHR_multiview",
    "VK_KHR_opacity_micromap",
    "VK_KHR_performance_query",
    "VK_KHR_pipeline_binary",
    "VK_KHR_pipeline_executable_properties",
    "VK_KHR_pipeline_library",
    "VK_KHR_pipeline_library_group_handles",
    "VK_KHR_portability_enumeration",
    "VK_KHR_portability_subset",
    "VK_KHR_present_id",
    "VK_KHR_present_id2",
    "VK_KHR_present_mode_fifo_latest_ready",
    "VK_KHR_present_wait",
    "VK_KHR_present_wait2",
    "VK_KHR_push_descriptor",
    "VK_KHR_ray_query",
    "VK_KHR_ray_tracing_maintenance1",
    "VK_KHR_ray_tracing_pipeline",
    "VK_KHR_ray_tracing_position_fetch",
    "VK_KHR_relaxed_block_layout",
    "VK_KHR_robustness2",
    "VK_KHR_sampler_mirror_clamp_to_edge",
    "VK_KHR_sampler_ycbcr_conversion",
    "VK_KHR_separate_depth_stencil_layouts",
    "VK_KHR_shader_abort",
    "VK_KHR_shader_atomic_int64",
    "VK_KHR_shader_bfloat16",
    "VK_KHR_shader_clock",
    "VK_KHR_shader_constant_data",
    "VK_KHR_shader_draw_parameters",
    "VK_KHR_shader_expect_assume",
    "VK_KHR_shader_float16_int8",
    "VK_KHR_shader_float_controls",
    "VK_KHR_shader_float_controls2",
    "VK_KHR_shader_fma",
    "VK_KHR_shader_integer_dot_product",
    "VK_KHR_shader_maximal_reconvergence",
    "VK_KHR_shader_non_semantic_info",
    "VK_KHR_shader_quad_control",
    "VK_KHR_shader_relaxed_extended_instruction",
    "VK_KHR_shader_subgroup_extended_types",
    "VK_KHR_shader_subgroup_rotate",
    "VK_KHR_shader_subgroup_uniform_control_flow",
    "VK_KHR_shader_terminate_invocation",
    "VK_KHR_shader_untyped_pointers",
    "VK_KHR_shared_presentable_image",
    "VK_KHR_spirv_1_4",
    "VK_KHR_storage_buffer_storage_class",
    "VK_KHR_surface",
    "VK_KHR_surface_maintenance1",
    "VK_KHR_surface_protected_capabilities",
    "VK_KHR_swapchain",
    "VK_KHR_swapchain_maintenance1",
    "VK_KHR_swapchain_mutable_format",
    "VK_KHR_synchronization2",
    "VK_KHR_timeline_semaphore",
    "VK_KHR_unified_image_layouts",
    "VK_KHR_uniform_buffer_standard_layout",
    "VK_KHR_variable_pointers",
    "VK_KHR_vertex_attribute_divisor",
    "VK_KHR_video_decode_av1",
    "VK_KHR_video_decode_h264",
    "VK_KHR_video_decode_h265",
    "VK_KHR_video_decode_queue",
    "VK_KHR_video_decode_vp9",
    "VK_KHR_video_encode_av1",
    "VK_KHR_video_encode_feedback2",
    "VK_KHR_video_encode_h264",
    "VK_KHR_video_encode_h265",
    "VK_KHR_video_encode_intra_refresh",
    "VK_KHR_video_encode_quantization_map",
    "VK_KHR_video_encode_queue",
    "VK_KHR_video_maintenance1",
    "VK_KHR_video_maintenance2",
    "VK_KHR_video_queue",
    "VK_KHR_vulkan_memory_model",
    "VK_KHR_wayland_surface",
    "VK_KHR_win32_keyed_mutex",
    "VK_KHR_win32_surface",
    "VK_KHR_workgroup_memory_explicit_layout",
    "VK_KHR_xcb_surface",
    "VK_KHR_xlib_surface",
    "VK_KHR_zero_initialize_workgroup_memory",
    "VK_LUNARG_direct_driver_loading",
    "VK_MESA_image_alignment_control",
    "VK_MSFT_layered_driver",
    "VK_MVK_ios_surface",
    "VK_MVK_macos_surface",
    "VK_NN_vi_surface",
    "VK_NVX_binary_import",
    "VK_NVX_image_view_handle",
    "VK_NVX_multiview_per_view_attributes",
    "VK_NV_acquire_winrt_display",
    "VK_NV_clip_space_w_scaling",
    "VK_NV_cluster_acceleration_structure",
    "VK_NV_command_buffer_inheritance",
    "VK_NV_compute_occupancy_priority",
    "VK_NV_compute_shader_derivatives",
    "VK_NV_cooperative_matrix",
    "VK_NV_cooperative_matrix2",
    "VK_NV_cooperative_matrix_decode_vector",
    "VK_NV_cooperative_vector",
    "VK_NV_copy_memory_indirect",
    "VK_NV_corner_sampled_image",
    "VK_NV_coverage_reduction_mode",
    "VK_NV_cuda_kernel_launch",
    "VK_NV_dedicated_allocation",
    "VK_NV_dedicated_allocation_image_aliasing",
    "VK_NV_descriptor_pool_overallocation",
    "VK_NV_device_diagnostic_checkpoints",
    "VK_NV_device_diagnostics_config",
    "VK_NV_device_generated_commands",
    "VK_NV_device_generated_commands_compute",
    "VK_NV_displacement_micromap",
    "VK_NV_display_stereo",
    "VK_NV_extended_sparse_address_space",
    "VK_NV_external_compute_queue",
    "VK_NV_external_memory",
    "VK_NV_external_memory_capabilities",
    "VK_NV_external_memory_rdma",
    "VK_NV_external_memory_win32",
    "VK_NV_fill_rectangle",
    "VK_NV_fragment_coverage_to_color",
    "VK_NV_fragment_shader_barycentric",
    "VK_NV_fragment_shading_rate_enums",
    "VK_NV_framebuffer_mixed_samples",
    "VK_NV_geometry_shader_passthrough",
    "VK_NV_glsl_shader",
    "VK_NV_inherited_viewport_scissor",
    "VK_NV_linear_color_attachment",
    "VK_NV_low_latency",
    "VK_NV_low_latency2",
    "VK_NV_memory_decompression",
    "VK_NV_mesh_shader",
    "VK_NV_optical_flow",
    "VK_NV_partitioned_acceleration_structure",
    "VK_NV_per_stage_descriptor_set",
    "VK_NV_present_barrier",
    "VK_NV_present_metering",
    "VK_NV_private_data_base_handle",
    "VK_NV_push_constant_bank",
    "VK_NV_raw_access_chains",
    "VK_NV_ray_tracing",
    "VK_NV_ray_tracing_invocation_reorder",
    "VK_NV_ray_tracing_linear_swept_spheres",
    "VK_NV_ray_tracing_motion_blur",
    "VK_NV_ray_tracing_validation",
    "VK_NV_representative_fragment_test",
    "VK_NV_sample_mask_override_coverage",
    "VK_NV_scissor_exclusive",
    "VK_NV_shader_atomic_float16_vector",
    "VK_NV_shader_image_footprint",
    "VK_NV_shader_sm_builtins",
    "VK_NV_shader_subgroup_partitioned",
    "VK_NV_shading_rate_image",
    "VK_NV_viewport_array2",
    "VK_NV_viewport_swizzle",
    "VK_NV_win32_keyed_mutex",
    "VK_OHOS_external_memory",
    "VK_OHOS_surface",
    "VK_QCOM_cooperative_matrix_conversion",
    "VK_QCOM_data_graph_model",
    "VK_QCOM_elapsed_timer_query",
    "VK_QCOM_filter_cubic_clamp",
    "VK_QCOM_filter_cubic_weights",
    "VK_QCOM_fragment_density_map_offset",
    "VK_QCOM_image_processing",
    "VK_QCOM_image_processing2",
    "VK_QCOM_image_processing3",
    "VK_QCOM_multiview_per_view_render_areas",
    "VK_QCOM_multiview_per_view_viewports",
    "VK_QCOM_queue_perf_hint",
    "VK_QCOM_render_pass_shader_resolve",
    "VK_QCOM_render_pass_store_ops",
    "VK_QCOM_render_pass_transform",
    "VK_QCOM_rotated_copy_commands",
    "VK_QCOM_shader_multiple_wait_queues",
    "VK_QCOM_tile_memory_heap",
    "VK_QCOM_tile_properties",
    "VK_QCOM_tile_shading",
    "VK_QCOM_ycbcr_degamma",
    "VK_QNX_external_memory_screen_buffer",
    "VK_QNX_screen_surface",
    "VK_SEC_amigo_profiling",
    "VK_SEC_pipeline_cache_incremental_mode",
    "VK_SEC_throttle_hint",
    "VK_SEC_ubm_surface",
    "VK_VALVE_buffer_device_address_allocation_alignment",
    "VK_VALVE_descriptor_set_host_mapping",
    "VK_VALVE_fragment_density_map_layered",
    "VK_VALVE_mutable_descriptor_type",
    "VK_VALVE_shader_mixed_float_dot_product",
    "VK_VALVE_video_encode_rgb_conversion",
};

}  // namespace signalbox::generated
// clang-format on
