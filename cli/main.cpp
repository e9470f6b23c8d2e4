// Parses the command line, which usage/usage.cpp defines. Each subcommand's work is in the folder of its name.
#include <CLI/CLI.hpp>
#include <iostream>
#include <optional>

#include "doctor/doctor.h"
#include "doctor/probe.h"
#include "explain/explain.h"
#include "failure.h"
#include "inspect/inspect.h"
#include "os/shell.h"
#include "report/report.h"
#include "run/run.h"
#include "support/text.h"
#include "usage/made_files.h"
#include "usage/usage.h"
#include "version.h"
#include "wording.h"

namespace signalbox::cli {

const char* const command_version = SIGNALBOX_VERSION;

namespace {

// The options and operands that were given. A switch has the value that it stands for.
class Given {
public:
    void add(const Option& option, const std::string& value) { values_.emplace_back(&option, value); }

    std::vector<std::string> all(std::string_view name) const {
        std::vector<std::string> found;
        for (const auto& [option, value] : values_) {
            if (option->name == name) found.push_back(value);
        }
        return found;
    }

    std::optional<std::string> find(std::string_view name) const {
        const std::vector<std::string> found = all(name);
        return found.empty() ? std::nullopt : std::optional(found.back());
    }

    // Empty if it was not given, so an empty value is refused.
    std::string text(const std::string& name) const {
        const std::optional<std::string> value = find(name);
        if (value && value->empty()) throw Failure(name + ": the value is empty");
        return value.value_or("");
    }

    std::vector<SettingOption> settings() const {
        std::vector<SettingOption> settings;
        for (const auto& [option, value] : values_) {
            if (!option->setting.empty()) settings.push_back({option->name, option->setting, value});
        }
        for (const std::string& assignment : all("--set")) {
            const size_t equals = assignment.find('=');
            if (equals == std::string::npos) throw Failure("--set: " + quoted(assignment) + " is not KEY=VALUE");
            settings.push_back({"--set", assignment.substr(0, equals), assignment.substr(equals + 1)});
        }
        return settings;
    }

private:
    std::vector<std::pair<const Option*, std::string>> values_;
};

void add_option(CLI::App& app, const Option& option, Given& given) {
    if (option.value.empty()) {
        app.add_flag_callback(
            option.name, [&] { given.add(option, option.switched_to); }, option.help);
        return;
    }
    CLI::Option* added = app.add_option(option.letter + (option.letter.empty() ? "" : ",") + option.name);
    added->description(option.help)->type_name(option.value);
    // Other choices are judged where the nearest can be named, or a list taken.
    if (option.name == "--format") added->check(CLI::IsMember(option.choices).description(""));
    added->each([&](const std::string& value) { given.add(option, value); });
    if (option.repeats) added->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    if (option.repeats && option.is_operand()) added->expected(1, -1)->allow_extra_args()->required();
}

// The parser cannot know how `run` is called, since it never sees the program's words.
struct Help : CLI::Formatter {
    std::string make_usage(const CLI::App* app, std::string name) const override {
        for (const Subcommand& subcommand : subcommands()) {
            if (subcommand.name == app->get_name()) return "Usage: " + subcommand.usage() + "\n";
        }
        return CLI::Formatter::make_usage(app, name);
    }

    // Newer versions of the parser fill a footer as a paragraph, which would undo the columns of the examples.
    std::string make_footer(const CLI::App* /*app*/) const override { return {}; }
    std::string make_help(const CLI::App* app, std::string name, CLI::AppFormatMode mode) const override {
        std::string help = CLI::Formatter::make_help(app, name, mode);
        help.erase(help.find_last_not_of('\n') + 1);
        return help + "\n\n" + app->get_footer() + "\n";
    }
};

// Removes the program's words, which must reach it untouched whatever they look like. They follow "--", or begin with
// the first word that is neither an option nor its value.
std::vector<std::string> take_program(std::vector<std::string>& words) {
    if (words.empty() || words.front() != "run") return {};
    const auto takes_value = [](const std::string& word) {
        return std::ranges::any_of(std::ranges::find(subcommands(), "run", &Subcommand::name)->options,
                                   [&](const Option& option) { return word == option.name && !option.value.empty(); });
    };
    auto end = words.begin() + 1;
    while (end != words.end() && *end != "--" && (end->starts_with('-') || takes_value(end[-1]))) ++end;
    std::vector<std::string> program(end != words.end() && *end == "--" ? end + 1 : end, words.end());
    words.erase(end, words.end());
    return program;
}

int dispatch(const std::string& subcommand, const Given& given, const std::vector<std::string>& program) {
    if (subcommand == "doctor") return doctor();
    if (subcommand == "run") {
        if (program.empty()) throw Failure("say which program to run: signalbox run [OPTIONS] -- PROGRAM");
        return run({program, given.settings(), given.text("--timeout"), given.text("--fail-on"), given.text("--junit"),
                    given.text("--sarif"), given.text("--write-suppressions")});
    }
    const std::string output = given.find("--output").value_or("");
    if (subcommand == "explain") explain(given.find("id"));
    if (subcommand == "inspect") inspect({given.find("program"), output});
    if (subcommand == "report") report({given.all("files"), given.find("--format").value_or("html"), output});
    return 0;
}

int execute(std::vector<std::string> words) {
    if (words.size() == 2 && words[0] == probe_subcommand) answer_probe(words[1]);
    if (words.size() == 2 && words[0] == describe_subcommand) {
        write_usage_files(words[1]);
        return 0;
    }
    const std::vector<std::string> program = take_program(words);

    CLI::App app(whole_command().summary, "signalbox");
    app.formatter(std::make_shared<Help>());
    app.set_version_flag("--version", std::string("signalbox ") + command_version);
    app.require_subcommand(0, 1)->footer(whole_command().footer());
    Given given;
    for (const Subcommand& subcommand : subcommands()) {
        CLI::App* parser = app.add_subcommand(subcommand.name, subcommand.summary)->footer(subcommand.footer());
        for (const Option& option : subcommand.options) add_option(*parser, option, given);
    }

    try {
        app.parse(std::vector<std::string>(words.rbegin(), words.rend()));
    } catch (const CLI::Success& request) {
        return app.exit(request);
    } catch (const CLI::ParseError& error) {
        throw Failure(error.what() + std::string("; see --help"));
    }
    const std::vector<CLI::App*> chosen = app.get_subcommands();
    if (chosen.empty()) throw Failure("say what to do: explain, inspect, run, report or doctor; see --help");
    return dispatch(chosen.front()->get_name(), given, program);
}

}  // namespace
}  // namespace signalbox::cli

int main(int argc, char** argv) {
    using namespace signalbox::cli;
    try {
        return execute(start_command(argc, argv));
    } catch (const std::exception& error) {
        const bool out_of_memory = dynamic_cast<const std::bad_alloc*>(&error) != nullptr;
        std::cerr << "signalbox: " << (out_of_memory ? "out of memory" : shown(error.what())) << '\n';
        const auto* failure = dynamic_cast<const Failure*>(&error);
        return failure == nullptr ? Failure::bad_input : failure->status();
    }
}
