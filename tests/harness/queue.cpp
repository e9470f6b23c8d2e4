#include "harness/queue.h"

#include <list>
#include <ostream>

#include "harness/gpu.h"
#include "harness/outcome.h"

namespace signalbox::test {
namespace {

template <class Item>
uint32_t count(const std::vector<Item>& items) {
    return static_cast<uint32_t>(items.size());
}

/// A list of points in each of the shapes that Vulkan wants.
struct PointArrays {
    explicit PointArrays(const std::vector<Point>& points) {
        for (const Point& point : points) {
            semaphores.push_back(point.semaphore);
            values.push_back(point.value);
            stages.push_back(static_cast<VkPipelineStageFlags>(point.stages));
            infos.push_back(
                {VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, point.semaphore, point.value, point.stages});
        }
    }

    std::vector<VkSemaphore> semaphores;
    std::vector<uint64_t> values;
    std::vector<VkPipelineStageFlags> stages;
    std::vector<VkSemaphoreSubmitInfo> infos;
};

class BatchArrays {
public:
    BatchArrays(const Batch& batch, bool with_values)
        : batch_(batch), wait_(batch.wait), signal_(batch.signal), with_values_(with_values) {
        values_ = {VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
                   batch.next,
                   count(wait_.values),
                   wait_.values.data(),
                   count(signal_.values),
                   signal_.values.data()};
        for (VkCommandBuffer commands : batch.commands) {
            commands_.push_back({VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, commands});
        }
    }

    operator VkSubmitInfo() const {
        return {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                .pNext = chain(),
                .waitSemaphoreCount = count(wait_.semaphores),
                .pWaitSemaphores = wait_.semaphores.data(),
                .pWaitDstStageMask = wait_.stages.data(),
                .commandBufferCount = count(batch_.commands),
                .pCommandBuffers = batch_.commands.data(),
                .signalSemaphoreCount = count(signal_.semaphores),
                .pSignalSemaphores = signal_.semaphores.data()};
    }

    operator VkSubmitInfo2() const {
        return {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
                .pNext = batch_.next,
                .waitSemaphoreInfoCount = count(wait_.infos),
                .pWaitSemaphoreInfos = wait_.infos.data(),
                .commandBufferInfoCount = count(commands_),
                .pCommandBufferInfos = commands_.data(),
                .signalSemaphoreInfoCount = count(signal_.infos),
                .pSignalSemaphoreInfos = signal_.infos.data()};
    }

    operator VkBindSparseInfo() const {
        return {.sType = VK_STRUCTURE_TYPE_BIND_SPARSE_INFO,
                .pNext = chain(),
                .waitSemaphoreCount = count(wait_.semaphores),
                .pWaitSemaphores = wait_.semaphores.data(),
                .bufferBindCount = count(batch_.binds),
                .pBufferBinds = batch_.binds.data(),
                .signalSemaphoreCount = count(signal_.semaphores),
                .pSignalSemaphores = signal_.semaphores.data()};
    }

private:
    const void* chain() const { return with_values_ ? &values_ : batch_.next; }

    Batch batch_;
    PointArrays wait_;
    PointArrays signal_;
    bool with_values_;
    VkTimelineSemaphoreSubmitInfo values_{};
    std::vector<VkCommandBufferSubmitInfo> commands_;
};

template <class Info, class Function>
VkResult call(Function function, VkQueue queue, const std::list<BatchArrays>& arrays, VkFence fence) {
    const std::vector<Info> infos(arrays.begin(), arrays.end());
    return function(queue, count(infos), infos.data(), fence);
}

}  // namespace

std::ostream& operator<<(std::ostream& stream, Entry entry) {
    constexpr const char* names[] = {"vkQueueSubmit", "vkQueueSubmit2", "vkQueueBindSparse"};
    return stream << names[static_cast<int>(entry)];
}

VkResult Queue::send_all(Entry entry, const std::vector<Batch>& batches, VkFence fence) const {
    std::list<BatchArrays> arrays;
    for (const Batch& batch : batches) {
        arrays.emplace_back(batch, gpu_->any_timeline(batch.wait) || gpu_->any_timeline(batch.signal));
    }
    if (entry == Entry::submit) return call<VkSubmitInfo>(vkQueueSubmit, handle_, arrays, fence);
    if (entry == Entry::submit2) {
        if (gpu_->vk().queue_submit2 == nullptr) skip("this driver has no vkQueueSubmit2");
        return call<VkSubmitInfo2>(gpu_->vk().queue_submit2, handle_, arrays, fence);
    }
    if ((flags_ & VK_QUEUE_SPARSE_BINDING_BIT) == 0) skip("this queue has no sparse binding");
    return call<VkBindSparseInfo>(vkQueueBindSparse, handle_, arrays, fence);
}

VkResult Queue::present(const Present& present) const {
    const bool second = gpu_->instance().options().present_wait2;
    const VkPresentIdKHR id{second ? sim::present_id2_type : VK_STRUCTURE_TYPE_PRESENT_ID_KHR, present.next, 1,
                            &present.id};
    const void* next = present.id != 0 ? &id : present.next;
    const VkSwapchainPresentFenceInfoEXT fence{VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT,
                                               const_cast<void*>(next), 1, &present.fence};
    const VkPresentInfoKHR info{.sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                                .pNext = present.fence != VK_NULL_HANDLE ? &fence : next,
                                .waitSemaphoreCount = count(present.wait),
                                .pWaitSemaphores = present.wait.data(),
                                .swapchainCount = 1,
                                .pSwapchains = &present.swapchain,
                                .pImageIndices = &present.image};
    return vkQueuePresentKHR(handle_, &info);
}

}  // namespace signalbox::test
