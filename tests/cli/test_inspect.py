"""signalbox inspect and signalbox run --timeout: the state of a program, on demand."""

import signal
import socket
import subprocess
import sys
from pathlib import Path

from command_test_case import BUILD, HOSTILE_NAME, PATIENCE, SCENARIO, CommandTestCase, Word, example, main, read_json

STATUS_TIMED_OUT = 124
RESET_FENCE = 'Nothing has submitted fence "frame in flight" since it was reset'


def ports_of(pid: int) -> set[str]:
    names = [line.split()[-1] for line in Path("/proc/net/unix").read_text().splitlines()]
    return {name for name in names if name.startswith(f"@signalbox-inspect-{pid}-")}


def state_of(pid: int) -> str:
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0]
    except (FileNotFoundError, ProcessLookupError):
        return "gone"


class Inspect(CommandTestCase):
    def launch(self, *program: Word, **settings: str) -> "subprocess.Popen[bytes]":
        variables = {f"VK_SIGNALBOX_SYNC_{key.upper()}": value for key, value in settings.items()}
        variables |= {"XDG_DATA_DIRS": str(BUILD / "share"), "SIGNALBOX_ENABLE": "1"}
        process = self.enterContext(subprocess.Popen(program, env=self.environment | variables,
                                                     stderr=subprocess.DEVNULL))
        self.addCleanup(process.kill)
        return process

    def inspect_until(self, pid: int, words: str) -> str:
        texts = []

        def shows() -> bool:
            texts.append(self.execute(BUILD / "bin/signalbox", "inspect", str(pid)).stdout)
            return words in texts[-1]
        self.eventually(shows)
        return texts[-1]

    def test_a_program_asleep_outside_vulkan_shows_its_fence_and_stack_and_goes_on(self) -> None:
        command = self.signalbox("run", "--", "sh", "-c", "readlink /proc/$PPID/exe").stdout
        if not command.endswith("/signalbox\n"):
            self.skipTest("the kernel shows where the emulator sleeps, not where the program does")
        process = self.launch(example("hang_asleep"))
        text = self.inspect_until(process.pid, "hang_asleep.cpp:16")
        self.assertIn("No thread is blocked in Vulkan or polling.", text)
        self.assertIn(RESET_FENCE, text)
        self.assertIn('thread "render" is at:', text)
        self.assertIsNone(process.poll())

    def test_blocked_threads_and_work_in_flight_are_listed_even_with_the_watchdog_off(self) -> None:
        process = self.launch(example("hang_missing_signal"), stall_ms="0")
        text = self.inspect_until(process.pid, 'thread "render" is in vkWaitSemaphores')
        self.assertIn('Nothing submitted signals "decode"', text)
        self.assertRegex(text, r'Work in flight:\n +queue "graphics" submit #1 .*: held; waits for "decode" >= 1')

    def test_a_polling_thread_and_a_parked_worker_are_listed(self) -> None:
        process = self.launch(SCENARIO, "poll-beside-worker", stall_ms="60000")
        text = self.inspect_until(process.pid, "polling")
        self.assertRegex(text, r'thread "render" .*vkGetFenceStatus.*\n +for fence "forgotten"')
        self.assertRegex(text, r'thread "worker" .*vkWaitSemaphores\n +for "jobs" >= 1')

    def test_the_saved_state_becomes_a_page_and_names_stay_text(self) -> None:
        process = self.launch(SCENARIO, "hang-on", HOSTILE_NAME, stall_ms="0")
        self.assertNotIn("\x1b", self.inspect_until(process.pid, "vkWaitSemaphores"))
        self.signalbox("inspect", str(process.pid), "-o", "state.json")
        state = read_json(self.folder / "state.json")
        self.assertEqual((state["format"], state["version"], state["pid"]), ("signalbox-hang", 1, process.pid))
        self.signalbox("report", "state.json")
        self.assertNotIn("<img src=x", (self.folder / "state.html").read_text(encoding="utf-8"))

    def test_programs_are_listed_and_can_be_asked_by_name(self) -> None:
        # Other tests' programs run meanwhile, so the name is this test's alone. It is longer than the system keeps.
        program = self.folder / f"my game in {self.folder.name}"
        program.symlink_to(example("hang_missing_signal"))
        plain = self.launch("sleep", "60")
        first = self.launch(program, "--level", "3")
        self.inspect_until(first.pid, "vkWaitSemaphores")

        listed = dict(line.split("\t") for line in self.signalbox("inspect").stdout.splitlines())
        self.assertTrue(listed[str(first.pid)].endswith(f"'{program}' --level 3"), listed)
        self.assertNotIn(str(plain.pid), listed)
        self.assertIn(f"State of process {first.pid} ", self.signalbox("inspect", program.name).stdout)

        second = self.launch(program)
        self.inspect_until(second.pid, "vkWaitSemaphores")
        refusal = self.signalbox("inspect", program.name, status=2).stderr
        self.assertRegex(refusal, f"2 programs are called .*({first.pid}, {second.pid}|{second.pid}, {first.pid})")
        self.assert_refused(("inspect", "-o", "state.json"), "say which program")

    def test_each_process_that_cannot_answer_gets_its_reason(self) -> None:
        for word in ("game", "0", "12x", "99999999999"):
            self.assert_refused(("inspect", word), "is not a process ID")
        plain = self.launch("sleep", "60")
        self.assert_refused(("inspect", str(plain.pid)), "does not have the Signalbox layer")
        plain.kill()
        self.eventually(lambda: state_of(plain.pid) == "Z")
        self.assert_refused(("inspect", str(plain.pid)), "has ended")
        plain.wait(PATIENCE)
        self.assert_refused(("inspect", str(plain.pid)), "does not exist")

        shipped = self.launch(example("hang_asleep"), validation="false", emulation="force")
        self.eventually(lambda: "libvulkan_lvp" in Path(f"/proc/{shipped.pid}/maps").read_text() and
                        "signalbox_sync" in Path(f"/proc/{shipped.pid}/maps").read_text())
        self.assert_refused(("inspect", str(shipped.pid)), "no Vulkan device with validation on")

        stopped = self.launch(example("hang_asleep"))
        self.inspect_until(stopped.pid, RESET_FENCE)
        self.assert_refused(("inspect", str(stopped.pid), "-o", "missing/state.json"), "missing")
        stopped.send_signal(signal.SIGSTOP)
        self.eventually(lambda: state_of(stopped.pid) == "T")
        self.assert_refused(("inspect", str(stopped.pid)), "does not answer")

    def test_malformed_requests_get_nothing_and_do_no_harm_and_nothing_is_left(self) -> None:
        process = self.launch(example("hang_asleep"))
        self.inspect_until(process.pid, RESET_FENCE)
        (port,) = ports_of(process.pid)
        for request in (b"", b"signalbox", b"\xff" * 100_000, b"signalbox state 2\n"):
            with socket.socket(socket.AF_UNIX) as asker:
                asker.settimeout(PATIENCE)
                asker.connect("\0" + port[1:])
                try:
                    asker.sendall(request)
                    self.assertEqual(asker.recv(100), b"")
                except (BrokenPipeError, ConnectionResetError):
                    pass
        with socket.socket(socket.AF_UNIX) as impatient:
            impatient.connect("\0" + port[1:])
            impatient.sendall(b"signalbox state 1\n")
        self.assertIn(RESET_FENCE, self.signalbox("inspect", str(process.pid)).stdout)
        process.kill()
        process.wait(PATIENCE)
        self.eventually(lambda: not ports_of(process.pid))
        self.assertEqual(list(self.temporary.iterdir()), [])

    def test_another_user_gets_no_answer(self) -> None:
        if self.execute(sys.executable, "-c", "import os; os.setuid(65534)").returncode != 0:
            print("SKIPPED: only root can become another user")
            return
        process = self.launch(example("hang_asleep"))
        self.inspect_until(process.pid, RESET_FENCE)
        script = ("import contextlib, os, socket, sys; os.setuid(65534); asker = socket.socket(socket.AF_UNIX);"
                  "asker.connect('\\0' + sys.argv[1][1:]); print('connected')\n"
                  "with contextlib.suppress(ConnectionError):"
                  " asker.sendall(b'signalbox state 1\\n'); print(asker.recv(99).decode(), end='')")
        self.assertEqual(self.execute(sys.executable, "-c", script, *ports_of(process.pid)).stdout, "connected\n")


