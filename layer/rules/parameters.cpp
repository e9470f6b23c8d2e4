#include "rules/parameters.h"

#include <algorithm>
#include <array>

#include "api/chain.h"
#include "api/names.h"
#include "generated/structures.h"
#include "os/memory_probe.h"
#include "os/threads.h"
#include "support/text.h"

namespace signalbox::rules {
namespace {

constexpr int32_t export_metal_object_type = 1000311000;  // The one structure that may repeat in our chains.

bool is_readable(const void* structure) {
    std::array<std::byte, sizeof(VkBaseInStructure)> header{};
    return copy_readable(header, structure) == header.size();
}

}  // namespace

void detail::null_pointer(Verdict& verdict, const char* id, Path path) {
    verdict.refuse(id, concat(path, " is NULL. Pass a valid pointer."));
}

void detail::null_array(Verdict& verdict, const char* id, Path path, uint32_t count) {
    verdict.refuse(id, concat(path, " is NULL, but its count is ", count, ". Point it at an array of that length."));
}

void detail::wrong_type(Verdict& verdict, const char* id, Path path, VkStructureType found, VkStructureType expected) {
    verdict.error(
        id, concat(path, "sType is ", structure_type_name(found), ". Set it to ", structure_type_name(expected), "."));
}

void detail::unknown_flags(Verdict& verdict, const Model& model, const char* id, Path path, uint64_t flags,
                           uint64_t known) {
    constexpr uint64_t never_assigned = uint64_t{1} << 31 | uint64_t{1} << 63;
    const uint64_t wrong = flags & ~known & (model.traits.newer_than_layer ? never_assigned : UINT64_MAX);
    if (wrong == 0) return;
    verdict.error(
        id, concat(path, " is ", hex(flags), ", in which the bits ", hex(wrong), " have no meaning. Clear them."));
}

void detail::bad_handle(Verdict& verdict, const Model& model, VkObjectType type, uint64_t handle, Path path,
                        const char* id, const char* foreign_id) {
    const std::string_view kind = kind_name(type);
    if (handle == 0) {
        verdict.refuse(id, concat(path, " is VK_NULL_HANDLE. Pass a ", kind, " of this device."));
        return;
    }
    const MissingObject found = model.catalogue.explain_missing(type, handle);
    const std::string subject = concat(path, " is ", describe(found.object));
    switch (found.kind) {
        case MissingObject::Kind::other_device:
            verdict.refuse(foreign_id ? foreign_id : id,
                           concat(subject, ", which belongs to VkDevice ", hex(found.device), " and not to ",
                                  describe(model.device), ". Use it with the device that created it."),
                           {found.object, reference(model.device)});
            break;
        case MissingObject::Kind::destroyed:
            verdict.mention("it was destroyed", found.destroyer.stack);
            verdict.refuse(id,
                           concat(subject, ", which was destroyed by ", describe_thread(found.destroyer.thread),
                                  ". Destroy it only after its last use."),
                           {found.object});
            break;
        case MissingObject::Kind::unknown:
            verdict.refuse(id,
                           concat(subject, ", which is no live ", kind, ": it was never created, or was destroyed ",
                                  "long ago. Check that the variable is initialised."),
                           {found.object});
            break;
    }
}

void detail::wrong_semaphore_type(Verdict& verdict, const char* id, Path path, const Semaphore& semaphore) {
    const char* fix = semaphore.is_timeline()
                          ? ", a timeline semaphore, but this call takes only binary ones. Use a binary semaphore."
                          : ", a binary semaphore, but this call needs a timeline. Create it with "
                            "VK_SEMAPHORE_TYPE_TIMELINE in a VkSemaphoreTypeCreateInfo.";
    verdict.refuse(id, concat(path, " is ", describe(semaphore.object), fix), {reference(semaphore.object)});
}

bool check_links(Verdict& verdict, const ChainRule& rule, Path path, const void* chain) {
    // Where no chain is expected, a pointer is most likely an uninitialised member.
    if (rule.allowed.empty() && !is_readable(chain)) {
        return verdict.refuse(rule.member_id, concat(path, "pNext is ", hex(handle_bits(chain)),
                                                     ", which points at no readable memory. Set it to NULL."));
    }
    uint64_t seen = 0;
    size_t length = 0;
    for (const auto* node = chain_start(chain); node; node = node->pNext) {
        if (++length > longest_chain) {
            return verdict.refuse(rule.member_id,
                                  concat(path, "pNext leads round in a circle. End the chain with NULL."));
        }
    }
    for (const auto* node = chain_start(chain); node; node = node->pNext) {
        const int32_t type = node->sType;
        const auto allowed = std::ranges::find(rule.allowed, type);
        if (allowed == rule.allowed.end()) {
            // A type that the registry does not have is taken to be newer than the layer.
            if (!std::ranges::binary_search(generated::known_structure_types, type)) continue;
            verdict.error(rule.member_id, concat(path, "pNext leads to ", structure_type_name(node->sType),
                                                 ", which does not extend this structure. Take it out of the chain."));
            continue;
        }
        const uint64_t bit = uint64_t{1} << (allowed - rule.allowed.begin());
        if ((seen & bit) != 0 && type != export_metal_object_type) {
            verdict.error(rule.unique_id,
                          concat(path, "pNext has ", structure_type_name(node->sType), " more than once. Keep one."));
        }
        seen |= bit;
    }
    return true;
}

void detail::empty_array(Verdict& verdict, const char* id, Path path) {
    verdict.error(id, concat(path, " is 0. Pass at least one object, or leave the call out."));
}

bool require_allocator(Verdict& verdict, const char* id, const VkAllocationCallbacks* allocator) {
    if (!allocator || (allocator->pfnAllocation && allocator->pfnReallocation && allocator->pfnFree)) return true;
    return verdict.refuse(id,
                          "pAllocator lacks pfnAllocation, pfnReallocation or pfnFree. Set all three, or pass NULL.");
}

}  // namespace signalbox::rules
