// Exits while the layer's threads are passing a long chain of held batches to the driver, through the Khronos layer.
//
// Usage: exit_program main|thread leave|finish
#include <pthread.h>

#include <array>
#include <cstdlib>
#include <thread>

#include "harness/gpu.h"
#include "harness/outcome.h"
#include "harness/threads.h"

namespace signalbox::test {

void skip(const std::string& reason) {
    std::fprintf(stderr, "%s\n", reason.c_str());
    std::_Exit(EXIT_FAILURE);
}

void pass_over(const std::string& reason) {
    skip(reason);
}

void fail(const std::string& reason) {
    skip(reason);
}

namespace {

constexpr uint64_t steps = 300;
Gpu* gpu = nullptr;
Semaphore chain;
bool finishes = false;
std::atomic<bool> in_exit_handler = false;

void object_to_layer_threads(std::string_view call) {
    std::array<char, 16> name{};
    pthread_getname_np(pthread_self(), name.data(), name.size());
    if (in_exit_handler && std::string_view(name.data()).starts_with("signalbox")) {
        fail(std::string(name.data()) + " called " + std::string(call) + " during exit");
    }
}

// The held work still has to get done for a handler that asks about it, in whichever way.
void exit_handler() {
    in_exit_handler = true;
    gpu->sim().release_all();
    if (finishes) {
        must(chain.wait(steps), "vkWaitSemaphores");
        if (!eventually([] { return chain.value() >= steps * 3 / 2; })) fail("the counter stopped");
        must(gpu->wait_idle(), "vkDeviceWaitIdle");
        if (chain.value() != 2 * steps) fail("the idle left work undone");
    }
    gpu->sim().wait_until_settled();
    std::puts("done");
}

// Each batch waits for less than the one before signals, on another queue, so a thread of the layer has to release it.
void start_chain() {
    gpu = new Gpu({.driver = Driver::sim, .layers = Layers::signalbox_over_khronos});
    chain = gpu->timeline("chain");
    gpu->sim().on_call(object_to_layer_threads);
    gpu->sim().hold_marker(1);
    gpu->sim().hold_marker(100);
    for (uint32_t step = 1; step <= steps; ++step) {
        VkCommandBuffer work = gpu->record([&](VkCommandBuffer commands) { gpu->sim().mark(commands, step); });
        const uint64_t needed = step == 1 ? 0 : 2 * step - 3;
        gpu->queue(step % 2).submit({.wait = {{chain, needed}}, .commands = {work}, .signal = {{chain, 2 * step}}});
    }
    gpu->sim().release_marker(1);
    gpu->sim().wait_for_marker(10);
}

}  // namespace
}  // namespace signalbox::test

int main(int argc, char** argv) {
    using namespace signalbox::test;
    if (argc != 3) fail("Usage: exit_program main|thread leave|finish");
    finishes = std::string_view(argv[2]) == "finish";
    if (std::string_view(argv[1]) == "main") {
        start_chain();
        return std::atexit(exit_handler);  // Newer than any handler of the layer's, so it runs before them.
    }
    Instance({.driver = Driver::sim}).handle();  // The harness's own statics must outlast the handler.
    if (std::atexit(exit_handler) != 0) fail("no exit handler");
    start_chain();
    std::thread([] { std::exit(EXIT_SUCCESS); }).join();
}
