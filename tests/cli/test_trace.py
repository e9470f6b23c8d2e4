"""What the layer writes with --trace."""

import os
import signal

from chrome_trace import ChromeTrace, load_trace
from command_test_case import (BUILD, END_HANGS_QUICKLY, PATIENCE, SCENARIO, STATUS_DEVICE_LOST, TRACE_SAMPLE,
                               CommandTestCase, Word, main, read_json)

QUEUE = 'queue "graphics"'


class TraceTestCase(CommandTestCase):
    def trace_of(self, *words: Word, status: int = 0) -> ChromeTrace:
        self.summary = self.signalbox("run", "--trace", "trace.json", *words, status=status).stderr
        return load_trace(self.folder / "trace.json")

    def timelines_by_file(self) -> list[list[str]]:
        return sorted(sorted(load_trace(path).counters) for path in self.folder.iterdir())


class Contents(TraceTestCase):
    def test_waits_batches_counters_and_arrows_are_the_same_native_and_emulated(self) -> None:
        for emulation in ("off", "force"):
            trace = self.trace_of("--emulation", emulation, SCENARIO, "play", "4")
            self.assertEqual(trace.header["dropped"], 0)
            self.assertEqual([batch.args["title"] for batch in trace.batches], [f"submit #{n}" for n in (1, 2, 3, 4)])
            self.assertTrue(all(piece.end for piece in trace.batches + trace.slices))
            self.assertEqual(trace.counters["decode"], [0, 1, 2, 3, 4])
            self.assertEqual(trace.counters["shown"][-1], 4)
            for n in (1, 2, 3, 4):
                self.assertIn(("decoder: vkSignalSemaphore", f"{QUEUE}: submit #{n} ready"), trace.arrow_names())
                self.assertIn((f"{QUEUE}: submit #{n}", "render: vkWaitSemaphores"), trace.arrow_names())

    def test_an_arrow_starts_at_the_signal_of_the_value_waited_for(self) -> None:
        trace = self.trace_of(SCENARIO, "play", "4")
        between_threads = [(start, end) for start, end in trace.arrows if end.track == "decoder"]
        self.assertEqual(len(between_threads), 4)
        for start, end in between_threads:
            self.assertEqual(start.args["signals"], end.args["waits"])

    def test_binary_semaphores_and_fences_have_arrows(self) -> None:
        self.assertEqual(self.trace_of(SCENARIO, "binary").arrow_names(),
                         [(f"{QUEUE}: submit #1", f"{QUEUE}: submit #2 ready"),
                          (f"{QUEUE}: submit #2", "render: vkWaitForFences")])

    def test_a_wait_for_any_has_an_arrow_only_from_what_ended_it(self) -> None:
        trace = self.trace_of(SCENARIO, "either")
        sources = [start.args["signals"][0]["name"] for start, end in trace.arrows if end.args.get("mode") == "any"]
        self.assertEqual(sources, ["early"])

    def test_every_batch_of_a_long_burst_ends_when_it_is_seen_to(self) -> None:
        trace = self.trace_of(SCENARIO, "burst", "3000")
        early, last = trace.waits()[:2]
        ends = [batch.end or 0 for batch in trace.batches]
        self.assertEqual([sum(wait.start < end < (wait.end or 0) for end in ends) for wait in (early, last)],
                         [500, 2500])
        self.assertEqual(trace.in_flight[f"{QUEUE} in flight"][-3:], [3000, 2500, 0])

    def test_the_work_in_flight_is_counted_for_a_program_that_has_only_fences(self) -> None:
        self.assertEqual(self.trace_of(SCENARIO, "fences").in_flight, {f"{QUEUE} in flight": [1, 0] * 5})

    def test_with_markers_the_gpu_has_a_track_of_batches_and_regions_that_nest(self) -> None:
        trace = self.trace_of("--gpu-markers", SCENARIO, "gpu-bound", "fills")
        on_gpu = [piece for piece in trace.slices if piece.track == f"{QUEUE} on the GPU"]
        self.assertEqual([piece.name for piece in on_gpu],
                         [name for n in range(1, 7) for name in (f"submit #{n}", "fills")])
        self.assertEqual([piece.end for piece in on_gpu[::2]], [batch.end for batch in trace.batches])

    def test_a_finding_is_in_the_file_before_the_abort(self) -> None:
        trace = self.trace_of("--stall-ms", "100", "--on-stall", "abort", "sh", "-c",
                              'ulimit -c 0; exec "$0" hang-on T', SCENARIO, status=128 + signal.SIGABRT)
        findings = [marker for marker in trace.markers if marker["cat"] == "finding"]
        self.assertEqual([finding["name"] for finding in findings], ["SIGNALBOX-stall-missing-signal"])
        self.assertIn('"T"', findings[0]["args"]["text"])

    def test_the_layer_still_writes_the_events_of_the_kept_sample(self) -> None:
        def shapes(events: list[dict[str, dict[str, object]]]) -> set[str]:
            return {f"{event['ph']} {event.get('cat')} {sorted(event)} {sorted(event.get('args', {}))}"
                    for event in events if str(event.get("cat")) != "reminder"}

        _, trace = self.record_hang(SCENARIO, "play-and-hang", "6")
        self.assertLessEqual(shapes(read_json(TRACE_SAMPLE)), shapes(read_json(trace)))


