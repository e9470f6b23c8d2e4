"""The command line of scripts/bench."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from benchmarks import plan
from benchmarks.results import Results
from benchmarks.runner import Failure, Runner

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = """examples:
  scripts/bench
  scripts/bench --filter frames/plain --rounds 21 --details
  scripts/bench --peer VK_LAYER_KHRONOS_timeline_semaphore=FOLDER_WITH_ITS_MANIFEST
"""


def peer(text: str) -> plan.Mode:
    name, _, folder = text.partition("=")
    if not name or (folder and not Path(folder).is_dir()):
        raise argparse.ArgumentTypeError(f"'{text}' is not NAME or NAME=FOLDER with a folder that exists")
    return plan.Mode(name.removeprefix("VK_LAYER_"), name, folder and os.path.abspath(folder))


def pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except re.error as error:
        raise argparse.ArgumentTypeError(f"'{text}' is not a regular expression: {error}") from None


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Measures the layer, and prints Markdown tables of ratios.",
                                     epilog=EXAMPLES, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("--filter", type=pattern, default="", metavar="REGEX", help="only the rows whose key matches; see --list")
    add("--list", action="store_true", help="print the rows' keys")
    add("--peer", type=peer, action="append", default=[], metavar="NAME[=FOLDER]", help="compare this layer too")
    add("--no-khronos", action="store_true", help="leave the Khronos validation layer out")
    add("--rounds", type=int, metavar="N", help="repetitions of everything (default: 1 to 9, by table)")
    add("--settle", type=float, default=15, metavar="SECONDS",
        help="time for each table's extra rounds of ratios that are too near their targets (default: 15)")
    add("--min-time", type=float, default=0.05, metavar="SECONDS", help="least length of a timed run (default: 0.05)")
    add("--details", action="store_true", help="add each ratio's range, the time itself, and the median's bounds")
    add("--check", action="store_true", help="exit with status 1 if a target is missed")
    add("--build-dir", type=Path, metavar="DIR", help="use this finished build (default: build one in build/bench)")
    arguments = parser.parse_args()
    if (arguments.rounds is not None and arguments.rounds < 1) or not arguments.min_time > 0:
        parser.error("--rounds and --min-time must be above 0")
    if not arguments.settle >= 0:
        parser.error("--settle must be 0 or more")
    return arguments


def build() -> Path:
    folder = ROOT / "build/bench"
    for step in (["-S", str(ROOT), "-B", str(folder), "-G", "Ninja", "-DCMAKE_BUILD_TYPE=Release",
                  "-DSIGNALBOX_BUILD_BENCHMARKS=ON"],
                 ["--build", str(folder), "--target", "signalbox_bench"]):
        try:
            subprocess.run(["cmake", *step], stdout=sys.stderr, check=True)
        except (OSError, subprocess.CalledProcessError):
            sys.exit("bench: the build failed; scripts/setup installs what it needs")
    return folder


def describe_machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return (f"{model[1] if model else 'Unknown processor'}, {len(os.sched_getaffinity(0))} cores, "
            f"load {os.getloadavg()[0]:.1f} at the start.")


def describe_library(path: str) -> str:
    with tempfile.NamedTemporaryFile() as stripped:
        subprocess.run(["strip", "-o", stripped.name, path], check=True)
        return (f"The library is {os.path.getsize(path) / 1024:,.0f} KiB as built, "
                f"and {os.path.getsize(stripped.name) / 1024:,.0f} KiB stripped.")


def require_layers(runner: Runner, modes: list[plan.Mode]) -> None:
    """The loader runs a program without a layer that it cannot find, which would look like no cost at all."""
    for mode in modes:
        try:
            runner.measure(plan.Benchmark("start_up"), mode)
        except Failure as failure:
            sys.exit(f"bench: cannot make a device under {mode.layer}: {failure}")


def main() -> int:
    arguments = parse_arguments()
    peers = ([] if arguments.no_khronos else [plan.KHRONOS]) + arguments.peer
    tables = [replace(table, rows=rows) for table in plan.tables(peers)
              if (rows := [row for row in table.rows if arguments.filter.search(row.key)])]
    if not tables:
        sys.exit(f"bench: no row matches '{arguments.filter.pattern}'; --list prints them")
    rows = [row for table in tables for row in table.rows]
    if arguments.list:
        print("\n".join(dict.fromkeys(row.key for row in rows)))
        return 0

    build_dir = arguments.build_dir.resolve() if arguments.build_dir else build()
    if not (build_dir / "bench/signalbox_bench").exists():
        sys.exit(f"bench: {build_dir} has no benchmarks: build its target signalbox_bench")

    start = time.monotonic()
    verdicts: Counter[str] = Counter()
    with closing(Runner(build_dir, arguments.min_time)) as runner:
        require_layers(runner, [mode for mode in (plan.VALIDATING, *peers) if any(mode in row.modes for row in rows)])
        print(describe_machine(), describe_library(runner.paths["layer"]), end="\n\n", flush=True)
        for table in tables:
            results = Results(table)
            results.gather(runner, arguments.rounds or table.rounds, arguments.settle)
            print(results.markdown(arguments.details), flush=True)
            verdicts += results.verdicts
    met, missed = verdicts["met"], verdicts["missed"]
    print(f"{met} of {met + missed} targets met, in {time.monotonic() - start:.0f} s.")
    if verdicts["unsure"]:
        print(f"{verdicts['unsure']} of them could go either way; a longer --settle takes more rounds.")
    return 1 if arguments.check and missed else 0
