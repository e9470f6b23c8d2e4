#include "entry/registry.h"

#include "os/memory_probe.h"
#include "os/threads.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox {

namespace {

template <class Visit>
void for_each_table_mutex(Visit visit) {
    visit(registry().instances.mutex());
    visit(registry().devices.mutex());
    visit(registry().queues.mutex());
    for (const HandleTable<Device>& shard : registry().command_buffer_shards) visit(shard.mutex());
}

}  // namespace

void protect_registry_from_fork() {
    static std::once_flag once;
    // Unchecked: the mutexes stay locked from one handler to the other.
    std::call_once(once, [] {
        on_fork([] { for_each_table_mutex([](Mutex& mutex) SIGNALBOX_UNCHECKED_LOCKING { mutex.lock(); }); },
                [] { for_each_table_mutex([](Mutex& mutex) SIGNALBOX_UNCHECKED_LOCKING { mutex.unlock(); }); });
    });
}

Device* find_device_by_dispatch_key(VkCommandBuffer handle) noexcept {
    const void* key = nullptr;
    if (copy_readable(std::as_writable_bytes(std::span(&key, 1)), handle) != sizeof key) return nullptr;
    Device* found = nullptr;
    registry().devices.for_each([&](Device& device) {
        if (dispatch_key(device.vk.device) == key) found = &device;
    });
    return found;
}

VkResult refuse_unknown_handle(const char* call, VkObjectType type, const void* handle) noexcept {
    try {
        std::vector<std::shared_ptr<Instance>> instances;
        registry().instances.for_each([&](Instance& instance) { instances.push_back(instance.shared_from_this()); });
        const char* parameter = type == VK_OBJECT_TYPE_QUEUE ? "queue" : "device";
        const Finding finding{
            concat("VUID-", call, "-", parameter, "-parameter"),
            Severity::error,
            concat(call, ": ", parameter, " is ", handle ? hex(handle_bits(handle)) : "VK_NULL_HANDLE",
                   ", which is no live ", parameter, ": it was never created, or has been destroyed. ",
                   "Pass a valid one. The call was not passed to the driver."),
            {{type, handle_bits(handle), {}}}};
        for (const std::shared_ptr<Instance>& instance : instances) {
            if (instance->settings.validation) instance->reporter.report(finding);
        }
    } catch (const std::exception&) {
        // The call is refused all the same.
    }
    return VK_ERROR_VALIDATION_FAILED_EXT;
}

}  // namespace signalbox
