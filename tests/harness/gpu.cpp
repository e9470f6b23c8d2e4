#include "harness/gpu.h"

#include <algorithm>
#include <exception>
#include <list>
#include <utility>

#include "harness/outcome.h"

namespace signalbox::test {
namespace {

/// Keeps a device's instance reachable when the device cannot be destroyed safely.
void leak(const std::shared_ptr<Instance>& instance) {
    static auto* leaked = new std::vector<std::shared_ptr<Instance>>;
    leaked->push_back(instance);
}

/// The extensions and the feature chain that the options ask for.
class DeviceRequest {
public:
    explicit DeviceRequest(const Instance& instance)
        : extensions(instance.options().extensions), chain(const_cast<void*>(instance.options().device_next)) {
        const Options& options = instance.options();
        const auto offered = instance.device_extensions();
        if (options.timelines) add(VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME, timeline_);
        if (has_extension(offered, VK_KHR_SYNCHRONIZATION_2_EXTENSION_NAME)) {
            add(VK_KHR_SYNCHRONIZATION_2_EXTENSION_NAME, synchronization2_);
        }
        if (options.has_swapchain()) extensions.emplace_back(VK_KHR_SWAPCHAIN_EXTENSION_NAME);
        if (options.present_fences) add(VK_EXT_SWAPCHAIN_MAINTENANCE_1_EXTENSION_NAME, present_fences_);
        if (options.protected_queues) protected_memory_.pNext = std::exchange(chain, &protected_memory_);
        const auto need = [&](const std::string& name) {
            if (!has_extension(offered, name)) skip("this driver has no " + name);
        };
        for (const std::string& name : options.extensions) need(name);
        const auto add_if = [&](bool wanted, const char* extension, VkStructureType features) {
            if (!wanted) return;
            need(extension);
            add(extension, flags_.emplace_back(Flag{features, nullptr, VK_TRUE}));
        };
        add_if(options.internally_synchronized_queues, sim::internal_queues_extension,
               sim::internal_queues_features_type);
        add_if(options.present_wait2, sim::present_id2_extension, sim::present_id2_features_type);
        add_if(options.present_wait2, sim::present_wait2_extension, sim::present_wait2_features_type);
        add_if(options.khr_present_fences, sim::khr_swapchain_maintenance1_extension, present_fences_.sType);
        add_if(options.host_query_reset, VK_EXT_HOST_QUERY_RESET_EXTENSION_NAME,
               VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_QUERY_RESET_FEATURES);
        add_if(options.queue_perf_hint, sim::perf_hint_extension, sim::perf_hint_features_type);
        if (options.legacy_low_latency) need(extensions.emplace_back(sim::low_latency_extension));
    }

    std::vector<std::string> extensions;
    void* chain;

private:
    using Flag = VkPhysicalDeviceHostQueryResetFeatures;  ///< As any structure with one feature.

    template <class Features>
    void add(const char* extension, Features& features) {
        if (std::find(extensions.begin(), extensions.end(), extension) == extensions.end()) {
            extensions.emplace_back(extension);
        }
        features.pNext = std::exchange(chain, &features);
    }

    std::list<Flag> flags_;
    VkPhysicalDeviceTimelineSemaphoreFeatures timeline_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES,
                                                        nullptr, VK_TRUE};
    VkPhysicalDeviceSynchronization2Features synchronization2_{
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES, nullptr, VK_TRUE};
    VkPhysicalDeviceProtectedMemoryFeatures protected_memory_{
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROTECTED_MEMORY_FEATURES, nullptr, VK_TRUE};
    VkPhysicalDeviceSwapchainMaintenance1FeaturesEXT present_fences_{
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_EXT, nullptr, VK_TRUE};
};

}  // namespace

Gpu::Gpu(Options options) : Gpu(std::make_shared<Instance>(std::move(options))) {}

Gpu::Gpu(std::shared_ptr<Instance> instance) : instance_(std::move(instance)) {
    create_device();
    find_functions();
}

Gpu Gpu::native(Options options) {
    return Gpu(std::move(options));
}

Gpu Gpu::emulated(Options options) {
    options.settings.emplace(options.settings.begin(), "emulation", "force");
    return Gpu(std::move(options));
}

Gpu Gpu::simulated(Options options) {
    options.driver = Driver::sim;
    return Gpu(std::move(options));
}

