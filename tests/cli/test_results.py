"""The findings in the forms that CI shows: JUnit, SARIF and GitHub's annotations; and signalbox report on a log."""

import json
from typing import Any
from urllib.parse import unquote
from xml.etree import ElementTree

from command_test_case import HANG_SAMPLE, HOSTILE_NAME, SAMPLES, main, read_json
from installed_test_case import MISTAKES, RESET_ID, SOURCE, STATUS_KILLED, WAIT_ID, InstalledTestCase, line_of

STATUS_TIMED_OUT = 124
BOTH = ("--junit", "out.xml", "--sarif", "out.sarif")
OUR_LINE = line_of("mistakes.cpp", "Our own line.")
LOG_SAMPLE = SAMPLES / "messages-v1-places.jsonl"
FIRST_LOG_SAMPLE = SOURCE / "tests/settings/samples/messages-v1.jsonl"


class ResultsTestCase(InstalledTestCase):
    def setUp(self) -> None:
        super().setUp()
        self.environment["GITHUB_WORKSPACE"] = str(SOURCE)

    def suite(self) -> ElementTree.Element:
        """With its totals checked against its cases."""
        root = ElementTree.parse(self.folder / "out.xml").getroot()
        (suite,) = root
        self.assertEqual((root.tag, suite.tag), ("testsuites", "testsuite"))
        for total, path in (("tests", "testcase"), ("failures", "*/failure"), ("errors", "*/error"),
                            ("skipped", "*/skipped")):
            self.assertEqual(int(suite.attrib[total]), len(suite.findall(path)), total)
        names = [case.attrib["name"] for case in suite.findall("testcase")]
        self.assertEqual(len(names), len(set(names)))
        return suite

    def sarif(self) -> Any:
        """The one run, with each result's rule checked."""
        log = read_json(self.folder / "out.sarif")
        (run,) = log["runs"]
        self.assertEqual(log["version"], "2.1.0")
        for result in run["results"]:
            self.assertEqual(run["tool"]["driver"]["rules"][result["ruleIndex"]]["id"], result["ruleId"])
        return run


