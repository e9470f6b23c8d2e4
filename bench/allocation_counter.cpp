#include "allocation_counter.h"

#include <dlfcn.h>
#include <link.h>
#include <unwind.h>

#include <atomic>
#include <cerrno>
#include <cstddef>
#include <string_view>

// glibc's own entry points, which unlike dlsym cannot call back into malloc.
extern "C" {
void* real_malloc(size_t size) __asm__("__libc_malloc");
void* real_calloc(size_t count, size_t size) __asm__("__libc_calloc");
void* real_realloc(void* block, size_t size) __asm__("__libc_realloc");
void* real_memalign(size_t alignment, size_t size) __asm__("__libc_memalign");
}

namespace {

std::atomic<uint64_t> layer_allocations = 0;
__attribute__((tls_model("initial-exec"))) thread_local bool inspecting = false;

// An allocation belongs to the nearest caller outside the runtime libraries.
_Unwind_Reason_Code inspect_frame(_Unwind_Context* context, void* /*unused*/) {
    dl_find_object object{};
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the unwinder gives addresses as integers.
    if (_dl_find_object(reinterpret_cast<void*>(_Unwind_GetIP(context)), &object) != 0) return _URC_END_OF_STACK;
    const std::string_view path = object.dlfo_link_map->l_name;
    const std::string_view file = path.substr(path.rfind('/') + 1);
    for (const char* runtime : {"libbench_allocation_counter", "libc.so", "libstdc++.so"}) {
        if (file.starts_with(runtime)) return _URC_NO_REASON;
    }
    if (file.starts_with("libVkLayer_signalbox_sync")) ++layer_allocations;
    return _URC_END_OF_STACK;
}

void* counted(void* block) {
    if (!inspecting) {
        inspecting = true;
        _Unwind_Backtrace(inspect_frame, nullptr);
        inspecting = false;
    }
    return block;
}

}  // namespace

uint64_t signalbox_layer_allocations() {
    return layer_allocations;
}

#pragma GCC visibility push(default)
extern "C" {

void* malloc(size_t size) noexcept {
    return counted(real_malloc(size));
}

void* calloc(size_t count, size_t size) noexcept {
    return counted(real_calloc(count, size));
}

void* realloc(void* block, size_t size) noexcept {
    return counted(real_realloc(block, size));
}

void* aligned_alloc(size_t alignment, size_t size) noexcept {
    return counted(real_memalign(alignment, size));
}

int posix_memalign(void** block, size_t alignment, size_t size) noexcept {
    *block = counted(real_memalign(alignment, size));
    return *block != nullptr ? 0 : ENOMEM;
}
}
#pragma GCC visibility pop
