"""A finding is an ID at a place: the summary, the log, what fails a run, and crashes."""

import re

from command_test_case import END_HANGS_QUICKLY, HOSTILE_NAME, main, need_program
from installed_test_case import (HERE, MISTAKES, RESET_ID, STATUS_KILLED, WAIT_ID, InstalledTestCase, compiler, line_of,
                                 place)

STATUS_TRAPPED = 133
THEIR_LINE = place("vendor.cpp", "The vendor's line.")
OUR_LINE = place("mistakes.cpp", "Our own line.")


class Places(InstalledTestCase):
    def test_a_known_finding_in_a_library_does_not_hide_a_new_one(self) -> None:
        result = self.run_steps(steps="messenger vendor own", status=1)

        theirs, ours = self.headings(result.stderr)
        self.assertRegex(theirs, rf"\A12 x {RESET_ID} in vendor_recycle.* at {THEIR_LINE}\Z")
        self.assertRegex(ours, rf"\A1 x {RESET_ID} in .*reset_early.* at {OUR_LINE}\Z")
        self.assertIn("13 errors", result.stderr)
        for name in ("theirs", "ours"):
            self.assertRegex(result.stderr, rf'vkResetFences: .*"{name}"')
        self.assertEqual(result.stderr.count("Drawn by cli_mistakes messenger vendor own"), 2)
        # Ten from the library, and then the program's own.
        self.assertEqual(result.stdout.count(f"heard {RESET_ID}"), 11)

    def test_two_lines_that_call_one_wrapper_are_two_places(self) -> None:
        summary = self.run_steps(steps="messenger twice twice", status=1).stderr

        self.assertEqual([heading[:3] for heading in self.headings(summary)], ["2 x", "2 x"])
        for comment in ("The first of two.", "The second of two."):
            self.assertEqual(summary.count(place("mistakes.cpp", comment)), 1)

    def test_one_place_in_two_programs_is_one_finding_that_names_both(self) -> None:
        summary = self.signalbox("run", "--", "sh", "-c", '"$0" own; "$0" finish own', MISTAKES, status=1).stderr

        self.assertEqual([heading[:3] for heading in self.headings(summary)], ["2 x"])
        self.assertRegex(summary, "Drawn by cli_mistakes finish own\n.*Drawn by cli_mistakes own\n")

    def test_the_text_log_has_the_stack_without_the_command(self) -> None:
        self.environment |= {"XDG_DATA_DIRS": str(self.prefix / "share"), "SIGNALBOX_ENABLE": "1"}
        log = self.execute(MISTAKES, "own").stderr
        self.assertRegex(log, rf"\A{RESET_ID}: .*\n  Found in the call at:\n    .*reset_early.* at {OUR_LINE}\n")

    def test_of_a_very_deep_stack_a_message_shows_the_innermost_frames(self) -> None:
        output = self.run_steps("--json-log", "log.jsonl", steps="deep 480", status=1).stderr
        innermost = place("mistakes.cpp", "The first branch.")
        self.assertRegex(output, rf"call at:\n    .*branch.* at {innermost}\n(    .*branch.*\n){{7}}signalbox: 1 error")
        self.assertTrue(all("branch" in frame["function"] for frame in self.records()[0]["stack"]))

    def test_a_flood_is_counted_whole_and_logged_up_to_the_limit(self) -> None:
        result = self.run_steps("--json-log", "log.jsonl", steps="flood 20000 crash", status=STATUS_KILLED)

        self.assertIn(f"20000 x {WAIT_ID}", result.stderr)
        self.assertEqual(len(self.records()), 10)
        self.assertEqual(result.stderr.count("with this ID from this place are muted"), 1)

    def test_ten_times_too_many_places_and_stacks_are_told_as_such(self) -> None:
        paths = 41000
        summary = self.run_steps("--json-log", "log.jsonl", "--set", "duplicate_message_limit=1",
                                 steps=f"messenger places {paths}", status=1).stderr

        counted = re.search(r"(\d+) errors.*\n.*not counted above: (\d+) findings at further places", summary)
        assert counted, summary[:1000]
        self.assertEqual(int(counted[1]) + int(counted[2]), paths)
        places = {record["place"] for record in self.records()}
        self.assertEqual(len(places), 1024 + 1)
        self.assertEqual(len(self.headings(summary)), 100)
        self.assertIn(f"and {len(places) - 100} other findings", summary)


