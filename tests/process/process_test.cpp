// The application's locks, children, signals and descriptors are its own.
#include <fcntl.h>
#include <link.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <future>

#include "plugin.h"
#include "scenes.h"

using namespace signalbox::test;

namespace {

std::atomic<int> child_signals{0};

/// Closes the standard streams for as long as it lives.
class ClosedStreams {
public:
    ClosedStreams() {
        for (int stream = 0; stream < 3; ++stream) saved_[stream] = fcntl(stream, F_DUPFD_CLOEXEC, 100);
        for (int stream = 0; stream < 3; ++stream) close(stream);
    }
    ClosedStreams(const ClosedStreams&) = delete;
    ClosedStreams& operator=(const ClosedStreams&) = delete;
    ~ClosedStreams() {
        for (int stream = 0; stream < 3; ++stream) dup2(saved_[stream], stream);
    }

private:
    std::array<int, 3> saved_{};
};

}  // namespace

TEST_CASE("a plugin may stall, be reported and destroy its device while dlclose holds its lock") {
    Watched gpu(native_lavapipe);
    const Held held(gpu);
    Stall stall;
    // Nor can a thread use a thread-local object for the first time while that lock is held, so this one is older.
    std::promise<void> unloading;
    Thread rescuer([&] {
        unloading.get_future().wait();
        static_cast<Message&>(stall) = gpu.await("SIGNALBOX-stall-missing-signal");
        return held.input.signal(1);
    });
    gpu.messages().ignore("SIGNALBOX-stall-ended");

    Plugin(FIRST_PLUGIN).call_at_unload([&] {
        unloading.set_value();
        held.wait();
        rescuer.join();
        gpu.wait_idle();
        for (const AnyHandle object : {AnyHandle(held.input), AnyHandle(held.output), AnyHandle(held.done)})
            gpu.destroy(object);
        gpu.destroy_device();
    });

    need_stacks();
    CHECK_SAYS(stall, "process_test.cpp:");
}

TEST_CASE("objects are created, and mistakes reported, while another thread holds the dynamic loader's locks") {
    Gpu gpu;
    std::promise<void> locked;
    std::promise<void> reported;
    std::function<void()> hold = [&] {
        locked.set_value();
        reported.get_future().wait();
    };
    const auto in_module_list = [](dl_phdr_info*, size_t, void* body) {
        (*static_cast<std::function<void()>*>(body))();
        return 1;
    };
    Thread unloader([&] {
        Plugin(FIRST_PLUGIN).call_at_unload([&] { dl_iterate_phdr(in_module_list, &hold); });
        return VK_SUCCESS;
    });
    locked.get_future().wait();

    const Message message = message_about(gpu, signalled_fence(gpu));
    reported.set_value();

    CHECK(contains(creation_in(message), ", created in "));
}

TEST_CASE("a device is destroyed under a lock that a callback on the watchdog is waiting for") {
    std::mutex logger;
    Watched gpu(native_lavapipe, {}, WatchdogClock::real);
    auto late = gpu.timeline("late");
    gpu.messages().ignore("SIGNALBOX-stall-ended");
    std::atomic<bool> logged = false;
    gpu.messages().on_message([&](const Message&) {
        const std::lock_guard lock(logger);
        logged = true;
    });

    {
        const std::lock_guard lock(logger);
        Thread rescuer([&] { return gpu.messages().await("SIGNALBOX-stall-missing-signal"), late.signal(1); });
        late.wait(1);
        rescuer.join();
        gpu.destroy(late);
        gpu.destroy_device();
        CHECK_FALSE(logged);
    }

    CHECK(eventually([&] { return logged.load(); }));
}

TEST_CASE("a report gives the program no child to wait for, and no SIGCHLD") {
    need_stacks();
    if (runs_under_emulator()) skip("qemu-user cannot start a child that sends no signal");
    Watched gpu(native_lavapipe);
    signal(SIGCHLD, [](int) { ++child_signals; });
    std::array<int, 2> go{};
    REQUIRE(pipe(go.data()) == 0);
    const pid_t child = fork();
    if (char byte = 0; child == 0) _exit(read(go[0], &byte, 1) == 1 ? 7 : 1);
    pid_t returned = 0;
    int status = 0;
    Thread parent([&] { return returned = wait(&status), VK_SUCCESS; });
    REQUIRE(parent.blocks());

    const Stall stall = stall_once(gpu);
    const int signals = child_signals;
    REQUIRE(write(go[1], "x", 1) == 1);
    parent.join();

    CHECK_SAYS(stall, "scenes.h:");
    CHECK(signals == 0);
    CHECK(returned == child);
    CHECK(WEXITSTATUS(status) == 7);
    CHECK(waitpid(-1, nullptr, WNOHANG | __WALL) == -1);
}

TEST_CASE("a program that ignores SIGCHLD still gets names and lines") {
    need_stacks();
    Watched gpu(native_lavapipe);
    signal(SIGCHLD, SIG_IGN);

    CHECK_SAYS(stall_once(gpu), "scenes.h:");
}

TEST_CASE("no file or socket of the layer's takes the place of a closed standard stream") {
    const TempDir folder;
    std::vector<int> taken;
    {
        const ClosedStreams closed;
        Watched gpu(native_sim, {.settings = {{"trace_file", folder / "trace.json"},
                                              {"json_log", folder / "log.jsonl"},
                                              {"log_filename", folder / "log.txt"}}});
        stall_once(gpu);
        for (int stream = 0; stream < 3; ++stream) {
            if (write(stream, "stray", 5) >= 0 || errno != EBADF) taken.push_back(stream);
        }
        // This fails while a blocked accept() has set the number aside.
        const int own = open("/dev/null", O_RDONLY);
        if (own != 0) taken.push_back(own);
    }

    CHECK(taken.empty());
    for (const std::string& file : folder.files()) CHECK_FALSE(contains(read_file(file), "stray"));
}

TEST_CASE("a trace that the disk has no room for says so, and its report does not claim that nothing waited") {
    const TempDir folder;
    const std::string trace = folder / "trace.json";
    rlimit before{};
    getrlimit(RLIMIT_FSIZE, &before);
    const bool is_full = GENERATE(true, false);
    CAPTURE(is_full);
    {
        Gpu gpu({.driver = Driver::sim, .settings = {{"trace_file", trace}}});
        const rlimit full{is_full ? read_file(trace).size() : before.rlim_cur, before.rlim_max};
        signal(SIGXFSZ, SIG_IGN);
        setrlimit(RLIMIT_FSIZE, &full);
        auto frames = gpu.timeline("frames");
        uint64_t frame = 0;
        const bool is_told = eventually([&] {
            gpu.queue().submit({.signal = {{frames, ++frame}}});
            frames.wait(frame);
            return !gpu.messages().empty() || contains(read_file(trace), "vkWaitSemaphores");
        });
        setrlimit(RLIMIT_FSIZE, &before);
        REQUIRE(is_told);
        if (is_full) CHECK(gpu.messages().take("SIGNALBOX-output").says("the trace ends early"));
    }

    const Outcome report = run({built_program("bin/signalbox"), "report", trace, "-o", folder / "page.html"});

    CAPTURE(report.err);
    CHECK(contains(report.err, "The trace is incomplete") == is_full);
    CHECK_FALSE(contains(report.err, "Nothing waited"));
}
