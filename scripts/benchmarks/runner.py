"""Runs one probe in one mode, as a process with a clean Vulkan environment."""

import json
import os
import platform
import re
import shutil
import subprocess
import time
from pathlib import Path

from benchmarks.plan import LAYER, Benchmark, Driver, Mode, Probe, Program

Sample = dict[str, float]
TIME_LIMIT_S = 60


class Failure(Exception):
    """A probe gave no figure; the text says why."""


class Runner:
    def __init__(self, build_dir: Path, min_time: float) -> None:
        self.build_dir = build_dir
        self.paths: dict[str, str] = json.loads((build_dir / "bench/paths.json").read_text())
        self.min_time = min_time
        self.server: subprocess.Popen[str] | None = None
        self.display = ""

    def close(self) -> None:
        if self.server:
            self.server.terminate()
            self.server.communicate()

    def measure(self, probe: Probe, mode: Mode) -> Sample:
        return self.run_benchmark(probe, mode) if isinstance(probe, Benchmark) else self.time_program(probe, mode)

    def run_benchmark(self, benchmark: Benchmark, mode: Mode) -> Sample:
        environment = self.environment(benchmark.driver, mode)
        if mode.layer:
            environment["SIGNALBOX_BENCH_LAYER"] = mode.layer
        if benchmark.name.startswith("allocations/"):
            environment["LD_PRELOAD"] = self.paths["allocation_counter"]
        output = run([self.paths["program"], f"--benchmark_filter=^{benchmark.name}(/|$)", "--benchmark_format=json",
                      f"--benchmark_min_time={self.min_time}"], environment, mode)
        # The Khronos layer writes its messages to the standard output.
        if message := re.search(r"Validation (Error|Warning).*", output):
            raise Failure(f"the layer reported {message[0][:200]}")
        try:
            (result,) = json.loads(output)["benchmarks"]
        except ValueError:
            raise Failure(f"unexpected output: {output[:200]}") from None
        if result.get("error_occurred"):
            raise Failure(result["error_message"])
        return {name: value for name, value in result.items() if isinstance(value, (int, float))}

    def time_program(self, program: Program, mode: Mode) -> Sample:
        environment = self.environment(program.driver, mode) | dict(program.environment)
        if mode.layer == LAYER:
            environment["SIGNALBOX_ENABLE"] = "1"
        elif mode.layer:
            environment["VK_INSTANCE_LAYERS"] = mode.layer
        if program.needs_display:
            environment["DISPLAY"] = self.virtual_display()
        start = time.perf_counter_ns()
        run(list(program.command), environment, mode)
        return {"real_time": time.perf_counter_ns() - start}

    def environment(self, driver: Driver, mode: Mode) -> dict[str, str]:
        environment = {name: value for name, value in os.environ.items()
                       if not name.startswith(("VK_", "SIGNALBOX_")) and not name.endswith("DISPLAY")}
        environment |= {f"VK_SIGNALBOX_SYNC_{key}": value for key, value in mode.settings}
        environment |= {
            "XDG_DATA_DIRS": f"{self.build_dir}/share:/usr/share",
            "XDG_DATA_HOME": f"{self.build_dir}/bench/no-user-data",
            "VK_LAYER_SETTINGS_PATH": os.devnull,
            "VK_ICD_FILENAMES": self.manifest(driver),
            "NODEVICE_SELECT": "1",
            "SIGNALBOX_SIM_TIMELINES": "1",
        }
        if mode.folder:
            environment["VK_LAYER_PATH"] = mode.folder
        if driver is Driver.BLOCKING_STATUS:
            environment["SIGNALBOX_BENCH_BLOCKING_STATUS"] = "1"
        if driver is Driver.OLD_LAVAPIPE:
            environment["LD_LIBRARY_PATH"] = str(Path(self.manifest(driver)).parent)
        return environment

    def manifest(self, driver: Driver) -> str:
        stem = "/usr/share/vulkan/icd.d/lvp_icd"
        candidates = {
            Driver.LAVAPIPE: [f"{stem}.{platform.machine()}.json", f"{stem}.json"],
            Driver.OLD_LAVAPIPE: [f"{self.paths['deps']}/lavapipe-20.3/icd.json"],
            Driver.SIMULATED: [self.paths["simulated_driver"]],
            Driver.BLOCKING_STATUS: [self.paths["simulated_driver"]],
            Driver.WITHOUT_TIMELINES: [self.paths["old_driver"]],
            Driver.NULL: [self.paths["null_driver"]],
        }
        for path in candidates[driver]:
            if os.path.exists(path):
                return path
        raise Failure(f"{driver.value} is missing: run scripts/setup")

    def virtual_display(self) -> str:
        if not self.server:
            if not shutil.which("Xvfb"):
                raise Failure("Xvfb is not installed")
            self.server = subprocess.Popen(["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset"], text=True,
                                           stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
            self.display = self.server.stdout.readline().strip() if self.server.stdout else ""
        if not self.display:
            raise Failure("Xvfb did not start")
        return f":{self.display}"


def run(command: list[str], environment: dict[str, str], mode: Mode) -> str:
    try:
        done = subprocess.run(command, env=environment, capture_output=True, text=True, errors="replace",
                              timeout=TIME_LIMIT_S, check=False)
    except FileNotFoundError:
        raise Failure(f"{command[0]} is not installed") from None
    except subprocess.TimeoutExpired:
        raise Failure(f"no result in {TIME_LIMIT_S} s") from None
    if done.returncode != 0:
        raise Failure(" ".join([f"exit status {done.returncode}", *done.stderr.splitlines()[-1:]]))
    # Every probe is a correct program, and a message would be timed along with it.
    if mode.layer == LAYER and (message := re.search(r"(VUID|SIGNALBOX)-.*", done.stderr)):
        raise Failure(f"the layer reported {message[0]}")
    return done.stdout
