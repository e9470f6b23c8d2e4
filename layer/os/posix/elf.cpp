// Reads the headers and the exports of a loaded ELF module.
#include <elf.h>
#include <link.h>
#include <sys/auxv.h>

#include <algorithm>
#include <cstring>
#include <vector>

#include "os/paths.h"
#include "os/posix/mappings.h"
#include "os/stacks/system.h"

namespace signalbox::stacks {
namespace {

// Zero unless the segment has one, in the module's first page.
uintptr_t find_build_id(const ElfW(Phdr) & notes, const ModuleImage& module, Memory& memory) {
    const uintptr_t alignment = std::max<uintptr_t>(notes.p_align, 4);
    const auto aligned = [&](uintptr_t address) { return (address + alignment - 1) / alignment * alignment; };
    const uintptr_t end =
        std::min<uintptr_t>(module.bias + notes.p_vaddr + notes.p_memsz, module.begin + smallest_page);
    ElfW(Nhdr) note{};
    for (uintptr_t at = module.bias + notes.p_vaddr; at >= module.begin && at < end && memory.read(at, note);) {
        if (note.n_namesz > smallest_page || note.n_descsz > smallest_page) break;
        const uintptr_t contents = aligned(at + sizeof note + note.n_namesz);
        at = aligned(contents + note.n_descsz);
        if (note.n_type == NT_GNU_BUILD_ID && note.n_namesz == sizeof "GNU" && note.n_descsz >= 8 && at <= end)
            return contents % 4 == 0 ? contents : 0;
    }
    return 0;
}

// A value of the dynamic section, or zero.
uintptr_t dynamic_value(const ModuleImage& module, intptr_t tag, Memory& memory) {
    ElfW(Dyn) entry{};
    for (uintptr_t at = module.export_table; module.holds(at) && memory.read(at, entry) && entry.d_tag != DT_NULL;
         at += sizeof entry) {
        if (entry.d_tag == tag) return entry.d_un.d_val;
    }
    return 0;
}

// glibc relocates these, and Bionic does not.
uintptr_t dynamic_address(const ModuleImage& module, intptr_t tag, Memory& memory) {
    const uintptr_t value = dynamic_value(module, tag, memory);
    return value == 0 || module.holds(value) ? value : value + module.bias;
}

// "base.apk!/libgame.so", much as Android's linker has it.
std::string_view path_in_archive(const ModuleImage& module, Memory& memory) {
    constexpr size_t longest_name = 255;
    const uintptr_t name = dynamic_value(module, DT_SONAME, memory);
    auto* path = name == 0 ? nullptr : static_cast<char*>(allocate_forever(module.path.size() + 2 + longest_name));
    if (!path) return module.path;
    size_t size = module.path.copy(path, module.path.size());
    size += std::string_view("!/").copy(path + size, 2);
    const uintptr_t letters = dynamic_address(module, DT_STRTAB, memory) + name;
    for (size_t i = 0; i < longest_name && memory.read(letters + i, path[size]) && path[size] != 0; ++i) ++size;
    return {path, size};
}

// Only the hash tables tell how many symbols there are. In GNU's, the last chain ends with the last symbol.
size_t count_symbols(const Module& module, Memory& memory) {
    uint32_t word = 0;
    if (const uintptr_t table = dynamic_address(module, DT_HASH, memory))
        return memory.read(table + 4, word) ? word : 0;
    struct {
        uint32_t buckets, first_symbol, filter_words, filter_shift;
    } head{};
    const uintptr_t table = dynamic_address(module, DT_GNU_HASH, memory);
    if (!memory.read(table, head)) return 0;
    const uintptr_t buckets = table + sizeof head + head.filter_words * sizeof(uintptr_t);
    uint32_t last = 0;
    for (uint32_t i = 0; i < head.buckets && memory.read(buckets + 4 * i, word); ++i) last = std::max(last, word);
    if (last < head.first_symbol) return 0;
    const uintptr_t chains = buckets + 4 * head.buckets;
    while (memory.read(chains + 4 * (last - head.first_symbol), word) && (word & 1) == 0) ++last;
    return last + 1;
}

template <class Element>
std::vector<Element> copy_table(const Module& module, uintptr_t address, size_t count) {
    std::vector<Element> table(module.holds(address) ? std::min<size_t>(count, (module.end - address) / sizeof(Element))
                                                     : 0);
    table.resize(copy_readable(std::as_writable_bytes(std::span(table)), reinterpret_cast<const void*>(address)) /
                 sizeof(Element));
    return table;
}

}  // namespace

bool discover_module(uintptr_t address, Memory& memory, ModuleImage& module) noexcept {
    const Mapping mapping = find_mapping(address, memory);
    ElfW(Ehdr) header{};
    if (!memory.read(mapping.header, header) || std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0) return false;
    const auto for_each_segment = [&](auto visit) {
        ElfW(Phdr) segment{};
        for (size_t i = 0; i < header.e_phnum; ++i) {
            if (memory.read(mapping.header + header.e_phoff + i * sizeof segment, segment)) visit(segment);
        }
    };

    module.begin = mapping.header;
    for_each_segment([&](const ElfW(Phdr) & segment) {
        if (segment.p_type != PT_LOAD) return;
        if (module.end == 0) module.bias = module.begin - (segment.p_vaddr - segment.p_offset);
        module.end = module.bias + segment.p_vaddr + segment.p_memsz;
    });
    // With no build ID, the place of the section table is what most likely differs between two files.
    const uintptr_t section_table = module.begin + offsetof(ElfW(Ehdr), e_shoff);
    module.identity_at = {section_table, section_table + 4};
    for_each_segment([&](const ElfW(Phdr) & segment) {
        if (segment.p_type == PT_GNU_EH_FRAME) module.unwind_table = module.bias + segment.p_vaddr;
        if (segment.p_type == PT_DYNAMIC) module.export_table = module.bias + segment.p_vaddr;
        if (const uintptr_t id = segment.p_type == PT_NOTE ? find_build_id(segment, module, memory) : 0) {
            module.identity_at = {id, id + 4};
            module.identity_is_build_id = true;
        }
    });
    module.is_executable = module.holds(getauxval(AT_PHDR));
    module.path = mapping.path;
    if (mapping.is_in_archive) module.path = path_in_archive(module, memory);
    return module.end > module.begin && memory.read(module.identity_at[0], module.identity);
}

void visit_exports(const Module& module, const ExportVisitor& visit) {
    CopiedMemory memory;
    const auto symbols =
        copy_table<ElfW(Sym)>(module, dynamic_address(module, DT_SYMTAB, memory), count_symbols(module, memory));
    std::vector<char> names =
        copy_table<char>(module, dynamic_address(module, DT_STRTAB, memory), dynamic_value(module, DT_STRSZ, memory));
    names.push_back(0);
    for (const ElfW(Sym) & symbol : symbols) {
        if (ELF32_ST_TYPE(symbol.st_info) == STT_FUNC && symbol.st_shndx != SHN_UNDEF && symbol.st_name < names.size())
            visit(&names[symbol.st_name], module.bias + symbol.st_value, symbol.st_size);
    }
}

bool is_system_library(const Module& module) noexcept {
    return file_name_of(module.path).starts_with("libc.so");
}

const bool system_exports_have_sizes = true;

}  // namespace signalbox::stacks