class Files(ResultsTestCase):
    def test_each_finding_is_there_once_with_its_source_line(self) -> None:
        self.run_steps(*BOTH, "--json-log", "log.jsonl", steps="vendor own", status=1)

        theirs, ours = self.suite().findall("*/failure")
        self.assertRegex(theirs.text or "", rf"\Atests/cli/vendor.cpp:\d+: 12 x {RESET_ID}\n")
        self.assertRegex(ours.text or "", rf"\Atests/cli/mistakes.cpp:{OUR_LINE}: 1 x {RESET_ID}\nvkResetFences: ")
        run = self.sarif()
        self.assertEqual([(result["level"], result["occurrenceCount"]) for result in run["results"]],
                         [("error", 12), ("error", 1)])
        result = run["results"][1]
        self.assertEqual(result["locations"][0]["physicalLocation"],
                         {"artifactLocation": {"uri": "tests/cli/mistakes.cpp", "uriBaseId": "SRCROOT"},
                          "region": {"startLine": OUR_LINE}})
        self.assertEqual(unquote(run["originalUriBaseIds"]["SRCROOT"]["uri"]), f"file://{SOURCE}/")
        self.assertEqual(list(result["partialFingerprints"].values()), [self.records()[-1]["fingerprint"]])
        self.assertEqual(len(result["stacks"][0]["frames"]), len(self.records()[-1]["stack"]))
        self.assertTrue(run["tool"]["driver"]["rules"][0]["helpUri"].endswith("#" + RESET_ID))

    def test_a_clean_run_has_one_case_that_passes_and_no_result(self) -> None:
        self.run_steps(*BOTH, steps="finish")
        self.assertEqual([len(case) for case in self.suite().findall("testcase")], [0])
        self.assertEqual(self.sarif()["results"], [])
        self.assertTrue(self.sarif()["invocations"][0]["executionSuccessful"])

    def test_only_what_fails_the_run_is_a_failure(self) -> None:
        self.run_steps(*BOTH, "--fail-on", "hang", steps="own")
        self.assertEqual(self.suite().attrib["failures"], "0")
        self.assertIn(RESET_ID, self.suite().findtext("system-out", ""))
        for options, status, outcome in (((), 0, "skipped"), (("--fail-on", "unchecked"), 1, "failure")):
            self.signalbox("run", *BOTH, *options, "true", status=status)
            (found,) = self.suite().findall(f"*/{outcome}")
            self.assertIn("nothing was checked", found.attrib["message"])
            self.assertFalse(self.sarif()["invocations"][0]["executionSuccessful"])

    def test_they_are_written_after_a_crash(self) -> None:
        self.run_steps(*BOTH, steps="own submit crash", status=STATUS_KILLED)
        self.assertRegex(self.suite().findtext("*/error", ""), "signal 9.*\n.*work in flight")
        self.assertEqual(self.suite().attrib["failures"], "1")
        (invocation,) = self.sarif()["invocations"]
        self.assertIn("signal 9", invocation["toolExecutionNotifications"][0]["message"]["text"])
        self.assertEqual(len(self.sarif()["results"]), 1)

    def test_they_are_written_after_a_timeout(self) -> None:
        self.signalbox("run", *BOTH, "--timeout", "0.2", "sleep", "100", status=STATUS_TIMED_OUT)
        self.assertIn("timed out", self.suite().findtext("*/error", ""))
        self.assertFalse(self.sarif()["invocations"][0]["executionSuccessful"])

    def test_users_text_stays_text(self) -> None:
        name = HOSTILE_NAME + "]]><x/>\uffff {0} [a](b)".encode()
        self.signalbox("run", *BOTH, "--", MISTAKES, "named", name, status=1)

        (failure,) = self.suite().findall("*/failure")
        self.assertEqual(len(failure), 0)
        for text in (failure.attrib["message"], failure.text or ""):
            self.assertIn(r"</script><img src=x onerror=alert(1)>&amp;\x1b[2J\n\xff\u202eé]]><x/>\uffff {0}", text)
        message = self.sarif()["results"][0]["message"]["text"]
        self.assertIn(r"{{0}} \[a\](b)", message)
        self.assertNotRegex(message, "[\x1b\u202e]")

    def test_a_path_that_cannot_be_used_stops_the_run_before_it_starts(self) -> None:
        known = self.write("known.supp", "* *")
        for options, saying in ((("--junit", "no/such.xml"), "cannot write"), (("--sarif", ""), "empty"),
                                (("--junit", "a", "--sarif", "./a"), "two purposes"),
                                (("--suppressions", known, "--junit", known), "two purposes")):
            self.assert_refused(("run", *options, "--", "touch", "ran"), saying)

    def test_a_file_that_cannot_be_written_at_the_end_fails_the_run_and_spares_the_other(self) -> None:
        result = self.signalbox("run", *BOTH, "--", "mkdir", "out.xml", status=1)
        self.assertRegex(result.stderr, 'cannot write ".*out.xml": Is a directory')
        self.assertEqual(self.sarif()["results"], [])


class Annotations(ResultsTestCase):
    def annotations(self, *words: Any, status: int) -> list[str]:
        result = self.signalbox("run", *words, status=status)
        return [line for line in (result.stdout + result.stderr).splitlines() if line.lstrip().startswith("::")]

    def test_there_are_none_outside_github_actions(self) -> None:
        self.assertEqual(self.annotations(MISTAKES, "own", status=1), [])

    def test_a_finding_is_annotated_once_at_its_line_even_by_nested_runs(self) -> None:
        self.environment["GITHUB_ACTIONS"] = "true"
        start = f"file=tests/cli/mistakes.cpp,line={OUR_LINE},title=1 x {RESET_ID}::vkResetFences: "
        (line,) = self.annotations(self.command, "run", "--fail-on", "none", MISTAKES, "own", status=1)
        self.assertTrue(line.startswith("::error " + start), line)
        (line,) = self.annotations("--fail-on", "none", MISTAKES, "own", status=0)
        self.assertTrue(line.startswith("::warning " + start), line)

    def test_a_name_cannot_start_a_command_of_its_own(self) -> None:
        self.environment["GITHUB_ACTIONS"] = "true"
        (line,) = self.annotations(MISTAKES, "named", "100%0A\n::notice::x", status=1)
        self.assertIn(r"100%250A\n::notice::x", line)

    def test_a_crash_is_annotated(self) -> None:
        self.environment["GITHUB_ACTIONS"] = "true"
        (line,) = self.annotations(MISTAKES, "crash", status=STATUS_KILLED)
        self.assertIn("signal 9", line)


