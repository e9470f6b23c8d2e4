// The one definition of the command line. The parser reads it, and so do the writers of the man page and of the shells'
// completions.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace signalbox::cli {

// What a shell offers for a value.
enum class Offer { nothing, file, folder, choices, message_id, process, program };

struct Option {
    std::string name;   // "--junit". An operand has no dashes.
    std::string value;  // "FILE"; empty for a switch.
    std::string help;
    Offer offer = Offer::nothing;
    std::vector<std::string> choices = {};
    // If the option is a short way to give one setting: its key, and for a switch its value.
    std::string setting = {};
    std::string switched_to = {};
    std::string letter = {};  // "-o"
    bool repeats = false;

    bool is_operand() const { return !name.starts_with('-'); }
};

struct Subcommand {
    std::string name;
    std::string summary;
    std::string operands;  // As the usage line has them.
    std::vector<Option> options;
    std::string notes;
    std::vector<std::string> examples;

    std::string usage() const;
    // The notes and the examples, as --help ends.
    std::string footer() const;
    Offer offer_for_operands() const;
};

// The command itself, with no name and no options.
const Subcommand& whole_command();
std::span<const Subcommand> subcommands();

std::string man_page();
std::string bash_completion();
std::string zsh_completion();
std::string fish_completion();

}  // namespace signalbox::cli
