// One file's symbols and DWARF, read with libdw.
#pragma once

#include <elfutils/libdwfl.h>

#include <string>
#include <vector>

namespace signalbox {

struct Place {
    std::string function;
    std::string file;
    int line = 0;
};

class DebugInformation {
public:
    explicit DebugInformation(const std::string& path);
    DebugInformation(const DebugInformation&) = delete;
    DebugInformation& operator=(const DebugInformation&) = delete;
    ~DebugInformation() { dwfl_end(session_); }

    // Its first two words, in decimal. Empty if it has none.
    std::string build_id() const;
    // The innermost first, then the functions that it was inlined into, each with the line of that call.
    std::vector<Place> places_of(uint64_t address);

private:
    struct Unit {
        Dwarf_Die entry;
        Dwarf_Die contents;  // Another only where the DWARF is split off into a file of its own.
        std::vector<Dwarf_Die> functions;
        bool is_listed = false;
    };

    Unit* unit_of(Dwarf_Addr address);

    Dwfl* session_;
    Dwfl_Module* module_ = nullptr;
    Dwarf_Addr bias_ = 0;
    std::vector<Unit> units_;
};

}  // namespace signalbox
