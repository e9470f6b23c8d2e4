#include "rules/scene.h"

#include <stdexcept>

namespace signalbox::test {

void expect(bool condition, const char* what) {
    if (!condition) throw std::runtime_error(std::string("expected ") + what);
}

Backstage::Backstage(Setup setup) {
    if (setup.options.sim.device_group) group_.pNext = std::exchange(setup.options.device_next, &group_);
    instance = std::make_shared<Instance>(setup.options);
    if (setup.options.sim.device_group) {
        group_members_ = enumerate<VkPhysicalDevice>(vkEnumeratePhysicalDevices, instance->handle());
        group_.physicalDeviceCount = static_cast<uint32_t>(group_members_.size());
        group_.pPhysicalDevices = group_members_.data();
    }
}

Scene::Scene(Backstage& backstage, bool wrong)
    : wrong(wrong),
      gpu(backstage.instance),
      a(gpu.binary("A")),
      b(gpu.binary("B")),
      c(gpu.binary("C")),
      f(gpu.fence("F")),
      g(gpu.fence("G")),
      q0(gpu.queue()),
      q1(gpu.queue(backstage.instance->is_simulated() ? 1 : 0)),
      backstage_(backstage) {
    if (!backstage.instance->options().timelines) return;
    t = gpu.timeline("T");
    u = gpu.timeline("U");
}

Gpu& Scene::other_gpu() {
    if (!other_gpu_) other_gpu_.emplace(backstage_.instance);
    return *other_gpu_;
}

Swapchain& Scene::swapchain() {
    if (!swapchain_) swapchain_.emplace(gpu);
    return *swapchain_;
}

void Scene::signal_now(VkSemaphore binary) const {
    must(q0.submit({.signal = {binary}}), "vkQueueSubmit");
    must(q0.wait_idle(), "vkQueueWaitIdle");
}

uint32_t Scene::ready_image() {
    return ready_image(swapchain());
}

uint32_t Scene::ready_image(const Swapchain& from) {
    const Fence done = gpu.fence();
    const Acquired acquired = from.acquire({.fence = done});
    must(acquired.result, "vkAcquireNextImageKHR");
    must(done.wait(), "vkWaitForFences");
    done.reset();
    q0.submit({.commands = {from.draw(acquired.image)}, .fence = done});
    must(done.wait(), "vkWaitForFences");
    return acquired.image;
}

VkResult Scene::present(const std::vector<VkSemaphore>& wait, VkFence fence) {
    return q0.present({wait, swapchain(), ready_image(), fence});
}

}  // namespace signalbox::test
