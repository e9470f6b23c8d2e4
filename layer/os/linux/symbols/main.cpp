// signalbox-symbols PID ADDRESS...: the layer's reader of names and lines; see reader_process.h.
// For each place it writes the address's index, the function, the file and the line, each ended by a zero byte.
//
// signalbox-symbols PID --unwind: see walk.h.
#include <sys/resource.h>
#include <unistd.h>

#include <cstdlib>
#include <iostream>
#include <string_view>

#include "walk.h"

namespace {

pid_t subject = 0;

}  // namespace

// backward-cpp has no other way to look at another process.
#define getpid() subject
#define BACKWARD_HAS_DW 1
#include <backward.hpp>

int main(int count, char** words) {
    if (count < 2) {
        std::cerr << "The Signalbox layer runs this program to put names and lines into call stacks.\n";
        return 2;
    }
    const rlimit no_core{0, 0};
    setrlimit(RLIMIT_CORE, &no_core);
    subject = std::atoi(words[1]);
    if (count == 3 && std::string_view(words[2]) == "--unwind") std::_Exit(signalbox::walk_stacks(subject));

    backward::TraceResolver resolver;
    for (int i = 2; i < count; ++i) {
        auto* address = reinterpret_cast<void*>(static_cast<uintptr_t>(std::strtoull(words[i], nullptr, 10)));
        const backward::ResolvedTrace frame = resolver.resolve(backward::ResolvedTrace(backward::Trace(address, 0)));
        const auto write = [&](const std::string& function, const backward::ResolvedTrace::SourceLoc& source) {
            if (function.empty() && source.filename.empty()) return;
            std::cout << i - 2 << '\0' << function << '\0' << source.filename << '\0' << source.line << '\0';
        };
        write(frame.source.function.empty() ? frame.object_function : frame.source.function, frame.source);
        for (const auto& inliner : frame.inliners) write(inliner.function, inliner);
        // What is written outlasts a crash on the next address.
        std::cout.flush();
    }
    std::_Exit(0);
}
