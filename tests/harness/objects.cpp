#include "harness/objects.h"

#include "harness/gpu.h"

namespace signalbox::test {

VkResult Semaphore::signal(uint64_t value) const {
    const VkSemaphoreSignalInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, handle_, value};
    return gpu_->vk().signal_semaphore(gpu_->device(), &info);
}

VkResult Semaphore::wait(uint64_t value, uint64_t timeout) const {
    const VkSemaphoreWaitInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &handle_, &value};
    return gpu_->vk().wait_semaphores(gpu_->device(), &info, timeout);
}

VkResult Semaphore::query(uint64_t& value) const {
    return gpu_->vk().get_semaphore_counter_value(gpu_->device(), handle_, &value);
}

uint64_t Semaphore::value() const {
    uint64_t value = 0;
    must(query(value), "vkGetSemaphoreCounterValue");
    return value;
}

void Semaphore::destroy() const {
    gpu_->destroy(handle_);
}

VkResult Fence::status() const {
    return vkGetFenceStatus(gpu_->device(), handle_);
}

VkResult Fence::wait(uint64_t timeout) const {
    return vkWaitForFences(gpu_->device(), 1, &handle_, VK_TRUE, timeout);
}

VkResult Fence::reset() const {
    return vkResetFences(gpu_->device(), 1, &handle_);
}

void Fence::destroy() const {
    gpu_->destroy(handle_);
}

}  // namespace signalbox::test
