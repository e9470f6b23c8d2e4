"""signalbox run: the program's streams, signals and status, and the summary."""

import json
import os
import pty
import signal
import sys

from command_test_case import (END_HANGS_QUICKLY, PATIENCE, SCENARIO, SIGNALBOX, STATUS_DEVICE_LOST, CommandTestCase,
                               example, main)

MISUSE_ID = "VUID-VkSemaphoreWaitInfo-pSemaphores-03256"
IGNORING_STATUS = ("sh", "-c", '"$@"; exit 0', "sh")


class Program(CommandTestCase):
    def test_streams_and_status_pass_through(self) -> None:
        result = self.signalbox("run", "--", "sh", "-c", "cat; echo oops >&2; exit 42", stdin="hello", status=42)
        self.assertEqual(result.stdout, "hello")
        self.assertTrue(result.stderr.startswith("oops\nsignalbox: "))

    def test_arguments_arrive_untouched_with_or_without_dashes(self) -> None:
        arguments = ["--help", "--", "report", "--trace=x", "a b", "", "[1,2]", "$(id)", "++"]
        for start in (["--", "printf"], ["printf"]):
            result = self.signalbox("run", "--stall-ms", "9", *start, "%s|", *arguments)
            self.assertEqual(result.stdout.split("|")[:-1], arguments)

    def test_a_signal_reaches_the_program(self) -> None:
        script = ("import signal; signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals());"
                  "print(flush=True); exit(signal.sigwait(signal.valid_signals()))")
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP, signal.SIGUSR1):
            process = self.start("run", "--", sys.executable, "-c", script)
            assert process.stdout
            process.stdout.readline()
            process.send_signal(number)
            self.assertEqual(process.wait(PATIENCE), number)

    def test_death_by_signal_gives_the_shells_status(self) -> None:
        result = self.signalbox("run", "--", "sh", "-c", "kill -KILL $$", status=128 + signal.SIGKILL)
        self.assertIn("signal 9", result.stderr)

    def test_control_c_ends_both_after_the_summary(self) -> None:
        pid, terminal = pty.fork()
        if pid == 0:
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            script = "import signal; signal.signal(2, signal.SIG_DFL); print('ready', flush=True); signal.pause()"
            os.execve(SIGNALBOX, ["signalbox", "run", "--", sys.executable, "-c", script], self.environment)
        with open(terminal, "r+b", buffering=0) as screen:
            self.assertIn(b"ready", screen.readline())
            screen.write(b"\x03")
            self.assertIn(b"signalbox: ", screen.readline())
            self.assertEqual(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]), -signal.SIGINT)

    def test_killing_the_command_leaves_no_program_behind(self) -> None:
        process = self.start("run", "--", "sh", "-c", "echo ready; exec sleep 100")
        assert process.stdout
        process.stdout.readline()
        process.kill()
        # The pipe closes only when the program has gone too.
        self.assertEqual(process.communicate(timeout=PATIENCE)[0], "")

    def test_the_program_starts_with_no_signal_blocked(self) -> None:
        result = self.signalbox("run", "--", "grep", "SigBlk", "/proc/self/status")
        self.assertEqual(int(result.stdout.split()[1], 16), 0)