class Log(InstalledTestCase):
    def test_a_record_has_the_program_its_arguments_and_the_stack(self) -> None:
        arguments = ["own", "ignore", "a b", "", "\u00e9"]
        self.signalbox("run", "--json-log", "log.jsonl", "--", MISTAKES, *arguments, status=1)

        (record,) = self.records()
        self.assertEqual((record["program"], record["arguments"]), (str(MISTAKES), arguments))
        frame = record["stack"][0]
        self.assertIn("reset_early", frame["function"])
        self.assertEqual((frame["module"], frame["line"]), (str(MISTAKES), line_of("mistakes.cpp", "Our own line.")))
        self.assertTrue(frame["file"].endswith("/mistakes.cpp"))
        self.assertRegex(record["fingerprint"] + record["place"], r"\A[0-9a-f]{32}\Z")

    def test_arguments_past_the_limits_are_counted_and_none_is_cut(self) -> None:
        for rest, kept in ((["x"] * 640, 62), (["x", "y" * 41000, "z"], 1)):
            self.signalbox("run", "--json-log", "log.jsonl", "--", MISTAKES, "own", "ignore", *rest, status=1)
            record = self.records()[-1]
            self.assertEqual(record["arguments"], ["own", "ignore", *rest[:kept]])
            self.assertEqual(record["more_arguments"], len(rest) - kept)

    def test_a_fingerprint_outlasts_a_rebuild_elsewhere_with_moved_lines(self) -> None:
        self.write("vendor.cpp", "int more_code(int x) { return x * x; }\n\n" + (HERE / "vendor.cpp").read_text())
        built = self.execute(compiler(), "-g", "-O2", "-shared", "-fPIC", "vendor.cpp", "-o", "libvendor.so.2")
        self.assertEqual(built.returncode, 0, built.stderr)
        self.run_steps("--json-log", "before.jsonl", steps="vendor own", status=1)
        self.signalbox("run", "--json-log", "after.jsonl", "--", "env", "LD_PRELOAD=./libvendor.so.2", MISTAKES,
                       "vendor", status=1)

        before, *_, other = self.records("before.jsonl")
        after = self.records("after.jsonl")[0]
        self.assertEqual(after["stack"][0]["line"], before["stack"][0]["line"] + 2)
        self.assertEqual(after["fingerprint"], before["fingerprint"])
        self.assertNotEqual(other["fingerprint"], before["fingerprint"])


class FailOn(InstalledTestCase):
    def test_an_error_fails_the_run_only_if_it_is_listed(self) -> None:
        for kinds, status in (("error", 1), ("Hang, ERROR", 1), ("stall,hang,warning,unchecked", 0), ("none", 0)):
            self.assertIn(RESET_ID, self.run_steps("--fail-on", kinds, steps="own", status=status).stderr)

    def test_a_stall_that_ends_is_no_hang(self) -> None:
        quickly = ("--stall-ms", "100")
        self.run_steps(*quickly, steps="stall", status=1)
        self.assertIn("It ended later.", self.run_steps(*quickly, "--fail-on", "hang,warning", steps="stall").stderr)
        self.run_steps(*quickly, "--fail-on", "hang", "--set", "message_id_filter=SIGNALBOX-stall-ended", steps="stall")

    def test_a_stall_that_never_ends_is_a_hang_at_the_line_that_waits(self) -> None:
        self.run_steps(*END_HANGS_QUICKLY, "--fail-on", "error", "--json-log", "log.jsonl", steps="hang")
        summary = self.run_steps(*END_HANGS_QUICKLY, "--fail-on", "hang", steps="hang", status=1).stderr
        self.assertIn("It never ended.", summary)
        lines = [frame["line"] for frame in self.records()[0]["stack"]]
        self.assertIn(line_of("mistakes.cpp", "The line that hangs."), lines)

    def test_a_warning_fails_the_run_only_if_it_is_listed(self) -> None:
        self.environment["VK_SIGNALBOX_SYNC_STAL_MS"] = "1"
        self.run_steps(steps="finish")
        self.run_steps("--fail-on", "warning", steps="finish", status=1)

    def test_a_run_that_checks_nothing_fails_only_if_that_is_listed(self) -> None:
        self.signalbox("run", "true")
        self.signalbox("run", "--fail-on", "unchecked", "true", status=1)
        self.signalbox("run", "--fail-on", "unchecked", "--", self.command, "run", "true", status=1)
        self.run_steps("--fail-on", "unchecked", "--set", "validation=false", steps="finish", status=1)
        self.run_steps("--fail-on", "unchecked", steps="finish")
        self.signalbox("run", "--fail-on", "unchecked", "--", self.command, "run", MISTAKES, "finish")

    def test_a_bad_list_stops_the_run_before_it_starts(self) -> None:
        for kinds, saying in (("error,stal", '"stal" is not a choice'), ("", "empty"), (",", "empty")):
            self.assert_refused(("run", "--fail-on", kinds, "--", "touch", "ran"), saying)


