#include "report/provenance.h"

#include <algorithm>
#include <map>

#include "os/call_stack.h"
#include "os/callers.h"
#include "os/paths.h"
#include "os/process.h"
#include "report/object_types.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox {
namespace {

// Programs make most objects of a kind in one place, and symbolising is slow.
std::string place_of(const void* address) {
    constexpr size_t most_places = 1024;
    // Never destroyed: other threads may still be in the layer while the process exits.
    static auto* places = new std::map<std::pair<std::string, const void*>, std::string>;
    const std::pair key(module_path(address), address);
    std::unique_lock lock(fork_safe_mutex());
    if (const auto known = places->find(key); known != places->end()) return known->second;
    lock.unlock();
    std::string place = symbolise_address(address);
    lock.lock();
    if (places->size() < most_places) places->emplace(key, place);
    return place;
}

}  // namespace

bool is_vulkan_plumbing(const void* address) {
    const std::string path = module_path(address);
    const std::string_view name = file_name_of(path);
    // Android's loader knows a layer by its file's name alone.
    return name.starts_with("libvulkan.") || name.starts_with("vulkan-1.") || name.starts_with("libVkLayer") ||
           exported_symbol(address, "vkNegotiateLoaderLayerInterfaceVersion");
}

std::vector<std::string> describe_births(std::span<const ObjectRef> objects, std::string_view text, size_t most_lines) {
    std::vector<std::string> lines;
    for (const ObjectRef& object : objects) {
        const std::string subject = concat(handle_type_name(object.type), " ", hex(object.handle));
        const auto is_told = [&](const std::string& line) { return line.starts_with(concat("  ", subject, " ")); };
        if (object.birth.number == 0 || !object.name.empty() || text.find(subject) == std::string_view::npos) continue;
        if (lines.size() == most_lines || std::ranges::any_of(lines, is_told)) continue;
        const auto frames = object.birth.stack.frames();
        const auto creator = std::ranges::find_if(frames, [](const void* frame) { return !is_vulkan_plumbing(frame); });
        lines.push_back(concat("  ", subject, " is ", kind_name(object.type), " #", object.birth.number,
                               creator == frames.end() ? "" : concat(", created in ", place_of(*creator)), "."));
    }
    return lines;
}

void add_provenance(Finding& finding) {
    constexpr size_t most_births = 6;
    constexpr size_t most_frames = 8;
    std::vector<ObjectRef> objects = finding.objects;
    objects.insert(objects.end(), finding.other_objects.begin(), finding.other_objects.end());
    for (const std::string& line : describe_births(objects, finding.text, most_births))
        finding.text += concat("\n", line);
    if (finding.earlier_calls.empty()) return;

    std::vector<Stack> stacks;
    stacks.reserve(finding.earlier_calls.size());
    for (const EarlierCall& call : finding.earlier_calls) stacks.push_back(call.stack);
    const std::vector<std::vector<std::string>> frames = symbolise(stacks);
    for (size_t call = 0; call < frames.size(); ++call) {
        finding.text += concat("\n  ", finding.earlier_calls[call].heading, " at:");
        for (size_t i = 0; i < std::min(frames[call].size(), most_frames); ++i)
            finding.text += concat("\n    ", frames[call][i]);
    }
}

}  // namespace signalbox
