#include "os/call_stack.h"

#include <array>
#include <sstream>

#include "os/reader/reader_process.h"

namespace signalbox {

std::vector<CallStack> unwind(std::span<const StackImage> images) {
    std::vector<CallStack> stacks(images.size());
    if (images.empty()) return stacks;
    std::string input;
    for (const auto& [top, bytes] : images) {
        const std::array<uintptr_t, 4> header{reinterpret_cast<uintptr_t>(top.code),
                                              reinterpret_cast<uintptr_t>(top.stack),
                                              reinterpret_cast<uintptr_t>(top.frame), bytes.size()};
        input.append(reinterpret_cast<const char*>(header.data()), sizeof header);
        input.append(reinterpret_cast<const char*>(bytes.data()), bytes.size());
    }
    std::istringstream answer(run_reader({"--unwind"}, input));
    size_t index = 0;
    for (uintptr_t address = 0; answer >> index >> address && !answer.eof() && index < stacks.size();) {
        CallStack& stack = stacks[index];
        if (stack.size < stack.frames.size()) stack.frames[stack.size++] = reinterpret_cast<void*>(address);
    }
    for (size_t i = 0; i < stacks.size(); ++i) {
        if (stacks[i].size == 0 && images[i].top.code) stacks[i] = {{const_cast<void*>(images[i].top.code)}, 1};
    }
    return stacks;
}

}  // namespace signalbox
