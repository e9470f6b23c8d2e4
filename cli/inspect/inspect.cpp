#include "inspect/inspect.h"

#include <charconv>
#include <iostream>

#include "failure.h"
#include "os/files.h"
#include "os/processes.h"
#include "os/writable.h"
#include "report/hang_path.h"
#include "report/json_input.h"
#include "report/readers.h"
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

}  // namespace

void inspect(const InspectOptions& options) {
    uint32_t pid = 0;
    const char* end = options.pid.data() + options.pid.size();
    if (const auto [rest, error] = std::from_chars(options.pid.data(), end, pid);
        error != std::errc() || rest != end || pid == 0)
        throw Failure(quoted(options.pid) + " is not a process ID");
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
