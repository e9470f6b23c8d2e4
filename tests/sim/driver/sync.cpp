#include "sync.h"

#include <utility>

#include "chain.h"
#include "functions.h"
#include "win32_vulkan.h"

namespace signalbox::sim {

SignalPtr finished_signal() {
    return std::make_shared<Signal>(Signal{.done = true});
}

SignalPtr add_binary_signal(const Call& call, Semaphore& semaphore) {
    Payload& payload = *semaphore.payload();
    // Only a timeline wait could keep this signal behind a wait that has yet to be submitted.
    if (!payload.signals.empty() && !call.device.timelines) {
        call.violation("double-signal", semaphore, "has a signal that no submitted wait takes");
        payload.signals.front()->waited = true;
        payload.signals.clear();
    }
    return payload.signals.emplace_back(std::make_shared<Signal>());
}

SignalPtr claim_binary_signal(const Call& call, Semaphore& semaphore) {
    const auto payload = semaphore.payload();
    semaphore.temporary.reset();
    if (payload->signals.empty()) {
        call.violation("wait-without-signal", semaphore, "has no signal submitted");
        return finished_signal();
    }
    SignalPtr signal = payload->signals.front();
    payload->signals.erase(payload->signals.begin());
    return signal;
}

SignalPtr add_fence_signal(const Call& call, VkFence handle) {
    const auto fence = handle == VK_NULL_HANDLE ? nullptr : call.find<Fence>(handle);
    if (!fence) return nullptr;
    if (fence->given()) call.violation("fence-state", *fence, "is signalled or pending");
    fence->submitted = std::make_shared<Signal>();
    fence->payload()->signals = {fence->submitted};
    return fence->submitted;
}

void check_difference(const Call& call, const Semaphore& timeline, uint64_t value) {
    const uint64_t current = timeline.payload()->value;
    if (value > current && value - current > call.world.options.max_timeline_difference) {
        call.violation("bad-value", timeline, "is too far from this value");
    }
}

namespace {

template <typename Info>
std::wstring export_name(const void* chain, VkStructureType type) {
    const Info* info = find_in<Info>(chain, type);
    return info != nullptr && info->name != nullptr ? info->name : L"";
}

VkResult VKAPI_CALL create_semaphore(VkDevice device, const VkSemaphoreCreateInfo* info,
                                     const VkAllocationCallbacks* allocator, VkSemaphore* handle) {
    Call call(device, "vkCreateSemaphore");
    const auto semaphore = std::make_shared<Semaphore>();
    const auto* type = find_in<VkSemaphoreTypeCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
    if (type == nullptr || type->semaphoreType != VK_SEMAPHORE_TYPE_TIMELINE) {
        check_timeline_structure(call, info->pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
    } else if (!call.device.timelines) {
        call.violation("unsupported", "timeline semaphores are not enabled");
    } else {
        semaphore->timeline = true;
        semaphore->permanent->raise(type->initialValue, {}, call.world.options.recording);
    }
    if (const auto* exports =
            find_in<VkExportSemaphoreCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO)) {
        semaphore->exportable = exports->handleTypes;
    }
    semaphore->permanent->is_d3d12_fence =
        (semaphore->exportable & VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_D3D12_FENCE_BIT) != 0;
    semaphore->name = export_name<VkExportSemaphoreWin32HandleInfoKHR>(
        info->pNext, VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR);
    return call.create(semaphore, allocator, handle);
}

void VKAPI_CALL destroy_semaphore(VkDevice device, VkSemaphore handle, const VkAllocationCallbacks* allocator) {
    Call(device, "vkDestroySemaphore", {handle}).destroy<Semaphore>(handle, allocator);
}

std::shared_ptr<Payload> find_timeline(const Call& call, VkSemaphore handle) {
    const auto semaphore = call.find<Semaphore>(handle);
    if (semaphore && semaphore->timeline) return semaphore->payload();
    if (semaphore) call.violation("unsupported", *semaphore, "is not a timeline");
    return nullptr;
}

VkResult VKAPI_CALL get_counter(VkDevice device, VkSemaphore handle, uint64_t* value) {
    Call call(device, "vkGetSemaphoreCounterValue");
    if (const VkResult result = call.fault_or_loss()) return result;
    const auto timeline = find_timeline(call, handle);
    if (!timeline) return refused;
    *value = timeline->value;
    call.world.host_past.merge(timeline->past_at(*value));
    *value = std::exchange(call.world.counter_script, std::nullopt).value_or(*value);
    return VK_SUCCESS;
}

VkResult signal_from_host(Call& call, VkSemaphore handle, uint64_t value) {
    if (const VkResult result = call.fault()) return result;
    const auto timeline = find_timeline(call, handle);
    if (!timeline) return refused;
    const auto semaphore = call.find<Semaphore>(handle);
    const auto& pending = timeline->pending_values;
    const bool overtakes = std::any_of(pending.begin(), pending.end(), [&](uint64_t next) { return next <= value; });
    if (value <= timeline->value || (overtakes && !call.device.lost)) {
        call.violation("bad-value", *semaphore, "needs a value above its own and below its pending ones");
    }
    check_difference(call, *semaphore, value);
    timeline->raise(value, call.world.host_past, call.world.options.recording);
    return VK_SUCCESS;
}

VkResult VKAPI_CALL signal_semaphore(VkDevice device, const VkSemaphoreSignalInfo* info) {
    Call call(device, "vkSignalSemaphore");
    return signal_from_host(call, info->semaphore, info->value);
}

// VkLatencySleepInfoNV, which older headers lack, is laid out like VkSemaphoreSignalInfo.
VkResult VKAPI_CALL latency_sleep(VkDevice device, VkSwapchainKHR /*swapchain*/, const VkSemaphoreSignalInfo* info) {
    Call call(device, "vkLatencySleepNV");
    return signal_from_host(call, info->semaphore, info->value);
}

void VKAPI_CALL latency_sleep_legacy(VkDevice device, VkSemaphore semaphore, uint64_t value) {
    Call call(device, "vkLatencySleepLegacyNV");
    signal_from_host(call, semaphore, value);
}

VkResult VKAPI_CALL wait_semaphores(VkDevice device, const VkSemaphoreWaitInfo* info, uint64_t timeout) {
    Call call(device, "vkWaitSemaphores", claim_all(info->pSemaphores, info->semaphoreCount, Access::read));
    if (const VkResult result = call.fault_or_loss()) return result;
    std::vector<Operation> waits;
    for (uint32_t i = 0; i < info->semaphoreCount; ++i) {
        waits.push_back({.payload = find_timeline(call, info->pSemaphores[i]), .value = info->pValues[i]});
        if (!waits.back().payload) return refused;
    }
    const auto needed = (info->flags & VK_SEMAPHORE_WAIT_ANY_BIT) != 0 ? 1 : std::ssize(waits);
    const VkResult result = call.wait(
        [&] { return std::count_if(waits.begin(), waits.end(), std::mem_fn(&Operation::met)) >= needed; }, timeout);
    if (result != VK_SUCCESS) return result;
    for (const Operation& wait : waits) {
        if (wait.met()) call.world.host_past.merge(wait.payload->past_at(wait.value));
    }
    return VK_SUCCESS;
}

VkResult VKAPI_CALL create_fence(VkDevice device, const VkFenceCreateInfo* info, const VkAllocationCallbacks* allocator,
                                 VkFence* handle) {
    const auto fence = std::make_shared<Fence>();
    if ((info->flags & VK_FENCE_CREATE_SIGNALED_BIT) != 0) fence->permanent->signals = {finished_signal()};
    if (const auto* exports =
            find_in<VkExportFenceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO)) {
        fence->exportable = exports->handleTypes;
    }
    fence->name =
        export_name<VkExportFenceWin32HandleInfoKHR>(info->pNext, VK_STRUCTURE_TYPE_EXPORT_FENCE_WIN32_HANDLE_INFO_KHR);
    return Call(device, "vkCreateFence").create(fence, allocator, handle);
}

void check_not_pending(const Call& call, const Fence& fence) {
    if (fence.pending() && !call.device.lost) call.violation("in-use", fence, "belongs to unfinished work");
}

void VKAPI_CALL destroy_fence(VkDevice device, VkFence handle, const VkAllocationCallbacks* allocator) {
    Call call(device, "vkDestroyFence", {handle});
    if (const auto fence = call.destroy<Fence>(handle, allocator)) check_not_pending(call, *fence);
}

VkResult VKAPI_CALL reset_fences(VkDevice device, uint32_t count, const VkFence* handles) {
    Call call(device, "vkResetFences", claim_all(handles, count, Access::exclusive));
    if (const VkResult result = call.fault()) return result;
    if (count == 0) call.violation("bad-value", "there are no fences");
    for (VkFence handle : std::span(handles, count)) {
        const auto fence = call.find<Fence>(handle);
        if (!fence) return refused;
        check_not_pending(call, *fence);
        fence->temporary.reset();
        fence->submitted.reset();
        fence->permanent->signals.clear();
    }
    return VK_SUCCESS;
}

VkResult VKAPI_CALL get_fence_status(VkDevice device, VkFence handle) {
    Call call(device, "vkGetFenceStatus", {{handle, Access::read}});
    if (const VkResult result = call.fault_or_loss()) return result;
    const auto fence = call.find<Fence>(handle);
    if (!fence) return refused;
    if (call.world.options.habits.status_query_blocks) {
        if (const VkResult result = call.wait([&] { return !fence->pending(); })) return result;
    }
    if (!fence->signalled()) return VK_NOT_READY;
    call.world.host_past.merge(fence->payload()->signals.front()->past);
    return VK_SUCCESS;
}

VkResult VKAPI_CALL wait_for_fences(VkDevice device, uint32_t count, const VkFence* handles, VkBool32 all,
                                    uint64_t timeout) {
    Call call(device, "vkWaitForFences", claim_all(handles, count, Access::read));
    if (const VkResult result = call.fault_or_loss()) return result;
    if (count == 0) call.violation("bad-value", "there are no fences");
    std::vector<std::shared_ptr<Fence>> fences;
    for (VkFence handle : std::span(handles, count)) {
        if (!fences.emplace_back(call.find<Fence>(handle))) return refused;
    }
    const auto passes = [&](const auto& fence) {
        return fence->signalled() || (call.world.options.unsubmitted_fence_wait_returns && !fence->given());
    };
    const auto needed = all != VK_FALSE ? std::ssize(fences) : 1;
    // That kernel counts in whole milliseconds, and takes none for no limit.
    constexpr uint64_t millisecond = 1'000'000;
    const auto can_end = [&](const auto& fence) { return fence->pending() || passes(fence); };
    if (call.world.options.habits.status_query_blocks && timeout < millisecond &&
        std::count_if(fences.begin(), fences.end(), can_end) >= needed) {
        timeout = UINT64_MAX;
    }
    const VkResult result =
        call.wait([&] { return std::count_if(fences.begin(), fences.end(), passes) >= needed; }, timeout);
    if (result != VK_SUCCESS) return result;
    for (const auto& fence : fences) {
        if (fence->signalled()) call.world.host_past.merge(fence->payload()->signals.front()->past);
    }
    return VK_SUCCESS;
}

VkResult create_event_fence(Call& call, const VkAllocationCallbacks* allocator, VkFence* handle) {
    const auto fence = std::make_shared<Fence>();
    fence->permanent->signals = {call.device.display_events.emplace_back(std::make_shared<Signal>())};
    return call.create(fence, allocator, handle);
}

VkResult VKAPI_CALL register_device_event(VkDevice device, const VkDeviceEventInfoEXT* /*info*/,
                                          const VkAllocationCallbacks* allocator, VkFence* handle) {
    Call call(device, "vkRegisterDeviceEventEXT");
    return create_event_fence(call, allocator, handle);
}

VkResult VKAPI_CALL register_display_event(VkDevice device, VkDisplayKHR /*display*/,
                                           const VkDisplayEventInfoEXT* /*info*/,
                                           const VkAllocationCallbacks* allocator, VkFence* handle) {
    Call call(device, "vkRegisterDisplayEventEXT");
    return create_event_fence(call, allocator, handle);
}

}  // namespace

