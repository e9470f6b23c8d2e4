#include "rules/rig.h"

#include <sstream>

#include "harness/gpu.h"
#include "harness/outcome.h"
#include "sharing/win32.h"

namespace signalbox::test {
namespace {

bool lavapipe_binds_sparsely() {
    static const bool answer = Gpu().supports(Entry::bind_sparse);
    return answer;
}

}  // namespace

std::string describe(const Rig& rig) {
    std::ostringstream text;
    text << rig.driver << (rig.emulated ? ", emulated" : ", native");
    return text.str();
}

std::optional<Driver> real_driver_for(Needs needs) {
    const auto any = [needs](Needs these) { return (needs & these) != 0; };
    const bool needs_swiftshader = any(needs::swapchain | needs::present_fences | needs::semaphore_fds);
    if (any(needs::simulator | needs::fence_fds | needs::device_group | needs::win32_handles)) return std::nullopt;
    if (needs_swiftshader && !HAS_SWIFTSHADER) return std::nullopt;
    if (any(needs::sparse) && (needs_swiftshader || !lavapipe_binds_sparsely())) return std::nullopt;
    if (any(needs::old_lavapipe)) return Driver::lavapipe_20;
    return needs_swiftshader ? Driver::swiftshader : Driver::lavapipe;
}

std::vector<Rig> rigs_on(Driver driver, Needs needs) {
    std::vector<Rig> rigs;
    if ((needs & needs::emulated) == 0 && driver != Driver::lavapipe_20) rigs.push_back({driver, false});
    if ((needs & needs::native) == 0) rigs.push_back({driver, true});
    return rigs;
}

Setup make_setup(const Scenario& scenario, const Rig& rig, bool wrong) {
    const auto wants = [&](Needs need) { return (scenario.needs & need) != 0; };
    if (wants(needs::semaphore_fds | needs::fence_fds) && !sim::has_fds())
        pass_over("this system shares no file descriptors");
    Setup setup{wrong, {.driver = rig.driver, .layers = rig.layers}};
    Options& options = setup.options;
    options.swapchain = wants(needs::swapchain);
    options.present_fences = wants(needs::present_fences);
    if (wants(needs::semaphore_fds)) options.extensions.emplace_back(VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME);
    if (wants(needs::fence_fds)) options.extensions.emplace_back(VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME);
    if (wants(needs::win32_handles)) options = with_win32_sharing(options);
    if (wants(needs::pedantic)) options.settings.emplace_back("pedantic", "true");
    if (rig.emulated) options.settings.emplace_back("emulation", "force");
    options.sim.timelines = !rig.emulated;
    options.sim.device_group = wants(needs::device_group);
    if (wants(needs::old_lavapipe)) {
        options.sim.hidden_extensions = {VK_KHR_SYNCHRONIZATION_2_EXTENSION_NAME};
        options.timelines = false;
    }
    if (scenario.configure) scenario.configure(setup);
    return setup;
}

}  // namespace signalbox::test
