#include "support/concat.h"
#include "usage/usage.h"
#include "wording.h"

namespace signalbox::cli {
namespace {

constexpr const char* made_note = "# Made from cli/usage/usage.cpp by the build target usage-files.\n";
constexpr const char* list_ids = "signalbox explain 2>/dev/null";
constexpr const char* list_processes = "signalbox inspect 2>/dev/null | cut -f1";

std::string with_blanks(const std::vector<std::string>& words) {
    return replaced(joined_lines(words), '\n', " ");
}

std::string bash_reply(Offer offer, const std::vector<std::string>& choices) {
    switch (offer) {
        case Offer::file:
            return "_signalbox_files -f";
        case Offer::folder:
            return "_signalbox_files -d";
        case Offer::choices:
            return concat("_signalbox_words '", with_blanks(choices), "'");
        case Offer::message_id:
            return concat("_signalbox_words \"$(", list_ids, ")\"");
        case Offer::process:
            return concat("_signalbox_words \"$(", list_processes, ")\"");
        case Offer::program:
            return "_signalbox_files -c";
        case Offer::nothing:
            break;
    }
    return ":";
}

std::string bash_case(const Subcommand& subcommand) {
    std::vector<std::string> names = {"--help"};
    std::string text = concat("    ", subcommand.name, ")\n        case $previous in\n");
    for (const Option& option : subcommand.options) {
        if (option.is_operand()) continue;
        names.push_back(option.name);
        if (option.value.empty()) continue;
        text += concat("        ", option.name, option.letter.empty() ? "" : " | ", option.letter, ") ",
                       bash_reply(option.offer, option.choices), " ;;\n");
    }
    return concat(text, "        *)\n            if [[ $current == -* ]]; then\n                ",
                  bash_reply(Offer::choices, names), "\n            else\n                ",
                  bash_reply(subcommand.offer_for_operands(), {}), "\n            fi\n            ;;\n",
                  "        esac\n        ;;\n");
}

std::string zsh_action(Offer offer, const std::vector<std::string>& choices) {
    switch (offer) {
        case Offer::file:
            return "_files";
        case Offer::folder:
            return "_files -/";
        case Offer::choices:
            return concat("(", with_blanks(choices), ")");
        case Offer::message_id:
            return concat("{compadd -- $(", list_ids, ")}");
        case Offer::process:
            return concat("{compadd -- $(", list_processes, ")}");
        case Offer::program:
            return "_normal";
        case Offer::nothing:
            break;
    }
    return " ";
}

std::string single_quoted(std::string_view text) {
    return concat("'", replaced(text, '\'', R"('\'')"), "'");
}

std::string zsh_case(const Subcommand& subcommand) {
    std::string text = concat("    ", subcommand.name, ")\n        _arguments -S '--help[Show the options]'");
    const auto add = [&](const std::string& specification) {
        text += " \\\n            " + single_quoted(specification);
    };
    for (const Option& option : subcommand.options) {
        const std::string value =
            option.value.empty() ? "" : concat(":", option.value, ":", zsh_action(option.offer, option.choices));
        const char* times = option.repeats ? "*" : "";
        if (option.is_operand()) add(times + value);
        for (const std::string& name : {option.name, option.letter}) {
            if (name.starts_with('-')) add(concat(times, name, "[", replaced(option.help, ':', "\\:"), "]", value));
        }
    }
    if (subcommand.offer_for_operands() == Offer::program) add("*::PROGRAM:" + zsh_action(Offer::program, {}));
    return text + "\n        ;;\n";
}

std::string fish_values(Offer offer, const std::vector<std::string>& choices) {
    switch (offer) {
        case Offer::file:
            return " -F";
        case Offer::folder:
            return " -a '(__fish_complete_directories)'";
        case Offer::choices:
            return concat(" -a '", with_blanks(choices), "'");
        case Offer::message_id:
            return concat(" -a '(", list_ids, ")'");
        case Offer::process:
            return concat(" -a '(", list_processes, ")'");
        case Offer::program:
            return " -F -a '(__fish_complete_command)'";
        case Offer::nothing:
            break;
    }
    return {};
}

}  // namespace

std::string bash_completion() {
    std::vector<std::string> names = {"--help", "--version"};
    std::string cases;
    for (const Subcommand& subcommand : subcommands()) {
        names.push_back(subcommand.name);
        cases += bash_case(subcommand);
    }
    return concat("# shellcheck shell=bash\n", made_note, R"bash(
# Completes the last item of a list with commas.
_signalbox_words() {
    mapfile -t COMPREPLY < <(compgen -W "$1" -P "${current%"${current##*,}"}" -- "${current##*,}")
}

_signalbox_files() {
    compopt -o filenames 2>/dev/null
    mapfile -t COMPREPLY < <(compgen "$1" -- "$current")
}

_signalbox() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} index
    COMPREPLY=()
    if ((COMP_CWORD == 1)); then
        )bash",
                  bash_reply(Offer::choices, names), R"bash(
        return
    fi
    # What follows -- is another program's.
    for ((index = 2; index < COMP_CWORD; ++index)); do
        [[ ${COMP_WORDS[index]} == -- ]] || continue
        if ((index + 1 == COMP_CWORD)); then _signalbox_files -c; else _signalbox_files -f; fi
        return
    done
    case ${COMP_WORDS[1]} in
)bash",
                  cases, "    esac\n}\n\ncomplete -F _signalbox signalbox\n");
}

std::string zsh_completion() {
    std::string names;
    std::string cases;
    for (const Subcommand& subcommand : subcommands()) {
        names += concat("        ", single_quoted(concat(subcommand.name, ":", subcommand.summary)), "\n");
        cases += zsh_case(subcommand);
    }
    return concat("#compdef signalbox\n", made_note, "\nif ((CURRENT == 2)); then\n    local -a subcommands=(\n", names,
                  "    )\n    _describe subcommand subcommands\n    return\nfi\n\n",
                  "shift words\n((CURRENT--))\ncase $words[1] in\n", cases, "esac\n");
}

std::string fish_completion() {
    const auto described = [](const std::string& help) { return concat(" -d '", replaced(help, '\'', "\\'"), "'\n"); };
    std::string text = concat(made_note, "\ncomplete -c signalbox -f -l help", described("Show the options"),
                              "complete -c signalbox -n __fish_use_subcommand -l version",
                              described("Show the version"), "complete -c signalbox -f\n");
    for (const Subcommand& subcommand : subcommands()) {
        text += concat("\ncomplete -c signalbox -n __fish_use_subcommand -a ", subcommand.name,
                       described(subcommand.summary));
        const std::string start =
            concat("complete -c signalbox -n '__fish_seen_subcommand_from ", subcommand.name, "'");
        for (const Option& option : subcommand.options) {
            if (option.is_operand()) continue;
            const char* takes = option.value.empty() ? "" : option.offer == Offer::file ? " -r" : " -x";
            text += concat(start, " -l ", option.name.substr(2),
                           option.letter.empty() ? "" : " -s " + option.letter.substr(1), takes,
                           fish_values(option.offer, option.choices), described(option.help));
        }
        if (const std::string values = fish_values(subcommand.offer_for_operands(), {}); !values.empty())
            text += concat(start, values, "\n");
    }
    return text;
}

}  // namespace signalbox::cli