class Logs(ResultsTestCase):
    def test_report_takes_the_log_of_a_run(self) -> None:
        self.run_steps("--json-log", "log.jsonl", steps="vendor own", status=1)

        text = self.signalbox("report", "--format", "text", "log.jsonl").stdout
        self.assertRegex(text,
                         rf"(?s)\A11 errors.*10 x {RESET_ID} in vendor_recycle.*1 x {RESET_ID} in .*:{OUR_LINE}\n")
        self.assertIn("wrote log.html", self.signalbox("report", "log.jsonl").stderr)
        self.assertIn(f"mistakes.cpp:{OUR_LINE}", (self.folder / "log.html").read_text())
        self.signalbox("report", "--format", "junit", "-o", "out.xml", "log.jsonl", "log.jsonl")
        self.assertEqual(self.suite().attrib["failures"], "2")

    def test_the_empty_log_of_a_clean_run_has_no_findings(self) -> None:
        self.run_steps("--json-log", "log.jsonl", steps="finish")
        self.assertEqual(self.signalbox("report", "--format", "text", "log.jsonl").stdout, "The log has no findings.\n")

    def test_the_kept_samples_open(self) -> None:
        text = self.signalbox("report", "--format", "text", FIRST_LOG_SAMPLE, LOG_SAMPLE).stdout
        self.assertRegex(text, rf"\A2 errors, 1 stall, 0 warnings in 2 processes.\n  1 x {WAIT_ID}\n")
        self.assertIn(f"1 x {RESET_ID} in recycle at frames.cpp:12", text)
        self.assertIn("It ended later.", text)

    def test_a_log_saved_again_on_windows_reads_the_same(self) -> None:
        wanted = self.signalbox("report", "--format", "text", LOG_SAMPLE).stdout
        spaced = (json.dumps(json.loads(line), sort_keys=True) for line in LOG_SAMPLE.read_text().splitlines())
        (self.folder / "log.jsonl").write_text("\r\n\r\n".join(spaced), encoding="utf-16", newline="")
        self.assertEqual(self.signalbox("report", "--format", "text", "log.jsonl").stdout, wanted)

    def test_a_path_becomes_a_valid_uri(self) -> None:
        record = json.loads(LOG_SAMPLE.read_text().splitlines()[0])
        for path, uri in (("/my src/é#1%.cpp", "file:///my%20src/%C3%A9%231%25.cpp"), ("a:b.cpp", "a%3Ab.cpp"),
                          ("C:\\src\\a.cpp", "file:///C:/src/a.cpp")):
            record["stack"] = [record["stack"][0] | {"file": path}]
            self.signalbox("report", "--format", "sarif", "-o", "out.sarif",
                           self.write("log.jsonl", json.dumps(record)))
            location = self.sarif()["results"][0]["locations"][0]["physicalLocation"]
            self.assertEqual(location["artifactLocation"], {"uri": uri})

    def test_a_bad_line_is_named(self) -> None:
        good = LOG_SAMPLE.read_text().splitlines()[0]
        for bad, saying in ((good[:-9], "line 2 is cut short"), ("{]", "line 2 is not valid JSON\n"),
                            (good.replace('"version":1', '"version":2'), "line 2 has format version 2"),
                            (good.replace('"line":12', '"line":"x"'), 'line 2 is damaged: "line"')):
            self.assert_refused(("report", self.write("log.jsonl", f"{good}\n{bad}\n")), saying)
        self.assert_refused(("report", "--format", "dot", LOG_SAMPLE), "has no graph")
        self.assert_refused(("report", "--format", "sarif", HANG_SAMPLE), "takes JSON logs alone")


if __name__ == "__main__":
    main()
