// Programs under seccomp filters: their own, which kill, and a container's, which refuse.
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "scenes.h"

using namespace signalbox::test;

namespace {

/// For every thread of the process. Threads may still be started, but processes only if `allows_processes`.
void install_filter(const std::vector<uint32_t>& forbidden, uint32_t answer, bool allows_processes) {
    std::vector<sock_filter> filter{BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr))};
    const auto answer_call = [&](uint32_t call, uint32_t with) {
        filter.insert(filter.end(), {BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 1), BPF_STMT(BPF_RET | BPF_K, with)});
    };
    for (const uint32_t call : forbidden) answer_call(call, answer);
    answer_call(SYS_clone3, SECCOMP_RET_ERRNO | ENOSYS);  // Its flags cannot be seen, so sandboxes send libc to clone.
    if (!allows_processes) {
        answer_call(SYS_execve, answer);
        filter.insert(filter.end(),
                      {BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_clone, 0, 3),
                       BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, args)),
                       BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, CLONE_THREAD, 1, 0), BPF_STMT(BPF_RET | BPF_K, answer)});
    }
    filter.push_back(BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW));
    const sock_fprog program{static_cast<unsigned short>(filter.size()), filter.data()};
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 ||
        syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_TSYNC, &program) != 0) {
        skip("this system has no seccomp filters");
    }
}

void enter_container() {
    install_filter({SYS_ptrace, SYS_process_vm_readv, SYS_kcmp}, SECCOMP_RET_ERRNO | EPERM, true);
}

/// Kills for a process, and for each call that the manual says the layer does without.
void enter_sandbox() {
    install_filter({SYS_socket, SYS_accept4, SYS_shutdown, SYS_pipe2, SYS_memfd_create, SYS_kcmp, SYS_eventfd2},
                   SECCOMP_RET_KILL_PROCESS, false);
}

void check_reports_without_lines(Watched& gpu) {
    const Stall stall = stall_once(gpu);
    CHECK(stall.id == "SIGNALBOX-stall-missing-signal");
    CHECK_SAYS(stall, R"(thread "test_process" is blocked at:)");  // Its name at its first call.
    CHECK_SAYS(stall, "test_process+0x");
    CHECK(contains(creation_in(message_about(gpu, signalled_fence(gpu))), "created in test_process+0x"));
}

}  // namespace

TEST_CASE("a program that sandboxes itself after creating its device survives its reports") {
    Watched gpu(native_lavapipe);
    enter_sandbox();

    check_reports_without_lines(gpu);
}

TEST_CASE("a program that sandboxes itself inside a container survives its reports") {
    enter_container();
    Watched gpu(native_lavapipe);
    enter_sandbox();

    check_reports_without_lines(gpu);
}

TEST_CASE("a program that is sandboxed from the start survives with sandbox=assume") {
    enter_sandbox();
    Watched gpu(native_sim, {.settings = {{"sandbox", "assume"}}});

    check_reports_without_lines(gpu);
}

TEST_CASE("a sandbox that kills for opening a file does not kill for a stall") {
    // The test's own process must be free to clean up.
    const pid_t child = fork();
    if (child == 0) {
        Gpu gpu({.driver = Driver::sim, .settings = {{"stall_ms", "20"}}});
        auto late = gpu.timeline("late");
        install_filter({SYS_openat, SYS_readlinkat}, SECCOMP_RET_KILL_PROCESS, false);
        Thread rescuer([&] { return gpu.messages().await("SIGNALBOX-stall-missing-signal"), late.signal(1); });
        _exit(late.wait(1) == VK_SUCCESS && rescuer.join() == VK_SUCCESS ? 0 : 1);
    }
    int status = 0;
    waitpid(child, &status, 0);

    if (WIFEXITED(status) && WEXITSTATUS(status) == 77) skip("this system has no seccomp filters");
    CHECK(status == 0);
}

TEST_CASE("a program in an ordinary container gets names and lines") {
    need_stacks();
    enter_container();
    Watched gpu(native_lavapipe);

    CHECK_SAYS(stall_once(gpu), "scenes.h:");
}

TEST_CASE("a program whose own filter is harmless gets names and lines with sandbox=ignore") {
    need_stacks();
    Watched gpu(native_lavapipe, {.settings = {{"sandbox", "ignore"}}});
    enter_container();

    CHECK_SAYS(stall_once(gpu), "scenes.h:");
}
