// Hangs because a thread waits for a value while it holds the mutex that the signaller needs.
#include <cstdlib>
#include <future>
#include <mutex>

#include "gpu.h"

static int render_and_present(example::Gpu& gpu) {
    VkSemaphore presented = gpu.timeline("presented");
    std::mutex scene;
    std::future<void> presenter;

    const std::lock_guard lock(scene);  // It should be released before the wait.
    presenter = std::async(std::launch::async, [&] {
        example::name_thread("presenter");
        gpu.submit({.signal = {presented, 1}});
        const std::lock_guard own_lock(scene);
        gpu.submit({.signal = {presented, 2}});
    });
    gpu.wait({presented, 2});
    return EXIT_SUCCESS;
}

int main() {
    example::name_thread("render");
    return example::run(render_and_present);
}
