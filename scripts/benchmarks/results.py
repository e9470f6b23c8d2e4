"""Gathers a table's samples in interleaved rounds, and prints them as Markdown."""

import math
import random
import statistics
import time
from collections import Counter
from typing import TypeVar

from benchmarks.estimate import Estimate, estimate
from benchmarks.plan import BARE, COUNTS, KHRONOS, Figure, Mode, Probe, Row, Table
from benchmarks.runner import Failure, Runner, Sample

Job = tuple[Probe, Mode]
Cell = tuple[Row, Mode]
Item = TypeVar("Item")


def references(row: Row, mode: Mode) -> list[Job]:
    """What a cell is compared with."""
    if row.baseline:
        return [(row.baseline, mode)]
    if row.figure is Figure.ITSELF or mode is BARE:
        return []
    return [row.job(BARE), row.job(KHRONOS)] if row.figure is Figure.SHARE_OF_KHRONOS else [row.job(BARE)]


def compare(figure: Figure, value: float, base: float, khronos: float = math.nan) -> float:
    if figure is Figure.SHARE_OF_KHRONOS:
        return (value - base) / (khronos - base) if khronos > base else math.inf
    return value - base if figure is Figure.ADDED_TO_BARE else value / base


def quantity(value: float, field: str) -> str:
    if field in COUNTS:
        return f"{value:,.0f}"
    if field == "core_share":
        return f"{value:.2%}"
    if field == "growth_bytes":
        return f"{value / 1024:,.0f} KiB"
    for unit, size in (("s", 1e9), ("ms", 1e6), ("µs", 1e3)):
        if abs(value) >= size * 0.9995:
            return f"{value / size:.3g} {unit}"
    return f"{value:.3g} ns"


def times(ratio: float) -> str:
    if ratio < 0.005:
        return "<0.01×"
    return f"{ratio:.2f}×" if ratio < 10 else f"{ratio:.0f}×"


def added(value: float, field: str) -> str:
    return ("+" if value >= 0 else "") + quantity(value, field)


def share(ratio: float) -> str:
    if ratio < 1e-4:
        return "<1/10,000"
    return f"1/{1 / ratio:,.0f}" if ratio <= 0.2 else times(ratio)


def limit(row: Row, target: float) -> str:
    if row.figure in (Figure.ITSELF, Figure.ADDED_TO_BARE):
        return quantity(target, row.field)
    return share(target) if row.figure is Figure.SHARE_OF_KHRONOS else f"{target:g}×"


def confidence(found: Estimate, figure: Figure) -> str:
    if math.isinf(found.low):
        return f"too few rounds, {found.count}, to bound the median"
    low, high = (share(end) if figure is Figure.SHARE_OF_KHRONOS else f"{end:.3f}" for end in (found.low, found.high))
    return f"median within {low} to {high} over {found.count} rounds"