Gpu::~Gpu() {
    if (device_ == VK_NULL_HANDLE) return;
    // After a failed REQUIRE, work may be held for good, and an idle would hide the failure behind a hang.
    if (std::uncaught_exceptions() > 0) {
        leak(instance_);
        return;
    }

    if (abandoned_ || messages().saw_error()) {
        // Tidying up after a wrong program is not what its test is about.
        instance_->report_unexpected();
        instance_->excuse_the_rest();
        messages().reject_calls(false);
    }
    if (instance_->is_simulated()) {
        sim().on_call(nullptr);
        sim().cancel_failure();
        sim().release_all();
    }
    if (!abandoned_) {
        wait_idle();
        destroy_owned();
    }
    destroy_device();
}

void Gpu::create_device() {
    const ScopedEnvironment environment(driver_environment(instance_->options()));
    const auto families =
        enumerate<VkQueueFamilyProperties>(vkGetPhysicalDeviceQueueFamilyProperties, physical_device());
    const std::vector<float> priorities(64, 1.0F);
    std::vector<VkDeviceQueueCreateInfo> queues;
    for (uint32_t family = 0; family < families.size(); ++family) {
        const bool protect =
            instance_->options().protected_queues && (families[family].queueFlags & VK_QUEUE_PROTECTED_BIT) != 0;
        VkDeviceQueueCreateFlags flags = protect ? VK_DEVICE_QUEUE_CREATE_PROTECTED_BIT : 0;
        if (instance_->options().internally_synchronized_queues) flags |= sim::internally_synchronized_bit;
        queues.push_back({VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, flags, family,
                          families[family].queueCount, priorities.data()});
    }
    const DeviceRequest request(*instance_);
    const auto extensions = c_strings(request.extensions);
    const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                  .pNext = request.chain,
                                  .queueCreateInfoCount = static_cast<uint32_t>(queues.size()),
                                  .pQueueCreateInfos = queues.data(),
                                  .enabledExtensionCount = static_cast<uint32_t>(extensions.size()),
                                  .ppEnabledExtensionNames = extensions.data()};
    must(vkCreateDevice(physical_device(), &info, instance_->options().allocator, &device_), "vkCreateDevice");

    for (uint32_t family = 0; family < families.size(); ++family) {
        for (uint32_t index = 0; index < families[family].queueCount; ++index) {
            VkQueue queue = VK_NULL_HANDLE;
            const VkDeviceQueueInfo2 which{VK_STRUCTURE_TYPE_DEVICE_QUEUE_INFO_2, nullptr, queues[family].flags, family,
                                           index};
            if (which.flags != 0) {
                vkGetDeviceQueue2(device_, &which, &queue);
            } else {
                vkGetDeviceQueue(device_, family, index, &queue);
            }
            name(VK_OBJECT_TYPE_QUEUE, queue, "q" + std::to_string(queues_.size()));
            queues_.emplace_back(*this, queue, family, families[family].queueFlags);
        }
    }
}

void Gpu::find_functions() {
    const auto find = [&]<class Function>(Function& function, const std::string& name, uint32_t core_version,
                                          const char* suffix = "KHR") {
        function = proc<Function>((instance_->api_version() >= core_version ? name : name + suffix).c_str());
    };
    find(functions_.wait_semaphores, "vkWaitSemaphores", VK_API_VERSION_1_2);
    find(functions_.signal_semaphore, "vkSignalSemaphore", VK_API_VERSION_1_2);
    find(functions_.get_semaphore_counter_value, "vkGetSemaphoreCounterValue", VK_API_VERSION_1_2);
    find(functions_.queue_submit2, "vkQueueSubmit2", VK_API_VERSION_1_3);
    find(functions_.cmd_set_event2, "vkCmdSetEvent2", VK_API_VERSION_1_3);
    find(functions_.cmd_reset_event2, "vkCmdResetEvent2", VK_API_VERSION_1_3);
    find(functions_.cmd_wait_events2, "vkCmdWaitEvents2", VK_API_VERSION_1_3);
    find(functions_.cmd_write_timestamp2, "vkCmdWriteTimestamp2", VK_API_VERSION_1_3);
    find(functions_.reset_query_pool, "vkResetQueryPool", VK_API_VERSION_1_2, "EXT");
}

bool Gpu::supports(Entry entry) const {
    if (entry == Entry::submit2) return functions_.queue_submit2 != nullptr;
    return entry == Entry::submit || (queue().flags() & VK_QUEUE_SPARSE_BINDING_BIT) != 0;
}

Semaphore Gpu::semaphore(const std::string& name, const void* next) {
    const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, next};
    VkSemaphore semaphore = VK_NULL_HANDLE;
    must(vkCreateSemaphore(device_, &info, instance_->options().allocator, &semaphore), "vkCreateSemaphore");
    own(semaphore, [this, semaphore] { vkDestroySemaphore(device_, semaphore, instance_->options().allocator); });
    if (!name.empty()) this->name(VK_OBJECT_TYPE_SEMAPHORE, semaphore, name);
    return {*this, semaphore};
}

