"""Runs the built command in a scratch folder, with none of the user's own Vulkan settings."""

import json
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path
from typing import Any, Callable

BUILD = Path(os.environ["SIGNALBOX_BUILD_DIR"])
DEPS = Path(os.environ["SIGNALBOX_DEPS_DIR"])
SIGNALBOX = BUILD / "bin/signalbox"
SCENARIO = BUILD / "tests/cli/cli_scenario"
SAMPLES = Path(__file__).parent / "samples"
HANG_SAMPLE = SAMPLES / "hang-v1.json"
TRACE_SAMPLE = SAMPLES / "trace-v1.json"
GPU_TRACE_SAMPLE = SAMPLES / "trace-v1-gpu.json"  # Frames with async compute, on the simulated driver.

IS_CROSS_BUILD = os.environ["SIGNALBOX_PROCESSOR"] != platform.machine()
PATIENCE = 180 if IS_CROSS_BUILD else 60
STATUS_DEVICE_LOST = 3
STATUS_SKIPPED = 77
END_HANGS_QUICKLY = ("--stall-ms", "100", "--on-stall", "device_lost")
HOSTILE_NAME = b'a"b\\N %s%n</script><img src=x onerror=alert(1)>&amp;\x1b[2J\n\xff\xe2\x80\xae\xc3\xa9'

# Items of "layers" in vk_loader_settings.json.
OTHER_LAYERS = {"control": "unordered_layer_location"}
SIGNALBOX_OFF = {"control": "off", "name": "VK_LAYER_SIGNALBOX_sync",
                 "path": str(next(BUILD.glob("share/vulkan/implicit_layer.d/*.json")))}

Word = str | bytes | Path
Result = subprocess.CompletedProcess[str]


def example(name: str) -> Path:
    return BUILD / f"examples/example_{name}"


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def lavapipe() -> str:
    folder = Path("/usr/share/vulkan/icd.d")
    for manifest in (folder / f"lvp_icd.{os.environ['SIGNALBOX_PROCESSOR']}.json", folder / "lvp_icd.json"):
        if manifest.exists():
            return str(manifest)
    raise unittest.SkipTest("lavapipe is missing: install mesa-vulkan-drivers")


def need_program(name: str) -> str:
    path = shutil.which(name)
    if path is None:
        raise unittest.SkipTest(f"{name} is not on the PATH")
    return path


class CommandTestCase(unittest.TestCase):
    command = SIGNALBOX

    def setUp(self) -> None:
        self.folder = self.scratch_folder()
        self.temporary = self.scratch_folder()
        self.environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(self.temporary),
            "TMPDIR": str(self.temporary),
            "VK_ICD_FILENAMES": lavapipe(),
            "NODEVICE_SELECT": "1",
            "MESA_SHADER_CACHE_DISABLE": "true",
        }

    def scratch_folder(self) -> Path:
        return Path(self.enterContext(tempfile.TemporaryDirectory())).resolve()

    def use_driver_without_timelines(self) -> None:
        folder = DEPS / "lavapipe-20.3"
        if not folder.exists():
            self.skipTest("lavapipe 20.3 is missing: scripts/setup unpacks it")
        self.environment |= {"VK_ICD_FILENAMES": str(folder / "icd.json"), "LD_LIBRARY_PATH": str(folder)}

    def copy_of_installation(self) -> Path:
        prefix = self.folder / "moved here"
        for part in ("bin", "lib", "share"):
            shutil.copytree(BUILD / part, prefix / part)
        return prefix

    def write_loader_settings(self, *entries: Any) -> Path:
        path = self.temporary / ".local/share/vulkan/loader_settings.d/vk_loader_settings.json"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps({"file_format_version": "1.0.0", "settings_array": entries}))
        return path

    def loader_version(self) -> tuple[int, ...]:
        version = re.search(r"Vulkan loader (\d+)\.(\d+)\.(\d+)", self.execute(SIGNALBOX, "doctor").stdout)
        assert version
        return tuple(map(int, version.groups()))

    def loader_reads_settings(self) -> bool:
        return self.loader_version() >= (1, 3, 251)

    def execute(self, *words: Word, stdin: str = "") -> Result:
        """Fails on output that is not UTF-8."""
        return subprocess.run(words, cwd=self.folder, env=self.environment, input=stdin, capture_output=True,
                              encoding="utf-8", timeout=PATIENCE, check=False)

    def signalbox(self, *words: Word, status: int = 0, stdin: str = "") -> Result:
        result = self.execute(self.command, *words, stdin=stdin)
        self.assertEqual(result.returncode, status, result.stdout + result.stderr)
        return result

    def start(self, *words: Word) -> "subprocess.Popen[str]":
        process = self.enterContext(subprocess.Popen((self.command, *words), cwd=self.folder, env=self.environment,
                                                     stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True))
        self.addCleanup(process.kill)
        return process

    def record_hang(self, *program: Word) -> tuple[Path, Path]:
        """Returns the first hang report and the trace of a program that hangs."""
        folder = self.scratch_folder()
        self.signalbox("run", *END_HANGS_QUICKLY, "--report", folder, "--trace", folder / "trace.json", "--", *program,
                       status=STATUS_DEVICE_LOST)
        return min(folder.glob("signalbox-hang-*.json")), folder / "trace.json"

    def files(self) -> dict[str, bytes]:
        return {str(path.relative_to(self.folder)): path.read_bytes()
                for path in self.folder.rglob("*") if path.is_file()}

    def assert_refused(self, words: tuple[Word, ...], saying: str, status: int = 2) -> None:
        """One line that names the cause, and no file made or changed."""
        before = self.files()
        result = self.signalbox(*words, status=status)
        self.assertEqual(result.stdout, "")
        self.assertRegex(result.stderr, r"\Asignalbox: [^\n]+\n\Z")
        self.assertIn(saying, result.stderr)
        self.assertEqual(self.files(), before)

    def eventually(self, condition: Callable[[], bool]) -> None:
        """For a file's contents, which announce themselves with no event."""
        deadline = time.monotonic() + PATIENCE
        while not condition():
            self.assertLess(time.monotonic(), deadline, "the condition never came true")
            time.sleep(0.02)


def main() -> None:
    result = unittest.main(exit=False, verbosity=2).result
    for case, reason in result.skipped:
        print(f"SKIPPED: {case.id().removeprefix('__main__.')}: {reason}")
    sys.exit(1 if not result.wasSuccessful() else STATUS_SKIPPED if result.skipped else 0)
