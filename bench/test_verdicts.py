"""How scripts/bench turns samples into verdicts. The samples are scripted, so nothing is timed."""

import itertools
import math
import sys
import unittest
from collections import Counter
from pathlib import Path
from typing import Iterator

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "scripts"))

from benchmarks.estimate import Estimate, estimate  # noqa: E402
from benchmarks.plan import (BARE, EMULATING, KHRONOS, VALIDATING, Benchmark, Figure, Mode, Probe, Row,  # noqa: E402
                             Table)
from benchmarks.results import Results  # noqa: E402
from benchmarks.runner import Failure, Runner, Sample  # noqa: E402

ROW = Row("key", "Title", Benchmark("name"), (BARE, VALIDATING, EMULATING), {VALIDATING: 1.2, EMULATING: 1.2})


class Scripted(Runner):
    """Bare takes 100 ns, emulating 50 and the Khronos layer 10,100; validating takes the given times."""

    def __init__(self, times: Iterator[float]) -> None:
        self.times = {BARE: itertools.repeat(100.0), EMULATING: itertools.repeat(50.0), VALIDATING: times,
                      KHRONOS: itertools.repeat(10_100.0)}
        self.runs: Counter[Mode] = Counter()

    def measure(self, probe: Probe, mode: Mode) -> Sample:
        self.runs[mode] += 1
        time = next(self.times[mode], None)
        if time is None:
            raise Failure("exit status 1")
        return {"real_time": time}


def table_of(runner: Scripted, settle_seconds: float, row: Row = ROW) -> tuple[str, Counter[str]]:
    results = Results(Table("Table", 7, [row]))
    results.gather(runner, 7, settle_seconds)
    return results.markdown(details=False), +results.verdicts


class Estimates(unittest.TestCase):
    def test_the_bounds_are_the_ranks_that_the_binomial_distribution_gives(self) -> None:
        for count, low, high in ((6, 1, 6), (9, 2, 8), (20, 6, 15), (100, 40, 61)):
            samples = [float(rank) for rank in range(count, 0, -1)]
            self.assertEqual(estimate(samples), Estimate((count + 1) / 2, low, high, count))

    def test_five_samples_bound_nothing(self) -> None:
        self.assertEqual(estimate([1.0] * 5), Estimate(1, -math.inf, math.inf, 5))


class Verdicts(unittest.TestCase):
    def test_a_clear_ratio_gets_no_more_rounds(self) -> None:
        runner = Scripted(itertools.repeat(150.0))
        text, verdicts = table_of(runner, 60)
        self.assertIn("1.50× (≤ 1.2×, **missed**) | 0.50× (≤ 1.2×, met)", text)
        self.assertEqual(verdicts, {"met": 1, "missed": 1})
        self.assertEqual(set(runner.runs.values()), {7})

    def test_an_unsure_ratio_alone_gets_rounds_until_it_is_clear(self) -> None:
        runner = Scripted(itertools.chain([130.0] * 4, itertools.repeat(110.0)))
        text, verdicts = table_of(runner, 60)
        self.assertIn("1.10× (≤ 1.2×, met)", text)
        self.assertEqual(verdicts, {"met": 2})
        self.assertEqual(runner.runs, {BARE: 17, VALIDATING: 17, EMULATING: 7})

    def test_a_ratio_that_stays_unsure_says_so(self) -> None:
        text, verdicts = table_of(Scripted(itertools.cycle([110.0, 130.0])), 0)
        self.assertIn("Validating: too near its target to be sure (median within 1.100 to 1.300 over 7 rounds)", text)
        self.assertEqual(verdicts, {"met": 2, "unsure": 1})

    def test_a_probe_that_fails_while_settling_misses_its_target(self) -> None:
        text, verdicts = table_of(Scripted(iter([110.0, 130.0] * 5)), 60)
        self.assertIn("Validating: exit status 1", text)
        self.assertEqual(verdicts, {"met": 1, "missed": 1})

    def test_a_share_compares_what_two_layers_add(self) -> None:
        row = Row("key", "Title", Benchmark("name"), (BARE, VALIDATING, KHRONOS), {VALIDATING: 1 / 25},
                  Figure.SHARE_OF_KHRONOS)
        for time, cell in ((300.0, "+200 ns, 1/50 (≤ 1/25, met)"), (600.0, "+500 ns, 1/20 (≤ 1/25, **missed**)"),
                           (99.0, "-1 ns, <1/10,000 (≤ 1/25, met)")):
            text, _ = table_of(Scripted(itertools.repeat(time)), 0, row)
            self.assertIn(f"| 100 ns | {cell} | +10 µs |", text)


if __name__ == "__main__":
    unittest.main()
