// Creating and destroying a device, which is where native or emulated timelines are chosen.
#include <array>

#include "api/chain.h"
#include "entry/added_extensions.h"
#include "entry/blocking_call.h"
#include "entry/claims.h"
#include "entry/driver_choice.h"
#include "entry/hooks.h"
#include "entry/read_traits.h"
#include "entry/registry.h"
#include "markers/markers.h"
#include "os/process.h"

namespace signalbox {
namespace {

// The loader strips extension names that the driver lacks, but layers below would see them, and it strips no feature.
void hide_timeline_request(Arena& arena, VkDeviceCreateInfo& info) {
    const std::span<const char*> names = arena.array<const char*>(info.enabledExtensionCount);
    uint32_t kept = 0;
    for (const char* name : std::span(info.ppEnabledExtensionNames, info.enabledExtensionCount)) {
        if (std::string_view(name) != VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME) names[kept++] = name;
    }
    info.ppEnabledExtensionNames = names.data();
    info.enabledExtensionCount = kept;
    remove_from_chain(arena, info.pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES);
    if (auto* core = make_writable(arena, info.pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES)) {
        reinterpret_cast<VkPhysicalDeviceVulkan12Features*>(core)->timelineSemaphore = VK_FALSE;
    }
}

void start_markers(Device& device, markers::Abilities abilities) {
    Model& model = device.tracker->model;
    device.markers = std::make_shared<markers::Markers>(model, device.vk, std::move(abilities));
    const ModelLock lock(model);
    device.tracker->use_markers(device.markers.get());
    if (!model.trace) return;
    model.trace->ask_for_times([&markers = *device.markers] {
        model_lock.assume_held();  // The trace asks when the model tells it that work has finished.
        markers.collect();
    });
}

VkResult start_device(Device& device, AddedExtensions added) {
    Instance& instance = *device.instance;
    device.vk.load(device.traits.api_version, instance.handle, instance.vk.GetInstanceProcAddr);
    if (const VkResult result = fetch_queues(device)) return result;
    device.driver = choose_driver(instance, device.vk, device.traits, device.emulated);
    if (const VkResult result = device.driver->start()) return result;
    if (instance.tracks()) device.tracker = std::make_unique<Tracker>(instance, device.traits, *device.driver);
    if (device.tracker) device.tracker->loss.read_faults_by(device.vk, added.faults);
    if (instance.marks()) start_markers(device, std::move(added.markers));
    device.hidden_functions = std::move(added.functions);

    for (uint32_t index = 0; index < device.traits.queues.size(); ++index) device.queues.push_back({&device, index});
    for (DeviceQueue& queue : device.queues) registry().queues.insert(device.traits.queues[queue.index].handle, &queue);
    registry().devices.insert(device.vk.device, &device);
    return VK_SUCCESS;
}

void end_device(std::unique_ptr<Device> device, const VkAllocationCallbacks* allocator) {
    const DeviceDispatch vk = device->vk;
    const bool inherited = device->fork_generation != fork_generation();
    try {
        if (!inherited && device->tracker) device->tracker->shut_down();
    } catch (const std::exception&) {
        // Only a message was lost.
    }
    // Destroying a stuck device would hang, which is what losing it was meant to avoid.
    const bool stuck = !inherited && device->driver && device->driver->is_stuck();
    try {
        if (!inherited && !stuck && device->driver) device->driver->shut_down();
    } catch (const std::exception&) {
        // As above.
    }
    if (!inherited && device->markers) {
        const ModelLock lock(device->tracker->model);
        device->markers->shut_down(device->tracker->loss.happened());
        device->tracker->use_markers(nullptr);
    }
    registry().devices.erase(vk.device);
    if (!inherited && device->tracker) {
        device->tracker->model.command_buffers.for_each([](const CommandBuffer& buffer) {
            registry().command_buffers_like(buffer.object.handle).erase(buffer.object.handle);
        });
    }
    for (const QueueTraits& queue : device->traits.queues) registry().queues.erase(queue.handle);
    // After a fork the device's threads are gone and its locks may be held, so its state is left where it lies.
    if (inherited || stuck) {
        if (!inherited && device->tracker) device->tracker->stop_watching();
        std::ignore = device.release();
        if (!stuck) vk.DestroyDevice(vk.device, allocator);
        return;
    }
    // These two still call the driver. The rest stays, so that the watchdog sees a driver that blocks here.
    device->markers = {};
    device->driver.reset();
    const BlockingCall blocking(device->tracker.get(), "vkDestroyDevice");
    vk.DestroyDevice(vk.device, allocator);
}

VKAPI_ATTR void VKAPI_CALL destroy_device(VkDevice handle, const VkAllocationCallbacks* allocator) {
    if (!handle) return;
    static constexpr ThreadedCall call = threaded_call("vkDestroyDevice");
    with_device(call.name, handle, [&](Device& device) {
        Claims claims(device.fork_generation == fork_generation() ? device.tracker.get() : nullptr, call);
        claims.add_all_queues();
        claims.deliver();
        // The other thread would go on in freed memory.
        if (claims.overlaps()) return refused;
        claims.release();
        end_device(std::unique_ptr<Device>(&device), allocator);
        return VK_SUCCESS;
    });
}

}  // namespace

VKAPI_ATTR VkResult VKAPI_CALL create_device(VkPhysicalDevice physical_device, const VkDeviceCreateInfo* info,
                                             const VkAllocationCallbacks* allocator, VkDevice* handle) {
    return with_instance(physical_device, [&](Instance& instance) {
        constexpr VkStructureType loader_info = VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO;
        auto* link = find_loader_info<VkLayerDeviceCreateInfo>(info->pNext, loader_info, VK_LAYER_LINK_INFO);
        const auto* data = find_loader_info<VkLayerDeviceCreateInfo>(info->pNext, loader_info, VK_LOADER_DATA_CALLBACK);
        if (!link || !link->u.pLayerInfo) return VK_ERROR_INITIALIZATION_FAILED;
        const VkLayerDeviceLink next = *link->u.pLayerInfo;
        const auto create =
            reinterpret_cast<PFN_vkCreateDevice>(next.pfnNextGetInstanceProcAddr(instance.handle, "vkCreateDevice"));
        if (!create) return VK_ERROR_INITIALIZATION_FAILED;
        link->u.pLayerInfo = next.pNext;

        auto device = std::make_unique<Device>();
        device->instance = instance.shared_from_this();
        device->fork_generation = fork_generation();
        device->traits = read_traits(instance, physical_device, *info, device->emulated);
        if (loader_accepts_our_extensions && device->traits.timeline_extension && !device->emulated &&
            !instance.lists_timeline_extension(physical_device)) {
            return VK_ERROR_EXTENSION_NOT_PRESENT;
        }
        device->traits.has_allocator = allocator || instance.has_allocator;
        device->vk.GetDeviceProcAddr = next.pfnNextGetDeviceProcAddr;
        device->vk.SetDeviceLoaderData = data ? data->u.pfnSetDeviceLoaderData : nullptr;

        Arena arena;
        VkDeviceCreateInfo below = *info;
        if (device->emulated) hide_timeline_request(arena, below);
        AddedExtensions added;
        if constexpr (!emulation_only) added = add_extensions(instance, physical_device, device->traits, arena, below);
        if (const VkResult result = create(physical_device, &below, allocator, handle)) return result;
        device->vk.device = device->traits.handle = *handle;

        VkResult result = VK_ERROR_OUT_OF_HOST_MEMORY;
        try {
            result = start_device(*device, std::move(added));
        } catch (const std::exception&) {
            // Undone below.
        }
        if (result == VK_SUCCESS) {
            std::ignore = device.release();  // The registry owns it now.
        } else {
            end_device(std::move(device), allocator);
        }
        return result;
    });
}

std::span<const Hook> device_hooks() {
    static const std::array hooks{
        Hook("vkDestroyDevice", destroy_device, Hook::Need::always),
    };
    return hooks;
}

}  // namespace signalbox
