#include "emulation/recycler.h"

namespace signalbox::emulation {
namespace {

// Objects beyond this are destroyed when given back, so a burst of work leaves nothing behind.
constexpr size_t most_spare = 256;

template <class Handle>
bool keep(std::vector<Handle>& spare, Handle handle) noexcept {
    if (spare.size() >= most_spare || spare.size() == spare.capacity()) return false;
    spare.push_back(handle);
    return true;
}

}  // namespace

VkResult Recycler::reserve_fences(size_t count) {
    if (ready_fences_.size() >= count) return VK_SUCCESS;
    signalled_fences_.reserve(most_spare);
    ready_fences_.reserve(count + most_spare);
    if (!signalled_fences_.empty()) {
        const auto signalled = static_cast<uint32_t>(signalled_fences_.size());
        if (const VkResult result = vk_.ResetFences(vk_.device, signalled, signalled_fences_.data())) return result;
        ready_fences_.insert(ready_fences_.end(), signalled_fences_.begin(), signalled_fences_.end());
        signalled_fences_.clear();
    }
    while (ready_fences_.size() < count) {
        const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
        VkFence fence = VK_NULL_HANDLE;
        if (const VkResult result = vk_.CreateFence(vk_.device, &info, nullptr, &fence)) return result;
        ready_fences_.push_back(fence);
    }
    return VK_SUCCESS;
}

VkResult Recycler::take_fence(VkFence& fence) {
    if (const VkResult result = reserve_fences(1)) return result;
    fence = ready_fences_.back();
    ready_fences_.pop_back();
    return VK_SUCCESS;
}

void Recycler::give_back_fence(VkFence fence, bool signalled) noexcept {
    if (!keep(signalled ? signalled_fences_ : ready_fences_, fence)) vk_.DestroyFence(vk_.device, fence, nullptr);
}

VkResult Recycler::take_semaphore(VkSemaphore& semaphore) {
    semaphores_.reserve(most_spare);
    if (semaphores_.empty()) {
        const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO};
        return vk_.CreateSemaphore(vk_.device, &info, nullptr, &semaphore);
    }
    semaphore = semaphores_.back();
    semaphores_.pop_back();
    return VK_SUCCESS;
}

void Recycler::give_back_semaphore(VkSemaphore unsignalled) noexcept {
    if (!keep(semaphores_, unsignalled)) vk_.DestroySemaphore(vk_.device, unsignalled, nullptr);
}

void Recycler::destroy_all() noexcept {
    for (std::vector<VkFence>* fences : {&ready_fences_, &signalled_fences_}) {
        for (VkFence fence : *fences) vk_.DestroyFence(vk_.device, fence, nullptr);
        fences->clear();
    }
    for (VkSemaphore semaphore : semaphores_) vk_.DestroySemaphore(vk_.device, semaphore, nullptr);
    semaphores_.clear();
}

VkResult Barrier::prepare(const DeviceDispatch& vk, uint32_t family) {
    const VkResult result = exists() ? VK_SUCCESS : record(vk, family);
    if (result != VK_SUCCESS) destroy(vk);
    return result;
}

VkResult Barrier::submit_alone(const DeviceDispatch& vk, VkQueue queue) const {
    const VkSubmitInfo info{
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands_};
    return vk.QueueSubmit(queue, 1, &info, VK_NULL_HANDLE);
}

VkResult Barrier::record(const DeviceDispatch& vk, uint32_t family) {
    const VkCommandPoolCreateInfo pool_info{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr, 0, family};
    VkCommandPool pool = VK_NULL_HANDLE;
    if (const VkResult result = vk.CreateCommandPool(vk.device, &pool_info, nullptr, &pool)) return result;
    pool_ = pool;

    const VkCommandBufferAllocateInfo allocate_info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool_,
                                                    VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    if (const VkResult result = vk.AllocateCommandBuffers(vk.device, &allocate_info, &commands_)) return result;
    if (const VkResult result = vk.adopt(commands_)) return result;

    const VkCommandBufferBeginInfo begin_info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr,
                                              VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT};
    if (const VkResult result = vk.BeginCommandBuffer(commands_, &begin_info)) return result;
    const VkMemoryBarrier memory{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT,
                                 VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
    vk.CmdPipelineBarrier(commands_, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 1,
                          &memory, 0, nullptr, 0, nullptr);
    return vk.EndCommandBuffer(commands_);
}

void Barrier::destroy(const DeviceDispatch& vk) noexcept {
    if (exists()) vk.DestroyCommandPool(vk.device, pool_, nullptr);
    pool_ = VK_NULL_HANDLE;
}

}  // namespace signalbox::emulation
