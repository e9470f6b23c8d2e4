// Lets the harness link in a tree whose simulated driver is not built.
#include "harness/outcome.h"
#include "sim/control.h"

namespace signalbox::sim {

const char* manifest_path() {
    test::skip("the simulated driver is not built");
}
Driver::Driver(Options) {}
Driver::~Driver() = default;
void Driver::release_all() {}
void Driver::cancel_failure() {}
void Driver::on_call(std::function<void(std::string_view)>) {}
std::vector<Violation> Driver::take_violations() {
    return {};
}

}  // namespace signalbox::sim
