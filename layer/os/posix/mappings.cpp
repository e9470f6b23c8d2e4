#include "os/posix/mappings.h"

#include <dlfcn.h>
#include <elf.h>
#include <fcntl.h>
#include <link.h>
#include <sys/auxv.h>

#include <algorithm>
#include <climits>
#include <cstdlib>
#include <cstring>

#include "os/posix/descriptor.h"
#include "os/sandbox.h"
#include "os/stacks/modules.h"
#include "os/stacks/system.h"

namespace signalbox::stacks {

// Since 2.35, glibc has one way to ask about modules that takes no lock.
#if defined(DLFO_STRUCT_HAS_EH_DBASE) && !defined(SIGNALBOX_ANDROID)
namespace {

// The loader's name for the executable is empty. This is read when the library is loaded, before any sandbox closes.
const std::string_view executable_path = [] {
    auto* room = static_cast<char*>(allocate_forever(PATH_MAX));
    const ssize_t size = room ? readlink("/proc/self/exe", room, PATH_MAX) : 0;
    return size > 0 ? std::string_view(room, static_cast<size_t>(size)) : std::string_view();
}();

std::string_view keep_name(const link_map* module, Memory& memory) {
    uintptr_t name = 0;
    if (!memory.read(reinterpret_cast<uintptr_t>(module) + offsetof(link_map, l_name), name)) return {};
    size_t size = 0;
    for (char letter = 0; size < PATH_MAX && memory.read(name + size, letter) && letter != 0;) ++size;
    if (size == 0) return executable_path;
    auto* room = static_cast<std::byte*>(allocate_forever(size));
    if (!room || !memory.copy(name, {room, size})) return {};
    return {reinterpret_cast<const char*>(room), size};
}

}  // namespace

Mapping find_mapping(uintptr_t address, Memory& memory) noexcept {
    dl_find_object found;
    if (_dl_find_object(reinterpret_cast<void*>(address), &found) != 0) return {};
    const std::string_view path = keep_name(found.dlfo_link_map, memory);
    // An executable with gaps between its segments is listed in parts.
    const bool is_executable = !path.empty() && path.data() == executable_path.data();
    const uintptr_t headers = getauxval(AT_PHDR);
    if (is_executable && headers % smallest_page == sizeof(ElfW(Ehdr))) return {headers - sizeof(ElfW(Ehdr)), path};
    return {reinterpret_cast<uintptr_t>(found.dlfo_map_start), path};
}

bool has_headers_in_place(const Module& module) noexcept {
    dl_find_object found;
    return _dl_find_object(reinterpret_cast<void*>(module.begin), &found) == 0 &&
           reinterpret_cast<uintptr_t>(found.dlfo_map_start) == module.begin;
}

#else
namespace {

// Reads a file line by line without the heap. The end of a very long line is dropped.
class Lines {
public:
    explicit Lines(const char* path) : file_(open_descriptor(path, O_RDONLY)) {}

    // Null at the end.
    const char* next() {
        for (size_t size = 0;;) {
            if (unread_.empty()) {
                const ssize_t count = read(file_.get(), block_.data(), block_.size());
                if (count <= 0) return nullptr;
                unread_ = {block_.data(), static_cast<size_t>(count)};
            }
            const char letter = unread_.front();
            unread_.remove_prefix(1);
            if (letter == '\n') return line_[size] = 0, line_.data();
            if (size + 1 < line_.size()) line_[size++] = letter;
        }
    }

private:
    Descriptor file_;
    std::array<char, 512> block_;
    std::array<char, 512> line_;
    std::string_view unread_;
};

bool has_elf_header(uintptr_t address, Memory& memory) {
    std::array<char, SELFMAG> magic{};
    return memory.read(address, magic) && std::memcmp(magic.data(), ELFMAG, SELFMAG) == 0;
}

}  // namespace

// A line is "begin-end rwxp offset device inode path". A module's first mapping is never writable.
Mapping find_mapping(uintptr_t address, Memory& memory) noexcept {
    if (is_sandboxed()) return {};
    struct Start {
        uintptr_t address;
        bool is_in_archive;
    };
    std::array<Start, 4> starts{};  // The latest mappings that could be that, newest first.
    Lines lines("/proc/self/maps");
    while (const char* line = lines.next()) {
        char* rest = nullptr;
        const auto begin = static_cast<uintptr_t>(std::strtoull(line, &rest, 16));
        const auto end = static_cast<uintptr_t>(std::strtoull(rest + 1, &rest, 16));
        const std::string_view fields(rest);
        const size_t slash = fields.find('/');
        if (begin > address) break;
        if (slash == std::string_view::npos) continue;
        if (fields.starts_with(" r-")) {
            std::shift_right(starts.begin(), starts.end(), 1);
            starts[0] = {begin, std::strtoull(rest + std::strlen(" rwxp"), nullptr, 16) != 0};
        }
        if (address >= end) continue;
        if (fields[3] != 'x') break;
        for (const Start& start : starts) {
            if (has_elf_header(start.address, memory))
                return {start.address, keep_path(fields.substr(slash)), start.is_in_archive};
        }
    }
    return {};
}

bool has_headers_in_place(const Module& module) noexcept {
    return is_readable(module.begin);
}
#endif

}  // namespace signalbox::stacks
