#include "walk.h"

#include <elfutils/libdwfl.h>

#include <algorithm>
#include <cstring>
#include <iostream>
#include <optional>
#include <utility>
#include <vector>

namespace signalbox {
namespace {

// DWARF's numbers.
#if defined(__x86_64__)
constexpr int frame_register = 6, stack_register = 7;
#elif defined(__i386__)
constexpr int frame_register = 5, stack_register = 4;
#elif defined(__aarch64__)
constexpr int frame_register = 29, stack_register = 31;
#else
constexpr int frame_register = -1, stack_register = -1;
#endif

constexpr size_t most_frames = 256;
constexpr size_t largest_frames = size_t{64} << 10;

struct Image {
    uintptr_t code, stack, frame, size;
};

struct Walk {
    std::vector<Dwarf_Addr> frames;
    bool lost = false;  // It ended before the start of the thread, and not for the end of the copy.
};

class Walker {
public:
    explicit Walker(pid_t process) : process_(process), session_(dwfl_begin(&files)) {
        if (!session_ || dwfl_linux_proc_report(session_, process) != 0 ||
            dwfl_report_end(session_, nullptr, nullptr) != 0 ||
            !dwfl_attach_state(session_, nullptr, process, &thread, this)) {
            session_ = nullptr;
        }
    }

    bool works() const { return session_ != nullptr && stack_register >= 0; }

    bool read_image() {
        if (!std::cin.read(reinterpret_cast<char*>(&image_), sizeof image_)) return false;
        bytes_.resize(image_.size);
        return std::cin.read(bytes_.data(), std::ssize(bytes_)).good();
    }

    // The kernel does not show a sleeping thread's frame pointer. If the walk needs it, it is the first saved pair of
    // frame pointer and return address from which the walk gets to the start of the thread.
    std::vector<Dwarf_Addr> frames() {
        const Walk plain = walk();
        if (!plain.lost || image_.frame != 0 || plain.frames.empty()) return plain.frames;
        // Pairs that its own callees have left on the stack lead through the same function again.
        const auto repeats = [&, last = function_of(plain.frames.back())](Dwarf_Addr code) {
            return function_of(code) == last;
        };
        for (size_t offset = 0; offset < std::min(bytes_.size(), largest_frames); offset += sizeof(uintptr_t)) {
            image_.frame = image_.stack + offset;
            const std::optional<uintptr_t> caller = word_at(image_.frame + sizeof(uintptr_t));
            if (!caller || !dwfl_addrmodule(session_, *caller)) continue;
            const Walk tried = walk();
            if (!tried.lost && tried.frames.size() > plain.frames.size() &&
                std::none_of(tried.frames.begin() + std::ssize(plain.frames), tried.frames.end(), repeats)) {
                return tried.frames;
            }
        }
        return plain.frames;
    }

private:
    std::optional<uintptr_t> word_at(Dwarf_Addr address) const {
        uintptr_t word = 0;
        if (address < image_.stack || address - image_.stack + sizeof word > bytes_.size()) return std::nullopt;
        std::memcpy(&word, &bytes_[address - image_.stack], sizeof word);
        return word;
    }

    Dwarf_Addr function_of(Dwarf_Addr code) const {
        GElf_Off offset = 0;
        GElf_Sym symbol;
        Dwfl_Module* module = dwfl_addrmodule(session_, code);
        return dwfl_module_addrinfo(module, code, &offset, &symbol, nullptr, nullptr, nullptr) ? code - offset : code;
    }

    Walk walk() {
        walk_ = {};
        walk_.lost |= dwfl_getthread_frames(session_, process_, add_frame, this) < 0;
        return walk_;
    }

    static int add_frame(Dwfl_Frame* frame, void* argument) {
        Walker& walker = *static_cast<Walker*>(argument);
        Dwarf_Addr code = 0;
        bool is_exact = false;
        if (!dwfl_frame_pc(frame, &code, &is_exact) || !dwfl_addrmodule(walker.session_, code)) {
            walker.walk_.lost = true;
            return DWARF_CB_ABORT;
        }
        walker.walk_.frames.push_back(is_exact ? code : code - 1);
        return walker.walk_.frames.size() < most_frames ? DWARF_CB_OK : DWARF_CB_ABORT;
    }

    static bool read_memory(Dwfl* /*session*/, Dwarf_Addr address, Dwarf_Word* result, void* argument) {
        Walker& walker = *static_cast<Walker*>(argument);
        const std::optional<uintptr_t> word = walker.word_at(address);
        constexpr Dwarf_Addr largest_stack = Dwarf_Addr{64} << 20;
        walker.walk_.lost |= !word && address - walker.image_.stack > largest_stack;
        *result = word.value_or(0);
        return word.has_value();
    }

    static bool set_registers(Dwfl_Thread* target, void* argument) {
        const Image& image = static_cast<Walker*>(argument)->image_;
        const Dwarf_Word stack = image.stack;
        const Dwarf_Word frame = image.frame;
        dwfl_thread_state_register_pc(target, image.code);
        return dwfl_thread_state_registers(target, stack_register, 1, &stack) &&
               dwfl_thread_state_registers(target, frame_register, 1, &frame);
    }

    static pid_t next_thread(Dwfl* /*session*/, void* argument, void** thread_argument) {
        return std::exchange(*thread_argument, argument) ? 0 : static_cast<Walker*>(argument)->process_;
    }

    // The unwind tables are in the modules themselves, and debug information is slow to load.
    static int find_nothing(Dwfl_Module* /*module*/, void** /*user*/, const char* /*name*/, Dwarf_Addr /*base*/,
                            const char* /*file*/, const char* /*link*/, GElf_Word /*checksum*/, char** /*found*/) {
        return -1;
    }

    static constexpr Dwfl_Callbacks files{.find_elf = dwfl_linux_proc_find_elf, .find_debuginfo = find_nothing};
    static constexpr Dwfl_Thread_Callbacks thread{
        .next_thread = next_thread, .memory_read = read_memory, .set_initial_registers = set_registers};

    pid_t process_;
    Dwfl* session_;
    Image image_{};
    std::vector<char> bytes_;
    Walk walk_;
};

}  // namespace

int walk_stacks(pid_t process) {
    Walker walker(process);
    if (!walker.works()) return 1;
    for (size_t index = 0; walker.read_image(); ++index) {
        for (const Dwarf_Addr code : walker.frames()) std::cout << index << ' ' << code << '\n';
        std::cout.flush();
    }
    return 0;
}

}  // namespace signalbox
