// Things that hosts do to a layer. Each ends the process in its own way, so each needs a process of its own.
//
// Usage: host_program SCENARIO auto|force
#include <dlfcn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <filesystem>

#include "harness/gpu.h"
#include "harness/outcome.h"
#include "harness/process.h"
#include "harness/threads.h"

namespace signalbox::test {

void skip(const std::string& reason) {
    std::fprintf(stderr, "%s\n", reason.c_str());
    _exit(EXIT_FAILURE);
}

void pass_over(const std::string& reason) {
    skip(reason);
}

void fail(const std::string& reason) {
    skip(reason);
}

namespace {

Options options;

void expect(bool condition, const char* what) {
    if (!condition) fail(std::string("expected that ") + what);
}

void round_trip(Gpu& gpu, VkCommandBuffer work, const Semaphore& timeline) {
    const uint64_t start = timeline.value();
    must(gpu.queue().submit({.wait = {{timeline, start + 1}}, .commands = {work}, .signal = {{timeline, start + 2}}}),
         "vkQueueSubmit");
    must(timeline.signal(start + 1), "vkSignalSemaphore");
    must(timeline.wait(start + 2), "vkWaitSemaphores");
}

void use_a_new_device() {
    Gpu gpu(options);
    round_trip(gpu, gpu.work(), gpu.timeline());
}

// Returns once other threads are asleep in the layer, working in it and drawing messages from it. They never stop.
void keep_the_layer_busy() {
    Options noisy = options;
    noisy.settings.insert(noisy.settings.end(),
                          {{"stall_ms", "1"}, {"duplicate_message_limit", "0"}, {"json_log", "/dev/null"}});
    Gpu& gpu = *new Gpu(noisy);
    gpu.messages().ignore("");
    const Semaphore never = gpu.timeline("never");
    const Semaphore rounds = gpu.timeline("rounds");
    const Semaphore binary = gpu.binary("binary");

    expect((new Thread([=] { return never.wait(1, forever); }))->blocks(), "the waiter sleeps");
    std::thread([&gpu, rounds, work = gpu.work()] {
        for (;;) round_trip(gpu, work, rounds);
    }).detach();
    std::thread([&gpu, binary] {
        for (;;) {
            binary.wait(1, 0);
            gpu.fence().destroy();
        }
    }).detach();
    must(rounds.wait(20), "vkWaitSemaphores");
}

void run_in_child(void (*body)()) {
    const pid_t child = fork();
    if (child == 0) {
        alarm(20);
        body();
        _exit(EXIT_SUCCESS);
    }
    int status = -1;
    waitpid(child, &status, 0);
    if (status != 0) fail("the child ended with wait status " + std::to_string(status));
}

size_t entries_in(const char* folder) {
    return static_cast<size_t>(std::distance(std::filesystem::directory_iterator(folder), {}));
}

std::vector<void (*)(int)> signal_handlers() {
    std::vector<void (*)(int)> handlers;
    for (int number = 1; number < SIGRTMIN; ++number) {
        struct sigaction action = {};
        sigaction(number, nullptr, &action);
        handlers.push_back(action.sa_handler);
    }
    return handlers;
}

void leave_nothing_behind() {
    const TempDir folder;
    options.settings.insert(options.settings.end(), {{"json_log", folder / "json"}, {"log_filename", folder / "log"}});
    options.layers = Layers::none;
    use_a_new_device();  // What the driver keeps is not ours.
    const size_t threads = entries_in("/proc/self/task");
    const size_t files = entries_in("/proc/self/fd");
    const auto handlers = signal_handlers();

    options.layers = Layers::signalbox;
    for (int i = 0; i < 30; ++i) use_a_new_device();

    expect(eventually([&] { return entries_in("/proc/self/task") <= threads; }), "no thread is left");
    expect(entries_in("/proc/self/fd") == files, "no file is left open");
    expect(signal_handlers() == handlers, "no signal handler has changed");
}

void report_a_stall() {
    options.settings.emplace_back("stall_ms", "1");
    Gpu gpu(options);
    const Semaphore late = gpu.timeline("late");
    // With a stall time this short, any other wait would be reported too on a busy machine.
    const auto advance = gpu.proc<void(VKAPI_PTR*)(uint32_t milliseconds)>("vkAdvanceWatchdogSIGNALBOX");
    advance(0);
    gpu.queue().submit({.wait = {{late, 1}}});
    Thread waiter([=] { return late.wait(1); });
    eventually([&] { return advance(1), !gpu.messages().empty(); });
    gpu.messages().take("SIGNALBOX-stall-missing-signal");
    gpu.messages().ignore("SIGNALBOX-stall-ended");
    late.signal(1);
    waiter.join();

    expect(!contains(read_file("/proc/self/maps"), "libdebuginfod"), "no network client is loaded");
}

void load_and_unload() {
    for (int i = 0; i < 100; ++i) {
        void* layer = dlopen((build_dir() + "/lib/libVkLayer_signalbox_sync.so").c_str(), RTLD_NOW | RTLD_LOCAL);
        expect(layer != nullptr && dlclose(layer) == 0, "the library loads and unloads");
    }
    run_in_child(use_a_new_device);  // A fork handler of an unloaded library would crash here.
    use_a_new_device();
}

// The handler is registered first, so it runs after any destructor of the layer's own.
void tear_down_after_main() {
    static Gpu* gpu = nullptr;
    std::atexit([] {
        round_trip(*gpu, gpu->work(), gpu->timeline());
        delete gpu;
    });
    gpu = new Gpu(options);
    round_trip(*gpu, gpu->work(), gpu->timeline());
}

void fork_while_busy() {
    keep_the_layer_busy();
    for (int i = 0; i < 10; ++i) run_in_child(use_a_new_device);
    for (int i = 0; i < 10; ++i) run_in_child([] { std::exit(EXIT_SUCCESS); });
    use_a_new_device();
}

}  // namespace
}  // namespace signalbox::test

int main(int argc, char** argv) {
    using namespace signalbox::test;
    const std::map<std::string, void (*)()> scenarios = {
        {"leave-nothing", leave_nothing_behind},        {"report-a-stall", report_a_stall},
        {"load-and-unload", load_and_unload},           {"exit-while-busy", keep_the_layer_busy},
        {"tear-down-after-main", tear_down_after_main}, {"fork-while-busy", fork_while_busy}};
    if (argc != 3 || !scenarios.contains(argv[1])) skip("Usage: host_program SCENARIO auto|force");
    options.settings = {{"emulation", argv[2]}};
    scenarios.at(argv[1])();
    std::puts("done");
}
