"""The sentence that a report of a trace opens with."""

from command_test_case import GPU_TRACE_SAMPLE, SCENARIO, CommandTestCase, main, read_json
from made_trace import COMPUTE, MadeTrace, point


def in_turns(gpu: float, cpu: float) -> MadeTrace:
    """Each frame is prepared only once the last has been waited for."""
    trace = MadeTrace()
    for frame in range(5):
        start = frame * (gpu + cpu)
        trace.submit(start, (start, start + gpu))
        trace.wait("vkDeviceWaitIdle", start, start + gpu)
    return trace


class Headline(CommandTestCase):
    def headline(self, trace: MadeTrace) -> str:
        return self.signalbox("report", trace.save(self.folder)).stderr.splitlines()[0].removeprefix("signalbox: ")

    def test_real_programs_are_bound_by_what_they_were_made_to_be(self) -> None:
        for scenario, bound in (("gpu-bound", "the GPU"), ("cpu-bound", "the CPU"), ("in-turns", "a wait")):
            self.signalbox("run", "--gpu-markers", "--trace", "trace.json", SCENARIO, scenario, "fills")
            self.assertIn(f"Bound by {bound}", self.signalbox("report", "trace.json").stderr)

    def test_without_the_times_of_the_gpu_there_is_no_verdict(self) -> None:
        self.signalbox("run", "--trace", "trace.json", SCENARIO, "in-turns", "fills")
        self.assertIn('thread "render" waited most', self.signalbox("report", "trace.json").stderr)

    def test_a_wait_is_blamed_only_where_overlap_would_gain_much(self) -> None:
        self.assertEqual(self.headline(in_turns(gpu=6, cpu=5)),
                         "Bound by a wait that it may not need, which keeps the GPU idle 40% of the time. "
                         'It waits most for thread "render", held up by vkDeviceWaitIdle.')
        self.assertEqual(self.headline(in_turns(gpu=10, cpu=1)), "Bound by the GPU, which is busy 93% of the time.")
        self.assertEqual(self.headline(in_turns(gpu=1, cpu=10)),
                         "Bound by the CPU, which keeps the GPU idle 80% of the time. "
                         'It waits most for thread "render" to submit.')

    def test_a_program_that_overlaps_well_but_submits_late_is_bound_by_the_cpu(self) -> None:
        trace, batches = MadeTrace(), []
        for start in range(0, 60, 10):
            batches.append(trace.submit(start, (start, start + 7)))
            trace.present(start)
            trace.wait("vkWaitForFences", start + 0.1, start + 0.2, batches[-2:][0], waits=[point("fence", "older")])
        self.assertRegex(self.headline(trace), "^Bound by the CPU, which keeps the GPU idle 30% ")

    def test_the_display_is_found_wherever_the_program_waits_for_it(self) -> None:
        for place in ("vkAcquireNextImageKHR", "vkQueuePresentKHR", "vkWaitForFences", "a batch"):
            trace = MadeTrace()
            for start in range(0, 80, 16):
                if place == "a batch":
                    batch = trace.submit(start, (start + 11, start + 15), waits=[point("binary", "acquired")])
                    trace.present(start)
                    trace.wait("vkWaitForFences", start, start + 15, batch, waits=[point("fence", "drawn")])
                else:
                    trace.submit(start, (start, start + 4))
                    trace.present(start)
                    trace.wait(place, start, start + 15)
            self.assertRegex(self.headline(trace), "^Bound by the display, which keeps the GPU idle 69% ")

    def test_queues_that_take_turns_keep_the_gpu_busy(self) -> None:
        trace, last = MadeTrace(), None
        for start in range(0, 50, 10):
            first = trace.submit(0, (start, start + 5), after=last)
            last = trace.submit(0, (start + 5, start + 10), queue=COMPUTE, after=first)
        self.assertEqual(self.headline(trace), "Bound by the GPU, which is busy 100% of the time.")
        self.assertIn("Bound by the GPU", self.signalbox("report", GPU_TRACE_SAMPLE, "-o", "page.html").stderr)
        self.assertEqual(read_json(GPU_TRACE_SAMPLE)[0]["args"]["version"], 1)

    def test_work_without_times_is_not_taken_for_idleness(self) -> None:
        trace = MadeTrace()
        for start in range(0, 50, 10):
            upload = trace.submit(start, (start, start + 9), queue=COMPUTE, timed=False)
            trace.submit(start, (start + 9, start + 10), after=upload)
        self.assertRegex(self.headline(trace), "^What bounds this program cannot be told: 88% ")

    def test_a_hang_comes_before_errors_and_errors_before_cost(self) -> None:
        trace = in_turns(gpu=10, cpu=1)
        trace.finding(1, "SIGNALBOX-setting", "warning", "A warning.")
        self.assertRegex(self.headline(trace), "^Bound by the GPU")
        trace.finding(2, "VUID-a", "error", "A mistake.\nIts details.")
        self.assertEqual(self.headline(trace), "1 error: A mistake.")
        trace.finding(3, "VUID-b", "error", "Another.")
        self.assertEqual(self.headline(trace), "2 errors. The first: A mistake.")
        trace.finding(60, "SIGNALBOX-stall-driver", "warning", "It is stuck.\nIts story.")
        self.assertEqual(self.headline(trace), "It is stuck.")

    def test_a_damaged_time_of_the_gpu_is_named(self) -> None:
        trace = in_turns(gpu=1, cpu=1)
        next(event for event in trace.events if event.get("cat") == "gpu")["dur"] = -1
        self.assert_refused(("report", trace.save(self.folder)), '"dur" is not a time')


if __name__ == "__main__":
    main()
