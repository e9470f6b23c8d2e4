"""The HTML page, in headless Chromium with real mouse events."""

import json
from pathlib import Path

from browser import Browser
from command_test_case import (END_HANGS_QUICKLY, GPU_TRACE_SAMPLE, HANG_SAMPLE, HOSTILE_NAME, IS_CROSS_BUILD,
                               SCENARIO, STATUS_DEVICE_LOST, TRACE_SAMPLE, CommandTestCase, example, main,
                               need_program, read_json)
from made_trace import MadeTrace

# Draws the timeline, and gives the texts that another text overlaps, or that something is then drawn over.
SPOILT_TEXTS = """{
    const context = timeline.canvas.getContext("2d");
    const [texts, spoilt] = [[], []];
    const cover = (left, top, right, bottom) => spoilt.push(...texts.filter((old) =>
        left < old.right && old.left < right && top < old.bottom && old.top < bottom).map((old) => old.text));
    context.fillText = (text, x, y) => {
        const box = { text, left: x, top: y - 5, right: x + context.measureText(text).width, bottom: y + 5 };
        cover(box.left, box.top, box.right, box.bottom);
        texts.push(box);
    };
    context.fillRect = (x, y, width, height) => {
        if (x + width > timeline.view.gutter) cover(Math.max(x, timeline.view.gutter), y, x + width, y + height);
    };
    context.stroke = (path) => spoilt.push(...texts.filter((old) => Array.from({ length: old.right - old.left })
        .some((_, x) => context.isPointInStroke(path, old.left + x, old.top + 5))).map((old) => old.text));
    timeline.draw();
    for (const name of ["fillText", "fillRect", "stroke"]) delete context[name];
    texts.length > 5 ? spoilt : ["too few texts"] }"""


