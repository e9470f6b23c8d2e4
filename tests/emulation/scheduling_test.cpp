// How Linux schedules the layer's own threads.
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <filesystem>

#include "harness/test.h"

using namespace signalbox::test;

namespace {

std::vector<pid_t> layer_threads() {
    std::vector<pid_t> threads;
    for (const auto& task : std::filesystem::directory_iterator("/proc/self/task")) {
        if (read_file(task.path() / "comm").starts_with("signalbox-fence"))
            threads.push_back(std::stoi(task.path().filename()));
    }
    return threads;
}

}  // namespace

TEST_CASE("the layer's threads do not take the priority or the processors of the thread that brings them about") {
    std::optional<Gpu> gpu;
    Thread([&] {
        cpu_set_t here;
        CPU_ZERO(&here);
        CPU_SET(sched_getcpu(), &here);
        sched_setaffinity(0, sizeof here, &here);
        gpu.emplace(Options{.driver = Driver::sim, .sim = {.families = {{VK_QUEUE_COMPUTE_BIT}}}});
        setpriority(PRIO_PROCESS, gettid(), 19);
        return gpu->queue().submit({.commands = {gpu->work()}, .signal = {{gpu->timeline(), 1}}});
    }).join();

    REQUIRE(eventually([] { return layer_threads().size() == 1; }));
    const pid_t thread = layer_threads()[0];
    CHECK(getpriority(PRIO_PROCESS, thread) == getpriority(PRIO_PROCESS, getpid()));
    cpu_set_t its;
    cpu_set_t mains;
    REQUIRE(sched_getaffinity(thread, sizeof its, &its) == 0);
    REQUIRE(sched_getaffinity(0, sizeof mains, &mains) == 0);
    CHECK(CPU_COUNT(&its) == CPU_COUNT(&mains));
}
