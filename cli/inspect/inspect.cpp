#include "inspect/inspect.h"

#include <charconv>
#include <iostream>

#include "failure.h"
#include "findings/findings.h"
#include "os/files.h"
#include "os/processes.h"
#include "os/writable.h"
#include "report/hang_path.h"
#include "report/json_input.h"
#include "report/readers.h"
#include "settings/frame_names.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox::cli {
namespace {

struct State {
    std::string document;
    std::string text;
};

State state_of(uint32_t pid) {
    const std::string name = process_name(pid);
    const std::string subject = concat("process ", pid, name.empty() ? "" : concat(" (", quoted(name), ")"));
    try {
        std::string document = ask_for_state(pid);
        std::string text = concat("State of ", subject, ":\n", read_hang_report(document).text, "\n");
        return {std::move(document), std::move(text)};
    } catch (const BadInput& error) {
        throw Failure(concat("the answer of ", subject, " ", error.what()));
    } catch (const Failure& reason) {
        throw Failure(concat(subject, " ", reason.what()));
    }
}

void save(const std::string& path, const State& state) {
    const std::string error = write_atomically(path, state.document);
    if (!error.empty()) throw Failure(error);
}

void list_programs() {
    const std::vector<uint32_t> pids = askable_processes();
    for (const uint32_t pid : pids) std::cout << pid << '\t' << command_text(command_of(pid)) << '\n';
    if (pids.empty()) std::cerr << "signalbox: none of your programs can be asked; start one with signalbox run\n";
}

// A program may rename its main thread, and that is the name that the system has for the process.
bool is_called(uint32_t pid, const std::string& name) {
    const std::string program = command_of(pid).front();
    const std::string_view file = last_part_of_path(program);
    return name == program || name == file || name == process_name(pid) || equal_ignoring_case(name + ".exe", file) ||
           (file.ends_with(".exe") && equal_ignoring_case(name, file));
}

uint32_t find_process(const std::string& word) {
    uint32_t pid = 0;
    const char* end = word.data() + word.size();
    const auto [rest, error] = std::from_chars(word.data(), end, pid);
    if (error == std::errc() && rest == end && pid != 0) return pid;

    std::vector<uint32_t> pids = askable_processes();
    std::erase_if(pids, [&](uint32_t candidate) { return !is_called(candidate, word); });
    if (pids.size() == 1) return pids[0];
    if (pids.empty()) {
        throw Failure(
            quoted(word) +
            " is not a process ID, nor the name of a program that can be asked; signalbox inspect lists those");
    }
    std::string choices;
    for (const uint32_t candidate : pids) choices += concat(choices.empty() ? "" : ", ", candidate);
    throw Failure(concat(pids.size(), " programs are called ", quoted(word), "; give one of the IDs ", choices));
}

}  // namespace

void inspect(const InspectOptions& options) {
    if (!options.program && !options.output.empty()) throw Failure("--output: say which program's state to save");
    if (!options.program) return list_programs();
    const uint32_t pid = find_process(*options.program);
    const bool to_terminal = options.output == "-";
    if (!options.output.empty() && !to_terminal) require_writable_file(options.output);
    const State state = state_of(pid);
    std::cout << (to_terminal ? state.document : state.text) << std::flush;
    if (options.output.empty() || to_terminal) return;
    save(options.output, state);
    std::cerr << "signalbox: saved in " << quoted(options.output) << "; signalbox report draws it\n";
}

void inspect_descendants(const std::string& folder) {
    for (const uint32_t pid : descendants()) {
        try {
            const State state = state_of(pid);
            std::cerr << state.text;
            if (!folder.empty()) save(unused_hang_path(folder, pid), state);
        } catch (const Failure& failure) {
            std::cerr << "signalbox: " << failure.what() << '\n';
        }
    }
}

}  // namespace signalbox::cli