class Timeout(CommandTestCase):
    def test_every_process_is_shown_saved_and_ended(self) -> None:
        script = 'trap "" TERM; echo $$; (setsid "$0" & echo $!); "$1" & echo $!; wait'
        result = self.signalbox("run", "--timeout", "5", "--stall-ms", "0", "--report", "hangs", "--", "sh", "-c",
                                script, example("hang_asleep"), example("hang_missing_signal"),
                                status=STATUS_TIMED_OUT)
        for words in (RESET_FENCE, 'Nothing submitted signals "decode"', '("sh") does not have the Signalbox layer',
                      "the program timed out"):
            self.assertIn(words, result.stderr)
        self.assertEqual([state_of(int(pid)) for pid in result.stdout.split()], ["gone"] * 3)
        self.assertEqual(len(list((self.folder / "hangs").glob("signalbox-hang-*.json"))), 2)

    def test_a_program_that_ends_in_time_keeps_its_status(self) -> None:
        result = self.signalbox("run", "--timeout", "600", "sh", "-c", "exit 7", status=7)
        self.assertNotIn("time", result.stderr)

    def test_a_bad_timeout_starts_nothing(self) -> None:
        for value in ("soon", "0", "-1", "5s", "nan", "1e99", ""):
            self.assert_refused(("run", "--timeout", value, "--", "touch", "started"), "--timeout")


if __name__ == "__main__":
    main()
