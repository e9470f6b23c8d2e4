#include "world.h"

#include <cinttypes>
#include <cstdio>
#include <cstdlib>

#include "os/system.h"
#include "win32_vulkan.h"

namespace signalbox::sim {
namespace {

const char* type_name(VkObjectType type) {
    switch (type) {
        case VK_OBJECT_TYPE_DEVICE:
            return "device";
        case VK_OBJECT_TYPE_QUEUE:
            return "queue";
        case VK_OBJECT_TYPE_SEMAPHORE:
            return "semaphore";
        case VK_OBJECT_TYPE_FENCE:
            return "fence";
        case VK_OBJECT_TYPE_COMMAND_POOL:
            return "command pool";
        case VK_OBJECT_TYPE_COMMAND_BUFFER:
            return "command buffer";
        case VK_OBJECT_TYPE_SWAPCHAIN_KHR:
            return "swapchain";
        case VK_OBJECT_TYPE_EVENT:
            return "event";
        case VK_OBJECT_TYPE_QUERY_POOL:
            return "query pool";
        case VK_OBJECT_TYPE_BUFFER:
            return "buffer";
        case VK_OBJECT_TYPE_DEVICE_MEMORY:
            return "memory";
        default:
            return "object";
    }
}

}  // namespace

World::World(Options chosen)
    : options(std::move(chosen)), random(static_cast<uint32_t>(options.jitter.value_or(0) + 1)) {}

std::vector<std::shared_ptr<World>>& watched_worlds() {
    static std::vector<std::shared_ptr<World>> worlds;
    return worlds;
}

std::shared_ptr<World> World::current() {
    const auto& worlds = watched_worlds();
    const auto own = std::find_if(worlds.rbegin(), worlds.rend(),
                                  [](const auto& world) { return world->thread == std::this_thread::get_id(); });
    if (own != worlds.rend()) return *own;
    if (!worlds.empty()) return worlds.back();

    const char* timelines = std::getenv("SIGNALBOX_SIM_TIMELINES");
    Options options;
    options.recording = false;
    options.timelines = timelines != nullptr && std::string_view(timelines) == "1";
    auto world = std::make_shared<World>(options);
    world->watched = false;
    return world;
}

std::vector<const char*> World::device_extensions() const {
    std::vector<const char*> offered = {
        VK_KHR_SWAPCHAIN_EXTENSION_NAME,
        VK_KHR_SHARED_PRESENTABLE_IMAGE_EXTENSION_NAME,
        VK_EXT_SWAPCHAIN_MAINTENANCE_1_EXTENSION_NAME,
        VK_KHR_PRESENT_ID_EXTENSION_NAME,
        VK_KHR_PRESENT_WAIT_EXTENSION_NAME,
        VK_KHR_SYNCHRONIZATION_2_EXTENSION_NAME,
        VK_KHR_DEVICE_GROUP_EXTENSION_NAME,
        VK_KHR_EXTERNAL_SEMAPHORE_EXTENSION_NAME,
        VK_KHR_EXTERNAL_FENCE_EXTENSION_NAME,
        VK_EXT_DISPLAY_CONTROL_EXTENSION_NAME,
        VK_EXT_PRIVATE_DATA_EXTENSION_NAME,
        VK_EXT_DEBUG_MARKER_EXTENSION_NAME,
        VK_KHR_MAINTENANCE_1_EXTENSION_NAME,
        VK_EXT_HOST_QUERY_RESET_EXTENSION_NAME,
        internal_queues_extension,
        present_id2_extension,
        present_wait2_extension,
        khr_swapchain_maintenance1_extension,
        perf_hint_extension,
    };
    if (handles_are_descriptors) {
        offered.insert(offered.end(),
                       {VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME, VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME});
    }
    if (has_win32_handles()) {
        offered.insert(offered.end(),
                       {VK_KHR_EXTERNAL_SEMAPHORE_WIN32_EXTENSION_NAME, VK_KHR_EXTERNAL_FENCE_WIN32_EXTENSION_NAME,
                        VK_KHR_WIN32_KEYED_MUTEX_EXTENSION_NAME, VK_NV_WIN32_KEYED_MUTEX_EXTENSION_NAME});
    }
    if (options.timelines) offered.push_back(VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME);
    if (options.low_latency) offered.insert(offered.end(), {low_latency_extension, low_latency2_extension});
    for (const std::string& name : options.extra_extensions) offered.push_back(name.c_str());
    const auto& hidden = options.hidden_extensions;
    std::erase_if(offered, [&](const char* name) { return std::count(hidden.begin(), hidden.end(), name) != 0; });
    return offered;
}

bool World::has_win32_handles() const {
    return options.win32_sharing || !handles_are_descriptors;
}

bool World::offers(std::string_view extension) const {
    const auto offered = device_extensions();
    return std::count(offered.begin(), offered.end(), extension) != 0;
}

void Device::violation(const char* kind, const std::string& text) const {
    constexpr size_t enough = 1000;
    if (world->violations.size() >= enough) return;
    world->violations.push_back({kind, text});
    if (!world->watched) std::fprintf(stderr, "simulated driver: %s: %s\n", kind, text.c_str());
    state_changed();
}

std::string Device::describe(const Object& object) const {
    std::array<char, 64> text{};
    std::snprintf(text.data(), text.size(), "%s 0x%" PRIx64, type_name(object.type), object.handle);
    const auto name = world->names.find(object.handle);
    return text.data() + (name == world->names.end() ? "" : " \"" + name->second + '"');
}

void Device::advance_presentation() {
    if (lost) return;
    if (!world->presents_held) {
        for (const Presentation& shown : presented) {
            shown.image_free->complete(shown.past);
            if (shown.fence) shown.fence->complete(shown.past);
            shown.swapchain->shown_id = std::max(shown.swapchain->shown_id, shown.id);
        }
        presented.clear();
    }
    if (world->acquires_held) return;
    std::erase_if(acquisitions, [](const Acquisition& acquisition) {
        if (acquisition.image_free && !acquisition.image_free->done) return false;
        const Past past = acquisition.image_free ? acquisition.image_free->past : Past{};
        if (acquisition.semaphore) {
            acquisition.semaphore_signal->complete(past);
            --acquisition.semaphore->uses;
        }
        if (acquisition.fence_signal) acquisition.fence_signal->complete(past);
        return true;
    });
}

}  // namespace signalbox::sim