class Results:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.rounds: list[dict[Job, Sample]] = []
        self.failures: dict[Job, str] = {}
        self.order = random.Random(0)
        self.verdicts: Counter[str] = Counter()

    def gather(self, runner: Runner, rounds: int, settle_seconds: float) -> None:
        """After the rounds of every cell, those too near their targets to call get more, while the time lasts."""
        cells = [(row, mode) for row in self.table.rows for mode in row.modes]
        for _ in range(rounds):
            self.take_round(runner, cells)
        deadline = time.monotonic() + settle_seconds
        while time.monotonic() < deadline and (unsure := [cell for cell in cells if self.is_unsure(*cell)]):
            self.take_round(runner, unsure)

    def take_round(self, runner: Runner, cells: list[Cell]) -> None:
        samples: dict[Job, Sample] = {}
        # A row's runs stay next to each other, so that they meet the same state of the machine.
        for row in self.table.rows:
            modes = [mode for other, mode in cells if other is row]
            for job in self.jobs_in_order(row, modes):
                if job in samples or job in self.failures:
                    continue
                try:
                    samples[job] = runner.measure(*job)
                except Failure as failure:
                    self.failures[job] = str(failure)
        self.rounds.append(samples)

    def jobs_in_order(self, row: Row, modes: list[Mode]) -> list[Job]:
        if row.baseline:
            return [(probe, mode) for mode in self.shuffled(modes)
                    for probe in self.shuffled([row.probe, row.baseline])]
        jobs = [job for mode in modes for job in (*references(row, mode), row.job(mode))]
        return self.shuffled(list(dict.fromkeys(jobs)))

    def shuffled(self, items: list[Item]) -> list[Item]:
        return self.order.sample(items, len(items))

    def values(self, jobs: list[Job], field: str) -> list[list[float]]:
        """One list for each round that ran all the jobs."""
        for job in jobs:
            if job in self.failures:
                raise Failure(self.failures[job])
        return [[samples[job][field] for job in jobs] for samples in self.rounds if all(job in samples for job in jobs)]

    def itself(self, row: Row, mode: Mode) -> float:
        return statistics.median(value for value, in self.values([row.job(mode)], row.field))

    def comparisons(self, row: Row, mode: Mode) -> list[float]:
        """Each round's ratio or difference; none for a cell that is compared with nothing."""
        others = references(row, mode)
        rounds = self.values([row.job(mode), *others], row.field) if others else []
        return [compare(row.figure, *values) for values in rounds]

    def is_unsure(self, row: Row, mode: Mode) -> bool:
        try:
            ratios = self.comparisons(row, mode)
        except Failure:
            return False
        return bool(ratios) and mode in row.targets and not estimate(ratios).decides(row.targets[mode])

    def figure(self, row: Row, mode: Mode, details: bool) -> tuple[float, str]:
        itself = self.itself(row, mode)
        comparisons = self.comparisons(row, mode)
        if not comparisons:
            return itself, quantity(itself, row.field)
        found = estimate(comparisons)
        if row.figure is Figure.ADDED_TO_BARE:
            return found.median, added(found.median, row.field)
        text, spell = times(found.median), times
        if row.figure is Figure.SHARE_OF_KHRONOS:
            pairs = self.values([row.job(mode), row.job(BARE)], row.field)
            text, spell = added(statistics.median(value - bare for value, bare in pairs), row.field), share
            if mode is KHRONOS:
                return found.median, text
            text += f", {share(found.median)}"
        if details:
            text += (f" [{spell(min(comparisons))} to {spell(max(comparisons))}; {quantity(itself, row.field)}; "
                     f"{confidence(found, row.figure)}]")
        return found.median, text

    def cell(self, row: Row, mode: Mode, details: bool, notes: list[str]) -> str:
        if mode not in row.modes:
            return ""
        target = row.targets.get(mode)
        try:
            value, text = self.figure(row, mode, details)
        except Failure as failure:
            notes.append(f"- {row.title}; {mode.title}: {failure}")
            self.verdicts["missed"] += target is not None
            return "failed"
        if target is None:
            return text
        met = value <= target
        self.verdicts["met" if met else "missed"] += 1
        if self.is_unsure(row, mode):
            self.verdicts["unsure"] += 1
            found = estimate(self.comparisons(row, mode))
            # With too few rounds for any bounds, every cell would get the note.
            if math.isfinite(found.low):
                notes.append(f"- {row.title}; {mode.title}: too near its target to be sure "
                             f"({confidence(found, row.figure)}).")
        return f"{text} (≤ {limit(row, target)}, {'met' if met else '**missed**'})"

    def markdown(self, details: bool) -> str:
        """Also counts the verdicts."""
        self.verdicts.clear()
        modes = max((row.modes for row in self.table.rows), key=len)
        notes: list[str] = []
        grid = [["", *(mode.title for mode in modes)], ["---"] * (len(modes) + 1)]
        grid += [[row.title, *(self.cell(row, mode, details, notes) for mode in modes)] for row in self.table.rows]
        lines = [f"### {self.table.title}", "", *(f"| {' | '.join(cells)} |" for cells in grid), ""]
        return "\n".join([*lines, *notes, ""] if notes else lines)
