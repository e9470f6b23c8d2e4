// Checks that many calls share: pointers, structures, chains, flags and handles. None needs the model's lock.
//
// Each is a cheap inline test with its message out of line. Those that return a value tell whether the parameter
// can be used.
#pragma once

#include <span>

#include "model/model.h"
#include "os/compiler.h"
#include "rules/reported_once.h"
#include "rules/verdict.h"

namespace signalbox::rules {

// These take a copy of the path, so that the caller need not build one in memory unless it has something to report.
namespace detail {
SIGNALBOX_COLD void empty_array(Verdict& verdict, const char* id, Path path);
SIGNALBOX_COLD void null_pointer(Verdict& verdict, const char* id, Path path);
SIGNALBOX_COLD void null_array(Verdict& verdict, const char* id, Path path, uint32_t count);
SIGNALBOX_COLD void wrong_type(Verdict& verdict, const char* id, Path path, VkStructureType found,
                               VkStructureType expected);
SIGNALBOX_COLD void unknown_flags(Verdict& verdict, const Model& model, const char* id, Path path, uint64_t flags,
                                  uint64_t known);
SIGNALBOX_COLD void bad_handle(Verdict& verdict, const Model& model, VkObjectType type, uint64_t handle, Path path,
                               const char* id, const char* foreign_id);
SIGNALBOX_COLD void wrong_semaphore_type(Verdict& verdict, const char* id, Path path, const Semaphore& semaphore);
}  // namespace detail

struct ChainRule {
    const char* member_id;               // ...-pNext-pNext
    const char* unique_id = nullptr;     // ...-sType-unique
    std::span<const int32_t> allowed{};  // Sorted.
};

// `path` is the structure's, with the separator that its members take: "pInfo->" or "pSubmits[{}].".
bool check_links(Verdict& verdict, const ChainRule& rule, Path path, const void* chain);

inline bool check_chain(Verdict& verdict, const ChainRule& rule, const Path& path, const void* chain) {
    return !chain || check_links(verdict, rule, path, chain);
}

// For a structure that nothing may extend.
inline bool check_chain(Verdict& verdict, const char* member_id, const Path& path, const void* chain) {
    return !chain || check_links(verdict, {member_id}, path, chain);
}

inline void check_type(Verdict& verdict, const char* id, const Path& path, VkStructureType found,
                       VkStructureType expected) {
    if (found != expected) detail::wrong_type(verdict, id, path, found, expected);
}

inline bool require_pointer(Verdict& verdict, const char* id, const Path& path, const void* pointer) {
    if (pointer) return true;
    detail::null_pointer(verdict, id, path);
    return false;
}

inline bool require_array(Verdict& verdict, const char* id, const Path& path, const void* array, uint32_t count) {
    if (array || count == 0) return true;
    detail::null_array(verdict, id, path, count);
    return false;
}

inline void check_not_empty(Verdict& verdict, const char* id, const Path& path, uint32_t count) {
    if (count == 0) detail::empty_array(verdict, id, path);
}

inline void check_flags(Verdict& verdict, const Model& model, const char* id, const Path& path, uint64_t flags,
                        uint64_t known) {
    if ((flags & ~known) != 0) detail::unknown_flags(verdict, model, id, path, flags, known);
}

bool require_allocator(Verdict& verdict, const char* id, const VkAllocationCallbacks* allocator);

// `foreign_id` is for another device's object, where the specification has a rule of its own for that.
inline Semaphore* require_semaphore(Verdict& verdict, const Model& model, VkSemaphore handle, const Path& path,
                                    const char* id, const char* foreign_id = nullptr) {
    Semaphore* semaphore = model.semaphores.find(handle);
    if (!semaphore)
        detail::bad_handle(verdict, model, VK_OBJECT_TYPE_SEMAPHORE, handle_bits(handle), path, id, foreign_id);
    return semaphore;
}

inline Fence* require_fence(Verdict& verdict, const Model& model, VkFence handle, const Path& path, const char* id,
                            const char* foreign_id = nullptr) {
    Fence* fence = model.fences.find(handle);
    if (!fence) detail::bad_handle(verdict, model, VK_OBJECT_TYPE_FENCE, handle_bits(handle), path, id, foreign_id);
    return fence;
}

// These two take the result of require_semaphore(), and pass a null on.
inline Semaphore* require_timeline(Verdict& verdict, const char* id, const Path& path, Semaphore* semaphore) {
    if (!semaphore || semaphore->is_timeline()) return semaphore;
    detail::wrong_semaphore_type(verdict, id, path, *semaphore);
    return nullptr;
}

inline Semaphore* require_binary(Verdict& verdict, const char* id, const Path& path, Semaphore* semaphore) {
    if (!semaphore || !semaphore->is_timeline()) return semaphore;
    detail::wrong_semaphore_type(verdict, id, path, *semaphore);
    return nullptr;
}

}  // namespace signalbox::rules
