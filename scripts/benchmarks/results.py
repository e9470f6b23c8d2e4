"""Gathers a table's samples in interleaved rounds, and prints them as Markdown."""

import random
import statistics
from collections import defaultdict

from benchmarks.plan import BARE, Figure, Mode, Probe, Row, Table
from benchmarks.runner import Failure, Runner, Sample

Job = tuple[Probe, Mode]


def reference(row: Row, mode: Mode) -> Job | None:
    """What a cell is compared with."""
    if row.baseline:
        return row.baseline, mode
    return None if row.figure is Figure.ITSELF or mode is BARE else (row.probe, BARE)


def quantity(value: float, field: str) -> str:
    if field == "allocations":
        return f"{value:.0f}"
    if field == "growth_bytes":
        return f"{value / 1024:,.0f} KiB"
    for unit, size in (("s", 1e9), ("ms", 1e6), ("µs", 1e3)):
        if abs(value) >= size * 0.9995:
            return f"{value / size:.3g} {unit}"
    return f"{value:.3g} ns"


class Results:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.samples: dict[Job, list[Sample]] = defaultdict(list)
        self.failures: dict[Job, str] = {}
        self.met = 0
        self.missed = 0

    def gather(self, runner: Runner, rounds: int) -> None:
        # A row's runs stay next to each other, so that they meet the same state of the machine.
        order = random.Random(0)
        for _ in range(rounds):
            done: set[Job] = set(self.failures)
            for row in self.table.rows:
                for mode in order.sample(row.modes, len(row.modes)):
                    pair = [(probe, mode) for probe in (row.probe, row.baseline) if probe]
                    for job in order.sample(pair, len(pair)):
                        if job not in done:
                            done.add(job)
                            self.take_sample(runner, job)

    def take_sample(self, runner: Runner, job: Job) -> None:
        try:
            self.samples[job].append(runner.measure(*job))
        except Failure as failure:
            self.failures[job] = str(failure)

    def values(self, job: Job, field: str) -> list[float]:
        if job in self.failures:
            raise Failure(self.failures[job])
        return [sample[field] for sample in self.samples[job]]

    def figure(self, row: Row, mode: Mode, details: bool) -> tuple[float, str]:
        values = self.values((row.probe, mode), row.field)
        itself = quantity(statistics.median(values), row.field)
        other = reference(row, mode)
        if not other:
            return statistics.median(values), itself
        pairs = list(zip(values, self.values(other, row.field)))
        if row.figure is Figure.ADDED_TO_BARE:
            added = statistics.median(value - base for value, base in pairs)
            return added, ("+" if added >= 0 else "") + quantity(added, row.field)
        ratios = [value / base for value, base in pairs]
        ratio = statistics.median(ratios)
        text = f"{ratio:.2f}×" if ratio < 10 else f"{ratio:.0f}×"
        return ratio, f"{text} [{min(ratios):.2f} to {max(ratios):.2f}; {itself}]" if details else text

    def cell(self, row: Row, mode: Mode, details: bool, notes: list[str]) -> str:
        if mode not in row.modes:
            return ""
        target = row.targets.get(mode)
        try:
            value, text = self.figure(row, mode, details)
        except Failure as failure:
            notes.append(f"- {row.title}; {mode.title}: {failure}")
            self.missed += target is not None
            return "failed"
        if target is None:
            return text
        met = value <= target
        self.met += met
        self.missed += not met
        limit = quantity(target, row.field) if row.figure is Figure.ITSELF else f"{target:g}×"
        return f"{text} (≤ {limit}, {'met' if met else '**missed**'})"

    def markdown(self, details: bool) -> str:
        """Also counts the targets met and missed."""
        self.met = self.missed = 0
        modes = max((row.modes for row in self.table.rows), key=len)
        notes: list[str] = []
        grid = [["", *(mode.title for mode in modes)], ["---"] * (len(modes) + 1)]
        grid += [[row.title, *(self.cell(row, mode, details, notes) for mode in modes)] for row in self.table.rows]
        lines = [f"### {self.table.title}", "", *(f"| {' | '.join(cells)} |" for cells in grid), ""]
        return "\n".join([*lines, *notes, ""] if notes else lines)
