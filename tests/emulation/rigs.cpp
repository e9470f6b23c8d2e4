#include "rigs.h"

#include <sstream>

namespace signalbox::test {
namespace {

Options applied(const Rig& rig, Options options) {
    options.driver = rig.driver;
    options.layers = rig.layers;
    options.sim.timelines = !rig.emulated;
    options.settings.emplace_back("emulation", rig.emulated ? "force" : "off");
    options.settings.emplace_back("validation", rig.validation ? "true" : "false");
    return options;
}

std::vector<Rig> emulating_on(const std::vector<Driver>& drivers) {
    std::vector<Rig> rigs;
    for (const Driver driver : drivers) {
        rigs.push_back({.driver = driver});
        rigs.push_back({.driver = driver, .layers = Layers::signalbox_over_khronos, .validation = false});
    }
    rigs.push_back({.driver = Driver::sim, .validation = false});
    return rigs;
}

std::vector<Rig> emulating_everywhere() {
    return emulating_on({Driver::sim, Driver::lavapipe, Driver::swiftshader, Driver::lavapipe_20});
}

RigGpu each_of(std::vector<Rig> rigs, Options options) {
#ifdef THREAD_SANITIZER
    // It cannot see how an uninstrumented driver orders its writes before the test's reads.
    std::erase_if(rigs, [](const Rig& rig) { return rig.driver != Driver::sim || rig.layers != Layers::signalbox; });
#endif
    return {GENERATE_REF(from_range(rigs)), std::move(options)};
}

}  // namespace

std::ostream& operator<<(std::ostream& stream, const Rig& rig) {
    return stream << rig.layers << " on " << rig.driver << (rig.emulated ? ", emulated" : ", native")
                  << (rig.validation ? "" : ", validation off");
}

RigGpu::RigGpu(const Rig& rig, Options options)
    : Catch::ScopedMessage(Catch::MessageBuilder("INFO", CATCH_INTERNAL_LINEINFO, Catch::ResultWas::Info) << rig),
      Gpu(applied(rig, std::move(options))) {}

RigGpu each_emulating_gpu(Options options) {
    return each_of(emulating_everywhere(), std::move(options));
}

RigGpu each_gpu(Options options) {
    auto rigs = emulating_everywhere();
    // Not lavapipe: by itself, version 22.3 hangs or loses its device in several of these scenarios.
    for (const Driver driver : {Driver::swiftshader, Driver::sim})
        rigs.push_back({.driver = driver, .emulated = false});
    return each_of(rigs, std::move(options));
}

RigGpu each_gating_gpu() {
    return each_of(emulating_on({Driver::sim, Driver::lavapipe, Driver::swiftshader}), {});
}

RigGpu each_simulated_gpu(Options options) {
    return each_of({{.driver = Driver::sim}, {.driver = Driver::sim, .validation = false}}, std::move(options));
}

RigGpu each_presenting_gpu(Options options) {
    options.swapchain = true;
    return each_of(emulating_on({Driver::sim, Driver::swiftshader}), std::move(options));
}

VkCommandBuffer marker(Gpu& gpu, uint32_t number, uint32_t family) {
    return gpu.record([&](VkCommandBuffer commands) { gpu.sim().mark(commands, number); }, family);
}

bool stays_back(Gpu& gpu, uint32_t number) {
    return gpu.sim().wait_until_settled() && !gpu.sim().has_run(number);
}

sim::Batch batch_with(Gpu& gpu, uint32_t number) {
    auto batches = gpu.sim().batches();
    std::erase_if(batches, [&](const sim::Batch& batch) { return std::ranges::count(batch.markers, number) == 0; });
    REQUIRE(batches.size() == 1);
    return batches[0];
}

const Queue& sparse_queue(const Gpu& gpu) {
    return gpu.queues().back();
}

}  // namespace signalbox::test
