"""The median of noisy samples, and how far it can be trusted."""

import math
import statistics
from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """`low` and `high` bound the true median with 95% confidence, whatever the samples' distribution."""

    median: float
    low: float
    high: float
    count: int

    def decides(self, target: float) -> bool:
        return not self.low <= target < self.high


def samples_outside(count: int) -> int:
    """How many samples at each end lie outside the interval; -1 if even all of them make too narrow a one."""
    outside, ways = -1, 1
    # Each sample falls below the median as a fair coin does, and each end may be wrong once in 40 times.
    while ways * 40 <= 2**count:
        outside += 1
        ways += math.comb(count, outside + 1)
    return outside


def estimate(samples: list[float]) -> Estimate:
    ordered = sorted(samples)
    outside = samples_outside(len(ordered))
    low, high = (ordered[outside], ordered[-1 - outside]) if outside >= 0 else (-math.inf, math.inf)
    return Estimate(statistics.median(ordered), low, high, len(ordered))
