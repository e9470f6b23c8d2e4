"""signalbox report, as far as it can be judged without a browser."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree
from typing import Any

from command_test_case import (END_HANGS_QUICKLY, HANG_SAMPLE, HOSTILE_NAME, SCENARIO, SIGNALBOX, STATUS_DEVICE_LOST,
                               TRACE_SAMPLE, CommandTestCase, example, main, need_program, read_json)


class ReportTestCase(CommandTestCase):
    def page_data(self, *files: Path) -> Any:
        page = self.signalbox("report", *files, "-o", "-").stdout
        return json.loads(re.findall(r'<script id="data"[^>]*>(.*?)</script>', page)[0])

    def marked(self, file: Path, mark: str) -> list[str]:
        return [node["label"] for node in self.page_data(file)["graph"]["nodes"] if node[mark]]


class Graphs(ReportTestCase):
    def test_the_kept_samples_name_their_root(self) -> None:
        for sample in (HANG_SAMPLE, TRACE_SAMPLE):
            self.assertTrue(self.marked(sample, "root"))
            for label in self.marked(sample, "root"):
                self.assertIn('"decode"', label)

    def test_a_cycle_is_marked_from_the_hang_report_and_from_the_trace(self) -> None:
        for file in self.record_hang(example("hang_cycle")) + self.record_hang(example("hang_deadlock")):
            self.assertEqual(sum("submit #" in label for label in self.marked(file, "cycle")), 2)

    def test_an_unsubmitted_fence_is_the_root_of_its_trace(self) -> None:
        report, trace = self.record_hang(example("hang_unsubmitted_fence"))
        fence = next(node["name"] for node in read_json(report)["nodes"] if node["root"])
        self.assertEqual(self.marked(trace, "root"), [f'"{fence}"'])

    def test_a_long_chain_keeps_its_waiter_and_its_root(self) -> None:
        self.environment["VK_SIGNALBOX_SYNC_EMULATION"] = "force"
        for file in self.record_hang(SCENARIO, "hang-behind", "2000"):
            nodes = self.page_data(file)["graph"]["nodes"]
            self.assertLessEqual(len(nodes), 40)
            self.assertIn("thread", [node["kind"] for node in nodes])
            self.assertIn('"missing"', self.marked(file, "root")[0])

    def test_a_healthy_trace_has_no_root_and_sums_its_waits(self) -> None:
        self.signalbox("run", "--trace", "trace.json", SCENARIO, "play", "6")
        data = self.page_data(self.folder / "trace.json")
        self.assertFalse(any(node["root"] or node["cycle"] for node in data["graph"]["nodes"]))

        tracks = [track["name"] for track in data["trace"]["tracks"]]
        costs = {(tracks[cost["track"]], cost["waitedFor"]): cost for cost in data["trace"]["costs"]}
        render = costs['thread "render"', '"shown"']
        self.assertEqual(render["count"], 6)
        self.assertEqual([tracks[track] for track in render["signallers"]], ['queue "graphics"'])
        events = [event for event in read_json(self.folder / "trace.json") if event["ph"] in "BE"]
        own = [event for event in events if event["tid"] == event["pid"]][:12]
        waited = sum(end["ts"] - begin["ts"] for begin, end in zip(own[::2], own[1::2]))
        self.assertAlmostEqual(render["total"] / 1000, waited, 2)
        # Two batches are held at a time, and that time counts once.
        self.assertLessEqual(costs['queue "graphics"', '"decode"']["total"], data["trace"]["end"])
        totals = [cost["total"] for cost in data["trace"]["costs"]]
        self.assertEqual(totals, sorted(totals, reverse=True))

    def test_waits_on_unnamed_fences_are_summed_together(self) -> None:
        self.signalbox("run", "--trace", "trace.json", SCENARIO, "fences")
        costs = self.page_data(self.folder / "trace.json")["trace"]["costs"]
        (fences,) = [cost for cost in costs if cost["call"] == "vkWaitForFences"]
        self.assertEqual(fences["count"], 5)
        self.assertRegex(fences["waitedFor"], "^fence 0x[0-9a-f]+, and 4 more like it")


class Outputs(ReportTestCase):
    def drawn_texts(self, file: Path) -> list[str]:
        source = self.signalbox("report", "--format", "dot", file).stdout
        drawn = self.execute(need_program("dot"), "-Tsvg", stdin=source)
        self.assertEqual((drawn.returncode, drawn.stderr), (0, ""))
        texts = ElementTree.fromstring(drawn.stdout).iterfind(".//{*}g[@class='node']/{*}text")
        return [text.text or "" for text in texts]

    def test_graphviz_draws_every_node(self) -> None:
        texts = self.drawn_texts(HANG_SAMPLE)
        self.assertIn("ROOT CAUSE", texts)
        self.assertLessEqual({node["label"] for node in read_json(HANG_SAMPLE)["nodes"]}, set(texts))

    def test_a_hostile_name_stays_text_for_graphviz(self) -> None:
        for file in self.record_hang(SCENARIO, "hang-on", HOSTILE_NAME):
            self.assertIn("N %s%n</script><img src=x onerror=alert(1)>&amp;\\x1b[2J\\n\\xff\\u202e\u00e9",
                          " ".join(self.drawn_texts(file)))

    def test_a_hostile_name_stays_text_on_the_terminal(self) -> None:
        run = self.signalbox("run", *END_HANGS_QUICKLY, "--json-log", "stdout", "--trace", "trace.json", SCENARIO,
                             "hang-on", HOSTILE_NAME, status=STATUS_DEVICE_LOST)
        for output in (run.stdout, run.stderr, self.signalbox("report", "trace.json").stderr):
            self.assertIn("%s%n", output)
            self.assertNotRegex(output, "[\x1b\u202e]")

    def test_the_page_goes_beside_the_file(self) -> None:
        (self.folder / "my hang.json").write_bytes(HANG_SAMPLE.read_bytes())
        self.assertIn("wrote 'my hang.html'", self.signalbox("report", "my hang.json").stderr)
        self.assertEqual(sorted(self.files()), ["my hang.html", "my hang.json"])

    def test_a_file_can_come_through_a_pipe(self) -> None:
        result = self.execute("sh", "-c", 'cat "$1" | "$0" report /dev/stdin --format dot', SIGNALBOX, TRACE_SAMPLE)
        self.assertEqual(result.stdout, self.signalbox("report", TRACE_SAMPLE, "--format", "dot").stdout)

    def test_files_saved_again_by_other_tools_give_the_same_page(self) -> None:
        for sample in (HANG_SAMPLE, TRACE_SAMPLE):
            text = json.dumps(read_json(sample), indent=2, sort_keys=True).replace("\n", "\r\n")
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be"):
                (self.folder / "saved").write_bytes(text.encode(encoding))
                self.assertEqual(self.page_data(self.folder / "saved"), self.page_data(sample))

    def test_half_a_write_behind_the_closing_bracket_is_passed_over(self) -> None:
        (self.folder / "killed").write_bytes(TRACE_SAMPLE.read_bytes()[:-1] + b'{"ph":"B","ca')
        self.assertEqual(self.page_data(self.folder / "killed"), self.page_data(TRACE_SAMPLE))


if __name__ == "__main__":
    main()