class Page(CommandTestCase):
    browser: Browser

    @classmethod
    def setUpClass(cls) -> None:
        cls.browser = Browser(need_program("chromium"))
        cls.addClassCleanup(cls.browser.close)

    def open(self, *files: Path, width: int = 1280) -> None:
        self.signalbox("report", *files, "-o", "page.html")
        self.browser.open(self.folder / "page.html", width)
        self.addCleanup(self.assert_page_behaved)

    def assert_page_behaved(self) -> None:
        """No page has an error, opens a dialog, or asks for anything but itself."""
        for trouble in ("Runtime.exceptionThrown", "Log.entryAdded", "Page.javascriptDialogOpening"):
            self.assertEqual(self.browser.heard(trouble), [])
        self.assertEqual([sent["request"]["url"] for sent in self.browser.heard("Network.requestWillBeSent")],
                         [(self.folder / "page.html").as_uri()])

    def times_in_view(self) -> tuple[float, float]:
        start, end = self.browser.evaluate("[timeline.view.from, timeline.view.to]")
        return start, end

    def place_on_row(self, label: str, share_of_trace: float) -> tuple[float, float]:
        """In the canvas."""
        x, y = self.browser.evaluate(f"""{{
            const {{ view, trace }} = timeline;
            const row = trace.rows.find((row) => row.label === {json.dumps(label)});
            [view.xOf(trace.end * {share_of_trace}), view.yOf(row) + 4] }}""")
        return x, y

    def click_on_row(self, label: str, share_of_trace: float) -> str:
        canvas = self.browser.box_of("#timeline")
        x, y = self.place_on_row(label, share_of_trace)
        self.browser.drag(canvas["x"] + x, canvas["y"] + y, 0)
        return "".join(self.browser.texts("#slice-details"))

    def test_a_log_shows_each_finding_once_as_text(self) -> None:
        mistakes = SCENARIO.with_name("cli_mistakes")
        self.signalbox("run", "--json-log", "log.jsonl", "--", mistakes, "vendor", "named", HOSTILE_NAME, status=1)
        self.open(self.folder / "log.jsonl")

        self.assertEqual(self.browser.texts("#cause"), ["11 errors, 0 stalls, 0 warnings."])
        theirs, named = self.browser.texts("#findings .message")
        self.assertRegex(theirs, r"01123.*vendor_recycle.* at vendor.cpp:\d+ . 10 times")
        self.assertIn("</script><img src=x onerror=alert(1)>&amp;", named)

    def assert_apart(self, selector: str) -> None:
        boxes = self.browser.evaluate(
            f"[...document.querySelectorAll('{selector}')].map((found) => found.getBoundingClientRect().toJSON())")
        self.assertGreater(len(boxes), 1)
        for index, a in enumerate(boxes):
            for b in boxes[:index]:
                self.assertTrue(a["left"] >= b["right"] or b["left"] >= a["right"] or a["top"] >= b["bottom"]
                                or b["top"] >= a["bottom"])

    def test_a_hang_report_shows_its_cause_its_root_and_a_stack(self) -> None:
        report = read_json(HANG_SAMPLE)
        self.open(HANG_SAMPLE)
        self.assertEqual(self.browser.texts("h1"), [report["cause"]])
        self.assertEqual(len(self.browser.texts(".node")), len(report["nodes"]))
        self.assertEqual(self.browser.evaluate("document.querySelectorAll('.edge').length"), len(report["edges"]))
        self.assertRegex(self.browser.texts(".node.root")[0], '(?s)ROOT CAUSE.*"decode"')
        self.assertEqual(self.browser.texts("#timeline"), [])
        self.browser.click('.node[data-kind="thread"]')
        self.assertIn(next(node["stack"][0] for node in report["nodes"] if node.get("stack")),
                      self.browser.texts("#node-details")[0])

    def test_a_cycle_is_marked_and_no_boxes_overlap_at_any_width(self) -> None:
        report, _ = self.record_hang(example("hang_cycle"))
        for width in (1280, 400):
            self.open(report, width=width)
            self.assertGreaterEqual(len(self.browser.texts(".node.cycle")), 2)
            self.assertLessEqual(self.browser.evaluate("document.documentElement.scrollWidth"), width)
            self.assert_apart(".node")

    def test_a_wait_is_painted_and_a_click_gives_its_details(self) -> None:
        self.open(HANG_SAMPLE, TRACE_SAMPLE)
        x, y = self.place_on_row('thread "render"', 0.9)
        red, _, blue, _ = self.browser.evaluate(
            f"[...timeline.canvas.getContext('2d').getImageData({x}, {y}, 1, 1).data]")
        self.assertGreater(blue, red + 100)
        self.assertRegex(self.click_on_row('thread "render"', 0.9), r'(?s)vkWaitSemaphores.*Waits for\s+"shown" >= \d')
        self.assertRegex(self.click_on_row('"decode"', 0.9), r"Value\s+\d")
        self.assertIn("SIGNALBOX-", self.click_on_row("findings", 1))

    def test_the_wheel_zooms_around_the_pointer_and_a_drag_pans(self) -> None:
        self.open(TRACE_SAMPLE)
        whole = self.times_in_view()
        canvas = self.browser.box_of("#timeline")
        x, y = canvas["x"] + 600, canvas["y"] + 30
        under_pointer = self.browser.evaluate("timeline.view.timeAt(600)")
        self.browser.mouse("mouseWheel", x, y, deltaX=0, deltaY=-400)
        self.eventually(lambda: self.times_in_view() != whole)
        start, end = self.times_in_view()
        self.assertLess(end - start, (whole[1] - whole[0]) / 4)
        self.assertAlmostEqual(self.browser.evaluate(f"timeline.view.xOf({under_pointer})"), 600, delta=5)

        self.browser.drag(x, y, -100)
        self.assertAlmostEqual(self.browser.evaluate(f"timeline.view.xOf({under_pointer})"), 500, delta=5)
        self.browser.click("#zoom-fit")
        self.assertAlmostEqual(self.times_in_view()[1], whole[1], delta=1)

    def test_a_costly_wait_leads_to_the_timeline_and_on_to_its_signal(self) -> None:
        self.signalbox("run", "--trace", "trace.json", SCENARIO, "play", "5")
        self.open(self.folder / "trace.json")
        rows = self.browser.texts("#costs tr")
        place = next(index for index, row in enumerate(rows) if "render" in row and "shown" in row)
        self.assertRegex(rows[place], r'queue "graphics"\s+5\s')
        self.browser.click(f"#costs tr:nth-child({place + 1}) button")
        self.browser.click("#slice-details button")
        self.assertRegex(self.browser.texts("#slice-details")[0],
                         r'(?s)^queue "graphics" submit #\d.*Signalled by\s+thread "decoder"')

    def test_a_hostile_name_stays_text(self) -> None:
        self.open(*self.record_hang(SCENARIO, "hang-on", HOSTILE_NAME))
        self.browser.click(".node.root")
        for selector in ("h1", ".node.root", "#node-details", "#costs", "#messages"):
            self.assertIn("%s%n</script><img src=x onerror=alert(1)>&amp;", self.browser.texts(selector)[0])
        self.assertEqual(self.browser.evaluate("[document.images.length, document.scripts.length]"), [0, 2])

    def test_the_gpu_has_frames_regions_and_gaps_that_say_what_they_waited_for(self) -> None:
        self.open(GPU_TRACE_SAMPLE)
        self.assertRegex(self.browser.texts("h1")[0], "^Bound by the GPU")
        self.assertRegex(self.browser.texts("#pace-note")[0], r"^5 frames, usually of [\d.]+ ms")
        self.assertRegex(self.click_on_row("frames", 0.5), r"(?s)^frame \d.*From present to present")
        gaps = self.browser.texts("#gaps tr")
        self.assertRegex(gaps[0], r'queue "compute"\s+queue "graphics" to signal "depth"\s+6')
        self.assertRegex(gaps[1], r'queue "graphics"\s+queue "compute" to signal "occlusion"\s+6')
        self.browser.click("#gaps button")
        self.assertRegex(self.browser.texts("#slice-details")[0], r'(?s)^queue "compute" is idle.*"depth"')
        self.browser.click("#regions button")
        self.assertRegex(self.browser.texts("#slice-details")[0], r"(?s)^ambient occlusion\s+Kind\s+label")

    def test_a_stuck_pass_is_in_the_headline_and_its_neighbours_in_the_details(self) -> None:
        self.signalbox("run", "--gpu-markers", *END_HANGS_QUICKLY, "--report", ".", example("hang_pass"),
                       status=STATUS_DEVICE_LOST)
        self.open(min(self.folder.glob("signalbox-hang-*.json")))
        self.assertIn('"frame" > "lighting"', self.browser.texts("h1")[0])
        self.browser.click('.node[data-kind="batch"]')
        self.assertIn('Finished: "shadows". Not begun: "bloom".', self.browser.texts("#node-details")[0])

    def test_vkcube_has_its_frames_and_its_render_pass(self) -> None:
        if IS_CROSS_BUILD:
            self.skipTest("this machine's vkcube cannot load another processor's layer")
        self.signalbox("run", "--gpu-markers", "--trace", "trace.json", "--set", "present_reuse=false", "--",
                       need_program("xvfb-run"), "-a", need_program("vkcube"), "--c", "20")
        self.open(self.folder / "trace.json")
        self.assertRegex(self.browser.texts("h1")[0], "^Bound by ")
        self.assertRegex(self.browser.texts("#pace-note")[0], "^19 frames")
        self.assertRegex(self.browser.texts("#regions tr")[0], r"render pass 1\s+20\s")

    def test_no_label_is_drawn_over_at_any_zoom(self) -> None:
        self.signalbox("run", "--trace", "trace.json", SCENARIO, "play", "12")
        for trace, width in ((self.folder / "trace.json", 1280), (GPU_TRACE_SAMPLE, 1280), (GPU_TRACE_SAMPLE, 400)):
            self.open(trace, width=width)
            self.assert_apart(".edge text")
            for _ in range(4):
                self.assertEqual(self.browser.evaluate(SPOILT_TEXTS), [])
                self.browser.click("#zoom-in")

    def test_a_repeated_message_is_listed_once_and_errors_lead(self) -> None:
        trace = MadeTrace()
        trace.finding(0, "SIGNALBOX-setting", "warning", "A warning.")
        for time in range(1, 41):
            trace.finding(time, "VUID-a", "error", f"Mistake {time % 2}.")
        self.open(trace.save(self.folder))
        self.assertEqual(self.browser.texts("h1"), ["40 errors. The first: Mistake 1."])
        self.assertEqual(self.browser.texts(".badge"), ["VUID-a", "VUID-a", "SIGNALBOX-setting"])
        self.assertRegex(self.browser.texts(".message")[0], r"^VUID-a\s*40 times\s+Mistake 1.\s+1 in other words$")
        self.browser.click("summary")
        self.assertIn("Mistake 0.", self.browser.texts(".message")[0])

    def test_the_work_in_flight_rises_and_falls_with_only_fences(self) -> None:
        self.signalbox("run", "--trace", "trace.json", SCENARIO, "fences")
        self.open(self.folder / "trace.json")
        row = self.browser.evaluate("timeline.trace.rows.find((row) => row.label === 'in flight')")
        self.assertEqual(row["object"]["values"], [1, 0] * 5)

    def test_a_hostile_label_stays_text(self) -> None:
        self.signalbox("run", "--gpu-markers", "--trace", "trace.json", SCENARIO, "gpu-bound", HOSTILE_NAME)
        self.open(self.folder / "trace.json")
        self.browser.click("#regions button")
        for selector in ("#regions", "#slice-details"):
            self.assertIn("%s%n</script><img src=x onerror=alert(1)>&amp;", self.browser.texts(selector)[0])
        self.assertEqual(self.browser.evaluate("[document.images.length, document.scripts.length]"), [0, 2])

    def test_a_64_bit_value_keeps_every_digit(self) -> None:
        self.signalbox("run", "--trace", "trace.json", SCENARIO, "huge")
        self.open(self.folder / "trace.json")
        place = next(index for index, row in enumerate(self.browser.texts("#costs tr")) if "huge" in row)
        self.browser.click(f"#costs tr:nth-child({place + 1}) button")
        self.assertIn(f'"huge" >= {2**63 + 1}', self.browser.texts("#slice-details")[0])

    def test_a_trace_with_no_events_still_opens(self) -> None:
        (self.folder / "empty.json").write_text(json.dumps(read_json(TRACE_SAMPLE)[:1]))
        self.open(self.folder / "empty.json")
        self.assertEqual(self.browser.texts("h1"), ["Nothing waited during this trace."])

    def test_a_million_events_are_drawn_in_work_bounded_by_the_pixels(self) -> None:
        self.signalbox("run", "--trace", "trace.json", SCENARIO, "stream", "145000")
        self.open(self.folder / "trace.json")
        # A starved writer drops some, each with at most the two ends of an arrow.
        self.assertGreater(self.browser.evaluate("timeline.trace.events + 3 * timeline.trace.dropped"), 1_000_000)
        rectangles, rows = self.browser.evaluate("""{
            const context = timeline.canvas.getContext("2d");
            let count = 0;
            context.fillRect = () => count++;
            timeline.draw();
            delete context.fillRect;
            [count, timeline.trace.rows.length] }""")
        self.assertLess(rectangles, 4 * 1280 * rows)
        self.browser.click("#costs button")
        self.assertIn('"stream" >= ', self.browser.texts("#slice-details")[0])


if __name__ == "__main__":
    main()