Semaphore Gpu::timeline(const std::string& name, uint64_t initial_value, const void* next) {
    const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, next, VK_SEMAPHORE_TYPE_TIMELINE,
                                         initial_value};
    const Semaphore timeline = semaphore(name, &type);
    const std::lock_guard lock(owned_mutex_);
    owned_.at(timeline.handle()).timeline = true;
    return timeline;
}

Semaphore Gpu::binary(const std::string& name, const void* next) {
    return semaphore(name, next);
}

Fence Gpu::fence(const std::string& name, VkFenceCreateFlags flags, const void* next) {
    const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, next, flags};
    VkFence fence = VK_NULL_HANDLE;
    must(vkCreateFence(device_, &info, instance_->options().allocator, &fence), "vkCreateFence");
    own(fence, [this, fence] { vkDestroyFence(device_, fence, instance_->options().allocator); });
    if (!name.empty()) this->name(VK_OBJECT_TYPE_FENCE, fence, name);
    return {*this, fence};
}

VkResult Gpu::name(VkObjectType type, AnyHandle handle, const std::string& name) const {
    const VkDebugUtilsObjectNameInfoEXT info{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr, type,
                                             handle.bits, name.c_str()};
    return instance_->proc<PFN_vkSetDebugUtilsObjectNameEXT>("vkSetDebugUtilsObjectNameEXT")(device_, &info);
}

VkResult Gpu::wait(const std::vector<Point>& points, VkSemaphoreWaitFlags flags, uint64_t timeout) const {
    std::vector<VkSemaphore> semaphores;
    std::vector<uint64_t> values;
    for (const Point& point : points) {
        semaphores.push_back(point.semaphore);
        values.push_back(point.value);
    }
    const VkSemaphoreWaitInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                   .flags = flags,
                                   .semaphoreCount = static_cast<uint32_t>(points.size()),
                                   .pSemaphores = semaphores.data(),
                                   .pValues = values.data()};
    return functions_.wait_semaphores(device_, &info, timeout);
}

VkResult Gpu::wait_all(const std::vector<Point>& points, uint64_t timeout) const {
    return wait(points, 0, timeout);
}

VkResult Gpu::wait_any(const std::vector<Point>& points, uint64_t timeout) const {
    return wait(points, VK_SEMAPHORE_WAIT_ANY_BIT, timeout);
}

VkResult Gpu::wait_all_fences(const std::vector<VkFence>& fences, uint64_t timeout) const {
    return vkWaitForFences(device_, static_cast<uint32_t>(fences.size()), fences.data(), VK_TRUE, timeout);
}

VkResult Gpu::wait_any_fence(const std::vector<VkFence>& fences, uint64_t timeout) const {
    return vkWaitForFences(device_, static_cast<uint32_t>(fences.size()), fences.data(), VK_FALSE, timeout);
}

bool Gpu::any_timeline(const std::vector<Point>& points) const {
    const std::lock_guard lock(owned_mutex_);
    return std::any_of(points.begin(), points.end(), [&](const Point& point) {
        const auto found = owned_.find(point.semaphore);
        return point.value != 0 || (found != owned_.end() && found->second.timeline);
    });
}

void Gpu::own(AnyHandle handle, std::function<void()> destroy) {
    const std::lock_guard lock(owned_mutex_);
    owned_[handle] = {next_age_++, std::move(destroy)};
}

void Gpu::disown(AnyHandle handle) {
    const std::lock_guard lock(owned_mutex_);
    owned_.erase(handle);
}

void Gpu::destroy(AnyHandle handle) {
    std::unique_lock lock(owned_mutex_);
    const Owned object = owned_.at(handle);
    owned_.erase(handle);
    lock.unlock();
    const size_t rejected_before = Messages::rejected_on_this_thread();
    object.destroy();
    if (Messages::rejected_on_this_thread() == rejected_before) return;
    lock.lock();
    owned_[handle] = object;
}

void Gpu::destroy_owned() {
    std::map<uint64_t, std::function<void()>, std::greater<>> newest_first;
    for (auto& [handle, object] : std::exchange(owned_, {})) newest_first[object.age] = std::move(object.destroy);
    for (const auto& [age, destroy] : newest_first) destroy();
}

void Gpu::destroy_device() {
    vkDestroyDevice(std::exchange(device_, nullptr), instance_->options().allocator);
}

}  // namespace signalbox::test
