// Hangs because each of two threads waits for a value that the other would submit next.
#include <cstdlib>
#include <future>

#include "gpu.h"

static int simulate_and_draw(example::Gpu& gpu) {
    VkSemaphore simulated = gpu.timeline("simulated");
    VkSemaphore drawn = gpu.timeline("drawn");

    auto physics = std::async(std::launch::async, [&] {
        example::name_thread("physics");
        gpu.wait({drawn, 1});  // Off by one: step 1 needs only frame 0.
        gpu.submit({.signal = {simulated, 1}});
    });
    gpu.wait({simulated, 1});
    gpu.submit({.signal = {drawn, 1}});
    physics.get();
    return EXIT_SUCCESS;
}

int main() {
    example::name_thread("render");
    return example::run(simulate_and_draw);
}
