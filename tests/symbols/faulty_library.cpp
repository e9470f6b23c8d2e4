// Stands in for a libdw that does not suit the libelf beside it: it crashes whatever loads it.
#include <csignal>

namespace {

[[gnu::constructor]] void crash() {
    std::raise(SIGSEGV);
}

}  // namespace