void add_sync_functions(Functions& functions) {
    functions.core("vkCreateSemaphore", create_semaphore);
    functions.core("vkDestroySemaphore", destroy_semaphore);
    functions.core("vkCreateFence", create_fence);
    functions.core("vkDestroyFence", destroy_fence);
    functions.core("vkResetFences", reset_fences);
    functions.core("vkGetFenceStatus", get_fence_status);
    functions.core("vkWaitForFences", wait_for_fences);
    const auto timeline = [&](const char* name, auto* function) {
        functions.promoted(name, function, VK_API_VERSION_1_2, "KHR", VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME);
    };
    timeline("vkGetSemaphoreCounterValue", get_counter);
    timeline("vkSignalSemaphore", signal_semaphore);
    timeline("vkWaitSemaphores", wait_semaphores);
    functions.extension("vkLatencySleepNV", latency_sleep, low_latency2_extension);
    functions.extension("vkLatencySleepLegacyNV", latency_sleep_legacy, low_latency_extension);
    functions.extension("vkRegisterDeviceEventEXT", register_device_event, VK_EXT_DISPLAY_CONTROL_EXTENSION_NAME);
    functions.extension("vkRegisterDisplayEventEXT", register_display_event, VK_EXT_DISPLAY_CONTROL_EXTENSION_NAME);
}

}  // namespace signalbox::sim
