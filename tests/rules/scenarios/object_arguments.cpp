// The arguments of the calls that create and destroy semaphores and fences.
#include <new>

#include "rules/spoiler.h"

namespace signalbox::test {
namespace {

constexpr std::align_val_t any_alignment{4096};

void* VKAPI_CALL heap_allocate(void* /*user*/, size_t size, size_t /*alignment*/, VkSystemAllocationScope /*scope*/) {
    return ::operator new(size, any_alignment, std::nothrow);
}

// No semaphore or fence grows.
void* VKAPI_CALL heap_reallocate(void* user, void* old, size_t size, size_t alignment, VkSystemAllocationScope scope) {
    return old == nullptr ? heap_allocate(user, size, alignment, scope) : nullptr;
}

void VKAPI_CALL heap_free(void* /*user*/, void* memory) {
    ::operator delete(memory, any_alignment);
}

const VkAllocationCallbacks heap{nullptr, heap_allocate, heap_reallocate, heap_free};

struct CreateSemaphore : InfoCall<VkSemaphoreCreateInfo> {
    explicit CreateSemaphore(Scene& s) : InfoCall(s, VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO) { info.pNext = &type; }
    VkResult operator()() { return proc<PFN_vkCreateSemaphore>("vkCreateSemaphore")(device, pointer, &allocator, out); }
    void finish() { vkDestroySemaphore(device, handle, &heap); }

    VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO};
    VkAllocationCallbacks allocator = heap;
    VkSemaphore handle = VK_NULL_HANDLE;
    VkSemaphore* out = &handle;
};

struct CreateFence : InfoCall<VkFenceCreateInfo> {
    explicit CreateFence(Scene& s) : InfoCall(s, VK_STRUCTURE_TYPE_FENCE_CREATE_INFO) {}
    VkResult operator()() { return proc<PFN_vkCreateFence>("vkCreateFence")(device, pointer, &allocator, out); }
    void finish() { vkDestroyFence(device, handle, &heap); }

    VkAllocationCallbacks allocator = heap;
    VkFence handle = VK_NULL_HANDLE;
    VkFence* out = &handle;
};

template <class Create>
struct Destroy : Call {
    explicit Destroy(Scene& s) : Call(s) {
        Create create(s);
        must(create(), "creation");
        handle = create.handle;
    }

    void operator()() {
        if constexpr (std::is_same_v<Create, CreateFence>) {
            proc<PFN_vkDestroyFence>("vkDestroyFence")(device, handle, allocator_pointer);
        } else {
            proc<PFN_vkDestroySemaphore>("vkDestroySemaphore")(device, handle, allocator_pointer);
        }
    }

    decltype(Create::handle) handle;
    VkAllocationCallbacks allocator = heap;
    const VkAllocationCallbacks* allocator_pointer = &allocator;
};

template <class Info>
struct RegisterEvent : InfoCall<Info> {
    using InfoCall<Info>::InfoCall;

    void finish() {
        this->s->gpu.sim().fire_display_events();
        must(vkWaitForFences(this->device, 1, &handle, VK_TRUE, patience_ns), "vkWaitForFences");
        vkDestroyFence(this->device, handle, nullptr);
    }

    VkFence handle = VK_NULL_HANDLE;
    VkFence* out = &handle;
};

struct RegisterDeviceEvent : RegisterEvent<VkDeviceEventInfoEXT> {
    explicit RegisterDeviceEvent(Scene& s) : RegisterEvent(s, VK_STRUCTURE_TYPE_DEVICE_EVENT_INFO_EXT) {}
    VkResult operator()() {
        return proc<PFN_vkRegisterDeviceEventEXT>("vkRegisterDeviceEventEXT")(device, pointer, nullptr, out);
    }
};

struct RegisterDisplayEvent : RegisterEvent<VkDisplayEventInfoEXT> {
    explicit RegisterDisplayEvent(Scene& s) : RegisterEvent(s, VK_STRUCTURE_TYPE_DISPLAY_EVENT_INFO_EXT) {}
    VkResult operator()() {
        const auto call = proc<PFN_vkRegisterDisplayEventEXT>("vkRegisterDisplayEventEXT");
        return call(device, s->gpu.sim().display(), pointer, nullptr, out);
    }
};

void add_semaphore_creation(Table& table) {
    Spoiler<CreateSemaphore> create(table, "vkCreateSemaphore");
    create.bad_device();
    create.null_info("pCreateInfo");
    create.bad_header("VkSemaphoreCreateInfo");
    create.repeated_structure("VkSemaphoreCreateInfo", VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO);
    create.refused("vkCreateSemaphore-pSemaphore-parameter", "null", [](auto& c) { c.out = nullptr; });
    create.refused("vkCreateSemaphore-pAllocator-parameter", "no pfnAllocation",
                   [](auto& c) { c.allocator.pfnAllocation = nullptr; });
    create.goes_on("VkSemaphoreCreateInfo-flags-zerobitmask", "1", [](auto& c) { c.info.flags = 1; });
    create.goes_on("VkSemaphoreTypeCreateInfo-semaphoreType-03279", "a binary semaphore with a value",
                   [](auto& c) { c.type.initialValue = 1; });
    create.refused("VkSemaphoreTypeCreateInfo-semaphoreType-parameter", "no such type",
                   [](auto& c) { c.type.semaphoreType = VK_SEMAPHORE_TYPE_MAX_ENUM; });
    create.goes_on("VkExportSemaphoreCreateInfo-handleTypes-parameter", "an impossible bit", [](auto& c) {
        static const VkExportSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, nullptr,
                                                      impossible_bit};
        c.type.pNext = &info;
    });
    create.accepts("the largest initial value", [](auto& c) {
        c.type.semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE;
        c.type.initialValue = UINT64_MAX;
    });

