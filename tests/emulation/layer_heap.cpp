#include "layer_heap.h"

#include <dlfcn.h>
#include <execinfo.h>

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdlib>
#include <cstring>
#include <new>

namespace {

std::atomic<bool> watching;
std::atomic<uint64_t> count;
std::atomic<uint64_t> failing_number;

bool is_in(void* address, const char* library) {
    Dl_info where{};
    return dladdr(address, &where) != 0 && std::strstr(where.dli_fname, library) != nullptr;
}

/// Whether the layer is the caller, or the first caller outside the standard library.
bool called_by_layer(void* caller) {
    if (is_in(caller, "libstdc++")) {
        void* frames[16];
        void** end = frames + backtrace(frames, std::size(frames));
        void** user = std::find_if_not(std::find(frames, end, caller), end,
                                       [](void* frame) { return is_in(frame, "libstdc++"); });
        if (user == end) return false;
        caller = *user;
    }
    return is_in(caller, "VkLayer_signalbox");
}

void* try_allocate(size_t size, std::align_val_t alignment, void* caller) {
    if (watching && called_by_layer(caller) && ++count == failing_number) return nullptr;
    void* memory = nullptr;
    return posix_memalign(&memory, static_cast<size_t>(alignment), size) == 0 ? memory : nullptr;
}

void* allocate(size_t size, std::align_val_t alignment, void* caller) {
    void* memory = try_allocate(size, std::max(alignment, std::align_val_t{alignof(std::max_align_t)}), caller);
    if (memory == nullptr) throw std::bad_alloc();
    return memory;
}

constexpr std::align_val_t usual{alignof(std::max_align_t)};

}  // namespace

namespace signalbox::test {

LayerHeap::LayerHeap(uint64_t failing) {
    count = 0;
    failing_number = failing;
    watching = true;
}

LayerHeap::~LayerHeap() {
    watching = false;
}

uint64_t LayerHeap::allocations() const {
    return count;
}

}  // namespace signalbox::test

// Every form is replaced, since a sanitizer objects to one of its own being paired with one of these.
// clang-format off
#define CALLER __builtin_return_address(0)
using std::align_val_t, std::nothrow_t;
void* operator new(size_t size) { return allocate(size, usual, CALLER); }
void* operator new[](size_t size) { return allocate(size, usual, CALLER); }
void* operator new(size_t size, align_val_t alignment) { return allocate(size, alignment, CALLER); }
void* operator new[](size_t size, align_val_t alignment) { return allocate(size, alignment, CALLER); }
void* operator new(size_t size, const nothrow_t&) noexcept { return try_allocate(size, usual, CALLER); }
void* operator new[](size_t size, const nothrow_t&) noexcept { return try_allocate(size, usual, CALLER); }
void* operator new(size_t size, align_val_t alignment, const nothrow_t&) noexcept {
    return try_allocate(size, std::max(alignment, usual), CALLER);
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete[](void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, size_t) noexcept { std::free(memory); }
void operator delete[](void* memory, size_t) noexcept { std::free(memory); }
void operator delete(void* memory, align_val_t) noexcept { std::free(memory); }
void operator delete[](void* memory, align_val_t) noexcept { std::free(memory); }
void operator delete(void* memory, size_t, align_val_t) noexcept { std::free(memory); }
void operator delete[](void* memory, size_t, align_val_t) noexcept { std::free(memory); }
// clang-format on
