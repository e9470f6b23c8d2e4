#include "debug_information.h"

#include <dwarf.h>

#include <array>
#include <cstring>
#include <filesystem>
#include <utility>

#include "function_name.h"

namespace signalbox {
namespace {

constexpr Dwfl_Callbacks file_finders{.find_elf = dwfl_build_id_find_elf,
                                      .find_debuginfo = dwfl_standard_find_debuginfo};

template <class Visit>
void for_each_child(Dwarf_Die& parent, Visit visit) {
    Dwarf_Die child;
    for (int end = dwarf_child(&parent, &child); end == 0; end = dwarf_siblingof(&child, &child)) visit(child);
}

// A function with code may lie in a namespace, a class or another function.
void list_functions(Dwarf_Die& scope, std::vector<Dwarf_Die>& functions) {
    for_each_child(scope, [&](Dwarf_Die child) {
        const bool has_code = dwarf_hasattr(&child, DW_AT_low_pc) != 0 || dwarf_hasattr(&child, DW_AT_ranges) != 0;
        if (has_code && dwarf_tag(&child) == DW_TAG_subprogram) functions.push_back(child);
        list_functions(child, functions);
    });
}

// Appends the inlined calls that hold the address, outermost first.
void add_inlined_calls(Dwarf_Die scope, Dwarf_Addr address, std::vector<Dwarf_Die>& calls) {
    bool is_found = false;
    for_each_child(scope, [&](Dwarf_Die child) {
        if (is_found || dwarf_tag(&child) == DW_TAG_subprogram || dwarf_haspc(&child, address) <= 0) return;
        is_found = true;
        if (dwarf_tag(&child) == DW_TAG_inlined_subroutine) calls.push_back(child);
        add_inlined_calls(child, address, calls);
    });
}

const char* text_of(Dwarf_Die& entry, unsigned attribute) {
    Dwarf_Attribute value;
    return dwarf_formstring(dwarf_attr_integrate(&entry, attribute, &value));
}

Dwarf_Word number_of(Dwarf_Die& entry, unsigned attribute, Dwarf_Word otherwise) {
    Dwarf_Attribute value;
    Dwarf_Word number = 0;
    return dwarf_formudata(dwarf_attr(&entry, attribute, &value), &number) == 0 ? number : otherwise;
}

// Only the mangled name has the scopes. A function that is private to its file may have that in the symbol table alone.
std::string name_of(Dwarf_Die& function, const char* symbol) {
    const char* mangled = text_of(function, DW_AT_linkage_name);
    if (mangled || (symbol && std::string_view(symbol).starts_with("_Z")))
        return function_name(mangled ? mangled : symbol);
    const char* name = text_of(function, DW_AT_name);
    return name ? name : "";
}

std::string full_file_name(Dwarf_Die& unit, const char* file) {
    const char* folder = text_of(unit, DW_AT_comp_dir);
    return file ? (std::filesystem::path(folder ? folder : "") / file).lexically_normal().string() : "";
}

}  // namespace

DebugInformation::DebugInformation(const std::string& path) : session_(dwfl_begin(&file_finders)) {
    if (!session_) return;
    module_ = dwfl_report_elf(session_, path.c_str(), path.c_str(), -1, 0, true);
    dwfl_report_end(session_, nullptr, nullptr);
    // Clang leaves out the table from addresses to units, so the units are asked one by one.
    Dwarf* dwarf = module_ ? dwfl_module_getdwarf(module_, &bias_) : nullptr;
    Dwarf_CU* next = nullptr;
    uint8_t type = 0;
    for (Unit unit{}; dwarf && dwarf_get_units(dwarf, next, &next, nullptr, &type, &unit.entry, &unit.contents) == 0;) {
        if (type != DW_UT_skeleton || !unit.contents.addr) unit.contents = unit.entry;
        units_.push_back(unit);
    }
}

std::string DebugInformation::build_id() const {
    const unsigned char* bytes = nullptr;
    GElf_Addr address = 0;
    std::array<uint32_t, 2> words{};
    if (!module_ || dwfl_module_build_id(module_, &bytes, &address) < int{sizeof words}) return {};
    std::memcpy(words.data(), bytes, sizeof words);
    return std::to_string(words[0]) + " " + std::to_string(words[1]);
}

DebugInformation::Unit* DebugInformation::unit_of(Dwarf_Addr address) {
    for (Unit& unit : units_) {
        if (dwarf_haspc(&unit.entry, address) <= 0) continue;
        if (!std::exchange(unit.is_listed, true)) list_functions(unit.contents, unit.functions);
        return &unit;
    }
    return nullptr;
}

std::vector<Place> DebugInformation::places_of(uint64_t address) {
    if (!module_) return {};
    GElf_Off offset = 0;
    GElf_Sym entry;
    const char* symbol = dwfl_module_addrinfo(module_, address, &offset, &entry, nullptr, nullptr, nullptr);
    if (symbol && offset >= entry.st_size) symbol = nullptr;
    Place place{symbol ? function_name(symbol) : ""};
    address -= bias_;
    Unit* unit = unit_of(address);
    if (!unit) return symbol ? std::vector{place} : std::vector<Place>();

    if (Dwarf_Line* line = dwarf_getsrc_die(&unit->entry, address); line && dwarf_lineno(line, &place.line) == 0)
        place.file = full_file_name(unit->entry, dwarf_linesrc(line, nullptr, nullptr));
    std::vector<Dwarf_Die> calls;
    for (Dwarf_Die& function : unit->functions) {
        if (calls.empty() && dwarf_haspc(&function, address) > 0) calls.push_back(function);
    }
    if (calls.empty()) return {place};
    add_inlined_calls(calls[0], address, calls);

    // An inlined call has the name of the function that is called, but the file and line of its caller.
    Dwarf_Files* files = nullptr;
    size_t file_count = 0;
    dwarf_getsrcfiles(&unit->contents, &files, &file_count);
    std::vector<Place> places;
    for (auto call = calls.rbegin(); call != calls.rend(); ++call) {
        place.function = name_of(*call, call + 1 == calls.rend() ? symbol : nullptr);
        places.push_back(place);
        const Dwarf_Word file = number_of(*call, DW_AT_call_file, file_count);
        place.file =
            full_file_name(unit->entry, file < file_count ? dwarf_filesrc(files, file, nullptr, nullptr) : nullptr);
        place.line = static_cast<int>(number_of(*call, DW_AT_call_line, 0));
    }
    return places;
}

}  // namespace signalbox