class Summary(CommandTestCase):
    def test_a_correct_program_passes_and_leaves_nothing(self) -> None:
        result = self.signalbox("run", "--", example("timeline"))
        self.assertEqual(result.stderr, "signalbox: no errors, stalls or warnings\n")
        self.assertEqual(list(self.folder.iterdir()) + list(self.temporary.iterdir()), [])

    def test_a_program_that_never_met_the_layer_is_not_called_clean(self) -> None:
        self.assertIn("nothing was checked", self.signalbox("run", "--", "true").stderr)

    def test_errors_of_child_processes_fail_the_run(self) -> None:
        result = self.signalbox("run", "--", "sh", "-c", 'cd /; "$0"; "$0"; exit 0', example("misuse"), status=1)
        self.assertIn("2 errors, 0 stalls, 0 warnings in 2 processes", result.stderr)
        self.assertIn(f"2 x {MISUSE_ID}", result.stderr)

    def test_the_programs_own_failure_outranks_an_error(self) -> None:
        self.signalbox("run", "--", "sh", "-c", '"$0"; exit 7', example("misuse"), status=7)

    def test_a_stall_fails_the_run_and_its_report_is_named(self) -> None:
        result = self.signalbox("run", *END_HANGS_QUICKLY, "--report", "hangs", "--", *IGNORING_STATUS,
                                example("hang_missing_signal"), status=1)
        self.assertIn("1 stall", result.stderr)
        report = min((self.folder / "hangs").iterdir())
        self.assertIn(f"signalbox report hangs/{report.name}", result.stderr)

    def test_abort_ends_a_stalled_program(self) -> None:
        self.signalbox("run", "--stall-ms", "100", "--on-stall", "abort", "--", "sh", "-c", 'ulimit -c 0; exec "$0"',
                       example("hang_missing_signal"), status=128 + signal.SIGABRT)

    def test_a_filtered_error_does_not_fail_the_run(self) -> None:
        self.signalbox("run", "--set", "message_id_filter=03256", "--", *IGNORING_STATUS, example("misuse"))

    def test_a_warning_alone_does_not_fail_the_run(self) -> None:
        self.environment["VK_SIGNALBOX_SYNC_STAL_MS"] = "1"
        self.assertIn("1 warning", self.signalbox("run", "--", example("timeline")).stderr)

    def test_the_json_log_is_added_to_and_its_old_lines_are_not_counted(self) -> None:
        for _ in range(2):
            self.signalbox("run", "--json-log", "log.jsonl", "--", *IGNORING_STATUS, example("misuse"), status=1)
        self.signalbox("run", "--json-log", "log.jsonl", "--", example("timeline"))
        lines = (self.folder / "log.jsonl").read_text().splitlines()
        self.assertEqual([json.loads(line)["id"] for line in lines], [MISUSE_ID] * 2)

    def test_json_lines_arrive_while_the_program_still_hangs(self) -> None:
        process = self.start("run", "--stall-ms", "100", "--json-log", "stdout", "--", example("hang_missing_signal"))
        assert process.stdout
        self.assertEqual(json.loads(process.stdout.readline())["id"], "SIGNALBOX-stall-missing-signal")
        process.terminate()
        self.assertEqual(process.wait(PATIENCE), 128 + signal.SIGTERM)

    def test_an_outer_run_counts_the_errors_of_an_inner_one(self) -> None:
        self.signalbox("run", "--", *IGNORING_STATUS, SIGNALBOX, "run", "--", example("misuse"), status=1)


class Layer(CommandTestCase):
    def test_the_emulation_option_decides_on_a_driver_without_timelines(self) -> None:
        self.use_driver_without_timelines()
        self.signalbox("run", "--", example("timeline"))
        self.signalbox("run", "--emulation", "off", "--", example("timeline"), status=77)

    def test_options_outrank_the_settings_file(self) -> None:
        (self.folder / "vk_layer_settings.txt").write_text("signalbox_sync.stall_ms = 0\n")
        self.signalbox("run", *END_HANGS_QUICKLY, "--", SCENARIO, "hang-on", "T", status=STATUS_DEVICE_LOST)

    def test_variables_that_switch_layers_off_do_not_stop_it(self) -> None:
        self.environment |= {"SIGNALBOX_DISABLE": "1", "VK_LOADER_LAYERS_DISABLE": "~implicit~"}
        self.signalbox("run", "--", *IGNORING_STATUS, example("misuse"), status=1)

    def test_an_off_switch_of_zero_is_pointed_out(self) -> None:
        self.environment["SIGNALBOX_DISABLE"] = "0"
        output = self.signalbox("run", "--", example("timeline")).stderr
        self.assertIn('SIGNALBOX_DISABLE is set to "0", and with any value', output)
        self.assertIn("no errors, stalls or warnings", output)

    def test_loader_settings_explain_why_nothing_was_checked(self) -> None:
        effective = self.loader_reads_settings()
        path = self.write_loader_settings({"app_keys": [str(example("timeline").resolve())], "layers": []})
        output = self.signalbox("run", "--", example("timeline")).stderr
        self.assertEqual("nothing was checked" in output, effective)
        self.assertEqual(f'"{path}" keeps the layer out of' in output, effective)
        self.assertIn("unordered_layer_location", self.signalbox("run", "true").stderr)

    def test_a_moved_tree_works_through_a_symbolic_link(self) -> None:
        link = self.folder / "link"
        link.symlink_to(self.copy_of_installation() / "bin/signalbox")
        self.assertIn(f"1 x {MISUSE_ID}", self.execute(link, "run", "--", example("misuse")).stderr)

    def test_every_help_has_examples(self) -> None:
        for words in ("--help", "run --help", "report --help", "doctor --help"):
            self.assertRegex(self.signalbox(*words.split()).stdout, r"Examples:\n  signalbox ")


if __name__ == "__main__":
    main()