class Claims(InstalledTestCase):
    def test_a_crash_with_work_in_flight_comes_first_and_is_not_called_clean(self) -> None:
        lines = self.run_steps(steps="finish submit submit crash", status=STATUS_KILLED).stderr.splitlines()

        self.assertIn("ended by signal 9", lines[0])
        self.assertRegex(lines[1], r'"cli_mistakes" .* with work in flight: it had not seen 2 submitted batches finish')
        self.assertIn("nothing was reported before that", lines[2])

    def test_a_crash_after_all_work_was_seen_to_finish_claims_none_in_flight(self) -> None:
        summary = self.run_steps(steps="submit finish crash", status=STATUS_KILLED).stderr
        self.assertNotRegex(summary, "in flight|no errors")

    def test_an_exit_with_work_in_flight_is_no_crash(self) -> None:
        self.assertEqual(self.run_steps(steps="submit exit").stderr, "signalbox: no errors, stalls or warnings\n")

    def test_a_crash_under_a_test_runner_shows_its_last_findings_even_past_the_limit(self) -> None:
        script = '"$0" messenger vendor own vendor submit crash; exit 0'
        summary = self.signalbox("run", "--", "sh", "-c", script, MISTAKES, status=1).stderr
        self.assertRegex(summary,
                         f"work in flight.*\n.*its last findings, the latest first:\n.*{THEIR_LINE}\n.*{OUR_LINE}")

    def test_the_summary_claims_only_the_checks_that_were_on(self) -> None:
        self.assertEqual(self.run_steps("--set", "validation=false", steps="own").stderr,
                         "signalbox: nothing was checked: validation is off\n")
        self.assertEqual(self.run_steps("--stall-ms", "0", steps="finish").stderr,
                         "signalbox: no errors or warnings\nsignalbox: the watchdog was off (stall_ms = 0)\n")
        self.assertIn("muted by message_id_filter: 01123",
                      self.run_steps("--set", "message_id_filter=01123", steps="own").stderr)

    def test_a_setting_that_only_one_process_has_is_told_too(self) -> None:
        script = '"$0"; VK_SIGNALBOX_SYNC_VALIDATION=false "$0"'
        self.assertIn("validation was off in 1 of 2 instances",
                      self.signalbox("run", "sh", "-c", script, MISTAKES).stderr)

    def test_a_hostile_name_and_argument_stay_text_in_the_summary(self) -> None:
        summary = self.signalbox("run", "--", MISTAKES, "messenger", "named", HOSTILE_NAME, status=1).stderr
        self.assertNotRegex(summary, "[\x1b\u202e]")
        self.assertTrue(all(line.startswith("signalbox: ") for line in summary.splitlines()))


class Break(InstalledTestCase):
    def test_the_debugger_stops_in_the_offending_call_whatever_messengers_there_are(self) -> None:
        compiler()
        debugger = (need_program("gdb"), "-nx", "-batch", "-iex", "set debuginfod enabled off",
                    "-ex", "run", "-ex", "bt")
        result = self.signalbox("run", "--break", "--", *debugger, "--args", MISTAKES, "messenger", "own", status=1)
        if "ptrace" in result.stderr:
            self.skipTest("this system lets no debugger trace a program")
        self.assertRegex(result.stdout, rf"(?s)SIGTRAP.*reset_early.*{OUR_LINE}")

    def test_without_a_debugger_the_summary_says_how_to_have_one(self) -> None:
        result = self.signalbox("run", "--break", "--", "sh", "-c", 'ulimit -c 0; exec "$0" own', MISTAKES,
                                status=STATUS_TRAPPED)
        self.assertIn("gdb --args", result.stderr)
        self.run_steps("--break", steps="finish")


if __name__ == "__main__":
    main()