    table
        .rule("VkSemaphoreTypeCreateInfo-timelineSemaphore-03252", "a timeline without the feature", needs::nothing,
              [](Scene& s) {
                  CreateSemaphore call(s);
                  call.type.semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE;
                  SUSPECT(call());
                  call.finish();
              })
        .with([](Setup& setup) {
            setup.options.timelines = !setup.wrong;
            setup.options.extensions = {VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME};
        });
}

void add_fence_creation(Table& table) {
    Spoiler<CreateFence> create(table, "vkCreateFence");
    create.bad_device();
    create.null_info("pCreateInfo");
    create.bad_header("VkFenceCreateInfo");
    create.repeated_structure("VkFenceCreateInfo", VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO);
    create.refused("vkCreateFence-pFence-parameter", "null", [](auto& c) { c.out = nullptr; });
    create.refused("vkCreateFence-pAllocator-parameter", "no pfnAllocation",
                   [](auto& c) { c.allocator.pfnAllocation = nullptr; });
    create.goes_on("VkFenceCreateInfo-flags-parameter", "an impossible bit",
                   [](auto& c) { c.info.flags = impossible_bit; });
    create.goes_on("VkExportFenceCreateInfo-handleTypes-parameter", "an impossible bit", [](auto& c) {
        static const VkExportFenceCreateInfo info{VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, nullptr, impossible_bit};
        c.info.pNext = &info;
    });
}

template <class Event>
void add_event(Table& table, const std::string& call, const std::string& info) {
    Spoiler<Event> event(table, call, needs::simulator | needs::swapchain,
                         [](Setup& setup) { setup.options.extensions = {VK_EXT_DISPLAY_CONTROL_EXTENSION_NAME}; });
    event.bad_device();
    event.null_info(info);
    event.refused(call + "-pFence-parameter", "null", [](auto& c) { c.out = nullptr; });
}

template <class Create>
void add_destruction(Table& table, const std::string& call, const std::string& parameter, const std::string& missing,
                     const std::string& surplus) {
    const std::string stem = call + "-" + parameter + "-";
    Spoiler<Destroy<Create>> destroy(table, call);
    destroy.bad_device();
    destroy.bad_handle(
        stem + "parameter", stem + "parent", Null::allowed, [](auto& c) -> auto& { return c.handle; });
    destroy.refused(call + "-pAllocator-parameter", "no pfnFree", [](auto& c) { c.allocator.pfnFree = nullptr; });
    destroy.goes_on(stem + missing, "callbacks only at creation", [](auto& c) { c.allocator_pointer = nullptr; });
    destroy.accepts("a null handle", [](auto& c) {
        c();
        c.handle = VK_NULL_HANDLE;
    });

    table.rule(stem + surplus, "callbacks only at destruction", needs::nothing, [](Scene& s) {
        Destroy<Create> call(s);
        call();
        if constexpr (std::is_same_v<Create, CreateFence>) {
            call.handle = s.f;
        } else {
            call.handle = s.t;
        }
        call.allocator_pointer = s.pick(&heap, nullptr);
        SUSPECT(call());
        if (!s.stopped) s.gpu.disown(call.handle);
    });
}

}  // namespace

Table object_arguments() {
    Table table;
    add_semaphore_creation(table);
    add_fence_creation(table);
    add_event<RegisterDeviceEvent>(table, "vkRegisterDeviceEventEXT", "pDeviceEventInfo");
    add_event<RegisterDisplayEvent>(table, "vkRegisterDisplayEventEXT", "pDisplayEventInfo");
    add_destruction<CreateSemaphore>(table, "vkDestroySemaphore", "semaphore", "01138", "01139");
    add_destruction<CreateFence>(table, "vkDestroyFence", "fence", "01121", "01122");
    return table;
}

}  // namespace signalbox::test
