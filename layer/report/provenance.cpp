#include "report/provenance.h"

#include <algorithm>

#include "os/call_stack.h"
#include "os/module.h"
#include "report/object_types.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox {
namespace {

constexpr size_t most_shown_frames = 8;

// The program's own frames, which begin beyond the loader and the other layers.
Stack callers_of_vulkan(Stack stack) {
    std::span<const void* const> frames = stack.frames();
    while (!frames.empty()) {
        const Module* module = stack.module_of(frames.front());
        if (!module || !is_loader_or_layer(*module)) break;
        frames = frames.subspan(1);
    }
    return stack.outermost(frames.size());
}

// An engine makes its objects through wrappers, so the first frame alone seldom tells one from another.
std::string describe_creation(const std::vector<Frame>& frames) {
    std::string text;
    for (size_t i = 0; i < std::min(frames.size(), most_shown_frames); ++i)
        text += concat(i == 0 ? ", created in " : (i == 1 ? ", called from " : ", from "), describe_frame(frames[i]));
    return text;
}

}  // namespace

std::vector<std::string> describe_births(std::span<const ObjectRef> objects, std::string_view text, size_t most_lines) {
    std::vector<std::string> lines;
    std::vector<Stack> stacks;
    for (const ObjectRef& object : objects) {
        const std::string subject = concat(handle_type_name(object.type), " ", hex(object.handle));
        const auto is_told = [&](const std::string& line) { return line.starts_with(concat("  ", subject, " ")); };
        if (object.birth.number == 0 || !object.name.empty() || text.find(subject) == std::string_view::npos) continue;
        if (lines.size() == most_lines || std::ranges::any_of(lines, is_told)) continue;
        lines.push_back(concat("  ", subject, " is ", kind_name(object.type), " #", object.birth.number));
        stacks.push_back(callers_of_vulkan(object.birth.stack));
    }
    const std::vector<std::vector<Frame>> frames = name_frames(stacks);
    for (size_t i = 0; i < lines.size(); ++i) lines[i] += concat(describe_creation(frames[i]), ".");
    return lines;
}

void add_provenance(Finding& finding) {
    constexpr size_t most_births = 6;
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
        for (size_t i = 0; i < std::min(frames[call].size(), most_shown_frames); ++i)
            finding.text += concat("\n    ", frames[call][i]);
    }
}

}  // namespace signalbox
