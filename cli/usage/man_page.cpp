#include "support/concat.h"
#include "usage/usage.h"
#include "wording.h"

namespace signalbox::cli {
namespace {

// One line of text, which groff neither takes for a request nor gives typographic dashes and quotes.
std::string roff(std::string_view text) {
    const std::string line = replaced(replaced(replaced(text, '\\', "\\e"), '-', "\\-"), '\n', " ");
    return concat(line.starts_with('.') ? "\\&" : "", replaced(line, '\'', "\\(aq"));
}

std::string roff_examples(const Subcommand& subcommand) {
    std::string text = ".PP\n.EX\n";
    for (const std::string& example : subcommand.examples) text += roff(example) + '\n';
    return text + ".EE\n";
}

std::string roff_option(const Option& option) {
    std::string tag = option.letter.empty() ? "" : concat("\\fB", roff(option.letter), "\\fR, ");
    if (!option.is_operand()) tag += concat("\\fB", roff(option.name), "\\fR", option.value.empty() ? "" : " ");
    if (!option.value.empty()) tag += concat("\\fI", roff(option.value), "\\fR");
    return concat(".TP\n", tag, "\n", roff(option.help), ".\n");
}

}  // namespace

std::string man_page() {
    std::string page = concat(".\\\" Made from cli/usage/usage.cpp by the build target usage-files.\n",
                              ".TH SIGNALBOX 1 \"\" Signalbox \"User Commands\"\n.nh\n.ad l\n.SH NAME\n",
                              "signalbox \\- check the synchronisation of a Vulkan program, and explain its hangs\n",
                              ".SH SYNOPSIS\n.nf\n");
    for (const Subcommand& subcommand : subcommands()) page += roff(subcommand.usage()) + '\n';
    page += concat("signalbox \\-\\-help | \\-\\-version\n.fi\n.SH DESCRIPTION\n", roff(whole_command().summary), "\n",
                   roff(whole_command().notes), "\n", roff_examples(whole_command()), ".SH SUBCOMMANDS\n");
    for (const Subcommand& subcommand : subcommands()) {
        page += concat(".SS ", roff(subcommand.usage()), "\n", roff(subcommand.summary), ".\n");
        for (const Option& option : subcommand.options) page += roff_option(option);
        page += concat(".PP\n", roff(subcommand.notes), "\n", roff_examples(subcommand));
    }
    return page + R"(.SH EXIT STATUS
Bad input gives 2 in every subcommand.
If the program of
.B run
cannot be executed the status is 126, if it is not found 127, and if signal N ends it 128 + N.
.SH ENVIRONMENT
.TP
.BI VK_SIGNALBOX_SYNC_ KEY
A setting of the layer. Options outrank it, and it outranks
.IR vk_layer_settings.txt .
.TP
.B SIGNALBOX_ENABLE
With the value 1, it switches the layer on without this command.
.TP
.BR GITHUB_ACTIONS ", " GITHUB_WORKSPACE ", " CI_PROJECT_DIR
Whether to write annotations, and the folder to which source files are relative.
.SH SEE ALSO
The manual, which starts at
.I share/doc/signalbox/docs/start.md
under the installation's prefix.
)";
}

}  // namespace signalbox::cli
