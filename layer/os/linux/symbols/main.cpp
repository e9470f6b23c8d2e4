// signalbox-symbols: reads functions, files and lines for the layer. os/stacks/symbol_helper.h describes the exchange.
#include <sys/prctl.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <sstream>

#include "debug_information.h"

namespace {

// A library that was loaded by a relative path is found in the memory map, which the parent shares with the
// application. The application may have changed its directory since.
std::string full_path(const std::string& path, uint64_t begin) {
    if (path.starts_with('/')) return path;
    std::ifstream map("/proc/" + std::to_string(getppid()) + "/maps");
    for (std::string line; std::getline(map, line);) {
        if (std::strtoull(line.c_str(), nullptr, 16) == begin && line.find('/') != std::string::npos &&
            line.ends_with(path.substr(path.rfind('/') + 1))) {
            return line.substr(line.find('/'));
        }
    }
    return path;
}

bool read_field(std::string& field) {
    return static_cast<bool>(std::getline(std::cin, field, '\0'));
}

}  // namespace

int main(int count, char** /*words*/) {
    if (count > 1 || isatty(STDIN_FILENO) != 0) {
        std::cerr << "The Signalbox layer runs this program to put names and lines into call stacks.\n";
        return 2;
    }
    prctl(PR_SET_PDEATHSIG, SIGKILL);

    std::string path, build_id, begin, size, addresses;
    while (read_field(path) && read_field(build_id) && read_field(begin) && read_field(size) && read_field(addresses)) {
        signalbox::DebugInformation file(full_path(path, std::strtoull(begin.c_str(), nullptr, 10)));
        // A file that has been built again since it was loaded would give the wrong names.
        const bool is_same_build = build_id.empty() || build_id == file.build_id();
        std::istringstream list(addresses);
        for (uint64_t address = 0; list >> address;) {
            for (const auto& place : is_same_build ? file.places_of(address) : std::vector<signalbox::Place>())
                std::cout << place.function << '\0' << place.file << '\0' << place.line << '\0';
            // What is written outlasts a crash on the next address.
            std::cout << '\n' << '\0' << std::flush;
        }
    }
    std::_Exit(0);
}
