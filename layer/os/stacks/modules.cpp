#include "os/stacks/modules.h"

#include <new>

#include "os/paths.h"
#include "os/stacks/system.h"

namespace signalbox::stacks {
namespace {

// A list that only grows. Release and acquire: a record is complete before it is linked.
std::atomic<const Module*> newest_module{nullptr};

bool is_never_unloaded(const Module& module) {
    return module.is_executable || is_system_library(module) ||
           module.holds(reinterpret_cast<uintptr_t>(&newest_module));
}

template <class Read>
bool has_its_identity(const Module& module, Read read) {
    std::array<uint32_t, 2> words{};
    return read(module.identity_at[0], words[0]) && read(module.identity_at[1], words[1]) && words == module.identity;
}

bool is_same_module(const Module& known, const Module& found) {
    return known.begin == found.begin && known.end == found.end && known.identity == found.identity;
}

}  // namespace

bool is_loaded(const Module& module) noexcept {
    CopiedMemory memory;
    return !module.is_gone &&
           has_its_identity(module, [&](uintptr_t address, uint32_t& word) { return memory.read(address, word); });
}

const Module* known_module(uintptr_t address, Memory& memory) noexcept {
    const auto read = [&](uintptr_t at, uint32_t& word) { return memory.read_in_mapped_page(at, word); };
    for (const Module* module = newest_module.load(std::memory_order_acquire); module; module = module->older) {
        if (!module->holds(address) || module->is_gone.load(std::memory_order_relaxed)) continue;
        if (module->stays_loaded || (has_headers_in_place(*module) && has_its_identity(*module, read))) return module;
    }
    return nullptr;
}

const Module* add_module(uintptr_t address, Memory& memory) noexcept {
    ModuleImage found;
    if (!discover_module(address, memory, found) || !found.holds(address)) return nullptr;
    void* room = allocate_forever(sizeof(Module));
    if (!room) return nullptr;
    auto* module = new (room) Module{found};
    module->stays_loaded = is_never_unloaded(*module);
    module->older = newest_module.load(std::memory_order_acquire);
    do {
        for (const Module* known = module->older; known; known = known->older) {
            if (known->is_gone || known->end <= module->begin || module->end <= known->begin) continue;
            if (is_same_module(*known, *module)) return known;  // Another thread was quicker.
            known->is_gone = true;
        }
        module->number = module->older ? module->older->number + 1 : 1;
    } while (!newest_module.compare_exchange_strong(module->older, module, std::memory_order_acq_rel));
    return module;
}

const Module* past_module(uintptr_t address, uint32_t newest_number) noexcept {
    const Module* module = newest_module.load(std::memory_order_acquire);
    while (module && (module->number > newest_number || !module->holds(address))) module = module->older;
    return module;
}

std::string_view keep_path(std::string_view path) noexcept {
    auto* room = static_cast<char*>(allocate_forever(path.size()));
    return room ? std::string_view(room, path.copy(room, path.size())) : std::string_view();
}

}  // namespace signalbox::stacks

namespace signalbox {

const Module* module_of(const void* address) noexcept {
    stacks::CopiedMemory memory;
    const Module* known = stacks::known_module(reinterpret_cast<uintptr_t>(address), memory);
    return known ? known : stacks::add_module(reinterpret_cast<uintptr_t>(address), memory);
}

const Module* own_module() noexcept {
    return module_of(reinterpret_cast<const void*>(&own_module));
}

const void* function_start(const void* address) noexcept {
    const Module* module = module_of(address);
    stacks::CopiedMemory memory;
    if (!module) return nullptr;
    return reinterpret_cast<const void*>(
        stacks::read_unwind_table(*module, reinterpret_cast<uintptr_t>(address), memory).start);
}

const void* exported_symbol(const Module& module, std::string_view name) {
    uintptr_t found = 0;
    stacks::visit_exports(module, [&](std::string_view exported, uintptr_t address, uintptr_t /*size*/) {
        if (exported == name) found = address;
    });
    return reinterpret_cast<const void*>(found);
}

bool is_loader_or_layer(const Module& module) {
    // Android's loader knows a layer by its file's name alone.
    const std::string_view name = file_name_of(module.path);
    if (name.starts_with("libvulkan.") || name.starts_with("vulkan-1.") || name.starts_with("libVkLayer")) return true;
    if (module.is_executable) return false;
    if (module.is_layer == Module::Answer::not_asked) {
        const bool is_layer = exported_symbol(module, "vkNegotiateLoaderLayerInterfaceVersion") != nullptr;
        module.is_layer = is_layer ? Module::Answer::yes : Module::Answer::no;
    }
    return module.is_layer == Module::Answer::yes;
}

}  // namespace signalbox