class Endings(TraceTestCase):
    def test_the_trace_of_a_killed_program_shows_its_unfinished_wait(self) -> None:
        path = self.folder / "trace.json"
        process = self.start("run", "--stall-ms", "0", "--trace", path, SCENARIO, "hang-on", "T")
        self.eventually(lambda: path.exists() and path.read_text().count("still waiting") >= 2)
        os.kill(int(path.read_text().split('"pid":')[1].split(",")[0]), signal.SIGKILL)
        self.assertEqual(process.wait(PATIENCE), 128 + signal.SIGKILL)

        wait = load_trace(path).waits()[-1]
        self.assertEqual((wait.end, wait.args["waits"][0]["name"]), (None, "done"))
        self.assertIn('nothing submitted signals "T" >= 1', self.signalbox("report", path).stderr)

    def test_a_trace_can_be_read_while_it_grows_and_after_a_kill_in_full_flow(self) -> None:
        path = self.folder / "trace.json"
        process = self.start("run", "--trace", path, "--trace-limit-mb", "16", SCENARIO, "stream", "1000000000")
        self.eventually(lambda: path.exists() and path.stat().st_size > 500_000)
        self.signalbox("report", path)
        process.kill()
        process.communicate(timeout=PATIENCE)
        self.signalbox("report", path)

    def test_a_program_that_exits_without_destroying_its_instance_loses_nothing(self) -> None:
        self.assertEqual(len(self.trace_of(SCENARIO, "stream-and-exit", "7").batches), 7)

    def test_events_past_the_limit_are_counted_and_the_last_wait_is_kept(self) -> None:
        trace = self.trace_of("--trace-limit-mb", "1", *END_HANGS_QUICKLY, "--set", "stall_ms=400", SCENARIO,
                              "stream-and-hang", "3000", status=STATUS_DEVICE_LOST)
        self.assertLessEqual((self.folder / "trace.json").stat().st_size, 1 << 20)
        self.assertGreaterEqual(trace.header["dropped"], 4 * (3000 - len(trace.batches)))
        self.assertIn(f"{trace.header['dropped']} events dropped", self.summary)
        self.assertTrue(all(batch.end for batch in trace.batches))
        self.assertIn("done", [point["name"] for wait in trace.waits() for point in wait.args.get("waits", [])])
        self.assertLessEqual({"events are being dropped", "SIGNALBOX-stall-missing-signal"},
                             {marker["name"] for marker in trace.markers})
        self.assertIn("events were dropped", self.signalbox("report", "trace.json").stderr)

    def test_a_failed_write_leaves_a_whole_file_and_a_running_program(self) -> None:
        trace = self.trace_of("sh", "-c", 'ulimit -f 200; exec "$0" stream 2000', SCENARIO)
        self.assertGreater(trace.header["dropped"], 0)
        self.assertIn("File too large", self.summary)


class Files(TraceTestCase):
    def test_successive_instances_share_a_file(self) -> None:
        self.assertEqual(len(self.trace_of(SCENARIO, "twice").batches), 4)
        self.assertEqual(self.timelines_by_file(), [["first", "second"]])

    def test_a_forked_child_has_its_own_file(self) -> None:
        self.trace_of(SCENARIO, "fork")
        self.assertEqual(self.timelines_by_file(), [["after", "before"], ["child"]])

    def test_processes_in_turn_and_side_by_side_each_have_a_file(self) -> None:
        self.trace_of("sh", "-c", 'cd /; "$0" stream 1; "$0" stream 2 & "$0" stream 3 & "$0" stream 4; wait', SCENARIO)
        self.assertEqual(sorted(len(load_trace(path).batches) for path in self.folder.iterdir()), [1, 2, 3, 4])
        self.assertEqual(self.summary.count("signalbox: trace "), 4)
        # So no two processes have an id in common.
        for trace in map(load_trace, self.folder.iterdir()):
            self.assertEqual({identity >> 31 for identity in trace.ids}, {trace.header["pid"]})

    def test_a_second_run_replaces_the_trace_only_if_it_makes_one(self) -> None:
        self.trace_of(SCENARIO, "stream", "1")
        self.assertEqual(len(self.trace_of("true").batches), 1)
        self.assertIn("no trace was written", self.summary)
        self.assertEqual(len(self.trace_of(SCENARIO, "stream", "2").batches), 2)
        self.assertEqual(list(self.files()), ["trace.json"])

    def test_the_layer_alone_moves_an_earlier_trace_aside(self) -> None:
        earlier = self.trace_of(SCENARIO, "stream", "1").header["pid"]
        self.environment |= {"SIGNALBOX_ENABLE": "1", "XDG_DATA_DIRS": str(BUILD / "share"),
                             "VK_SIGNALBOX_SYNC_TRACE_FILE": "trace.json"}
        self.execute(SCENARIO, "stream", "2")
        self.assertEqual({path.name: len(load_trace(path).batches) for path in self.folder.iterdir()},
                         {f"trace.{earlier}.json": 1, "trace.json": 2})


if __name__ == "__main__":
    main()
