"""Suppressions: what they mute, the baseline that run writes, and bad files."""

import shutil

from command_test_case import BUILD, END_HANGS_QUICKLY, main, need_program
from installed_test_case import MISTAKES, RESET_ID, WAIT_ID, InstalledTestCase, compiler


class Muting(InstalledTestCase):
    def remaining(self, entry: str, status: int = 1) -> list[str]:
        """The counts of the findings that the entry leaves."""
        result = self.run_steps("--suppressions", self.write("known.supp", entry), steps="vendor own", status=status)
        return [heading.split()[0] for heading in self.headings(result.stderr)]

    def test_either_of_two_places_can_be_suppressed_without_the_other(self) -> None:
        for entry in ("01123 libvendor.so", "* vendor_*", f"{RESET_ID} cli/vendor.cpp", "1123 use_vendor"):
            self.assertEqual(self.remaining(entry), ["1"], entry)
        self.assertEqual(self.remaining("01123 reset_early"), ["12"])
        self.assertEqual(self.remaining("03256 libvendor.so"), ["12", "1"])
        self.assertEqual(self.remaining("01123 mistakes.cpp", status=0), [])

    def test_a_suppressed_finding_reaches_no_messenger_and_no_log_but_is_counted(self) -> None:
        result = self.run_steps("--suppressions", self.write("known.supp", "01123 libvendor.so\n03256 *"), "--json-log",
                                "log.jsonl", steps="messenger vendor flood 20000")
        self.assertEqual((result.stdout, self.records()), ("", []))
        self.assertEqual(result.stderr,
                         "signalbox: no errors, stalls or warnings\nsignalbox: suppressed: 20012 findings\n")

    def test_the_setting_works_without_the_command(self) -> None:
        self.write("vk_layer_settings.txt", "signalbox_sync.suppressions = known.supp\n")
        self.write("known.supp", "01123 libvendor.so\nnonsense\n")
        self.environment |= {"XDG_DATA_DIRS": str(self.prefix / "share"), "SIGNALBOX_ENABLE": "1"}
        log = self.execute(MISTAKES, "vendor", "own").stderr

        self.assertEqual(log.count(RESET_ID), 1)
        self.assertIn('SIGNALBOX-setting: suppressions: "known.supp" line 2: "nonsense" is the ID of no message', log)
        self.assertIn('"known.supp" line 2', self.signalbox("doctor", status=1).stdout)

    def test_the_file_is_found_after_a_change_of_directory(self) -> None:
        self.signalbox("run", "--suppressions", self.write("known.supp", "* *"), "--",
                       "sh", "-c", 'cd /; "$0" own', MISTAKES)

    def test_a_stall_is_suppressed_by_the_stack_of_its_thread(self) -> None:
        for function, status in (("hang", 0), ("reset_early", 1)):
            known = self.write("known.supp", f"SIGNALBOX-stall-missing-signal {function}")
            result = self.run_steps(*END_HANGS_QUICKLY, "--suppressions", known, steps="hang", status=status)
            self.assertEqual("matched nothing" in result.stderr, status == 1)

    def test_entries_that_matched_nothing_in_any_process_are_listed(self) -> None:
        known = self.write("known.supp",
                           "01123 libvendor.so\n* vendor.cpp\n\n03256 gone  # Mended.\n01123 reset_early\n")
        result = self.signalbox("run", "--suppressions", known, "--", "sh", "-c", '"$0" vendor; "$0" own', MISTAKES)

        unused = [line for line in result.stderr.splitlines() if "matched nothing" in line]
        self.assertEqual(unused, ["signalbox: known.supp line 4 matched nothing: 03256 gone"])
        self.assertNotIn("matched nothing", self.signalbox("run", "--suppressions", known, "true").stderr)

    def test_ten_times_more_matches_than_can_be_noted_call_no_entry_unused(self) -> None:
        name = "wait_on_a_binary_semaphore"
        starred = ("".join(letter + "*" * (bits >> i & 1) for i, letter in enumerate(name)) for bits in range(77000))
        known = self.write("known.supp", "".join(f"* {pattern}\n" for pattern in starred))
        summary = self.run_steps("--suppressions", known, steps="flood 1").stderr
        self.assertEqual(summary, "signalbox: no errors, stalls or warnings\nsignalbox: suppressed: 1 finding\n")

    def test_a_filter_entry_that_can_match_nothing_draws_a_warning(self) -> None:
        summary = self.run_steps("--set", "message_id_filter=01123@libvendor.so", steps="vendor", status=1).stderr
        self.assertRegex(summary, '"01123@libvendor.so" can match no message.*use the setting suppressions')
        self.assertIn("12 errors, 0 stalls, 1 warning", summary)


