// Android's swapchain is the loader's, so the simulated driver's is not in use. These take the place of its controls,
// and leave the scenarios that would script it.
#include "harness/outcome.h"
#include "sim/control.h"

namespace signalbox::sim {
namespace {

[[noreturn]] void leave_scenario() {
    test::pass_over("it scripts the simulated swapchain, and Android's loader has its own");
}

}  // namespace

// NOLINTBEGIN(readability-convert-member-functions-to-static): they replace members.
void Driver::script_acquire(VkResult /*result*/, std::optional<uint32_t> /*image*/) {
    leave_scenario();
}

void Driver::script_present(VkResult /*result*/) {
    leave_scenario();
}

void Driver::hold_acquires(bool /*hold*/) {
    leave_scenario();
}

void Driver::hold_presents(bool /*hold*/) {
    leave_scenario();
}
// NOLINTEND(readability-convert-member-functions-to-static)

}  // namespace signalbox::sim