class Baseline(InstalledTestCase):
    def test_it_mutes_todays_findings_and_no_new_one(self) -> None:
        self.run_steps("--write-suppressions", "known.supp", steps="vendor flood 3", status=1)
        self.assertTrue((self.folder / "known.supp").read_text().startswith("# signalbox-suppressions 1\n"))

        same = self.run_steps("--suppressions", "known.supp", steps="vendor flood 3").stderr
        self.assertNotIn("matched nothing", same)
        # The waits go through the same wrapper as the known one.
        new = self.run_steps("--suppressions", "known.supp", steps="vendor flood 3 own twice", status=1).stderr
        self.assertEqual([heading.split()[2] for heading in self.headings(new)], [RESET_ID, WAIT_ID, WAIT_ID])

    def test_it_covers_a_stripped_library(self) -> None:
        compiler()
        shutil.copy(BUILD / "tests/cli/libvendor.so.1", self.folder)
        self.execute(need_program("strip"), "libvendor.so.1")
        program = ("--", "env", "LD_PRELOAD=./libvendor.so.1", MISTAKES, "vendor")
        summary = self.signalbox("run", "--write-suppressions", "known.supp", *program, status=1).stderr
        self.assertRegex(self.headings(summary)[0], r"12 x .* at libvendor.so.1\+0x")
        self.signalbox("run", "--suppressions", "known.supp", *program)

    def test_it_adds_to_a_file_and_keeps_what_people_wrote(self) -> None:
        written = "# Asked the vendor.\r\n01123 libvendor.so\r\n03256 gone"
        (self.folder / "known.supp").write_bytes(written.encode())
        both = ("--suppressions", "known.supp", "--write-suppressions", "known.supp")

        self.assertIn("added 1 entry to known.supp", self.run_steps(*both, steps="vendor own", status=1).stderr)
        text = (self.folder / "known.supp").read_bytes().decode()
        self.assertTrue(text.startswith(written + "\r\n"))
        self.assertEqual(text.count("\n"), text.count("\r\n"))
        self.assertIn("added 0 entries", self.run_steps(*both, steps="vendor own").stderr)

    def test_a_new_file_takes_over_the_entries_that_were_of_use(self) -> None:
        old = self.write("old.supp", "01123 libvendor.so\n03256 gone\n")
        self.run_steps("--suppressions", old, "--write-suppressions", "new.supp", steps="vendor own", status=1)
        self.assertNotIn("matched nothing", self.run_steps("--suppressions", "new.supp", steps="vendor own").stderr)

    def test_it_is_not_written_into_another_kind_of_file(self) -> None:
        self.assert_refused(("run", "--write-suppressions", self.write("notes.txt", "Buy milk"), "touch", "ran"),
                            "line 1")


class BadFiles(InstalledTestCase):
    def test_each_stops_the_run_before_it_starts(self) -> None:
        for text, saying in (("# Ours\n01123 a\n01123\nx y", 'line 3: "01123" lacks a pattern'),
                             ("01123@libvendor.so", 'line 1: "01123@libvendor.so" is the ID of no message'),
                             ("# signalbox-suppressions 2\n", "has format version 2"),
                             ("#" * (40 << 20), "is too large")):
            self.assert_refused(("run", "--suppressions", self.write("known.supp", text), "touch", "ran"), saying)
        self.assert_refused(("run", "--suppressions", "gone.supp", "touch", "ran"), "No such file")
        self.assert_refused(("run", "--suppressions", ".", "touch", "ran"), "Is a directory")


if __name__ == "__main__":
    main()
